import numpy as np
import pytest
from arviz_stats.base import array_stats

from thalweg.models.sampling.importance import smoothed_weights


@pytest.mark.parametrize("draws", [30, 200, 226, 4000])
@pytest.mark.parametrize("spread", [1e-4, 0.3, 1, 5, 60])
def test_equal_arviz_for_light_and_heavy_tails(draws, spread):
    rng = np.random.default_rng(draws)
    for shape in (rng.normal(size=draws), rng.exponential(size=draws), -rng.chisquare(3, draws)):
        weights, k = smoothed_weights(spread * shape)
        # ArviZ takes the log of the ratio's inverse.
        theirs, their_k = array_stats.psislw(-spread * shape)
        assert np.exp(weights) == pytest.approx(np.exp(theirs), rel=1e-6, abs=1e-12)
        assert k == pytest.approx(np.inf if np.isnan(their_k) else their_k, abs=1e-6)


@pytest.mark.parametrize("log_ratios", [np.log(np.arange(1.0, 21)), np.zeros(500)])
def test_a_tail_that_cannot_be_fitted_is_left_alone_and_not_trusted(log_ratios):
    weights, k = smoothed_weights(log_ratios)
    assert np.exp(weights) == pytest.approx(np.exp(log_ratios) / np.exp(log_ratios).sum())
    assert k == np.inf
