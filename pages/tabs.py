"""The tabs that answer a question, in the order of the header."""

from thalweg.pages import abundance, entrainment, growth, stock_recruitment, trend

TABS = {
    tab.path: tab
    for tab in (abundance.TAB, trend.TAB, growth.TAB, entrainment.TAB, stock_recruitment.TAB)
}


def where_shown(analysis: str) -> tuple[str, str]:
    """The path and the view."""
    return next((t.path, v.name) for t in TABS.values() for v in t.views if analysis in v.shows)
