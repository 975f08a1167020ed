"""Columbia's hierarchical model on sums of squares, and the single curve by exact draws."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import flat, labelled, predictive_check
from thalweg.models.growth.condition import Weighed
from thalweg.models.sampling.blocks import data, pooled_normal
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.survey.sizes import class_index, class_labels

MOST_POINTS = 1500
KEPT = ("typical_weight", "typical_exponent", "day_effect", "day_effect_on_exponent", "sigma")


def build(weighed: Weighed) -> pm.Model:
    fish, several = weighed.fish, len(weighed.years) > 1
    design = np.column_stack(
        [np.ones(len(fish)), fish["x"], fish["day"], fish["x"] * fish["day"], fish["y"]]
    )
    # By year, the products of those five columns with each other: all that the likelihood needs.
    products = np.stack([(own := design[fish["year"] == year]).T @ own for year in weighed.years])
    slope, level = np.polyfit(fish["x"], fish["y"], 1)
    variance = max(np.var(fish["y"] - level - slope * fish["x"]), 1e-4)
    with pm.Model(coords={"year": weighed.years}, check_bounds=False) as model:
        weight = pm.Normal("typical_weight", data(level), 2)
        exponent = pm.Normal("typical_exponent", 3, 1)
        by_day, exponent_by_day = (
            pm.Normal("day_effect", 0, 0.2),
            pm.Normal("day_effect_on_exponent", 0, 0.2),
        )
        sigma = pm.HalfNormal("sigma", 0.5)
        ones = pt.ones(model.dim_lengths["year"])
        if several:
            spreads = [
                pm.HalfNormal(n, data(weighed.settings.year_prior_sd))
                for n in ("sigma_year", "sigma_year_exponent")
            ]
            weight = pooled_normal(
                "weight",
                weight,
                spreads[0],
                data(level),
                data(products[:, 0, 0] / variance),
                "year",
            )
            exponent = pooled_normal(
                "exponent",
                exponent,
                spreads[1],
                data(slope),
                data(products[:, 1, 1] / variance),
                "year",
            )
        weight = pm.Deterministic("year_weight", weight * ones, dims="year")
        exponent = pm.Deterministic("year_exponent", exponent * ones, dims="year")
        terms = pt.stack([weight, exponent, by_day * ones, exponent_by_day * ones, -ones], axis=1)
        squares = pt.sum(terms[:, :, None] * data(products) * terms[:, None, :])
        pm.Potential(
            "weights",
            -0.5 * (data(float(len(fish))) * pt.log(2 * np.pi * sigma**2) + squares / sigma**2),
        )
    return model


def estimate(weighed: Weighed, sample: Sampler) -> Summary:
    draws, fish, rng, years = sample(build(weighed)), weighed.fish, sample.rng, weighed.years
    count, edges = len(flat(draws["sigma"])), weighed.settings.size_edges or ()

    # The one curve for all fish is conjugate.
    best_slope, best_level = np.polyfit(fish["x"], fish["y"], 1)
    residual = fish["y"] - best_level - best_slope * fish["x"]
    spread = np.sqrt((residual**2).sum() / rng.chisquare(len(fish) - 2, count))
    slope = rng.normal(best_slope, spread / np.sqrt((fish["x"] ** 2).sum()))
    level = rng.normal(best_level, spread / np.sqrt(len(fish)))

    fish = fish.assign(
        residual=residual,
        size_class=np.array(class_labels(edges))[class_index(fish["length_mm"], edges)],
    )
    fish = pd.concat([fish, fish.assign(size_class="all")]) if edges else fish
    classes = list(dict.fromkeys([*class_labels(edges), "all"]))
    groups = fish.groupby(["year", "size_class"])["residual"]
    every = pd.MultiIndex.from_product([years, classes])
    mean, size = (part.reindex(every).to_numpy(float) for part in (groups.mean(), groups.size()))
    condition = np.exp(
        mean + rng.normal(size=(count, len(every))) * spread[:, None] / np.sqrt(size)
    )

    at = np.log(weighed.settings.fixed_length_mm or 1) - weighed.centre
    change = (
        draws["year_weight"]
        - draws["typical_weight"]
        + at * (draws["year_exponent"] - draws["typical_exponent"])
    )
    posterior = xr.Dataset(
        {
            "intercept": labelled(level - slope * weighed.centre, draws),
            "exponent": labelled(slope, draws),
            "condition": labelled(
                condition.reshape(count, len(years), -1), draws, year=years, size_class=classes
            ),
        }
        | {
            name: draws[name]
            for name in (*KEPT, "sigma_year", "sigma_year_exponent")
            if name in draws
        }
    )
    if len(years) > 1:
        posterior["weight_change"] = 100 * np.expm1(change)
    if not weighed.fish["day"].any():
        posterior = posterior.drop_vars(["day_effect", "day_effect_on_exponent"])
    spread_of_fish = np.exp(groups.quantile([0.5, 0.1, 0.9]).unstack()).set_axis(
        ["median", "lower", "upper"], axis=1
    )
    shown = weighed.fish.sample(min(MOST_POINTS, len(weighed.fish)), random_state=0)
    tables = {
        "fish": shown[["year", "length_mm", "weight_g"]],
        "spread": spread_of_fish.assign(n=groups.size()).reset_index(),
        "days": weighed.days.reset_index(),
        "outliers": weighed.outliers,
        "check": _check(weighed, draws, rng),
    }
    return Summary(posterior, {}, tables, weighed.warnings)


def _check(weighed: Weighed, draws: xr.Dataset, rng: np.random.Generator) -> pd.DataFrame:
    """Compare observed and predicted mean weights in ten groups of fish, ordered by length.

    A curve of the wrong shape misses some of the groups.
    """
    fish = weighed.fish.sample(min(500, len(weighed.fish)), random_state=0).sort_values("x")
    year, x, day = (
        np.searchsorted(weighed.years, fish["year"]),
        fish["x"].to_numpy(),
        fish["day"].to_numpy(),
    )
    by_day = (
        flat(draws["day_effect"])[:, None] + flat(draws["day_effect_on_exponent"])[:, None] * x
    ) * day
    expected = (
        flat(draws["year_weight"])[:, year] + flat(draws["year_exponent"])[:, year] * x + by_day
    )
    replicated, tenths = (
        rng.normal(expected, flat(draws["sigma"])[:, None]),
        np.array_split(np.arange(len(fish)), 10),
    )
    labels = [
        f"{i + 1}: {fish['length_mm'].iloc[rows].median():.0f} mm" for i, rows in enumerate(tenths)
    ]
    observed = [np.exp(fish["y"].iloc[rows].mean()) for rows in tenths]
    return predictive_check(
        "Mean weight (g)",
        labels,
        observed,
        np.exp(np.column_stack([replicated[:, rows].mean(axis=1) for rows in tenths])),
    )
