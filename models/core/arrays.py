"""Small helpers for arrays of posterior draws."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Indices = NDArray[np.int64]

SAMPLE = ("chain", "draw")
# A forecast or a ratio is cut off at this on the log scale, which single precision can still hold.
MOST_LOG = 40


def flat(draws: "xr.DataArray | xr.Variable[Any, Any]", kind: type = float) -> Floats:
    """Put all chains' draws along the first axis. Ask for `np.float32` if they are very many."""
    values: Floats = draws.transpose(*SAMPLE, ...).to_numpy().astype(kind, copy=kind is float)
    return values.reshape(-1, *values.shape[2:])


def labelled(values: Floats, like: xr.Dataset, **coords: Iterable[Any]) -> xr.DataArray:
    """Undo `flat`: give draws the chains of `like`, and then one dimension for each keyword."""
    shape = (like.sizes["chain"], like.sizes["draw"], *values.shape[1:])
    labels = {name: list(items) for name, items in coords.items()}
    return xr.DataArray(values.reshape(shape), dims=(*SAMPLE, *coords), coords=labels)


def interval(draws: Floats, level: float = 0.95) -> tuple[Floats, Floats, Floats]:
    """Return the median, lower limit and upper limit of draws along the first axis."""
    median, lower, upper = np.quantile(draws, [0.5, (1 - level) / 2, (1 + level) / 2], axis=0)
    return median, lower, upper


def interval_frame(draws: Floats, **columns: Any) -> pd.DataFrame:
    median, lower, upper = interval(draws)
    return pd.DataFrame({**columns, "median": median, "lower": lower, "upper": upper})


def predictive_check(
    what: str, labels: Iterable[object], observed: Iterable[float], replicated: Floats
) -> pd.DataFrame:
    """Tabulate observations beside the range that the fitted model gives for new ones."""
    names = [str(label) for label in labels]
    return interval_frame(replicated, what=what, label=names, observed=list(observed))


def normal_density(x: Any, mean: Any, sd: Any) -> Floats:
    """Return the normal density without `scipy.stats`, which takes most of a second to load."""
    return np.asarray(np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi)))


def normal_log_density(x: Any, mean: Any, sd: Any) -> Floats:
    return np.asarray(-0.5 * ((x - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi)))


def overdispersed_poisson(mean: Floats, cv: Floats, rng: np.random.Generator) -> Floats:
    return np.asarray(rng.poisson(np.minimum(mean * rng.gamma(cv**-2, cv**2), 1e15)), float)


def walk_basis(count: int) -> tuple[Floats, Floats]:
    """Return orthonormal waves, and their SDs in a sum-to-zero random walk with steps of SD 1."""
    frequency = np.pi * np.arange(1, count) / count
    waves = np.sqrt(2 / count) * np.cos(np.outer(np.arange(count) + 0.5, frequency))
    return waves, 1 / (2 * np.sin(frequency / 2))
