"""A tab and its views."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from thalweg.components.views.page import Page, Query
from thalweg.data.kinds.species import of_species
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.series.visits import is_a_district

MOST_VIEWS = 5
# Among a view's needs: a survey of several passes at fixed sites, and not a district's.
FULL_SURVEY = "full survey"


def _holds(tables: Tables, need: str, species: str) -> bool:
    if need == FULL_SURVEY:
        return not is_a_district(tables)
    kind, _, column = need.partition(".")
    if kind not in tables or not column:
        return kind in tables
    return _has_values(tables.table(kind), column, species)


@lru_cache(64)
def _has_values(table: Table, column: str, species: str) -> bool:
    rows = table.frame[["species", column]]
    values = (of_species(rows, species) if species else rows)[column]
    return bool((values.dropna() != "").any())


@dataclass(frozen=True)
class View:
    name: str
    label: str
    fill: Callable[[Page], None]
    # Without these the view moves to the More menu. `a|b` is either, and `a.b` a column of a table.
    needs: Sequence[str] = ()
    # The analyses for which this is the view to link to.
    shows: Sequence[str] = ()
    # Whether it offers the saved scenarios.
    scenarios: bool = False
    # Even when ready, it stays in the More menu without this table, and with None always.
    prominent_with: str | None = ""
    # The example that can fill it.
    example: str = "example"
    # Whether the tab opens on it only where none of its other views has data.
    opens_last: bool = False

    def ready(self, tables: Tables, species: str = "") -> bool:
        return all(
            any(_holds(tables, one, species) for one in need.split("|")) for need in self.needs
        )

    def prominent(self, tables: Tables, species: str = "") -> bool:
        return self.prominent_with in ("", *tables) and self.ready(tables, species)


@dataclass(frozen=True)
class Tab:
    path: str
    name: str
    question: str
    views: Sequence[View]

    def shown(self, tables: Tables, species: str = "") -> list[View]:
        """The views in the bar. The rest are under More."""
        views = [view for view in self.views if view.prominent(tables, species)]
        return views[:MOST_VIEWS] or (self.shown(tables) if species else [])

    def view(self, query: Query, tables: Tables) -> View:
        """The one that the link names, or else the first that has its data."""
        for view in self.views:
            if view.name == query.get("view"):
                return view
        usual = (view for view in self.views if view.prominent_with == "")
        shown = self.shown(tables, query.get("species", ""))
        return [*sorted(shown, key=lambda view: view.opens_last), *usual][0]
