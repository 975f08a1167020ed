"""How log abundance varies about its trend, and what is believed of that beforehand.

The level takes a random step each year (process error), and lasts. On top of it each year has a
departure of its own, which may carry over in part to the next year but then fades.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from thalweg.models.core.arrays import Floats, normal_log_density

# The two SDs have lognormal priors, each given by its median and its log SD.
STEP_PRIOR, DEPARTURE_PRIOR = (0.04, 1.15), (0.35, 0.7)
# The share of a year's departure that carries over to the next. Both are equally likely.
AUTOCORRELATIONS = (0.0, 0.25)
# The grid: the step's SD as a multiple of the departure's, and the number of sigmas.
STEP_RATIOS, SIGMAS = np.geomspace(0.03, 2.2, 6), 9

AUTOCORRELATION, _RATIO = np.array(list(product(AUTOCORRELATIONS, STEP_RATIOS))).T
# Sigma is the size of the change from one year to the next, which the surveys show whatever its
# cause. By pattern, these are the two SDs at a sigma of 1.
DEPARTURE_SD = 1 / np.sqrt(1 - AUTOCORRELATION + _RATIO**2 / 2)
STEP_SD = _RATIO * DEPARTURE_SD


@dataclass(frozen=True)
class Variation:
    """The grid for `kernel.py`."""

    patterns: Floats
    sigmas: Floats
    # By pattern and sigma.
    log_prior: Floats


def random_walk(years: Floats, others: Floats, start: float) -> Floats:
    """Return the covariance between two sets of years of a walk from `start`, with steps of SD 1."""
    return np.asarray(np.minimum.outer(years, others) - start)


def autocorrelated(years: Floats, autocorrelation: Floats | float) -> Floats:
    """Return the correlations between years of AR(1) departures, for each autocorrelation."""
    return np.asarray(np.power.outer(autocorrelation, np.abs(years[:, None] - years)))


def patterns_of(years: Floats) -> Floats:
    departures = DEPARTURE_SD[:, None, None] ** 2 * autocorrelated(years, AUTOCORRELATION)
    return np.asarray(
        departures + STEP_SD[:, None, None] ** 2 * random_walk(years, years, years[0])
    )


def log_prior_of(sigmas: Floats, scale: float = 1.0) -> Floats:
    """Return the prior of each pattern and sigma. `scale` shrinks the two SDs' medians."""
    priors = ((STEP_SD, STEP_PRIOR), (DEPARTURE_SD, DEPARTURE_PRIOR))
    return np.sum(
        [
            normal_log_density(np.log(np.outer(sd, sigmas)), np.log(scale * median), spread)
            for sd, (median, spread) in priors
        ],
        axis=0,
    )


def variation_of(years: Floats, logs: Floats, errors: Floats, scale: float = 1.0) -> Variation:
    """Lay the grid over the sigmas that this series could have.

    `scale` is 1 for numbers of fish, and less for a measure that varies less, such as their length.
    """
    error = np.diag(errors)
    trust = 1 / (error[1:] + error[:-1] + 0.1 * scale**2)
    rough = np.sqrt(np.average(np.diff(logs) ** 2, weights=trust) / 2)
    most = (rough + 0.08 * scale) * np.exp(2.5 / np.sqrt(len(years)))
    sigmas = np.geomspace(most / 10, most, SIGMAS)
    return Variation(patterns_of(years), sigmas, log_prior_of(sigmas, scale))
