"""The filters of the Growth tab."""

from thalweg.components.page import Page
from thalweg.data.species import species_in


def species_with(page: Page, *columns: str) -> str:
    """Those with something in any of these columns come first."""
    frame = page.tables.table("captures").frame
    having = species_in(frame[frame[list(columns)].notna().any(axis=1)])
    return page.species(list(dict.fromkeys([*having, *species_in(frame)])))


def whole_number(page: Page, name: str, label: str, values: list[int], default: int) -> int:
    return int(page.select(name, label, {str(value): str(value) for value in values}, str(default)))
