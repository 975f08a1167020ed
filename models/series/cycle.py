"""Finds a two-year cycle, as of pink salmon, whose odd and even years are separate runs."""

import numpy as np

from thalweg.models.series.annual import Annual
from thalweg.models.series.kernel import contrasts_of, regress
from thalweg.models.series.normal_errors import LEVEL_SD, SLOPE_SD
from thalweg.models.series.variation import variation_of

# It takes so many surveys of each kind of year, and a cycle of at least this size, beyond doubt.
LEAST_SURVEYS, LEAST_TIMES, MOST_DOUBT = 4, 2.0, 1e-4
CYCLE_PRIOR_SD = 2.0


def two_year_cycle(annual: Annual) -> float | None:
    """Return how many times as many fish the odd years have, or None if they are like the even."""
    years, logs = (annual.years[name].to_numpy(float) for name in ("year", "log_mean"))
    odd = years % 2 == 1
    if min(odd.sum(), (~odd).sum()) < LEAST_SURVEYS:
        return None
    if abs(rough := np.median(logs[odd]) - np.median(logs[~odd])) < np.log(LEAST_TIMES):
        return None
    grid = variation_of(years, logs - rough * odd, annual.covariance)
    terms = np.c_[np.ones(len(years)), years - years.mean(), odd - 0.5]
    posterior = regress(
        contrasts_of(grid.patterns, grid.sigmas, annual.covariance),
        grid.log_prior[..., None],
        (logs - logs.mean())[None],
        terms[None],
        np.array([LEVEL_SD, SLOPE_SD, CYCLE_PRIOR_SD]),
    )
    size, (negative,) = (
        np.sum(posterior.weight * posterior.mean[..., 2]),
        posterior.chance_negative(2),
    )
    is_clear = min(negative, 1 - negative) < MOST_DOUBT and abs(size) >= np.log(LEAST_TIMES)
    return float(np.exp(size)) if is_clear else None
