"""Filters that the views of several tabs share."""
