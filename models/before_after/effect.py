"""The effect of one term on log abundance at several places, each with a process error of its own.

    log abundance = place's level + year + effect x term + departures + the survey's error

A place's departures are those of `series/variation.py`, and it may drift steadily besides. The
kernel's sums are taken place by place, since all the places together would be too many for it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from thalweg.models.core.arrays import Floats
from thalweg.models.series import variation
from thalweg.models.series.kernel import contrasts_of

SIGMAS = np.geomspace(0.025, 3, 22)
# The SD of a place's steady drift in a year, as a share of sigma. Both are equally likely.
DRIFTS = (0.0, 0.25)
# The treated places' sigma is so many steps along `SIGMAS` from the controls', with this prior weight.
TREATED_STEPS = {-2: 0.15, 0: 0.6, 2: 0.17, 4: 0.08}
# Treated places may swing together, as the sites of one reach do. By that swing as a share of sigma, its
# prior weight.
GROUP_SWINGS = {0.01: 0.5, 0.8: 0.3, 2.5: 0.2}
YEAR_PRIOR_SD, EFFECT_PRIOR_SD = 3.0, 2.5


@dataclass(frozen=True)
class Effect:
    """A normal at each point of the grid, with that point's weight."""

    weight: Floats
    mean: Floats
    sd: Floats

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draws of the effect, and of its standard error."""
        point = rng.choice(len(self.weight), count, p=self.weight)
        return rng.normal(self.mean[point], self.sd[point]), self.sd[point]


def departures(years: Floats) -> Floats:
    """Return the covariances of a place's departures at a sigma of 1, by drift and pattern."""
    steady = np.outer(years - years.mean(), years - years.mean())
    return np.concatenate([variation.patterns_of(years) + drift**2 * steady for drift in DRIFTS])


def _sums(places: pd.DataFrame, columns: Floats) -> tuple[Floats, Floats]:
    """Return the columns' weighted products and the weights' log determinant, by pattern and sigma."""
    products, volume = np.zeros(1), np.zeros(1)
    for rows in places.groupby("place").indices.values():
        years, log_sd = (places[name].to_numpy(float)[rows] for name in ("year", "log_sd"))
        # Differences between a place's years are free of its level.
        steps = np.diff(np.eye(len(rows)), axis=0)
        contrasts = contrasts_of(
            steps @ departures(years) @ steps.T, SIGMAS, steps * log_sd**2 @ steps.T
        )
        products = products + contrasts.products(steps @ columns[rows], steps @ columns[rows])
        volume = volume + contrasts.log_volume
    return products, volume


def _summed_out(products: Floats, prior_precision: Floats) -> tuple[Floats, Floats]:
    """Integrates out the first coefficients. Returns the other columns' products, and the log determinant."""
    first = prior_precision.shape[-1]
    precision = products[..., :first, :first] + prior_precision
    cross = products[..., :first, first:]
    rest = products[..., first:, first:] - cross.mT @ np.linalg.solve(precision, cross)
    return rest, np.linalg.slogdet(prior_precision)[1] - np.linalg.slogdet(precision)[1]


def _with_controls(rows: pd.DataFrame, term: Floats) -> tuple[Floats, Floats]:
    """Return the products of the term and the logs, and the log weight.

    Both are by group swing, pattern, treated step and sigma.
    """
    treated = rows["since"].notna().to_numpy()
    years = pd.get_dummies(rows["year"], dtype=float)
    products, volume = _sums(rows[treated], np.c_[years, term, rows["log_mean"]][treated])
    of_controls, their_volume = _sums(
        rows[~treated], np.c_[years, term, rows["log_mean"]][~treated]
    )
    shifted = np.add.outer(list(TREATED_STEPS), range(len(SIGMAS))).clip(0, len(SIGMAS) - 1)
    volume = volume[:, shifted] + their_volume[:, None]
    volume += 2 * np.log(list(TREATED_STEPS.values()))[:, None]

    count, swings = years.shape[1], departures(years.columns.to_numpy(float))
    # The treated places have the years twice: as all places share them, and as their own group does.
    twice, once = np.r_[:count, : count + 2], np.r_[:count, 2 * count, 2 * count + 1]
    sizes = np.multiply.outer(list(GROUP_SWINGS), SIGMAS)[:, None, :, None, None]
    each_pattern = []
    for own, theirs, swing in zip(products, of_controls, swings, strict=True):
        both = own[shifted][..., twice[:, None], twice]
        both[..., once[:, None], once] += theirs
        rest, of_years = _summed_out(both, np.eye(count) / YEAR_PRIOR_SD**2)
        rest, of_group = _summed_out(rest, np.linalg.inv(swing) / sizes**2)
        each_pattern.append((rest, of_years + of_group))
    products, summed_out = (np.stack(parts, axis=1) for parts in zip(*each_pattern, strict=True))
    prior = np.log(list(GROUP_SWINGS.values()))[:, None, None, None]
    return products, prior + 0.5 * (volume + summed_out)


def effect_of(rows: pd.DataFrame, term: Floats) -> Effect:
    """`rows` have place, year, log_mean, log_sd and since, which is NaN at a control."""
    if rows["since"].isna().any():
        products, log_chance = _with_controls(rows, term)
    else:
        products, volume = _sums(rows, np.c_[term, rows["log_mean"]])
        log_chance = 0.5 * volume
    variance = 1 / (products[..., 0, 0] + EFFECT_PRIOR_SD**-2)
    mean = variance * products[..., 0, 1]
    misfit = products[..., 1, 1] - mean * products[..., 0, 1]
    log_chance = log_chance + 0.5 * (np.log(variance) - misfit)
    log_prior = np.tile(variation.log_prior_of(SIGMAS), (len(DRIFTS), 1))
    log_chance += log_prior[:, None] if rows["since"].isna().any() else log_prior
    return Effect(softmax(log_chance.ravel()), mean.ravel(), np.sqrt(variance).ravel())
