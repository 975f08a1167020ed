"""Regression of log abundance, where a poor year tends to follow a poor year.

    log abundance = terms x coefficients + departure + the survey's error

Given the departures' SD and autocorrelation, this is a weighted regression. A grid over those two
therefore gives the exact posterior, for one series or for thousands at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax

from thalweg.models.core.arrays import Floats
from thalweg.models.trend.shapes import LEVEL
from thalweg.models.trend.trend import USUAL_PRIORS

SLOPE_PRIOR_SD, SIGMA_PRIOR_SD = USUAL_PRIORS
_SIGMA_EDGES = np.geomspace(0.01, 4, 33)


@dataclass(frozen=True)
class Posterior:
    """Of the coefficients: a normal at each point of the grid, with that point's weight."""

    # By series and point, and then by coefficient.
    weight: Floats
    mean: Floats
    # By point.
    covariance: Floats
    sigma: Floats
    autocorrelation: Floats

    def chance_negative(self, term: int) -> Floats:
        """By series."""
        sd = np.sqrt(self.covariance[:, term, term])
        return np.asarray((self.weight * ndtr(-self.mean[..., term] / sd)).sum(axis=1))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Of the first series' coefficients."""
        point = rng.choice(len(self.sigma), count, p=self.weight[0])
        noise = rng.normal(size=(count, self.mean.shape[2], 1))
        spread = np.linalg.cholesky(self.covariance)[point]
        return np.asarray(self.mean[0, point] + (spread @ noise)[..., 0])


def regress(
    years: Floats, logs: Floats, errors: Floats, terms: Floats, prior_sd: Floats, rho: Floats
) -> Posterior:
    """The first two coefficients are the level in the middle year and the slope. `terms` follow.

    `logs` has a row for each series, and `errors` is their covariance. `prior_sd` is that of each of
    the `terms`, around zero. `rho` holds the autocorrelations, which are equally likely beforehand.
    """
    design = np.c_[np.ones(len(years)), years - years.mean(), terms]
    prior_precision = np.diag(np.r_[LEVEL.sd, SLOPE_PRIOR_SD, prior_sd] ** -2.0)
    typical = logs.mean(axis=1, keepdims=True)
    sigma = np.sqrt(_SIGMA_EDGES[1:] * _SIGMA_EDGES[:-1])
    log_prior = np.log(np.diff(np.r_[0, _SIGMA_EDGES[1:]])) - 0.5 * (sigma / SIGMA_PRIOR_SD) ** 2

    log_chances, means, covariances = [], [], []
    for each in rho:
        # Contrasts of the years in which both the departures and the errors are independent.
        root = np.linalg.cholesky(each ** np.abs(years[:, None] - years))
        unmix = np.linalg.inv(root)
        error, rotation = np.linalg.eigh(unmix @ errors @ unmix.T)
        x, y = rotation.T @ unmix @ design, (logs - typical) @ unmix.T @ rotation
        weight = 1 / (sigma[:, None] ** 2 + error.clip(0))

        # Arrays run over sigma, then coefficient, then series.
        weighted = x.T * weight[:, None, :]
        covariance = np.linalg.inv(weighted @ x + prior_precision)
        cross = weighted @ y.T
        mean = covariance @ cross
        misfit = weight @ y.T**2 - (mean * cross).sum(axis=1)
        volume = np.log(weight).sum(axis=1) + np.linalg.slogdet(covariance)[1]
        volume -= 2 * np.log(np.diag(root)).sum()
        log_chances.append(log_prior[:, None] + 0.5 * (volume[:, None] - misfit))
        means.append(mean)
        covariances.append(covariance)
    mean = np.concatenate(means).transpose(2, 0, 1)
    mean[..., 0] += typical
    return Posterior(
        softmax(np.concatenate(log_chances).T, axis=1),
        mean,
        np.concatenate(covariances),
        np.tile(sigma, len(rho)),
        np.repeat(rho, len(sigma)),
    )
