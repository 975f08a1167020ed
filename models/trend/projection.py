"""The trend carried forward, draw by draw."""

from typing import Any

import numpy as np

from thalweg.models.arrays import Floats


def release_mortality(released: Any, mortality: Any, population: float) -> Floats:
    """The share of a population that dies after being caught and released (Cahill's Discussion)."""
    return np.asarray(np.minimum(released * mortality / population, 0.99))


def relief(baseline_loss: Any, new_loss: Any, additive: float) -> Floats:
    """The change in log growth per year. The fitted trend already holds the baseline's losses.

    `additive` is the share of these deaths that would not have happened anyway.
    """
    return np.asarray(
        np.log1p(-additive * np.minimum(new_loss, 0.99))
        - np.log1p(-additive * np.minimum(baseline_loss, 0.99))
    )


def projected(slope: Floats, years: Any, sigma: Floats | None = None) -> Floats:
    """Draws by years, as a share of today's trend line. With `sigma`, for any one year."""
    ahead = np.outer(slope, years)
    scatter = 0 if sigma is None else np.random.default_rng(0).normal(0, sigma)[:, None]
    return np.asarray(np.exp(ahead + scatter))
