"""The home page, and the main answers that it shares with the annual report."""
