"""What a change of units must keep as the user gave it: their names, and their goals."""

from collections.abc import Iterable
from functools import lru_cache

from thalweg.components.units.units import Units, mentions_a_unit
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.options.goals import Goal

_NAMING_COLUMNS = ("option", "site", "reach", "canal", "stock")


@lru_cache(maxsize=64)
def _names_in(table: Table) -> list[str]:
    columns = (table.frame[name] for name in _NAMING_COLUMNS if name in table.frame)
    names = [str(name) for column in columns for name in column.dropna().unique()]
    if table.source.kind == "user":
        names += [table.file, table.source.text]
    return [name for name in names if mentions_a_unit(name)]


def _goals_in_miles(tables: Tables) -> dict[str, str]:
    """Map each goal's metric name, which is rounded, to its exact name in miles and inches."""
    if "goals" not in tables:
        return {}
    rows, units, goals = tables.table("goals").frame, Units(imperial=True), {}
    for at_least, over_mm in zip(rows["at_least"], rows["over_mm"].fillna(0), strict=True):
        sizes = f" over {units.amount(over_mm, 'mm')}" if over_mm else ""
        goals[str(Goal(at_least, over_mm))] = units.amount(at_least, "per km") + sizes
    return goals


def units_of(tables: Tables, scenario_names: Iterable[str] = ()) -> Units:
    if not tables.imperial:
        return Units()
    names = [name for table in tables.all() for name in _names_in(table)]
    names += filter(mentions_a_unit, scenario_names)
    return Units(True, frozenset(names), _goals_in_miles(tables))
