"""Pareto-smoothed importance sampling (Vehtari et al. 2024), by which draws stand for another fit's."""

import numpy as np
from scipy.special import log_softmax

from thalweg.models.core.arrays import Floats


def smoothed_weights(log_ratios: Floats) -> tuple[Floats, float]:
    """Return ArviZ's log weights, which sum to 1, and Pareto k. Over 0.7, they cannot be trusted.

    Where the largest ratios are too few or too alike to fit a tail to, k is infinite.
    """
    from arviz_stats.base import array_stats

    try:
        # ArviZ takes log likelihoods, whose ratios for leaving a value out are their negatives.
        log_weights, k = array_stats.psislw(-log_ratios)
    except ValueError:
        return log_softmax(log_ratios), np.inf
    return log_weights, float(k)
