"""Von Bertalanffy growth by year (Assessment 2.4.2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError
from thalweg.models.core.analysis import Analysis, Inputs, Method
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import sampler_setting, setting
from thalweg.models.growth.fish import FishSettings, measured_fish, resolve_species, years_without
from thalweg.models.growth.timing import season_cautions, survey_days

MIN_FISH, MIN_AGES = 10, 3


class GrowthSettings(FishSettings):
    pooling: Literal["partial", "independent"] = setting(
        "partial", "Yearly curves", "Partly pooled, or each alone as published"
    )
    measuring_variance: float = setting(
        9.0, "Measuring variance (mm²)", "Kept apart from variation in growth", ge=0
    )
    k_prior_sd: float = setting(
        1.2,
        "K: prior SD",
        "Log scale, around a curve that bends within the ages seen",
        "priors",
        gt=0,
    )
    draws: int = sampler_setting("draws", 600)
    tune: int = sampler_setting("tune", 300)
    target_accept: float = sampler_setting("target_accept", 0.85)


@dataclass(frozen=True)
class AgedFish:
    # year, age, length_mm, count
    fish: pd.DataFrame
    # By year and age: n, mean and squares (summed about that mean). All that the likelihood needs.
    groups: pd.DataFrame
    # By year, the mean day on which they were caught.
    days: pd.Series
    settings: GrowthSettings
    warnings: list[str]

    @property
    def years(self) -> list[int]:
        return sorted(map(int, self.groups["year"].unique()))

    @property
    def reference_ages(self) -> tuple[float, float]:
        young, old = np.quantile(self.fish["age"], [0.1, 0.9], method="nearest")
        return (
            (young, old) if old - young >= 2 else (self.fish["age"].min(), self.fish["age"].max())
        )


def prepare(inputs: Inputs, settings: GrowthSettings) -> AgedFish:
    table = inputs.tables.table("captures")
    fish = measured_fish(table, settings).dropna(subset="age")
    days, fish = survey_days(fish), fish[["year", "age", "length_mm", "count"]]
    if fish.empty:
        raise InputError(
            f"No {in_a_sentence(settings.species)} has an age, so there is "
            "no length at age. Condition and length modes need no ages."
        )
    if fish["count"].sum() < MIN_FISH or fish["age"].nunique() < MIN_AGES:
        ages = "one age" if fish["age"].nunique() == 1 else f"{fish['age'].nunique()} ages"
        found = f"{fish['count'].sum():.0f} fish of {ages}"
        raise table.error(
            f"a growth curve needs ten aged fish of three ages, and has {found}.", "age"
        )
    sums = fish[["length_mm"]].mul(fish["count"], axis=0).assign(n=fish["count"])
    sums["squares"] = sums["length_mm"] * fish["length_mm"]
    groups = sums.groupby([fish["year"], fish["age"]]).sum().reset_index()
    groups["mean"] = groups.pop("length_mm") / groups["n"]
    groups["squares"] = (groups["squares"] - groups["n"] * groups["mean"] ** 2).clip(lower=0)
    warnings = years_without(table, settings, fish, "was aged") + season_cautions(days)
    return AgedFish(fish, groups, days, settings, warnings)


def length_at(fit: Fit, year: int, ages: Floats) -> Floats:
    """Return mean length in one year of a `growth` fit, as draws by ages."""
    where = {"year": year} if "year" in fit.posterior["linf"].dims else {}
    linf, k, t0 = (fit.draws(name, **where)[:, None] for name in ("linf", "k", "t0"))
    return np.asarray(linf * -np.expm1(-k * (ages - t0)))


def overlap(fish: pd.DataFrame, age: float) -> float:
    """Return the share of fish of `age` and the next age that cannot be told apart by length.

    These are the fish in 50 mm classes that hold both ages, as in the Assessment's Figure 17.
    """
    ages, count = fish["age"].to_numpy(float), fish["count"].to_numpy(float)
    size = np.ceil(fish["length_mm"].to_numpy(float) / 50)
    pair = np.isin(ages, [age, age + 1])
    shared = pair & np.isin(size, np.intersect1d(size[ages == age], size[ages == age + 1]))
    return float(count[shared].sum() / count[pair].sum()) if pair.any() else np.nan


GROWTH = Analysis(
    name="growth",
    title="Length at age",
    version=4,
    settings=GrowthSettings,
    tables="captures with lengths and ages",
    resolve=resolve_species,
    prepare=prepare,
    model="thalweg.models.growth.growth_model",
    quantities={
        "linf": "Asymptotic length (mm)",
        "k": "Growth coefficient K",
        "t0": "Age at zero length",
        "sigma": "Variation in length at age (mm)",
    },
    headline=("linf", "k", "t0", "sigma"),
    method=Method(
        "A von Bertalanffy curve was fitted to length at age in each year, with measuring error "
        "kept apart from variation in growth.",
        r"""
$$L_a = L_{\infty,y}\left(1 - e^{-K_y (a - t_{0,y})}\right)$$

$$\text{length} \sim \text{Normal}\left(L_a, \sqrt{\sigma^2 + \sigma_\text{measuring}^2}\right)$$

Each curve is sampled as its lengths at a young and an old age, and K. Those vary between years.
""",
        (
            "Ages are right. Otolith ages go before scale ages.",
            "The aged fish are typical of their age. Gear that favours large fish inflates young ages.",
            "Fish were caught at about the same season each year.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.4",
    ),
)
