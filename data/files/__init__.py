"""Files on disk: the home folder, safe writing, and text that stays text."""
