"""The fisheries figures: pure functions from results to `Plot`s."""
