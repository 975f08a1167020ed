"""Workspaces: a user's tables, settings and saved views, as they are stored."""
