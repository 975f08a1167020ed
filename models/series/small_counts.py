"""The one treatment of a small count, which has no logarithm with a normal error.

It is given the value and error that would move the estimate as far as its Poisson likelihood does,
from what the other surveys say. That is expectation propagation (Minka 2001).
"""

import numpy as np
from scipy.special import digamma, polygamma, softmax

from thalweg.models.core.arrays import Floats

# From this count on, the Poisson's likelihood is as good as normal on the log scale.
LARGE_COUNT = 15
_STEPS = np.linspace(-5, 5, 41)
_LEAST_PRECISION = 0.02


def first_guess(count: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of the log rate under a count's own likelihood. A zero has none."""
    some = np.maximum(count, 0.7)
    return digamma(some) - np.log(exposure), polygamma(1, some)


def matched(
    count: Floats, exposure: Floats, centre: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """Return the log rate and its error variance, given the others' `centre` and `variance` for it."""
    # The integral is taken around its peak, which Newton's method finds from above.
    peak = np.maximum(centre, np.log((count + 0.5) / exposure)).clip(max=np.log(1e3 / exposure))
    for _ in range(12):
        expected = exposure * np.exp(peak)
        curvature = expected + 1 / variance
        peak = peak + (count - expected - (peak - centre) / variance) / curvature
    logs = peak[:, None] + _STEPS / np.sqrt(curvature[:, None])
    log_chance = count[:, None] * logs - exposure[:, None] * np.exp(logs.clip(max=50))
    chance = softmax(log_chance - 0.5 * (logs - centre[:, None]) ** 2 / variance[:, None], axis=1)
    mean = (chance * logs).sum(axis=1)
    narrowed = (chance * (logs - mean[:, None]) ** 2).sum(axis=1)
    precision = np.maximum(1 / narrowed - 1 / variance, _LEAST_PRECISION)
    return mean + (mean - centre) / (variance * precision), 1 / precision
