"""What the fish that a canal takes would have been worth as adults."""

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import Floats
from thalweg.models.options.plan import Projection
from thalweg.models.survey.sizes import class_index, class_labels

EDGES_MM = (100, 200, 300, 400)


def chance_of_maturing(plan: Projection) -> Floats:
    """Return the chance that a fish is mature, or survives to mature, as draws by size class.

    Survival includes today's canal and angling deaths.
    """
    fish, alive = plan.fish, plan.outcome().alive
    maturing = alive * np.diff(fish.mature, axis=1, prepend=0)
    later = np.cumsum(maturing[:, ::-1], axis=1)[:, ::-1] - maturing
    if_immature = later / np.maximum(alive * (1 - fish.mature), 1e-300)
    under = np.array([fish.under(mm) for mm in (-np.inf, *EDGES_MM, np.inf)])
    in_class = np.diff(under, axis=0)
    immature = np.diff(np.minimum(under, 1 - fish.mature), axis=0)
    # Fish smaller than any yearling count as yearlings, and those larger than any fish as adults.
    smaller = np.array([-np.inf, *EDGES_MM])[:, None] < fish.length_mm[:, 0]
    beyond = np.where(smaller, if_immature[:, 0], 1)
    adults = (alive * (in_class - immature * (1 - if_immature))).sum(axis=2) + 1e-9 * beyond
    return np.asarray((adults / ((alive * in_class).sum(axis=2) + 1e-9)).T)


def losses_by_size(
    plan: Projection, lengths: pd.Series, lost: Floats
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the fish lost in a year and their adult equivalents, each as draws by size class."""
    counts = np.bincount(class_index(lengths.index, EDGES_MM), lengths, len(EDGES_MM) + 1)
    fish = pd.DataFrame(lost[:, None] * counts / counts.sum(), columns=class_labels(EDGES_MM))
    return fish, fish * chance_of_maturing(plan)


def share_up_to(fish: pd.DataFrame, edge_mm: int) -> float:
    """Return the share of the fish lost that are no longer than one of `EDGES_MM`.

    `fish` is the first table from `losses_by_size`, whose draws all have the same shares.
    """
    by_class = fish.iloc[0]
    return float(by_class.iloc[: EDGES_MM.index(edge_mm) + 1].sum() / by_class.sum())


def adults_per_fish(fish: pd.DataFrame, adults: pd.DataFrame) -> Floats:
    """Return draws of the adults that one lost fish is worth, from `losses_by_size`'s tables."""
    return np.asarray(adults.sum(axis=1) / fish.sum(axis=1))
