"""Survival from year to year, from tagged fish."""
