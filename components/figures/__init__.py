"""Pure functions from results to figures. Nothing here imports Dash."""
