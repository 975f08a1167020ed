"""The share of age-1 fish against egg loss (Columbia's Age-Ratios)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import years_in_words
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Settings, Species, setting

REFERENCE_LOSS = 10.0
MIN_YEARS = 3


class AgeRatioSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    effect_prior_sd: float = setting(
        1.5, "Effect of egg loss: prior SD", "Logit scale", "priors", gt=0
    )


@dataclass(frozen=True)
class AgeRatios:
    # spawn_year, age1, total, log_ratio
    years: pd.DataFrame
    settings: AgeRatioSettings
    warnings: list[str]


def change_in_recruits(effect: Floats, loss_percent: Floats) -> Floats:
    """Return the proportional change in age-1 fish from that at 10% egg loss, as draws by losses.

    With age-2 fish held fixed, age-1 fish are proportional to the odds of being age 1.
    """
    return np.asarray(np.expm1(np.outer(effect, np.log(loss_percent / REFERENCE_LOSS))))


def chance_of_harm(effect: Floats) -> float:
    """Return the chance that more egg loss goes with fewer age-1 fish."""
    return float(np.mean(effect < 0))


def resolve(given: Given, settings: AgeRatioSettings) -> AgeRatioSettings:
    return settings.but(species=pick_species(given.use("age_counts"), settings.species))


def prepare(inputs: Inputs, settings: AgeRatioSettings) -> AgeRatios:
    table = inputs.tables.table("age_counts")
    rows = of_species(table.frame, settings.species).sort_values("spawn_year")
    loss = rows["egg_loss"].where(rows["egg_loss"] > 0)
    before = (rows["spawn_year"] - 1).map(loss.set_axis(rows["spawn_year"])).astype(float)
    years = rows[["spawn_year", "age1"]].assign(
        total=rows["age1"] + rows["age2"], log_ratio=np.log(loss / before)
    )
    counted = years[years["total"].fillna(0) > 0]
    unusable = years_in_words(counted.loc[counted["log_ratio"].isna(), "spawn_year"])
    usable = counted.dropna().astype({"spawn_year": int, "age1": float, "total": float})
    if len(usable) < MIN_YEARS:
        raise table.error(
            "this needs three years with counts, and an egg loss for them and the year before.",
            "egg_loss",
        )
    why = "there is no age ratio without a count of each age and at least one fish"
    # The first row may hold only the egg loss that the second year is compared with.
    sampled = years.iloc[1:] if pd.isna(years["total"].iloc[0]) else years
    warnings = years_left_out(sampled["spawn_year"], counted["spawn_year"], why)
    if unusable:
        warnings.append(
            f"Left out for lack of an egg loss above zero in that year or the one before: {unusable}."
        )
    return AgeRatios(usable, settings, warnings)


AGE_RATIO = Analysis(
    name="age-ratio",
    title="Age ratio and egg loss",
    version=2,
    settings=AgeRatioSettings,
    tables="age_counts",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.stock_recruit.age_ratio_model",
    quantities={
        "intercept": "Log odds of age 1 at unchanged egg loss",
        "effect": "Effect of the log ratio of egg losses",
        "sigma": "Extra-binomial SD",
        "proportion": "Share of age-1 fish",
    },
    headline=("intercept", "effect", "sigma"),
    method=Method(
        "The share of age-1 among age-1 and age-2 fish was regressed on the log ratio of the two "
        "broods' egg losses, with extra-binomial variation.",
        r"""
$$\text{age-1}_t \sim \text{Binomial}(\text{age-1}_t + \text{age-2}_t,\ r_t)$$

$$\text{logit}\,r_t \sim \text{Normal}\left(\alpha + \beta \log \frac{Q_t}{Q_{t-1}},\ \sigma\right)$$
""",
        (
            "Ages are right.",
            "Both ages are equally catchable from year to year.",
            "Spawner numbers do not move with egg loss.",
        ),
        "Thorley and Hogan 2016, Lower Columbia River Fish Population Indexing Analysis, Age-Ratios",
    ),
)
