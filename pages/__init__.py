"""One module per tab. A view is a function that fills a `Page`."""
