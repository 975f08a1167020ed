"""A package for each tab. A view is a function that fills a `Page`."""
