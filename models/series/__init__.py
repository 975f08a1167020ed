"""Annual series: from any table to places by years, and what such a series says of its fish."""
