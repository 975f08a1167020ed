"""Pareto-smoothed importance sampling (Vehtari et al. 2024), by which draws stand for another fit's.

Loading ArviZ for this would hold up the first fit of every start by over a second. The tests hold
the weights and k to its values.
"""

import numpy as np
from scipy.special import exprel, log_softmax, softmax

from thalweg.models.core.arrays import Floats

LEAST_IN_TAIL = 5
# The shape k is drawn towards 0.5, as if by this many more values.
PRIOR_K, PRIOR_COUNT = 0.5, 10


def _pareto_fit(excess: Floats, quartile: float) -> tuple[float, float]:
    """The shape k and scale of a generalised Pareto for sorted values (Zhang and Stephens 2009)."""
    count = len(excess)
    # Each candidate for theta, which is -k / scale, is weighted by its profile likelihood.
    candidates = 30 + int(np.sqrt(count))
    steps = 1 - np.sqrt(candidates / (np.arange(candidates) + 0.5))
    thetas = 1 / excess[-1] + steps / (3 * quartile)
    shapes = np.log1p(-np.outer(thetas, excess)).mean(axis=1)
    theta = thetas @ softmax(count * (np.log(-thetas / shapes) - shapes - 1))
    k = np.log1p(-theta * excess).mean()
    return (count * k + PRIOR_COUNT * PRIOR_K) / (count + PRIOR_COUNT), -k / theta


def smoothed_weights(log_ratios: Floats) -> tuple[Floats, float]:
    """The logs of weights that sum to 1, and Pareto k. Over 0.7, the weights cannot be trusted.

    The largest ratios are replaced by the quantiles of a Pareto tail. Where they are too few or too
    alike to fit one, they are left as they are and k is infinite.
    """
    logs, draws = log_ratios - log_ratios.max(), len(log_ratios)
    count = int(min(draws / 5, 3 * np.sqrt(draws)))
    order = np.argsort(logs)[-count - 1 :]
    threshold, tail = np.exp(logs[order[0]]), order[1:]
    excess = np.exp(logs[tail]) - threshold
    if count < LEAST_IN_TAIL or not (quartile := excess[int(count / 4 - 0.5)]) > excess[0]:
        return log_softmax(logs), np.inf
    with np.errstate(all="ignore"):
        k, scale = _pareto_fit(excess, quartile)
        if not np.isfinite(k):
            return log_softmax(logs), np.inf
        rarity = -np.log1p(-(np.arange(count) + 0.5) / count)
        # No smoothed ratio may exceed the largest that was seen.
        logs[tail] = np.log(threshold + scale * rarity * exprel(k * rarity)).clip(max=0)
    return log_softmax(logs), float(k)
