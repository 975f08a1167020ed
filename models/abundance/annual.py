"""Annual density with its error, as the trend and entrainment models take it."""

from typing import Literal

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.data.species import of_species
from thalweg.data.tables import Table, Tables
from thalweg.models.analysis import Inputs, Plan, pick, pick_species
from thalweg.models.settings import Settings, SizeClass, Species, setting

Z95 = 1.96


class UsesAbundance(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    size_class: SizeClass | None = setting(None, "Size class", "Such as >250 or all", "filter")
    abundance_source: Literal["table"] | None = setting(
        None, "Abundance from", "An abundance table", "filter"
    )


def table_size_classes(table: Table, species: str | None) -> list[str]:
    """Totals before single classes."""
    present = of_species(table.frame, species)["size_class"].replace("", "all").unique()
    return sorted(present, key=lambda name: (name != "all", not name.startswith(">")))


def plan_abundance[S: UsesAbundance](tables: Tables, settings: S) -> Plan[S]:
    table = tables.table("abundance")
    species = pick_species(table, settings.species)
    size_class = pick(table, "size_class", settings.size_class, table_size_classes(table, species))
    filled = settings.but(species=species, size_class=size_class, abundance_source="table")
    return Plan(filled, ["abundance"])


def annual_density(inputs: Inputs, settings: UsesAbundance) -> tuple[pd.DataFrame, list[str]]:
    """By year: density, lower, upper, log_mean and log_sd. Then warnings."""
    return from_table(inputs.tables.table("abundance"), settings.species, settings.size_class)


def from_table(
    table: Table, species: str | None, size_class: str | None
) -> tuple[pd.DataFrame, list[str]]:
    rows = of_species(table.frame, species).dropna(subset="density")
    rows = rows[rows["size_class"].replace("", "all") == size_class].sort_values("year")
    cv = rows["cv"].fillna(rows["sd"] / rows["density"])
    log_sd = (np.log(rows["upper"] / rows["lower"]) / (2 * Z95)).fillna(np.sqrt(np.log1p(cv**2)))
    warnings = []
    if unknown := int(log_sd.isna().sum()):
        typical = 0.0 if unknown == len(rows) else float(log_sd.median())
        taken = "as uncertain as the typical year" if typical else "exact"
        warnings.append(f"{unknown} annual estimates have no limits, sd or cv: taken as {taken}.")
        log_sd = log_sd.fillna(typical)
    annual = pd.DataFrame(
        {
            "year": rows["year"].astype(int),
            "density": rows["density"],
            "lower": rows["lower"].fillna(rows["density"] * np.exp(-Z95 * log_sd)),
            "upper": rows["upper"].fillna(rows["density"] * np.exp(Z95 * log_sd)),
            "log_mean": np.log(rows["density"]),
            "log_sd": log_sd,
        }
    )
    return annual, warnings


def too_few_years(inputs: Inputs, annual: pd.DataFrame, message: str) -> InputError:
    return inputs.tables.table("abundance").error(message, "year", annual.index)
