"""Maps on which similar series stand close together."""

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import pdist, squareform

from thalweg.models.core.arrays import Floats

MIN_SHARED_YEARS = 4
ITERATIONS = 300


def short_term_distances(residuals: pd.DataFrame) -> Floats:
    """Return one minus the absolute correlation of the residuals, for each pair of series.

    Series that share too few years count as unrelated.
    """
    return np.asarray(1 - residuals.corr(min_periods=MIN_SHARED_YEARS).abs().fillna(0))


def nmds(distances: Floats) -> pd.DataFrame:
    """Place the series on a plane by non-metric multidimensional scaling.

    The columns are x, y and Kruskal's stress. The search is by majorisation, and starts from the
    classical solution.
    """
    count, wanted = len(distances), squareform(distances, checks=False)
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-0.5 * centring @ squareform(wanted) ** 2 @ centring)
    points = axes[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 1e-9))
    order, target = np.argsort(wanted), np.empty_like(wanted)
    for _ in range(ITERATIONS):
        apart = np.maximum(pdist(points), 1e-12)
        target[order] = isotonic_regression(apart[order]).x
        stress = np.linalg.norm(apart - target) / np.linalg.norm(apart)
        pull = squareform(target / apart * np.linalg.norm(wanted) / np.linalg.norm(target))
        points = (np.diag(pull.sum(axis=1)) - pull) @ points / count
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "stress": stress})
