"""The tables as they stood at the end of an earlier year."""

from functools import lru_cache

import numpy as np

from thalweg.data.tables.streams import SURVEYS, with_rows, with_tables
from thalweg.data.tables.tables import Table, Tables

# A row is dated by the first of these that its table has.
_DATING = ("year", "brood_year", "spawn_year", "release_year", "date", "time")


def survey_years(tables: Tables) -> list[int]:
    """List the years in which fish were surveyed, the earliest first."""
    kinds = [kind for kind in SURVEYS if kind in tables]
    # Spawners that stand beside other surveys may be another stock's.
    frames = [tables.table(kind).frame for kind in kinds if kind != "spawners" or len(kinds) == 1]
    return sorted({int(year) for frame in frames for year in frame["year"].dropna().unique()})


@lru_cache(maxsize=64)
def _until(table: Table, year: int) -> Table | None:
    if (column := next((name for name in _DATING if name in table.frame), None)) is None:
        return table
    values = table.frame[column]
    years = values if column.endswith("year") else values.astype(str).str.extract(r"^(\d{4})")[0]
    return with_rows(table, np.flatnonzero(~(years.astype(float) > year).to_numpy()))


def until(tables: Tables, year: int) -> Tables:
    """Leave out every row of a later year. Rows with no year stay."""
    parts = [part for table in tables.all() if (part := _until(table, year))]
    return with_tables(tables, parts, tables.settings)
