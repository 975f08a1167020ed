"""How far ages can be trusted: scales against otoliths, and readers against each other."""

from dataclasses import dataclass

import pandas as pd

from thalweg.data.kinds.species import of_species, species_in
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method
from thalweg.models.core.settings import Settings, Species, sampler_setting, setting

MIN_FISH = 5


class AgeingSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    bias_prior_sd: float = setting(2.0, "Reader bias: prior SD", "In years", "priors", gt=0)
    draws: int = sampler_setting("draws", 600)
    tune: int = sampler_setting("tune", 300)


@dataclass(frozen=True)
class Ageing:
    # Fish aged both ways: year, scale_age, otolith_age. This table or `readings` may be empty.
    pairs: pd.DataFrame
    # fish, reader, age, known_age
    readings: pd.DataFrame
    settings: AgeingSettings


def aged_twice(tables: Tables) -> dict[str, pd.DataFrame]:
    """Return the rows that can show ageing error, keyed by the kind of table that holds them."""
    needed = {"captures": ["scale_age", "otolith_age"], "age_readings": ["age"]}
    found = {
        kind: tables[kind].dropna(subset=columns)
        for kind, columns in needed.items()
        if kind in tables
    }
    return {kind: rows for kind, rows in found.items() if len(rows)}


def resolve(given: Given, settings: AgeingSettings) -> AgeingSettings:
    if not (found := aged_twice(given.tables)):
        raise MissingTablesError("age_readings")
    species = settings.species or next(
        (code for rows in found.values() for code in species_in(rows)), ""
    )
    given.use(*[kind for kind, rows in found.items() if len(of_species(rows, species))] or found)
    return settings.but(species=species)


def prepare(inputs: Inputs, settings: AgeingSettings) -> Ageing:
    found = {
        kind: of_species(rows, settings.species) for kind, rows in aged_twice(inputs.tables).items()
    }
    pairs, readings = (
        found.get("captures", pd.DataFrame()),
        found.get("age_readings", pd.DataFrame()),
    )
    pairs = (
        pairs[["year", "scale_age", "otolith_age"]] if len(pairs) >= MIN_FISH else pd.DataFrame()
    )
    if len(readings):
        # A fish read in two years is two encounters, each with its own age.
        readings = readings.assign(
            fish=readings["fish"] + " " + readings["year"].fillna(0).astype(str)
        )
        informative = readings["fish"].duplicated(keep=False) | readings["known_age"].notna()
        enough = readings.loc[informative, "fish"].nunique() >= MIN_FISH
        readings = readings[["fish", "reader", "age", "known_age"]] if enough else pd.DataFrame()
    if pairs.empty and readings.empty:
        raise InputError(
            "Ageing error needs five fish with both a scale and an otolith age, or five read twice."
        )
    return Ageing(pairs, readings, settings)


AGEING_ERROR = Analysis(
    name="ageing-error",
    title="Ageing error",
    version=2,
    settings=AgeingSettings,
    tables="age_readings, or captures with both scale and otolith ages",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.growth.ageing_error_model",
    quantities={
        "agreement": "Scale and otolith agree (%)",
        "average_cv": "Average CV (%)",
        "scale_bias": "Scale age less otolith age (years)",
        "bias": "Reader's mean error (years)",
        "bias_slope": "Change in error per year of age",
        "repeat_sd": "SD of a reader's repeated readings (years)",
        "sigma_fish": "SD of error shared by all readers of a fish",
        "sigma_fish_reader": "SD of a reader's error on a fish",
    },
    headline=("agreement", "average_cv", "bias", "repeat_sd"),
    method=Method(
        "Scale and otolith ages were compared by agreement and average CV. Repeated readings gave "
        "each reader's bias and precision, with unknown true ages summed out.",
        r"""
$$\text{reading} = a + \alpha_r + \beta_r (a - \bar a) + f_i + g_{ir} + \varepsilon_{irk}$$

$a$ is the true age, $r$ the reader and $i$ the fish. $f$, $g$ and $\varepsilon$ are normal.
""",
        (
            "Otolith ages and known ages are right.",
            "Without known ages, bias is only relative to the readers' average.",
            "Errors are normal, though readings are whole years.",
        ),
        "Korman 2025, section 2.4.1, and Thorley and Hogan 2016, Scale Age",
    ),
)
