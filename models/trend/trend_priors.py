"""The priors of the report's line, which its plain and tuned forms share."""

import pymc as pm

from thalweg.models.sampling.blocks import Tensor, data
from thalweg.models.series.change_points import LEVEL
from thalweg.models.trend.trend import TrendData


def parameters(trend: TrendData) -> tuple[Tensor, Tensor, Tensor]:
    """The line's level in the middle year, its slope, and the true variation between years."""
    level = pm.Normal("level", data(trend.used["log_mean"].mean()), LEVEL.sd)
    slope = pm.Normal("slope", 0, data(trend.settings.slope_prior_sd))
    sigma = pm.HalfNormal("sigma", data(trend.settings.sigma_prior_sd))
    return level, slope, sigma
