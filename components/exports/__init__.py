"""Figures as files, made without the dashboard."""
