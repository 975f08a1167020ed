"""Age classes from lengths alone (Columbia's Length-At-Age model)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.models.core.analysis import Analysis, Inputs, Method
from thalweg.models.core.arrays import Floats, normal_density
from thalweg.models.core.settings import sampler_setting, setting
from thalweg.models.growth.fish import (
    FishSettings,
    measured_fish,
    resolve_species,
    standard_day,
    years_without,
)
from thalweg.models.growth.timing import season_cautions, survey_days

BINS, FISH_PER_AGE = 45, 15


class MixtureSettings(FishSettings):
    ages: int = setting(3, "Age classes", "The last takes in all older fish", "filter", ge=2, le=8)
    first_age: int = setting(0, "Age of the smallest class", "Only its label", ge=0)
    date_effects: bool = setting(True, "Date effects", "Growth through the season")
    draws: int = sampler_setting("draws", 1200)
    tune: int = sampler_setting("tune", 400)
    target_accept: float = sampler_setting("target_accept", 0.85)


@dataclass(frozen=True)
class Lengths:
    # year, day (standardised, in steps of half an SD), length_mm (middle of the bin), count
    bins: pd.DataFrame
    width_mm: float
    # A first guess at each class, which the priors centre on and the chains start from.
    means: Floats
    sds: Floats
    shares: Floats
    settings: MixtureSettings
    warnings: list[str]

    @property
    def years(self) -> list[int]:
        return sorted(map(int, self.bins["year"].unique()))

    @property
    def ages(self) -> list[int]:
        return list(range(self.settings.first_age, self.settings.first_age + self.settings.ages))


def _first_guess(counts: pd.Series, classes: int) -> tuple[Floats, Floats, Floats]:
    """Return a rough mean, SD and share for each age class, from all years' lengths together.

    They are the best of two runs of expectation-maximisation, with one CV for all classes.
    """
    length, weight = counts.index.to_numpy(float), counts.to_numpy(float)
    share_below = (weight.cumsum() - weight / 2) / weight.sum()
    low, high = np.interp([0.03, 0.985], share_below, length)
    starts = [
        np.linspace(low, high, classes),
        np.interp((np.arange(classes) + 0.5) / classes, share_below, length),
    ]
    found = []
    for mean in starts:
        cv, share = 0.12, np.full(classes, 1 / classes)
        for _ in range(120):
            density = share * normal_density(length[:, None], mean, cv * mean) + 1e-300
            belongs = density / density.sum(axis=1, keepdims=True) * weight[:, None] + 1e-9
            mean, share = length @ belongs / belongs.sum(axis=0), belongs.sum(axis=0) / weight.sum()
            cv = max(
                np.sqrt(np.sum(belongs * (length[:, None] / mean - 1) ** 2) / weight.sum()), 0.02
            )
        order = np.argsort(mean)
        found.append(
            (
                weight @ np.log(density.sum(axis=1)),
                (mean[order], cv * mean[order], np.maximum(share[order], 0.01)),
            )
        )
    return max(found, key=lambda run: run[0])[1]


def prepare(inputs: Inputs, settings: MixtureSettings) -> Lengths:
    table = inputs.tables.table("captures")
    fish = measured_fish(table, settings)
    if (
        fish["count"].sum() < FISH_PER_AGE * settings.ages
        or fish["length_mm"].nunique() < 2 * settings.ages
    ):
        raise table.error(
            f"{settings.ages} age classes need {FISH_PER_AGE * settings.ages} fish of varied lengths.",
            "length_mm",
        )
    # A whole number of the steps that lengths were recorded in, or the bins would hold unequal numbers of them.
    step = max(1.0, float(np.median(np.diff(np.unique(fish["length_mm"])))))
    width = step * np.ceil(np.ptp(fish["length_mm"]) / BINS / step)
    start = fish["length_mm"].min() - step / 2
    middle = start + ((fish["length_mm"] - start) // width + 0.5) * width
    day = (2 * standard_day(fish["date"])).round() / 2 if settings.date_effects else 0.0
    bins = (
        fish.assign(length_mm=middle, day=day)
        .groupby(["year", "day", "length_mm"])["count"]
        .sum()
        .reset_index()
    )
    return Lengths(
        bins,
        float(width),
        *_first_guess(bins.groupby("length_mm")["count"].sum(), settings.ages),
        settings,
        years_without(table, settings, fish, "was measured") + season_cautions(survey_days(fish)),
    )


LENGTH_MIXTURE = Analysis(
    name="length-mixture",
    title="Age classes from lengths",
    version=5,
    settings=MixtureSettings,
    tables="captures with lengths",
    resolve=resolve_species,
    prepare=prepare,
    model="thalweg.models.growth.length_mixture_model",
    quantities={
        "mean_length": "Mean length (mm)",
        "sd_length": "SD of length (mm)",
        "proportion": "Share of the fish",
        "cutoff": "Length above which a fish is more likely older (mm)",
        "mean_cutoff": "Cut-off, mean of the years (mm)",
        "day_effect": "Effect of date (mm per SD)",
        "day_effect_squared": "Effect of date squared (mm)",
    },
    headline=("mean_length", "sd_length"),
    method=Method(
        "A mixture of normal curves, one per age class, was fitted to each year's lengths. A "
        "cohort that is large for its age carries that into the next year.",
        r"""
$$L \sim \sum_a p_{a,y}\,\text{Normal}(m_a + c_{a,y} + b_a d + b'_a d^2,\ s_a)$$

$$c_{a,y} \sim \text{Normal}(c_{a-1,\,y-1},\ \sigma)$$

The means $m_a$ rise with age, and keep that order in every year. $d$ is the standardised day of the year.
""",
        (
            "The number of classes is right.",
            "Lengths within a class are normal, even in the last.",
            "Shares are of the catch, not of the population.",
        ),
        "Thorley and Hogan 2016, Lower Columbia River Fish Population Indexing Analysis, Length-At-Age",
    ),
)
