"""Numbers, labels and standings as a page words them."""
