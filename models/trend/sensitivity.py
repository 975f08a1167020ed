"""The trend for other choices of years.

Given sigma the line is a weighted regression, so these need the kernel's grid and no sampler.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, softmax

from thalweg.models.core.arrays import Floats
from thalweg.models.series.change_points import LEVEL
from thalweg.models.series.kernel import contrasts_of, regress
from thalweg.models.series.line import line_terms, runs_of_years
from thalweg.models.series.status import MIN_YEARS

# A year is left out by giving it an error with this variance.
LEFT_OUT = 1e8


def slopes(
    annual: pd.DataFrame, covariance: Floats, chosen: Floats, slope_sd: float, sigma_sd: float
) -> pd.DataFrame:
    """Return the change per year, for each row of `chosen` (1 for a year that is in)."""
    years, logs = (annual[name].to_numpy(float) for name in ("year", "log_mean"))
    grid = runs_of_years(years, np.zeros(1), max(4 * sigma_sd, 2 * logs.std()), 60, sigma_sd)
    # Each choice of years takes the place of a pattern, and so is weighed by itself.
    errors = covariance + LEFT_OUT * (1 - chosen)[:, None] * np.eye(len(years))
    posterior = regress(
        contrasts_of(grid.patterns, grid.sigmas, errors),
        grid.log_prior[..., None],
        (logs - logs.mean())[None],
        line_terms(years)[None],
        np.array([10 * LEVEL.sd, slope_sd]),
    )
    chance, mean = softmax(posterior.log_weight[0, ..., 0], axis=1), posterior.mean[0, :, :, 0, 1]
    sd = np.sqrt(posterior.covariance[:, :, 0, 1, 1])

    def below(slope: Floats) -> Floats:
        return np.asarray((chance * ndtr((slope[:, None] - mean) / sd)).sum(axis=1))

    found = {"declining": below(np.zeros(len(chosen)))}
    for name, level in (("median", 0.5), ("lower", 0.025), ("upper", 0.975)):
        low, high = np.full(len(chosen), -4.0), np.full(len(chosen), 4.0)
        for _ in range(17):
            middle = (low + high) / 2
            under = below(middle) < level
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        found[name] = np.expm1((low + high) / 2)
    return pd.DataFrame(found)


def every_window(
    annual: pd.DataFrame, covariance: Floats, slope_sd: float, sigma_sd: float
) -> pd.DataFrame:
    first, last = np.triu_indices(len(annual), MIN_YEARS - 1)
    place, years = np.arange(len(annual)), annual["year"].to_numpy()
    chosen = ((place >= first[:, None]) & (place <= last[:, None])).astype(float)
    return slopes(annual, covariance, chosen, slope_sd, sigma_sd).assign(
        first_year=years[first], last_year=years[last]
    )


def each_left_out(
    annual: pd.DataFrame, covariance: Floats, slope_sd: float, sigma_sd: float
) -> pd.DataFrame:
    return slopes(annual, covariance, 1 - np.eye(len(annual)), slope_sd, sigma_sd).assign(
        year=annual["year"].to_numpy()
    )
