"""The tabs that answer a question, in the order of the header."""

from thalweg.pages import abundance, entrainment, stock_recruitment, trend

TABS = {tab.path: tab for tab in (abundance.TAB, trend.TAB, entrainment.TAB, stock_recruitment.TAB)}
