"""What would help the population most? A projection over the draws of the other fits."""
