"""Counts and catch rates as annual series. They are an index: they follow the fish only roughly."""

import re

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.models.abundance.annual import Annual, from_values, without_value
from thalweg.models.abundance.places import places_and_years, usual_rates, warnings_of_places

CATCH_PER_KM = "first-pass catch per km"
# The kinds of table, each with the column that holds its values, and those that name a place.
VALUES = {"counts": "count", "catch_rates": "fish_per_km"}
PLACES = {"counts": ("site",), "catch_rates": ("reach",)}


def rows_of(table: Table, species: str | None, **places: str | None) -> pd.DataFrame:
    """Those of the species at these places, blank values included."""
    rows = of_species(table.frame, species)
    for column in PLACES[table.kind]:
        if name := places.get(column):
            rows = rows[rows[column] == name]
    return rows


def years_of(table: Table, species: str | None, **places: str | None) -> list[int]:
    rows = rows_of(table, species, **places).dropna(subset=VALUES[table.kind])
    return sorted(map(int, rows["year"].unique()))


def unit_of(table: Table) -> str:
    if table.kind == "catch_rates":
        return CATCH_PER_KM
    said = f"{table.headings.get('count', '')} {table.file} {table.sheet}"
    counted = "redds" if re.search("(?i)redd", said) else "fish counted"
    return f"{counted} per unit of effort" if table.frame["effort"].notna().any() else counted


def annual_index(table: Table, species: str | None, **places: str | None) -> Annual:
    rows = rows_of(table, species, **places)
    known = rows.dropna(subset=VALUES[table.kind]).sort_values("year")
    warnings = without_value(rows["year"], known["year"])
    if table.kind == "counts":
        return _counts(known, warnings)
    if others := sorted(set(of_species(table.frame, species)["reach"]) - set(rows["reach"])):
        warnings.append(f"This is of one reach, and leaves out {listed(others)}.")
    years = from_values(known["year"], known["fish_per_km"], pd.Series(0.0, known.index))
    return Annual(years, np.diag(years["log_sd"] ** 2), warnings)


def _counts(rows: pd.DataFrame, warnings: list[str]) -> Annual:
    """Each year's total, with its exposure: how much of the whole it counted."""
    place, year = places_and_years(rows)
    count, effort = rows["count"].to_numpy(float), rows["effort"]
    has_effort = bool(effort.notna().any())
    if has_effort and effort.isna().any():
        unknown = listed(rows.loc[effort.isna(), "year"].unique())
        warnings.append(f"Some counts of {unknown} have no effort, and are given the usual one.")
    effort = effort.fillna(effort.groupby(place).transform("median")).fillna(effort.median())
    effort = effort.fillna(1).to_numpy(float)

    rate, total = usual_rates(count, effort, place, year, least=0.5), np.bincount(year, count)
    rate /= rate.mean() if has_effort else rate.sum()
    exposure = np.bincount(year, rate[place] * effort)

    years = pd.DataFrame(
        {
            "year": rows["year"].unique().astype(int),
            "density": total / exposure,
            # The exact limits of a Poisson count.
            "lower": np.where(total > 0, gammaincinv(total.clip(1), 0.025), 0) / exposure,
            "upper": gammaincinv(total + 1, 0.975) / exposure,
            "log_mean": np.log(total.clip(0.5) / exposure),
            "log_sd": total.clip(1) ** -0.5,
            "count": total,
            "exposure": exposure,
            "none_found": total == 0,
        }
    )
    return Annual(
        years, np.diag(years["log_sd"] ** 2), warnings + warnings_of_places(rows, place, year)
    )
