"""Several tables that were given together, as one set."""
