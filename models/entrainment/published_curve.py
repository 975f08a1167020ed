"""The share of rainbow trout lost to the Carseland canal against its flow, as published.

The numbers are read from the Entrainment report's rounded text: about 3% at 15 m³/s, 10% at 25
and just under 30% at 35. It gives no uncertainty for the curve's level, so the spread here is a
lower bound.
"""

import numpy as np
from scipy.special import expit, ndtri

from thalweg.models.arrays import Floats

CANAL, SPECIES = "Carseland", "RNTR"
INTERCEPT, SLOPE = -5.415, 0.129
SLOPE_CV = 0.24
SIGMA = 0.22
# The slope turns about the flow at which the curve gives the report's mean share.
PIVOT_M3S = 23.5
MEAN_SHARE = 0.084
MEAN_FLOW_M3S = 19.6
QUOTED_RANGE_M3S = (15.0, 35.0)
DENSITY_PER_KM, REACH_KM = 883.0, 169.0

DRAWS = 2001
_SLOPES = SLOPE * (1 + SLOPE_CV * ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
_YEARS = np.random.default_rng(0).normal(0, SIGMA, DRAWS)


def share_lost(flow_m3s: Floats, any_year: bool = False) -> Floats:
    """Draws by flows, for an average year or for any one year."""
    logit = INTERCEPT + SLOPE * PIVOT_M3S + np.outer(_SLOPES, flow_m3s - PIVOT_M3S)
    return np.asarray(expit(logit + _YEARS[:, None] * any_year))
