"""The filters of the Growth tab."""

from functools import lru_cache

from thalweg.components.page import Page
from thalweg.data.species import species_in
from thalweg.data.tables import Table


@lru_cache(8)
def _species(captures: Table, *columns: str) -> tuple[str, ...]:
    frame = captures.frame
    having = species_in(frame[frame[list(columns)].notna().any(axis=1)])
    return tuple(dict.fromkeys([*having, *species_in(frame)]))


def species_with(page: Page, *columns: str) -> str:
    """Those with something in any of these columns come first."""
    return page.species(_species(page.tables.table("captures"), *columns))


def whole_number(page: Page, name: str, label: str, values: list[int], default: int) -> int:
    return int(page.select(name, label, {str(value): str(value) for value in values}, str(default)))
