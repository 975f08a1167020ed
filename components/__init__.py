"""The parts that pages and exports are built from."""
