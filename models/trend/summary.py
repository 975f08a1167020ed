"""Fits the status, and turns its draws and those of the line into the trend's quantities and tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import (
    MOST_LOG,
    Floats,
    flat,
    interval_frame,
    labelled,
    overdispersed_poisson,
    predictive_check,
)
from thalweg.models.core.cautions import Caution, WarningKind
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.trend.courses import fit_line, hindcasts
from thalweg.models.trend.projection import projected
from thalweg.models.trend.sensitivity import each_left_out, every_window
from thalweg.models.trend.status import STATUS_DRAWS, Status, course_of, status_and_courses
from thalweg.models.trend.trend import TrendData
from thalweg.models.trend.weighing import Draws

AHEAD = [5, 10]


def summarise(trend: TrendData, draws: xr.Dataset, sample: Sampler) -> Summary:
    """`draws` are those of the report's line."""
    rng, chosen, priors = sample.rng, trend.chosen, trend.priors
    level, slope, sigma = (flat(draws[name]) for name in ("level", "slope", "sigma"))
    surveyed = trend.used["year"]
    years = np.arange(surveyed.min(), surveyed.max() + 1)
    line = level[:, None] + np.outer(slope, years - surveyed.mean())

    autocorrelated = fit_line(chosen, priors, len(slope), rng)
    sample.log_prior -= 0.5 * (autocorrelated.slope / priors[0]) ** 2
    sample.log_prior -= 0.5 * (autocorrelated.sigma / priors[1]) ** 2
    status, courses = status_and_courses(chosen, priors)
    status = replace(status, stream=trend.settings.stream or "")
    courses = courses.only(np.resize(np.arange(STATUS_DRAWS), len(slope)))
    ahead = np.arange(max(AHEAD) + 1.0)
    forecast = courses.forecast(ahead, rng).clip(max=MOST_LOG)

    posterior = xr.Dataset(
        {
            "slope": draws["slope"],
            "percent_per_year": 100 * np.expm1(draws["slope"]),
            "sigma": draws["sigma"],
            "expected_density": labelled(np.exp(line), draws, year=years),
            "projection": labelled(projected(slope, AHEAD), draws, years_ahead=AHEAD),
            "projection_any_year": labelled(
                projected(slope, AHEAD, sigma), draws, years_ahead=AHEAD
            ),
            "slope_autocorrelated": labelled(autocorrelated.slope, draws),
            "sigma_autocorrelated": labelled(autocorrelated.sigma, draws),
            "autocorrelation": labelled(autocorrelated.autocorrelation, draws),
            "last_departure": labelled(autocorrelated.departures[:, -1], draws),
            "recent_slope": labelled(courses.slope, draws),
            "course": labelled(np.exp(course_of(courses, status, years, rng)), draws, year=years),
            "forecast": labelled(np.exp(forecast[:, AHEAD]), draws, years_ahead=AHEAD),
        }
    )
    tables = {
        "annual": trend.annual,
        "status": status.table(),
        "ahead": _ahead(courses, forecast),
        "windows": every_window(trend.annual, trend.every.covariance, *priors),
        "left_out": each_left_out(trend.used, chosen.covariance, *priors),
        "hindcasts": hindcasts(chosen, priors, rng),
        "check": _check(trend, line[:, np.isin(years, surveyed)], sigma[:, None], rng),
    }
    warnings = [*_of_the_course(status), *trend.every.warnings]
    return Summary(posterior, sample.prior_draws("slope", "sigma"), tables, warnings)


def _ahead(courses: Draws, forecast: Floats) -> pd.DataFrame:
    """By year from the last survey on: the fish, and the chance that they are 30% or 50% below today's."""
    share = np.exp(forecast - courses.present[:, None])
    return interval_frame(
        np.exp(forecast),
        year=int(courses.years[-1]) + np.arange(forecast.shape[1]),
        down_30=(share <= 0.7).mean(axis=0),
        down_50=(share <= 0.5).mean(axis=0),
    )


def _check(trend: TrendData, line: Floats, sigma: Floats, rng: np.random.Generator) -> pd.DataFrame:
    used = trend.used
    if trend.is_of_counts:
        exposure = used["exposure"].to_numpy(float)
        cv = np.broadcast_to(sigma.clip(1e-3), line.shape)
        replicated = overdispersed_poisson(np.exp(line) * exposure, cv, rng) / exposure
    else:
        replicated = np.exp(rng.normal(line, np.hypot(sigma, used["log_sd"].to_numpy())))
    unit = (trend.settings.unit or "").capitalize()
    return predictive_check(unit, used["year"], used["density"], replicated)


def _of_the_course(status: Status) -> list[str]:
    """Warnings for whoever reads `slope` alone."""
    warnings: list[str] = []
    if status.alarm == "none found":
        warnings.append(f"None found: no survey from {status.alarm_year} on has found any.")
    if status.alarm == "recent drop":
        warnings.append(
            f"Recent drop: from {status.alarm_year}, numbers are well below what earlier years foretold."
        )
    if status.shape != "line":
        warnings.append(
            f"Numbers changed course after {status.change_year}, in a {status.shape}, so one line "
            "through all years misleads. The status and the forecast start from the present course."
        )
    if status.wild_year and not (status.alarm and status.wild_year == status.last_year):
        words = f"{status.wild_year} is far out of line with the other years, so check its value."
        # The last year is also the one by which a goal is judged.
        kind: WarningKind = "weighty" if status.wild_year == status.last_year else "data"
        warnings.append(Caution(f"{words} It counts for little in the status.", kind))
    return warnings
