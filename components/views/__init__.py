"""What a view is written with: its page, its filters and its place in a tab."""
