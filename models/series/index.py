"""Counts and catch rates as annual series. They are an index: they follow the fish only roughly."""

import re
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.models.series import places
from thalweg.models.series.annual import (
    Annual,
    as_one_series,
    from_counts,
    from_values,
    with_places,
    without_value,
)

CATCH_PER_KM = "first-pass catch per km"
# The kinds of table, each with the column that holds its values, and those that name a place.
VALUES = {"counts": "count", "catch_rates": "fish_per_km"}
PLACES = {"counts": ("site",), "catch_rates": ("reach",)}


def rows_of(table: Table, species: str | None, **where: str | None) -> pd.DataFrame:
    """Return the rows of the species at these places, blank values included."""
    rows = of_species(table.frame, species)
    for column in PLACES[table.kind]:
        if name := where.get(column):
            rows = rows[rows[column] == name]
    return rows


def years_of(table: Table, species: str | None, **where: str | None) -> list[int]:
    rows = rows_of(table, species, **where).dropna(subset=VALUES[table.kind])
    return sorted(map(int, rows["year"].unique()))


def by_place(table: Table, species: str | None, **where: str | None) -> pd.DataFrame:
    """Return a row for each count or catch rate, as `as_one_series` takes them."""
    rows = rows_of(table, species, **where).dropna(subset=VALUES[table.kind])
    if table.kind == "catch_rates":
        values = from_values(rows["year"], rows["fish_per_km"], pd.Series(0.0, rows.index))
        return values.assign(stream=rows["stream"], site=rows["reach"], effort=1.0)
    usual = rows.groupby(["stream", "site"])["effort"].transform("median")
    effort = rows["effort"].fillna(usual).fillna(rows["effort"].median()).fillna(1).astype(float)
    values = from_counts(rows["year"], rows["count"].round(), effort)
    return values.assign(stream=rows["stream"], site=rows["site"], effort=effort)


def _is_a_sample(table: Table) -> bool:
    return len(table.frame) > 0 and places.is_a_sample(with_places(table.frame))


def unit_of(table: Table) -> str:
    if table.kind == "catch_rates":
        return CATCH_PER_KM
    said = f"{table.headings.get('count', '')} {table.file} {table.sheet}"
    counted = "redds" if re.search("(?i)redd", said) else "fish counted"
    if table.frame["effort"].notna().any():
        return f"{counted} per unit of effort"
    return f"{counted} at a site" if _is_a_sample(table) else counted


def annual_index(table: Table, species: str | None, **where: str | None) -> Annual:
    """Return the total of the counts, or the mean of the catch rates, by year."""
    rows = rows_of(table, species, **where)
    known = rows.dropna(subset=VALUES[table.kind])
    warnings, added_up = without_value(rows["year"], known["year"]), False
    if table.kind == "counts":
        added_up = table.frame["effort"].isna().all() and not _is_a_sample(table)
        if known["effort"].notna().any() and (lacking := known["effort"].isna()).any():
            unknown = listed(known.loc[lacking, "year"].unique())
            warnings.append(
                f"Some counts of {unknown} have no effort, and are given the usual one."
            )
    annual = as_one_series(by_place(table, species, **where), added_up)
    return replace(annual, warnings=warnings + annual.warnings)
