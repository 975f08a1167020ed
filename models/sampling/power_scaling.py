"""How the headline would move under wider and narrower priors, by reweighting the draws.

Raising a normal prior to a power divides its variance by that power (Kallioinen et al. 2024).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.models.core.arrays import Floats, flat
from thalweg.models.sampling.importance import smoothed_weights

# The first of these whose weights can be trusted is used.
POWERS = (2.0, 1.25)
MOST_PARETO_K = 0.7
MOST_VALUES = 200


def _weights(log_prior: Floats, power: float) -> tuple[Floats, float]:
    log_weights, k = smoothed_weights((power - 1) * log_prior)
    return np.exp(log_weights), k


def _limits(ordered: Floats, order: np.ndarray, weights: Floats) -> Floats:
    """Return the lower limit, median and upper limit of each value's weighted draws."""
    below = np.cumsum(weights[order], axis=0)
    at = np.array([(below < level).sum(axis=0) for level in (0.025, 0.5, 0.975)])
    return np.take_along_axis(ordered, at, axis=0)


def prior_sensitivity(
    posterior: xr.Dataset, log_prior: Floats, headline: Sequence[str]
) -> pd.DataFrame:
    """Tabulate the value of each quantity that the priors move most. With no prior, it is empty."""
    if not np.ptp(log_prior) > 1e-9:
        return pd.DataFrame()
    for power in POWERS:
        (narrower, k_narrower), (wider, k_wider) = (
            _weights(log_prior, p) for p in (power, 1 / power)
        )
        if reliable := max(k_narrower, k_wider) <= MOST_PARETO_K:
            break
    priors = {"narrower": narrower, "fitted": np.full(len(wider), 1 / len(wider)), "wider": wider}
    rows = []
    for name in (name for name in headline if name in posterior):
        values = flat(posterior[name]).reshape(len(log_prior), -1)
        varying = np.flatnonzero(np.isfinite(values).all(axis=0) & (np.ptp(values, axis=0) > 0))
        if not len(varying):
            continue
        # Counted from the end, so that the latest year is among them.
        some = varying[:: min(-1, len(varying) // -MOST_VALUES)]
        order = np.argsort(values[:, some], axis=0)
        ordered = np.take_along_axis(values[:, some], order, axis=0)
        limits = {prior: _limits(ordered, order, weights) for prior, weights in priors.items()}
        width = np.maximum(limits["fitted"][2] - limits["fitted"][0], 1e-300)
        moved = np.abs(limits["wider"] - limits["narrower"]).max(axis=0) / width
        dims = [dim for dim in posterior[name].dims if dim not in ("chain", "draw")]
        most = moved.argmax()
        place = np.unravel_index(some[most], [posterior.sizes[d] for d in dims]) if dims else ()
        row = {
            "quantity": name,
            "where": ", ".join(
                str(posterior[d].to_numpy()[i]) for d, i in zip(dims, place, strict=True)
            ),
            "moved": moved[most],
        }
        for prior, found in limits.items():
            row |= {
                f"{prior}_{n}": v
                for n, v in zip(("lower", "median", "upper"), found[:, most], strict=True)
            }
        rows.append(row)
    return pd.DataFrame(rows).assign(power=power, reliable=reliable)
