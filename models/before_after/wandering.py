"""The effect of one term on log abundance at several places, each of which wanders by itself.

    log abundance = place's level + year + effect x term + place's own departure + the survey's error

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


def effect_of(rows: pd.DataFrame, term: Floats) -> Effect:
    """`rows` have place, year, log, variance and since, which is NaN at a control."""
    treated = rows["since"].notna().to_numpy()
    years = np.zeros((len(rows), 0)) if treated.all() else pd.get_dummies(rows["year"], dtype=float)
    columns = np.c_[years, term, rows["log"]]
    products, volume = _sums(rows[treated], columns[treated])
    log_prior = np.log(SIGMAS) - 0.5 * (SIGMAS / SIGMA_PRIOR_SD) ** 2
    if not treated.all():
        of_controls, their_volume = _sums(rows[~treated], columns[~treated])
        shifted = np.add.outer(list(TREATED_STEPS), range(len(SIGMAS))).clip(0, len(SIGMAS) - 1)
        products = products[:, shifted] + of_controls[:, None]
        volume = volume[:, shifted] + their_volume[:, None]
        log_prior = log_prior + np.log(list(TREATED_STEPS.values()))[:, None]

    prior_sd = np.r_[np.full(years.shape[1], YEAR_PRIOR_SD), EFFECT_PRIOR_SD]
    covariance = np.linalg.inv(products[..., :-1, :-1] + np.diag(prior_sd**-2))
    cross = products[..., :-1, -1]
    mean = (covariance @ cross[..., None])[..., 0]
    misfit = products[..., -1, -1] - (mean * cross).sum(axis=-1)
    log_chance = log_prior + 0.5 * (volume + np.linalg.slogdet(covariance)[1] - misfit)
    sd = np.sqrt(covariance[..., -1, -1])
    return Effect(softmax(log_chance.ravel()), mean[..., -1].ravel(), sd.ravel())
