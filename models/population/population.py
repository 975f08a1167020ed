"""Recruitment and survival, from abundance by age (Assessment 4.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.problems import InputError
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats, interval_frame
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Settings, Species, sampler_setting, setting
from thalweg.models.growth.fish import FishSettings, measured_fish

MIN_YEARS = 3
# By default the plus group starts at the oldest age that leaves it this many aged fish in a typical year.
AGED_IN_PLUS_GROUP, OLDEST_PLUS_AGE = 8, 12
AGES = ["age", "scale_age", "otolith_age"]


class PopulationSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    plus_age: int | None = setting(
        None, "Plus group from age", "Older fish are counted together", ge=3, le=40
    )
    draws: int = sampler_setting("draws", 750)
    tune: int = sampler_setting("tune", 400)


@dataclass(frozen=True)
class Cohorts:
    # year, age, log_mean, median, lower and upper. The oldest age is the plus group.
    seen: pd.DataFrame
    # The covariance of the errors in `log_mean`, in the order of the rows of `seen`.
    covariance: Floats
    plus_age: int
    warnings: list[str]

    @property
    def years(self) -> list[int]:
        return list(range(self.seen["year"].min(), self.seen["year"].max() + 1))


def resolve(given: Given, settings: PopulationSettings) -> PopulationSettings:
    table = given.use("captures", "sites")
    species = pick_species(table, settings.species)
    fish = of_species(table.frame[["species", "year", *AGES]], species)
    if (years := fish.dropna(subset=AGES, how="all")["year"].nunique()) < MIN_YEARS:
        raise InputError(
            f"Following cohorts needs aged {in_a_sentence(species)} from three years, "
            f"not from {years}."
        )
    given.need("age-composition", species=species)
    return settings.but(species=species)


def _plus_age(aged: pd.DataFrame) -> int:
    """Choose the oldest age that leaves enough aged fish in the plus group of a typical year.

    `aged` holds the number of fish aged, by year and age.
    """
    enough = [
        age
        for age in range(3, OLDEST_PLUS_AGE + 1)
        if aged.loc[:, age:].sum(axis=1).median() >= AGED_IN_PLUS_GROUP
    ]
    return max(enough, default=3)


def prepare(inputs: Inputs, settings: PopulationSettings) -> Cohorts:
    by_age = inputs.fits["age-composition"]
    if not by_age.has("density"):
        raise InputError("No year has both aged fish and an abundance estimate.")
    origin = by_age.record.built_on["growth"].settings["origin"]
    chosen = FishSettings(species=settings.species, origin=origin)
    fish = measured_fish(inputs.tables.table("captures"), chosen)
    aged = fish.pivot_table("count", "year", fish["age"] // 1, "sum", fill_value=0)
    plus, ages = settings.plus_age or _plus_age(aged), by_age.posterior["age"].to_numpy()
    rows, every_log, unread = [], [], []
    for year in by_age.rows("density")["year"].unique():
        draws = pd.DataFrame(by_age.draws("density", year=year).T, ages).loc[1:]
        draws = draws.groupby(np.minimum(draws.index, plus)).sum(skipna=False).dropna()
        logs = np.log(draws + 1e-4 * draws.sum().median())
        if logs.empty:
            continue
        # An age that no fish was read as is little more than a guess.
        read = aged.loc[year].groupby(np.minimum(aged.columns, plus)).sum()
        unread += list(read.reindex(logs.index, fill_value=0) == 0)
        every_log.append(logs)
        rows.append(
            interval_frame(
                draws.to_numpy().T,
                year=int(year),
                age=logs.index,
                log_mean=logs.mean(axis=1).to_numpy(),
            )
        )
    seen = pd.concat(rows, ignore_index=True) if rows else pd.DataFrame(columns=["year", "age"])
    if seen["year"].nunique() < MIN_YEARS or seen.loc[seen["age"] > 1, "age"].nunique() < 2:
        raise InputError(
            "Following cohorts needs abundance in three years, for at least two ages above 1."
        )
    why = "there is no estimate of abundance by age"
    warnings = years_left_out(by_age.rows("proportion")["year"], seen["year"], why)
    if (youngest := seen["age"].min()) > 1:
        warnings.append(
            f"Fish under age {youngest} have no abundance estimate. Recruits are worked back from "
            "older fish, as if young ones survived as well."
        )
    return Cohorts(seen, np.cov(np.vstack(every_log)) + np.diag(unread), plus, warnings)


POPULATION = Analysis(
    name="population",
    title="Recruitment and survival",
    version=2,
    settings=PopulationSettings,
    tables="captures with ages from three years, and sites",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.population.population_model",
    quantities={
        "recruits": "Age-1 fish per km",
        "survival": "Survival a year, from age 2",
        "abundance": "Fish per km",
        "mean_recruits": "Age-1 fish per km in an average year",
        "age1_survival": "Survival from age 1 to 2",
        "age1_catchability": "The share of age-1 fish that the survey accounts for",
        "sigma_recruits": "Variation in recruitment (log SD)",
        "autocorrelation": "Autocorrelation of recruitment",
        "sigma_year": "Extra error shared by a year's ages (log SD)",
        "sigma_extra": "Extra error of one age in one year (log SD)",
    },
    headline=("recruits", "survival", "mean_recruits"),
    method=Method(
        "Cohorts were followed through the estimates of abundance by age, with recruitment that "
        "varies by year and one rate of survival from age 2.",
        r"""
$$\log R_y = \mu + \rho\,(\log R_{y-1} - \mu) + \epsilon_y$$

$$N_{y+1,a+1} = s\,N_{y,a} \qquad N_{y+1,A} = s\,(N_{y,A-1} + N_{y,A})$$

The logs of the estimates are normal around $\log N$, with their own covariance, an extra error
that a year's ages share, and one for each estimate. Age 1 has a level of its own: it is read as
survival, and as lower catchability only where that survival would be over $\sqrt{s}$.
""",
        (
            "Survival is the same in every year and at every age from 2. It holds today's canal and angling deaths.",
            "Fish that leave the surveyed sites for good count as dead.",
            "Ages are right. Misread ages blur strong cohorts into weak ones.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 4.2",
    ),
)
