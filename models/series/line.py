"""One line through all years, with AR(1) departures: a poor year tends to follow a poor year."""

from dataclasses import dataclass

import numpy as np

from thalweg.models.core.arrays import Floats
from thalweg.models.series.change_points import LEVEL
from thalweg.models.series.kernel import contrasts_of, regress
from thalweg.models.series.variation import Variation, autocorrelated

# The autocorrelation's prior is uniform up to this.
MOST_AUTOCORRELATION = 0.85
# The SDs of the slope's normal prior and of sigma's half-normal one, unless the user gives others.
USUAL_PRIORS = (1.0, 1.0)


@dataclass(frozen=True)
class Line:
    """Draws, on the log scale."""

    slope: Floats
    sigma: Floats
    autocorrelation: Floats
    last_departure: Floats


def autocorrelations(steps: int) -> Floats:
    return np.asarray((np.arange(steps) + 0.5) / steps * MOST_AUTOCORRELATION)


def runs_of_years(
    years: Floats, rho: Floats, most_sigma: float, sigmas: int, prior_sd: float
) -> Variation:
    """Lay a grid over AR(1) departures. Its steps of sigma are finest near zero."""
    edges = np.linspace(0, 1, sigmas + 1) ** 2 * most_sigma
    sigma = (edges[1:] + edges[:-1]) / 2
    log_prior = np.log(np.diff(edges)) - 0.5 * (sigma / prior_sd) ** 2
    return Variation(autocorrelated(years, rho), sigma, np.tile(log_prior, (len(rho), 1)))


def line_terms(years: Floats) -> Floats:
    """Return the columns for the level in the middle year, and for the slope."""
    return np.column_stack([np.ones(len(years)), years - years.mean()])


def draw_line(
    years: Floats,
    logs: Floats,
    errors: Floats,
    priors: tuple[float, float],
    count: int,
    rng: np.random.Generator,
) -> Line:
    logs, rho = logs - logs.mean(), autocorrelations(12)
    most = min(4 * priors[1], 20 * logs.std() + 0.5) if len(years) < 8 else 4 * logs.std() + 0.3
    grid = runs_of_years(years, rho, most, 60, priors[1])
    contrasts, terms = contrasts_of(grid.patterns, grid.sigmas, errors), line_terms(years)
    prior_sd = np.array([LEVEL.sd, priors[0]])
    posterior = regress(contrasts, grid.log_prior[..., None], logs[None], terms[None], prior_sd)
    (pattern, place, _), coefficients = posterior.draw(count, rng)
    sigma, residuals, last = grid.sigmas[place], logs - coefficients @ terms.T, np.empty(count)
    for each in np.unique(pattern):
        own = np.flatnonzero(pattern == each)
        shared = sigma[own, None] ** 2 * grid.patterns[each, -1]
        pull = contrasts.solve(each, place[own], shared)
        spread = np.sqrt((sigma[own] ** 2 - (pull * shared).sum(axis=1)).clip(0))
        last[own] = rng.normal((pull * residuals[own]).sum(axis=1), spread)
    return Line(coefficients[:, 1], sigma, rho[pattern], last)
