"""Tables once they are read, and what can be said of their rows."""
