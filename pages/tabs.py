"""The tabs that answer a question, in the order of the header."""

from thalweg.pages import abundance, entrainment, growth, options, stock_recruitment, trend

# Those that the Overview and the annual report answer.
QUESTIONS = {
    tab.path: tab
    for tab in (abundance.TAB, trend.TAB, growth.TAB, entrainment.TAB, stock_recruitment.TAB)
}
TABS = QUESTIONS | {options.TAB.path: options.TAB}


def where_shown(analysis: str) -> tuple[str, str]:
    """The path and the view."""
    return next((t.path, v.name) for t in TABS.values() for v in t.views if analysis in v.shows)
