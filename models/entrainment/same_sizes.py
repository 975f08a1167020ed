"""Salvage counts fish of all sizes, so it is scaled down to the sizes that an abundance covers."""

import re

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import years_in_words
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit
from thalweg.models.entrainment.length_frequencies import corrected_counts
from thalweg.models.entrainment.salvage import salvage_by_year
from thalweg.models.series.annual import estimates_table

EVERY_SIZE = "all"


def length_limits(size_class: str) -> tuple[float, float] | None:
    """Return the length that a class's fish exceed, and the greatest that they have, in mm.

    The result is None for a name that gives no lengths, such as "adult".
    """
    if size_class == EVERY_SIZE:
        return 0, np.inf
    if between := re.fullmatch(r"(\d+)-(\d+)", size_class):
        return int(between[1]) - 1, int(between[2])
    if one_sided := re.fullmatch(r"([<>]=?)(\d+)", size_class):
        sign, mm = one_sided[1], int(one_sided[2])
        return {">": (mm, np.inf), ">=": (mm - 1, np.inf), "<=": (0, mm), "<": (0, mm - 1)}[sign]
    return None


def widest_class(size_classes: list[str]) -> str:
    """Return the class that covers the most lengths. Of several totals, it is the lowest."""

    def narrowness(size_class: str) -> tuple[float, float]:
        over, up_to = length_limits(size_class) or (0, 0)
        return over - up_to, over

    return min(size_classes, key=narrowness)


def is_in_class(length_mm: pd.Series, size_class: str) -> pd.Series:
    over, up_to = length_limits(size_class) or (0, 0)
    return length_mm.between(over, up_to, inclusive="right")


def measured_salvage(tables: Tables, species: str | None, canal: str) -> pd.DataFrame:
    """Return the canal's rows of `salvage_lengths`, with the number of `fish` that each stands for."""
    rows = of_species(tables.table("salvage_lengths").frame, species)
    rows = rows[rows["canal"].str.casefold() == canal.casefold()]
    return rows.assign(fish=corrected_counts(rows, salvage_by_year(tables, species, canal)))


def can_scale(tables: Tables, species: str | None, canal: str, source: str | None) -> bool:
    """Whether there are lengths by which to scale the salvage to this source of abundance.

    The published estimates have none: the example's lengths are simulated, and are not of those fish.
    """
    if "salvage_lengths" not in tables:
        return False
    if source == "table" and estimates_table(tables).source.kind == "published":
        return False
    return bool(measured_salvage(tables, species, canal)["fish"].sum() > 0)


def salvage_of_class(
    tables: Tables, species: str | None, canal: str, size_class: str
) -> tuple[pd.DataFrame, list[str]]:
    """Return each year's salvage of one size class, with its `share_in_class`, and warnings."""
    salvage = salvage_by_year(tables, species, canal)
    measured = measured_salvage(tables, species, canal)
    of_class = measured["fish"].where(is_in_class(measured["length_mm"], size_class), 0)
    if not of_class.any():
        raise tables.table("salvage_lengths").error(
            f"no fish of {size_class} mm was measured at {canal}, so the share of them that it takes "
            "cannot be estimated. Choose a wider size class."
        )
    by_year = of_class.groupby(measured["year"]).sum() / measured.groupby("year")["fish"].sum()
    share, overall = salvage["year"].map(by_year), of_class.sum() / measured["fish"].sum()
    warnings = [
        f"The loss is of fish of {size_class} mm only, which are {overall:.1%} of the salvage by "
        "its lengths. The expansion ratio of all sizes is taken to hold for them."
    ]
    if share.isna().any():
        warnings.append(
            f"No salvaged fish were measured in {years_in_words(salvage['year'][share.isna()])}, so "
            "their sizes are taken to be those of the other years."
        )
    share = share.fillna(overall)
    count = (salvage["salvage"] * share).round().astype(int)
    return salvage.assign(salvage=count, share_in_class=share), warnings


def is_scaled(fit: Fit) -> bool:
    """Whether an entrainment fit's losses are those of one size class."""
    return "share_in_class" in fit.table("years")


def is_upper_bound(fit: Fit) -> bool:
    """Whether an entrainment fit had only some sizes' abundance, and no lengths to match it."""
    return fit.settings["size_class"] != EVERY_SIZE and not is_scaled(fit)
