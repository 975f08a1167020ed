"""Has tables that were read apart agree on their streams."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from thalweg.data.merging.copies import Warn
from thalweg.data.problems import Problem
from thalweg.data.tables.overlap import filled, hashed
from thalweg.data.tables.site_streams import unplaced
from thalweg.data.tables.stream_names import folded, lookalikes, may_be_one, taken_as_one
from thalweg.data.tables.table_warnings import with_warnings
from thalweg.data.tables.tables import Table

# The share of sites and years that must have fish, for a list of sites to hold for every year.
LEAST_SHARE_OF_FIXED_SITES = 0.8


def _names(table: Table) -> list[str]:
    """A map's names are only labels."""
    if "stream" not in table.frame or table.kind == "rivers":
        return []
    return [name for name in table.frame["stream"].unique() if isinstance(name, str) and name]


def _about(table: Table, message: str) -> Problem:
    return Problem(message, table.file, table.sheet, severity="warning", kind="layout")


def spelled_alike(tables: Sequence[Table], warn: Warn, stored: Sequence[Table] = ()) -> list[Table]:
    """Streams that differ only by case or spacing take their first spelling. Other likenesses are named."""
    first = {folded(name): name for table in reversed(stored) for name in _names(table)}
    alike = []
    for table in tables:
        spelled = {name: first.setdefault(folded(name), name) for name in _names(table)}
        if changes := {name: kept for name, kept in spelled.items() if name != kept}:
            for name, kept in changes.items():
                warn(_about(table, taken_as_one(name, kept)))
            stream = table.frame["stream"].replace(changes)
            table = replace(table, frame=table.frame.assign(stream=stream))
        alike.append(table)
    names = {table: set(_names(table)) for table in (*stored, *alike) if _names(table)}
    for pair in lookalikes([table.frame for table in names]) if len(names) > 1 else ():
        # Two spellings within one table were named when it was read.
        if not any(own >= set(pair) for own in names.values()):
            for table in [t for t in alike if names.get(t, set()) & set(pair)][-1:]:
                warn(_about(table, may_be_one(*pair)))
    return alike


def with_only_stream(table: Table, others: Sequence[Table]) -> Table:
    """Rows that name no stream are of the one river that the other tables of their kind name."""
    names = {name for other in others if other.kind == table.kind for name in _names(other)}
    # Counts often come in a file for each stream, and a goal without one is every stream's.
    if (
        len(names) != 1
        or _names(table)
        or table.kind in ("counts", "goals", "grades", "life_history", "covariates", "changes")
    ):
        return table
    return replace(table, frame=table.frame.assign(stream=names.pop()))


def with_years(sites: Table, fish: Sequence[Table], warn: Warn) -> Table:
    """Repeat a sites table that has no years for each year of the captures.

    Where most sites have fish in most years, a site without any is taken as fished and empty.
    Otherwise the sites seem to take turns, and each counts only in the years when it has fish.
    """
    if sites.kind != "sites" or sites.frame["year"].notna().any():
        return sites
    if not fish:
        raise sites.error("the sites have no year. Give their fish too, or give --fill year=VALUE.")
    caught = pd.concat(table.frame[["stream", "site", "year"]] for table in fish).drop_duplicates()
    rows = pd.concat(
        sites.frame.assign(year=year) for year in sorted(caught["year"].dropna().unique())
    )
    rows = rows.astype({"year": "Int64"})
    visit = [name for name in caught if filled(rows[name]).any() and filled(caught[name]).any()]
    in_one_case = (frame.assign(site=frame["site"].str.casefold()) for frame in (rows, caught))
    ours, theirs = (hashed(frame, visit) for frame in in_one_case)
    has_fish = ours.isin(theirs).to_numpy()
    message = "it has no year, so every site is taken as fished in every year."
    if has_fish.mean() < LEAST_SHARE_OF_FIXED_SITES:
        message = "it has no year, so each site is taken as fished only in years when it has fish."
        rows = rows[has_fish]
    doubt = Problem(
        message,
        sites.file,
        sites.sheet,
        severity="warning",
        kind="layout" if has_fish.all() else "",
    )
    warn(doubt)
    rows = rows.set_axis(pd.RangeIndex(2, len(rows) + 2))
    return with_warnings(replace(sites, frame=rows, warnings=()), [doubt])


def warn_of_unplaced(tables: Sequence[Table], warn: Warn) -> None:
    by_kind = {table.kind: table for table in tables}
    if {"captures", "sites"} <= set(by_kind):
        for problem in unplaced(by_kind["captures"], by_kind["sites"]):
            warn(problem)
