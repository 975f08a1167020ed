"""The Briefing page, its routes, and how a briefing is put together."""
