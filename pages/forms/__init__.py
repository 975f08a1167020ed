"""The forms in which a manager types goals, changes, facts and scenarios."""
