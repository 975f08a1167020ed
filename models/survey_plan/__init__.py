"""Which sites to survey next, and how."""
