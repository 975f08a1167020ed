"""Draws to estimates, and whether they can be trusted."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.models.core.arrays import SAMPLE, Floats, flat, interval
from thalweg.models.core.result import STATISTICS, Diagnostics
from thalweg.models.sampling.mixing import ess_and_rhat

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.005
# The data say little where the posterior keeps this much of the prior's spread.
PRIOR_DRIVEN_SPREAD = 0.8
# So many quantities are summarised at a time, which keeps their draws in the processor's cache.
AT_ONCE, THREADS = 32, 2
THOUSANDS = 1000
_COLUMNS = ["mean", "sd", "median", "lower", "upper", "ess", "rhat"]


def estimates_table(posterior: xr.Dataset, headline: Sequence[str] = ()) -> pd.DataFrame:
    """Summarise draws in a row for each value of each quantity. Values with no draws get no row.

    ArviZ gives the R-hat and effective draws of the headline quantities, by which a fit is judged.
    The others may have thousands of values, and `mixing.py` takes those together.
    """
    parts = [
        _rows(str(name), draws.transpose(*SAMPLE, ...), name in headline)
        for name, draws in posterior.items()
    ]
    frame = pd.concat(parts, ignore_index=True)
    dimensions = [name for name in frame if name not in ("quantity", *STATISTICS)]
    frame[dimensions] = frame[dimensions].convert_dtypes()
    return frame[["quantity", *dimensions, *STATISTICS]]


def _rows(name: str, draws: xr.DataArray, is_headline: bool) -> pd.DataFrame:
    values = draws.to_numpy().reshape(*draws.shape[:2], -1)
    rows = pd.DataFrame({"quantity": name}, index=range(values.shape[2]))
    if dims := draws.dims[2:]:
        grid = pd.MultiIndex.from_product([draws[d].to_numpy() for d in dims], names=dims)
        rows = rows.join(grid.to_frame(index=False))
    if "visit" in dims:
        # Most sites are not fished in most years, so only the pairs that were have draws.
        visit = rows.pop("visit")
        rows = rows.assign(**{n: draws[f"visit_{n}"].to_numpy()[visit] for n in ("site", "year")})
    some = (values[..., i : i + AT_ONCE] for i in range(0, max(len(rows), 1), AT_ONCE))
    by_arviz = is_headline and len(rows) < THOUSANDS
    # ArviZ loops in Python, where two threads only wait for each other.
    mixing, threads = (_ess_and_rhat_by_arviz, 1) if by_arviz else (ess_and_rhat, THREADS)
    with ThreadPoolExecutor(threads) as pool:
        statistics = np.concatenate(list(pool.map(partial(_statistics, mixing_of=mixing), some)))
    rows = pd.concat([rows, pd.DataFrame(statistics, columns=_COLUMNS)], axis=1)
    return rows[~np.isnan(values).all(axis=(0, 1))]


def _ess_and_rhat_by_arviz(draws: Floats) -> tuple[Floats, Floats]:
    # ArviZ takes about a second to load, so only a process that makes a fit pays for it.
    import arviz as az

    axes = {"chain_axis": 0, "draw_axis": 1}
    return az.ess(draws, **axes), az.rhat(draws, **axes)


def _statistics(values: Floats, mixing_of: Callable[[Floats], tuple[Floats, Floats]]) -> Floats:
    """Summarise draws that are chain by draw by quantity, as a row of `_COLUMNS` for each quantity."""
    # With each quantity's draws side by side in memory, sorting them is quick.
    values = np.moveaxis(np.ascontiguousarray(np.moveaxis(values, 2, 0), float), 0, 2)
    pooled = values.reshape(values.shape[0] * values.shape[1], -1)
    mixing = np.full((2, pooled.shape[1]), np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        if (varies := np.ptp(pooled, axis=0) > 0).any():
            mixing[:, varies] = mixing_of(values[..., varies])
        moments = pooled.mean(axis=0), pooled.std(axis=0, ddof=1)
        return np.stack([*moments, *interval(np.sort(pooled, axis=0)), *mixing], axis=1)


def judge(
    estimates: pd.DataFrame,
    headline: Sequence[str],
    divergences: int,
    draws: int,
    attempts: int,
    sampled: bool = True,
) -> Diagnostics:
    """Judge whether the headline quantities have converged.

    Draws that were not `sampled` are exact, so R-hat could fail them only by chance, and is ignored.
    """
    rows = estimates[estimates["quantity"].isin(headline)]
    rhat, ess = rows["rhat"].max(), rows["ess"].min()
    failures = []
    if rows.empty or not np.isfinite(rows["mean"]).all():
        failures.append("some estimates are not finite")
    elif np.isnan(rhat) and sampled:
        failures.append("the chains did not move")
    if rhat > MAX_RHAT and sampled:
        failures.append(f"the chains disagree (R-hat {rhat:.3f}, limit {MAX_RHAT})")
    if ess < MIN_ESS and (sampled or draws < MIN_ESS):
        failures.append(f"there are too few effective draws ({ess:.0f}, at least {MIN_ESS} needed)")
    if divergences >= MAX_DIVERGENT_SHARE * draws:
        failures.append(f"{divergences / draws:.1%} of draws diverged (limit 0.5%)")
    return Diagnostics(
        max_rhat=rhat if np.isfinite(rhat) else None,
        min_ess=ess if np.isfinite(ess) else None,
        divergences=divergences,
        draws=draws,
        attempts=attempts,
        failures=failures,
    )


def prior_warnings(
    posterior: xr.Dataset,
    priors: Mapping[str, Floats],
    headline: Sequence[str],
    labels: Mapping[str, str],
) -> list[str]:
    """Warn of headline quantities that the data hardly narrow, or that the prior holds back."""
    warnings = []
    for name in (name for name in headline if name in priors):
        prior, draws = priors[name], flat(posterior[name])
        # On the scale of the prior's own percentiles, any prior is uniform.
        ranks = np.searchsorted(np.sort(prior), draws) / len(prior)
        label = labels[name][0].lower() + labels[name][1:]
        if np.median(ranks.std(axis=0)) > PRIOR_DRIVEN_SPREAD * 12**-0.5:
            warnings.append(f"The data say little about {label}: the prior drives it.")
        elif np.median(ranks) > 0.995 or (np.median(ranks) < 0.005 and prior.min() < 0):
            warnings.append(f"The data and the prior conflict over {label}. Widen that prior.")
    return warnings
