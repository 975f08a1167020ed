"""The drawing engine. It knows nothing of fish, and imports no Dash."""
