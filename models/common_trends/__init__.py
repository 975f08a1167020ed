"""The trends that several annual series have in common."""
