"""The example workspaces, and the published tables that they hold."""
