"""Pools several measured expansion ratios, and so learns how much the ratio varies between years.

    log ratio[measurement] ~ Normal(usual log ratio, variation² + its own error²)

A grid over the variation gives the posterior. The entrainment model then takes each year's ratio with its error.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from thalweg.models.core.arrays import Floats, normal_log_density

# The variation's prior is lognormal, around the error that the Entrainment report gives its one ratio.
REPORTS_LOG_SD, PRIOR_SPREAD = 0.33, 0.7
VARIATIONS = np.geomspace(0.02, 4, 120)


@dataclass(frozen=True)
class Pooled:
    # A row for each: `year`, which may be blank, `log_ratio` and `log_sd`.
    measured: pd.DataFrame
    # At each of `VARIATIONS`: its posterior chance, and the usual log ratio's mean and variance.
    chance: Floats
    mean: Floats
    variance: Floats

    @property
    def log_ratio(self) -> float:
        return float(self.chance @ self.mean)

    @property
    def shared_sd(self) -> float:
        """Return the error of the usual log ratio, which all years share."""
        return float(np.sqrt(self.chance @ (self.variance + (self.mean - self.log_ratio) ** 2)))

    @property
    def variation(self) -> float:
        return float(np.sqrt(self.chance @ VARIATIONS**2))

    def in_year(self, year: int) -> tuple[float, float]:
        """Return one year's log ratio and its own error. A year that was measured is known better."""
        own = self.measured[self.measured["year"] == year]
        weights = np.r_[self.variation**-2, own["log_sd"] ** -2]
        return float(np.average(np.r_[self.log_ratio, own["log_ratio"]], weights=weights)), float(
            weights.sum() ** -0.5
        )

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw the usual ratio, and its variation on the log scale."""
        point = rng.choice(len(VARIATIONS), count, p=self.chance)
        return rng.lognormal(self.mean[point], np.sqrt(self.variance[point])), VARIATIONS[point]


def pool(measured: pd.DataFrame) -> Pooled:
    logs = measured["log_ratio"].to_numpy(float)
    variances = VARIATIONS[:, None] ** 2 + measured["log_sd"].to_numpy(float) ** 2
    variance = 1 / (1 / variances).sum(axis=1)
    mean = variance * (logs / variances).sum(axis=1)
    log_chance = (
        normal_log_density(logs, mean[:, None], np.sqrt(variances)).sum(axis=1)
        + np.log(variance) / 2
    )
    log_chance += normal_log_density(np.log(VARIATIONS), np.log(REPORTS_LOG_SD), PRIOR_SPREAD)
    return Pooled(measured, softmax(log_chance), mean, variance)
