"""What goes with poor years."""
