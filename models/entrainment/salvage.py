"""Salvage counts expanded to fish entrained (Entrainment equation 1). No fit is needed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.tables.tables import Tables
from thalweg.models.core.arrays import Floats
from thalweg.models.entrainment.ratios import REPORTS_LOG_SD, Pooled, pool


@dataclass(frozen=True)
class Expansion:
    """Fish entrained in a season for each fish salvaged at its end."""

    ratio: float
    # The error of one year's ratio, on the log scale.
    log_sd: float
    warnings: list[str]
    # Where it was measured more than once.
    pooled: Pooled | None = None

    def in_years(self, years: pd.Series) -> tuple[Floats, Floats]:
        """Return each year's ratio, and the SD of its log."""
        if self.pooled is None:
            return np.full(len(years), self.ratio), np.full(len(years), self.log_sd)
        logs, errors = np.reshape([self.pooled.in_year(year) for year in years], (-1, 2)).T
        return self.ratio * np.exp(logs - self.pooled.log_ratio), errors


def expansion_for(
    tables: Tables, species: str | None, canal: str, from_tags: pd.DataFrame | None = None
) -> Expansion:
    """Take the canal's own ratios, or else others'. `from_tags` are further ones, as `Pooled` has them."""
    table = tables.table("expansion")
    rows = of_species(table.frame, species)
    if rows.empty:
        raise table.error(f"there is no row for {in_a_sentence(species)}.", "species")
    own = rows[rows["canal"].str.casefold() == canal.casefold()]
    where = pd.concat([own, rows[rows["canal"] == ""], rows])["canal"].iloc[0]
    rows = rows[rows["canal"] == where]
    # The published table names no canal, but its report does.
    measured_at = where or ("Carseland" if table.source.kind == "published" else "")
    warnings = []
    if measured_at and measured_at.casefold() != canal.casefold():
        warnings.append(f"The {canal} canal borrows the expansion ratio of {measured_at}.")
    elif not measured_at and tables["salvage"]["canal"].nunique() > 1:
        warnings.append("All canals share one expansion ratio, wherever it was measured.")
    if rows["log_sd"].isna().any():
        warnings.append(
            f"The expansion ratio has no log_sd, so the Bow's {REPORTS_LOG_SD} is used."
        )
    ratios, log_sd = rows["entrained"] / rows["salvaged"], rows["log_sd"].fillna(REPORTS_LOG_SD)
    measured = pd.DataFrame({"year": rows["year"], "log_ratio": np.log(ratios), "log_sd": log_sd})
    if len(measured := pd.concat([measured, from_tags]).astype(float)) == 1:
        return Expansion(float(ratios.iloc[0]), float(log_sd.iloc[0]), warnings)
    pooled = pool(measured)
    return Expansion(float(np.exp(pooled.log_ratio)), pooled.variation, warnings, pooled)


def with_the_ratios_error(draws: Floats, expansion: Expansion) -> Floats:
    """Widen draws of a mean loss by the error of a lone ratio, which does not average out over years."""
    return np.asarray(draws * np.random.default_rng(0).lognormal(0, expansion.log_sd, len(draws)))


def salvage_by_year(tables: Tables, species: str | None, canal: str) -> pd.DataFrame:
    rows = of_species(tables["salvage"], species).dropna(subset="count")
    rows = rows[rows["canal"].str.casefold() == canal.casefold()].sort_values("year")
    return rows[["year", "count"]].round().astype(int).rename(columns={"count": "salvage"})


def mean_entrained(tables: Tables, species: str | None, canal: str, count: int) -> Floats:
    """Return draws of the fish entrained a year, averaged over the years with a salvage.

    All years share the expansion ratio's error, so it does not average out.
    """
    expansion, salvage = (
        expansion_for(tables, species, canal),
        salvage_by_year(tables, species, canal),
    )
    if salvage.empty:
        raise tables.table("salvage").error(f"there is no count for {canal}.", "count")
    mean = np.full(count, salvage["salvage"].mean() * expansion.ratio)
    return with_the_ratios_error(mean, expansion)
