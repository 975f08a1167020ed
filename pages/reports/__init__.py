"""The five reports' figures and tables, and where each is found."""
