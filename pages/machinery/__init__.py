"""What turns any view into a page, and the callbacks and routes that all tabs share."""
