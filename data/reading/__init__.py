"""Files as people save them, to tidy tables: bytes, grid, header, columns, values, checks."""
