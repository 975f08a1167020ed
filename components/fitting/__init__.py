"""What a page does while its fit is missing."""
