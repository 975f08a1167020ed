"""Whether a covariate's effect holds up when any one year is left out.

Every year has an effect of its own, which defeats DIC and importance sampling. With those effects
integrated out the model has three parameters, so each year is left out exactly, on a grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import log_expit, logit, ndtr

from thalweg.models.core.arrays import Floats, normal_density
from thalweg.models.entrainment.entrainment import Losses

_STEP = 0.04


@dataclass(frozen=True)
class Verdict:
    # The sum over years of the log density of each, predicted from the others.
    loo: float
    # The chance that the effect is positive: with all years, then the extremes with one left out.
    positive: float
    least_positive: float
    most_positive: float

    def supported(self, null: "Verdict") -> bool:
        steady = (
            min(self.positive, self.least_positive) > 0.975
            or max(self.positive, self.most_positive) < 0.025
        )
        return steady and self.loo > null.loo


class Quadrature:
    def __init__(self, data: Losses) -> None:
        self.settings, (log_share, error) = data.settings, data.observed()
        self.rough = logit(np.minimum(np.exp(log_share), 0.9))
        self.scale = max(float(self.rough.std()), float(np.median(error)))
        edges = np.linspace(0, 1, 29) ** 1.5 * (2.5 * self.scale + 1)
        self.sigmas = (edges[1:] + edges[:-1]) / 2
        self.sigma_prior = (
            np.log(np.diff(edges)) - 0.5 * (self.sigmas / self.settings.sigma_prior_sd) ** 2
        )
        self.logits = np.arange(self.rough.min() - 10, 10, _STEP)
        seen, mean = log_share[:, None], log_expit(self.logits)
        sd = np.maximum(error, _STEP)[:, None]
        counted = data.years["salvage"].to_numpy()[:, None] > 0
        given_share = np.where(counted, normal_density(seen, mean, sd), ndtr((seen - mean) / sd))
        # By sigma, year and the year's expected logit: its likelihood with its own effect summed out.
        blurred = [
            gaussian_filter1d(given_share, s / _STEP, mode="nearest", truncate=7)
            for s in self.sigmas
        ]
        self.by_year = np.log(np.maximum(blurred, 1e-300)).astype(np.float32)

    def verdict(self, standardised: Floats) -> Verdict:
        settings, count = self.settings, len(standardised)
        reach = 7 * self.scale / np.sqrt(count)
        mu = self.rough.mean() + np.linspace(-reach, reach, 41)
        effect = np.zeros(1)
        if standardised.any():
            step = reach / 24
            centre = np.round(np.mean(standardised * self.rough) / step)
            effect = step * (centre + np.arange(-28, 28) + 0.5)
        place = (mu[:, None] + standardised[:, None, None] * effect - self.logits[0]) / _STEP
        place = np.clip(place, 0, len(self.logits) - 1.001).astype(np.float32)
        below, years = place.astype(int), np.arange(count)[:, None, None]
        above = place - below.astype(np.float32)
        # Sigma by year by mu by effect.
        each = (
            self.by_year[:, years, below] * (1 - above) + self.by_year[:, years, below + 1] * above
        )
        prior = (
            self.sigma_prior[:, None, None]
            - 0.5 * ((mu[:, None] - settings.mean_prior) / settings.mean_prior_sd) ** 2
            - 0.5 * (effect / settings.effect_prior_sd) ** 2
        )
        joint = (prior + each.sum(axis=1)).astype(np.float32)
        # All years first, then each left out.
        logs = np.concatenate([joint[:, None], joint[:, None] - each], axis=1)
        peak = logs.max(axis=(0, 2, 3), keepdims=True)
        weight = np.exp(logs - peak).sum(axis=(0, 2), dtype=float)
        evidence = peak.ravel() + np.log(weight.sum(axis=1))
        positive = weight[:, effect > 0].sum(axis=1) / weight.sum(axis=1)
        loo = float(np.sum(evidence[0] - evidence[1:]))
        return Verdict(
            loo, float(positive[0]), float(positive[1:].min()), float(positive[1:].max())
        )
