"""The one numerical kernel for annual series: a regression whose departures are correlated.

    values = terms x coefficients + departures + the surveys' errors

The departures' covariance is one of a few patterns, times sigma squared. Given those two, this is a
weighted regression with an exact answer. A grid over them therefore gives the whole posterior,
without a sampler.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, softmax

from thalweg.models.core.arrays import Floats, Indices


@dataclass(frozen=True)
class Contrasts:
    """Combinations of the surveys in which both the departures and the errors are independent."""

    # By pattern, contrast and survey.
    matrix: Floats
    # By pattern, sigma and contrast: one over its variance.
    weight: Floats
    # By pattern and sigma: the log determinant of the inverse of the whole covariance.
    log_volume: Floats

    def products(self, left: Floats, right: Floats) -> Floats:
        """Return the weighted sums of products of two sets of columns, by pattern and sigma."""
        weighted = (self.matrix @ left).mT[:, None] * self.weight[:, :, None]
        return np.asarray(weighted @ (self.matrix @ right)[:, None])

    def solve(self, pattern: int, sigmas: Indices, values: Floats) -> Floats:
        """Divide each row of `values` by the covariance of one pattern, at that row's sigma."""
        matrix = self.matrix[pattern]
        return np.asarray((values @ matrix.T * self.weight[pattern, sigmas]) @ matrix)


def contrasts_of(patterns: Floats, sigmas: Floats, errors: Floats) -> Contrasts:
    """Find the contrasts for covariances of sigma squared times a pattern, plus the errors'."""
    root = np.linalg.cholesky(patterns)
    unmix = np.linalg.inv(root)
    error, rotation = np.linalg.eigh(unmix @ errors @ unmix.mT)
    weight = 1 / (sigmas[:, None] ** 2 + error.clip(0)[:, None, :])
    of_patterns = 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    return Contrasts(rotation.mT @ unmix, weight, np.log(weight).sum(axis=2) - of_patterns[:, None])


@dataclass(frozen=True)
class Posterior:
    """A normal distribution of the coefficients at each point of the grid, and that point's weight."""

    # By series, pattern, sigma and design. It is the log of prior times likelihood.
    log_weight: Floats
    # The same, and then by coefficient.
    mean: Floats
    # By pattern, sigma, design and two coefficients.
    covariance: Floats

    @cached_property
    def weight(self) -> Floats:
        return np.asarray(softmax(self.log_weight, axis=(1, 2, 3)))

    def chance_negative(self, term: int) -> Floats:
        """Return, for each series, the chance that one coefficient is below zero."""
        sd = np.sqrt(self.covariance[..., term, term])
        return np.asarray((self.weight * ndtr(-self.mean[..., term] / sd)).sum(axis=(1, 2, 3)))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[tuple[Indices, ...], Floats]:
        """Draw the first series' pattern, sigma and design by their positions, and its coefficients."""
        weight = self.weight[0]
        drawn = rng.choice(weight.size, count, p=weight.ravel())
        distinct, of_draw = np.unique(drawn, return_inverse=True)
        covariance = self.covariance[np.unravel_index(distinct, weight.shape)]
        # A coefficient that a design does without has no variance at all.
        spread = np.linalg.cholesky(covariance + 1e-14 * np.eye(covariance.shape[-1]))[of_draw]
        points = np.unravel_index(drawn, weight.shape)
        noise = np.einsum("dij,dj->di", spread, rng.normal(size=spread.shape[:2]))
        return points, self.mean[0][points] + noise


def regress(
    contrasts: Contrasts,
    log_prior: Floats,
    values: Floats,
    designs: Floats,
    prior_sd: Floats,
    prior_mean: Floats | float = 0.0,
) -> Posterior:
    """Fit every design to every series, at every point of the grid.

    `values` is by series and survey, and `designs` by design, survey and coefficient. The
    coefficients have normal priors, by design and coefficient. `log_prior` is by pattern, sigma and
    design, or anything that spreads to that.
    """
    count, terms = designs.shape[0], designs.shape[2]
    prior_sd = np.broadcast_to(prior_sd, (count, terms))
    prior_mean = np.broadcast_to(prior_mean, (count, terms))
    # Each coefficient is in units of its prior's SD. The last column is what the priors' means give.
    expected = designs @ prior_mean[..., None]
    columns = np.concatenate([designs * prior_sd[:, None], expected], axis=2)
    x = contrasts.matrix @ columns.transpose(1, 0, 2).reshape(designs.shape[1], -1)
    y = contrasts.matrix @ values.T
    weight, grid = contrasts.weight, contrasts.log_volume.shape
    by_design = x.reshape(*x.shape[:2], count, terms + 1)
    pairs = (by_design[..., None] * by_design[..., None, :]).reshape(*x.shape[:2], -1)
    xx = (weight @ pairs).reshape(*grid, count, terms + 1, terms + 1)
    xy = ((x.mT[:, None] * weight[:, :, None]) @ y[:, None]).reshape(*grid, count, terms + 1, -1)
    yy = (weight @ y**2)[:, :, None]

    precision = xx[..., :-1, :-1] + np.eye(terms)
    covariance, cross = np.linalg.inv(precision), xy[..., :-1, :] - xx[..., :-1, -1:]
    best = covariance @ cross
    misfit = yy - 2 * xy[..., -1, :] + xx[..., -1, -1:] - (best * cross).sum(axis=-2)
    volume = contrasts.log_volume[..., None] - np.linalg.slogdet(precision)[1]
    return Posterior(
        log_prior + 0.5 * (volume - np.moveaxis(misfit, -1, 0)),
        prior_mean + prior_sd * np.moveaxis(best, -1, 0),
        covariance * prior_sd[:, :, None] * prior_sd[:, None, :],
    )


def leave_one_out(
    contrasts: Contrasts, log_prior: Floats, values: Floats
) -> tuple[Floats, Floats, Floats]:
    """Say what the other surveys foretell of each one, for values whose prior mean is zero.

    Returns the weight of each pattern and sigma, and by those and the survey, the distance of its
    value from the forecast and that distance's variance.
    """
    contrasted = (contrasts.matrix @ values)[:, None]
    misfit = (contrasts.weight * contrasted**2).sum(axis=2)
    weight = softmax(log_prior + 0.5 * (contrasts.log_volume - misfit))
    variance = 1 / (contrasts.weight @ contrasts.matrix**2)
    return weight, variance * ((contrasts.weight * contrasted) @ contrasts.matrix), variance
