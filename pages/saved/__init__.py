"""How saved links and briefing items find their subject and their view."""
