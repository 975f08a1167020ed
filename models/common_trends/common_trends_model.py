"""Dynamic factor analysis."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from thalweg.models.common_trends.common_trends import Series
from thalweg.models.common_trends.ordination import nmds, short_term_distances
from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, flat, labelled, predictive_check, walk_basis
from thalweg.models.sampling.blocks import data, no_prior, pooled_normal
from thalweg.models.sampling.sampler import Sampler

# The SD of the report's uniform prior from -1 to 1. A normal one looks the same however the
# trends are rotated, which leaves the sampler no corners.
WEIGHT_SD = 3**-0.5
SIGMA_TREND_PRIOR_SD, SIGMA_PRIOR_SD = 0.5, 1.0
MAX_DEPTH = 6


def build(series: Series) -> pm.Model:
    values, count = series.values.to_numpy(), series.trends
    # A random walk is its mean plus independent waves, of which the data fix the slow ones.
    waves, scales = walk_basis(len(values))
    information = np.repeat(0.2 * values.shape[1] * scales**2, count)
    coords = {
        "year": series.values.index,
        "variable": series.values.columns,
        "trend": range(count),
        "height": range(len(information)),
    }
    with pm.Model(coords=coords, check_bounds=False) as model:
        step = pm.HalfNormal("sigma_trend", SIGMA_TREND_PRIOR_SD)
        heights = pooled_normal("wave", 0, step, 0, data(information), "height")
        walks = pt.dot(data(waves * scales), heights.reshape((-1, model.dim_lengths["trend"])))
        walks += no_prior(pm.Normal("level", 0, WEIGHT_SD, dims="trend"))
        weights = no_prior(pm.Normal("weights", 0, WEIGHT_SD, dims=("trend", "variable")))
        fitted = pm.Deterministic("fitted", pt.dot(walks, weights), dims=("year", "variable"))

        sigma, known = pm.HalfNormal("sigma", SIGMA_PRIOR_SD), np.isfinite(values)
        squares = pt.sum(data(1.0 * known) * (data(np.nan_to_num(values)) - fitted) ** 2)
        pm.Potential("values", -0.5 * squares / sigma**2 - data(1.0 * known.sum()) * pt.log(sigma))
    return model


def long_term_distances(fitted: Floats) -> Floats:
    """Return the root mean square gap between fitted series, as draws by series by series.

    One of a pair is turned over if that brings them closer, so mirror images are zero apart.
    """
    products = fitted.transpose(0, 2, 1) @ fitted / fitted.shape[1]
    own = np.diagonal(products, axis1=1, axis2=2)
    return np.asarray(np.sqrt(np.maximum(own[:, :, None] + own[:, None] - 2 * np.abs(products), 0)))


def estimate(series: Series, sample: Sampler) -> Summary:
    draws, values, rng = sample(build(series), maxdepth=MAX_DEPTH), series.values, sample.rng
    fitted, names = flat(draws["fitted"]), list(values)
    distance = long_term_distances(fitted)
    once = np.where(np.triu(np.ones(distance.shape[1:]), 1), distance, np.nan)
    posterior: xr.Dataset = draws[["fitted", "sigma_trend", "sigma"]]
    posterior["distance"] = labelled(once, draws, variable=names, other=names)

    residuals = values - np.median(fitted, axis=0)
    maps = {"long": np.median(distance, axis=0), "short": short_term_distances(residuals)}
    tables = {name: nmds(distances).assign(variable=names) for name, distances in maps.items()}
    first, second = np.triu_indices(len(names), 1)
    together = np.median(fitted.transpose(0, 2, 1) @ fitted, axis=0)
    tables["pairs"] = pd.DataFrame(
        {
            "variable": np.array(names)[first],
            "other": np.array(names)[second],
            "distance": maps["long"][first, second],
            "together": together[first, second] > 0,
            "correlation": residuals.corr(min_periods=4).to_numpy()[first, second],
        }
    )
    long = values.rename_axis(index="year", columns="variable").stack().dropna()
    tables["values"] = long.rename("value").reset_index()
    known = values.notna().to_numpy()
    replicated = rng.normal(fitted[:, known], flat(draws["sigma"])[:, None])
    tables["check"] = predictive_check(
        "Value", (f"{name} {year}" for year, name in long.index), long, replicated
    )
    return Summary(posterior, sample.prior_draws("sigma_trend", "sigma"), tables, series.warnings)
