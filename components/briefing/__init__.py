"""A briefing, and the files that it is exported as."""
