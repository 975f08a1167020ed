"""Whether a change to the river worked."""
