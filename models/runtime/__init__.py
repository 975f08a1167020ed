"""Running fits: requests, sampling, diagnostics, the store, the queue and its worker."""
