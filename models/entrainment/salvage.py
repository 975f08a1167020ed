"""Salvage counts expanded to fish entrained (Entrainment equation 1). No fit is needed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.tables.tables import Tables
from thalweg.models.core.arrays import Floats

# The error that the Entrainment report gives the one ratio measured on the Bow.
DEFAULT_LOG_SD = 0.33


@dataclass(frozen=True)
class Expansion:
    """Fish entrained in a season for each fish salvaged at its end."""

    ratio: float
    log_sd: float
    warnings: list[str]


def expansion_for(tables: Tables, species: str | None, canal: str) -> Expansion:
    table = tables.table("expansion")
    rows = of_species(table.frame, species)
    if rows.empty:
        raise table.error(f"there is no row for {in_a_sentence(species)}.", "species")
    own = rows[rows["canal"].str.casefold() == canal.casefold()]
    row = pd.concat([own, rows[rows["canal"] == ""], rows]).iloc[0]
    # The published table names no canal, but its report does.
    measured_at = row["canal"] or ("Carseland" if table.source.kind == "published" else "")
    warnings = []
    if measured_at and measured_at.casefold() != canal.casefold():
        warnings.append(f"The {canal} canal borrows the expansion ratio of {measured_at}.")
    elif not measured_at and tables["salvage"]["canal"].nunique() > 1:
        warnings.append("All canals share one expansion ratio, wherever it was measured.")
    log_sd = row["log_sd"]
    if pd.isna(log_sd):
        log_sd = DEFAULT_LOG_SD
        warnings.append(f"The expansion ratio has no log_sd, so the Bow's {log_sd} is used.")
    return Expansion(float(row["entrained"] / row["salvaged"]), float(log_sd), warnings)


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
    error = np.random.default_rng(0).lognormal(0, expansion.log_sd, count)
    return np.asarray(salvage["salvage"].mean() * expansion.ratio * error)
