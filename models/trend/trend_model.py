"""One line through all years (Assessment equations 12 and 13), as its equations.

This is the definition. For estimates, `trend_tuned.py` has the same model in a form that is quicker
to sample. The status has a model of its own, in `series/definition.py`.
"""

import numpy as np
import pymc as pm

from thalweg.models.core.analysis import Summary
from thalweg.models.sampling.blocks import data
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.trend import trend_tuned
from thalweg.models.trend.summary import never_found, summarise
from thalweg.models.trend.trend import TrendData
from thalweg.models.trend.trend_priors import parameters


def of_estimates(trend: TrendData) -> pm.Model:
    with pm.Model(coords={"year": trend.used["year"]}) as model:
        level, slope, sigma = parameters(trend)
        # Equation 12: log density is on a line.
        line = level + slope * trend.years_from_middle
        # Equation 13. True variation and the estimates' own errors are both normal, so they add.
        covariance = sigma**2 * np.eye(len(trend.used)) + trend.chosen.covariance
        pm.MvNormal("log_density", line, covariance, observed=trend.used["log_mean"], dims="year")
    return model


def of_counts(trend: TrendData) -> pm.Model:
    with pm.Model() as model:
        level, slope, sigma = parameters(trend)
        line = level + slope * data(trend.years_from_middle)
        expected = pm.math.exp(line) * data(trend.used["exposure"].to_numpy(float))
        # Poisson counts, whose mean varies between years with a CV of sigma.
        counts = data(trend.used["count"].to_numpy(int))
        pm.NegativeBinomial("count", mu=expected, alpha=sigma**-2, observed=counts)
    return model


def estimate(trend: TrendData, sample: Sampler) -> Summary:
    if trend.used["none_found"].all():
        return never_found(trend, sample)
    return summarise(trend, sample(build(trend)), sample)


def build(trend: TrendData) -> pm.Model:
    return of_counts(trend) if trend.is_of_counts else trend_tuned.of_estimates(trend)
