"""The Dash parts of a page: filter bar, cards, drawers and links."""
