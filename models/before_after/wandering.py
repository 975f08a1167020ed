"""The effect of one term on log abundance at several places, each of which wanders by itself.

    log abundance = place's level + year + effect x term + departures + the survey's error

Given the size of the departures and the way in which they wander, this is a weighted regression. A
grid over those therefore gives the exact posterior.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import softmax

from thalweg.models.core.arrays import Floats

# Each way of wandering: the autocorrelation of its runs, the share of the change from one year to the
# next that is pure chance, and the SD of a place's steady drift in a year, as a share of sigma.
WAYS = list(product((0.0, 0.35, 0.6, 0.8, 0.97), (0.0, 0.6), (0.0, 0.3)))
SIGMAS, SIGMA_PRIOR_SD = np.geomspace(0.02, 4, 28), 0.7
# The treated places' sigma is so many steps along `SIGMAS` from the controls', with this prior weight.
TREATED_STEPS = {-2: 0.15, 0: 0.6, 2: 0.17, 4: 0.08}
# Treated places may wander together, as the sites of one reach do. By that swing as a share of sigma, its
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
    """For each way, the covariance of a place's departures at a sigma of 1."""
    rho, by_chance, drift = np.array(WAYS).T[:, :, None, None]
    apart, centred = np.abs(years[:, None] - years), years - years.mean()
    runs = rho**apart / (1 - rho)
    steady = drift**2 * np.outer(centred, centred)
    return np.asarray(by_chance * (apart == 0) + (1 - by_chance) * runs + steady)


def _sums(places: pd.DataFrame, columns: Floats) -> tuple[Floats, Floats]:
    """By way and sigma: the weighted products of the columns, and the log determinant of the weights."""
    contrasted, errors, volume = [], [], np.zeros(len(WAYS))
    for rows in places.groupby("place").indices.values():
        own = places.iloc[rows]
        # Differences between a place's years are free of its level.
        differences = np.diff(np.eye(len(rows)), axis=0)
        wandering = differences @ departures(own["year"].to_numpy(float)) @ differences.T
        root = np.linalg.cholesky(wandering)
        unmix = np.linalg.inv(root) @ differences
        error, rotation = np.linalg.eigh(unmix * own["variance"].to_numpy(float) @ unmix.mT)
        contrasted.append(rotation.mT @ unmix @ columns[rows])
        errors.append(error.clip(0))
        volume -= 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    x, error = np.concatenate(contrasted, axis=1), np.concatenate(errors, axis=1)
    weight = 1 / (SIGMAS[:, None] ** 2 + error[:, None, :])
    products = np.array([(own.T * w[:, None, :]) @ own for own, w in zip(x, weight, strict=True)])
    return products, volume[:, None] + np.log(weight).sum(axis=2)


def _summed_out(products: Floats, prior_precision: Floats) -> tuple[Floats, Floats]:
    """Integrates out the first coefficients. Returns the other columns' products, and the log determinant."""
    first = prior_precision.shape[-1]
    precision = products[..., :first, :first] + prior_precision
    cross = products[..., :first, first:]
    rest = products[..., first:, first:] - cross.mT @ np.linalg.solve(precision, cross)
    return rest, np.linalg.slogdet(prior_precision)[1] - np.linalg.slogdet(precision)[1]


def _with_controls(rows: pd.DataFrame, term: Floats) -> tuple[Floats, Floats]:
    """By group swing, way, treated step and sigma: the products of the term and the logs, and the log weight."""
    treated = rows["since"].notna().to_numpy()
    years = pd.get_dummies(rows["year"], dtype=float)
    products, volume = _sums(rows[treated], np.c_[years, term, rows["log"]][treated])
    of_controls, their_volume = _sums(rows[~treated], np.c_[years, term, rows["log"]][~treated])
    shifted = np.add.outer(list(TREATED_STEPS), range(len(SIGMAS))).clip(0, len(SIGMAS) - 1)
    volume = volume[:, shifted] + their_volume[:, None]
    volume += 2 * np.log(list(TREATED_STEPS.values()))[:, None]

    count, swings = years.shape[1], departures(years.columns.to_numpy(float))
    # The treated places have the years twice: as all places share them, and as their own group does.
    twice, once = np.r_[:count, : count + 2], np.r_[:count, 2 * count, 2 * count + 1]
    sizes = np.multiply.outer(list(GROUP_SWINGS), SIGMAS)[:, None, :, None, None]
    each_way = []
    for own, theirs, swing in zip(products, of_controls, swings, strict=True):
        both = own[shifted][..., twice[:, None], twice]
        both[..., once[:, None], once] += theirs
        rest, of_years = _summed_out(both, np.eye(count) / YEAR_PRIOR_SD**2)
        rest, of_group = _summed_out(rest, np.linalg.inv(swing) / sizes**2)
        each_way.append((rest, of_years + of_group))
    products, summed_out = (np.stack(parts, axis=1) for parts in zip(*each_way, strict=True))
    prior = np.log(list(GROUP_SWINGS.values()))[:, None, None, None]
    return products, prior + 0.5 * (volume + summed_out)


def effect_of(rows: pd.DataFrame, term: Floats) -> Effect:
    """`rows` have place, year, log, variance and since, which is NaN at a control."""
    if rows["since"].isna().any():
        products, log_chance = _with_controls(rows, term)
    else:
        products, volume = _sums(rows, np.c_[term, rows["log"]])
        log_chance = 0.5 * volume
    variance = 1 / (products[..., 0, 0] + EFFECT_PRIOR_SD**-2)
    mean = variance * products[..., 0, 1]
    misfit = products[..., 1, 1] - mean * products[..., 0, 1]
    log_chance = log_chance + 0.5 * (np.log(variance) - misfit)
    log_chance += np.log(SIGMAS) - 0.5 * (SIGMAS / SIGMA_PRIOR_SD) ** 2
    return Effect(softmax(log_chance.ravel()), mean.ravel(), np.sqrt(variance).ravel())
