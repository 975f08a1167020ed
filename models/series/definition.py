"""The model of an annual series, in plain PyMC. `kernel.py` is its fast form, and a test holds the two equal.

    log estimate = terms x coefficients + random walk + the year's departure + the survey's error

The status of Trend and of each stream is a mixture of `level_model` over its kinds of trend and
their change points. `drivers_model` is that of "Why?", and `plan_model` that of the survey plan.
"""

import numpy as np
import pymc as pm

from thalweg.models.core.arrays import Floats
from thalweg.models.sampling.blocks import Tensor
from thalweg.models.series.change_points import LEVEL, Kind, design
from thalweg.models.series.line import MOST_AUTOCORRELATION, USUAL_PRIORS, line_terms
from thalweg.models.series.normal_errors import LogSeries
from thalweg.models.series.variation import AUTOCORRELATIONS, DEPARTURE_PRIOR, STEP_PRIOR


def variation() -> tuple[Tensor, Tensor, Tensor]:
    """Return the SD of the walk's yearly step, that of a year's departure, and its autocorrelation."""
    step_sd = pm.LogNormal("step_sd", np.log(STEP_PRIOR[0]), STEP_PRIOR[1])
    departure_sd = pm.LogNormal("departure_sd", np.log(DEPARTURE_PRIOR[0]), DEPARTURE_PRIOR[1])
    return step_sd, departure_sd, AUTOCORRELATIONS[1] * pm.Bernoulli("carries_over", 0.5)


def covariance(
    years: Floats, step_sd: Tensor, departure_sd: Tensor, autocorrelation: Tensor
) -> Tensor:
    """Return the covariance between years of the random walk and the departures together."""
    walk = step_sd**2 * (np.minimum.outer(years, years) - years[0])
    return walk + departure_sd**2 * autocorrelation ** np.abs(years[:, None] - years)


def _observe(series: LogSeries, trend: Tensor) -> None:
    between_years = covariance(series.years, *variation())
    pm.MvNormal("log_estimate", trend, between_years + series.errors, observed=series.logs)


def level_model(series: LogSeries, kind: Kind, change_year: float) -> pm.Model:
    """Build one trend: a slope up to the change year, perhaps a jump, and a slope afterwards."""
    _, before, jumped, after = design(np.array([change_year]), series.years)[0].T
    with pm.Model() as model:
        trend = pm.Normal("level", series.logs.mean(), LEVEL.sd)
        for name, prior, term in (
            ("slope_before", kind.before, before),
            ("jump", kind.jump, jumped),
            ("slope_after", kind.after, after),
        ):
            if prior.sd:
                trend += pm.Normal(name, *prior) * term
        _observe(series, trend)
    return model


def drivers_model(series: LogSeries, covariate: Floats, effect_sd: float) -> pm.Model:
    """Build a line with one covariate, which is in SDs from its mean."""
    with pm.Model() as model:
        level = pm.Normal("level", series.logs.mean(), LEVEL.sd)
        slope = pm.Normal("slope", 0, USUAL_PRIORS[0])
        effect = pm.Normal("effect", 0, effect_sd)
        _observe(series, level + slope * line_terms(series.years)[:, 1] + effect * covariate)
    return model


def plan_model(series: LogSeries) -> pm.Model:
    """Build the line by which a simulated survey is judged. Its years count from next season."""
    years = series.years
    with pm.Model() as model:
        level = pm.Normal("level", 0, LEVEL.sd)
        slope = pm.Normal("slope", 0, USUAL_PRIORS[0])
        earlier = pm.Normal("earlier_slope", 0, USUAL_PRIORS[0])
        sigma = pm.HalfNormal("sigma", USUAL_PRIORS[1])
        autocorrelation = pm.Uniform("autocorrelation", 0, MOST_AUTOCORRELATION)
        trend = level + slope * line_terms(years)[:, 1] + earlier * years.clip(max=0)
        departures = covariance(years, 0, sigma, autocorrelation)
        pm.MvNormal("log_estimate", trend, departures + series.errors, observed=series.logs)
    return model
