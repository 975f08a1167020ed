"""Whole readings to offer, where the reader is not sure what a file is."""
