"""The fish at each visit, in the units of an agency's report, with the visit's grade."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from thalweg.models.core.arrays import Floats, flat, interval
from thalweg.models.network.grades import NEVER_FOUND, Scale, quarters
from thalweg.models.network.guesses import Effects
from thalweg.models.network.network import Network
from thalweg.models.series.visits import Visits
from thalweg.models.survey.textbook import carle_strub

# The columns of visits.csv.
PUBLIC = ["stream", "site", "name", "year", "passes", "first_pass", "caught", "carle_strub"]
PUBLIC += [
    f"{name}{end}" for name in ("fish", "per_km", "per_100m2") for end in ("", "_lower", "_upper")
]
PUBLIC += ["kg_per_ha", "grade", "grade_chance", "per_minute"]
MOST_DRAWS = 1000
# A visit's share of large fish is drawn towards that of all visits, as if by so many more fish.
PRIOR_FISH = 2


@dataclass(frozen=True)
class Drawn:
    """By draw and visit. Both are NaN where they cannot be known."""

    # The first-pass catch to expect there and then, for one unit of effort.
    rate: Floats
    missed: Floats


def _some(draws: xr.Dataset, name: str) -> Floats:
    values = flat(draws[name])
    return values[:: max(1, len(values) // MOST_DRAWS)]


def mean_catches(network: Network, at: dict[str, Effects], draws: xr.Dataset) -> Floats:
    """Draw the mean first-pass catch of each visit in the model, before its own departure."""
    in_stream = (
        _some(draws, "stream_year") if "stream_year" in draws else _some(draws, "year_effect")
    )
    logs = _some(draws, "site_effect")[:, at["site"].of_visit] + in_stream[:, at["cell"].of_visit]
    return np.asarray(np.exp(logs) * network.rows["effort"].to_numpy(float))


def draw_visits(
    network: Network, at: dict[str, Effects], draws: xr.Dataset, rng: np.random.Generator
) -> Drawn:
    rows, fitted = network.visits.rows, network.rows
    mean, shape = mean_catches(network, at, draws), _some(draws, "visit_cv") ** -2
    expected = np.tile(np.where(network.effort > 0, 0.0, np.nan), (len(mean), 1))
    # The visit's own departure is a gamma multiplier, which its catch updates exactly.
    own = rng.gamma(shape + fitted["count"].to_numpy(float), mean / (shape + mean))
    if "logit_suitable" in draws:
        no_catch = (
            pd.DataFrame((-shape * np.log1p(mean / shape)).T)
            .groupby(at["site"].of_visit)
            .transform("sum")
        )
        suitable = expit(_some(draws, "logit_suitable")[:, None] + no_catch.to_numpy().T)
        own *= fitted["held"].to_numpy() | (rng.random(own.shape) < suitable)
    expected[:, fitted.index] = own
    rate = expected / network.effort.to_numpy(float)
    if "logit_capture" not in draws:
        return Drawn(rate, np.full(rate.shape, np.nan))

    usual, spread = (_some(draws, name)[:, None] for name in ("logit_capture", "sigma_capture"))
    logit = rng.normal(usual, spread, rate.shape)
    logit[:, at["capture"].of_visit] = _some(draws, "visit_capture")
    capture, depleted = expit(logit), network.visits.depleted
    escaping = (1 - capture) ** rows["passes"].to_numpy(float)
    present = expected / capture
    # Where there were several passes, the whole catch says more than the first alone.
    caught = rows["caught"].to_numpy(float)[depleted]
    present[:, depleted] = rng.gamma(caught, 1 / (1 - escaping[:, depleted]))
    missed = present * escaping
    return Drawn(
        rate,
        np.where(np.isfinite(missed), rng.poisson(np.nan_to_num(missed).clip(max=1e12)), np.nan),
    )


def _measures(rows: pd.DataFrame, fish: Floats) -> dict[str, Floats]:
    per_100m2, grams = fish / rows["area_100m2"].to_numpy(float), rows["mean_weight_g"]
    # Where none was caught, any that were missed are taken to weigh what is usual.
    grams = grams.mask(rows["caught"] == 0, grams.median()).to_numpy(float)
    return {
        "fish": fish,
        "per_km": fish / rows["km"].to_numpy(float),
        "per_100m2": per_100m2,
        "kg_per_ha": per_100m2 * grams / 10,
    }


def _on_scale(
    scale: Scale, sized: Visits, every: Visits, missed: Floats, rng: np.random.Generator
) -> Floats:
    """Draw each visit's value in a scale's own unit and sizes."""
    assert scale.unit is not None
    rows = every.rows[["stream", "site", "year", "passes"]].merge(sized.rows, how="left")
    if scale.unit.is_first_pass:
        return _measures(rows, rows["first_pass"].to_numpy(float)[None])[scale.unit.measure]
    large, all_sizes = (
        rows["caught"].fillna(0).to_numpy(float),
        every.rows["caught"].to_numpy(float),
    )
    if (usual := large.sum() / all_sizes.sum()) < 1:
        small = (all_sizes - large).clip(0) + PRIOR_FISH * (1 - usual)
        share = rng.beta(large + PRIOR_FISH * max(usual, 1e-3), small, missed.shape)
        missed = np.where(
            np.isfinite(missed), rng.binomial(np.nan_to_num(missed).astype(int), share), np.nan
        )
    return _measures(rows, large + missed)[scale.unit.measure]


def visit_table(network: Network, drawn: Drawn, rng: np.random.Generator) -> pd.DataFrame:
    rows, catches = network.visits.rows, network.visits.catches
    table = rows.drop(columns=["at_large", "recaptured", "visits"]).assign(
        carle_strub=[
            carle_strub(own[: int(k)]) if k > 1 else np.nan
            for own, k in zip(catches, rows["passes"], strict=True)
        ],
        by_pass=[
            "/".join(f"{n:.0f}" for n in own[: int(k)]) if k > 0 else ""
            for own, k in zip(catches, rows["passes"], strict=True)
        ],
        per_minute=rows["first_pass"].fillna(rows["caught"]) / rows["minutes"],
        rate=np.median(drawn.rate, axis=0),
    )
    for name, values in _measures(rows, rows["caught"].to_numpy(float) + drawn.missed).items():
        table[name], table[f"{name}_lower"], table[f"{name}_upper"] = interval(values)

    held = rows.groupby(["stream", "site"])["caught"].transform("sum") > 0
    latest = (
        table[held]
        .dropna(subset="rate")
        .sort_values("year")
        .groupby(["stream", "site"])["rate"]
        .last()
    )
    grades = quarters(latest.to_numpy(float)).grade(drawn.rate)
    for scale, sized in network.scales:
        own = scale.grade(_on_scale(scale, sized, network.visits, drawn.missed, rng))
        # Where the agency's measure cannot be known at any visit, the quarters stay.
        if own["grade"].any():
            grades = grades.mask(pd.Series(scale.covers(rows["stream"])), own, axis=0)
    grades.loc[~held] = [NEVER_FOUND, np.nan, np.nan]
    return pd.concat([table, grades], axis=1).astype(
        dict.fromkeys(("passes", "first_pass", "caught", "carle_strub"), "Int64")
    )
