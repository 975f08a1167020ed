"""Regions of many streams, which share their good and poor years."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.simulate.trend import runs
from thalweg.data.tables.tables import Tables

SHARED_SD, OWN_SD, AUTOCORRELATION = 0.2, 0.2, 0.5
SITE_KM, CAPTURE, PASSES = 0.1, 0.6, 3


def _true_numbers(
    rng: np.random.Generator, streams: int, years: int, drops: Mapping[int, float]
) -> pd.DataFrame:
    """Return true numbers by stream and year.

    `drops` gives, by a stream's position, the share left in its last three years."""
    year, parts = np.arange(2025 - years, 2025), []
    shared = SHARED_SD * runs(year, AUTOCORRELATION, rng)
    for place in range(streams):
        logs = rng.normal(np.log(60), 0.7) + shared + OWN_SD * runs(year, AUTOCORRELATION, rng)
        true = np.exp(logs) * np.where(year > year[-4], drops.get(place, 1), 1)
        where = {"latitude": rng.uniform(47, 48), "longitude": rng.uniform(-115, -113.5)}
        parts.append(
            pd.DataFrame({"stream": f"Creek {place + 1}", "year": year, "true": true, **where})
        )
    return pd.concat(parts, ignore_index=True)


def simulate_counts(
    seed: int = 0,
    streams: int = 40,
    years: int = 20,
    missed: float = 0.15,
    drops: Mapping[int, float] = {},
) -> Tables:
    """Steady streams, of which a share of the years is `missed` at random."""
    rng = np.random.default_rng(seed)
    rows = _true_numbers(rng, streams, years, drops)
    rows = rows.assign(count=rng.poisson(rows["true"]))[rng.random(len(rows)) >= missed]
    return Tables([simulated("counts", rows.drop(columns="true"))])


def simulate_removals(seed: int = 0, streams: int = 40, years: int = 15, sites: int = 3) -> Tables:
    """Simulate streams that each have their own sites 1, 2 and 3, fished by removal."""
    rng = np.random.default_rng(seed)
    names = pd.DataFrame({"site": [f"Site {number + 1}" for number in range(sites)]})
    visits = _true_numbers(rng, streams, years, {}).merge(names, how="cross")
    left, passes = rng.poisson(visits["true"] * rng.lognormal(0, 0.2, len(visits))), []
    for number in range(1, PASSES + 1):
        left = left - (caught := rng.binomial(left, CAPTURE))
        passes.append(visits[["stream", "year", "site"]].assign(**{"pass": number}, count=caught))
    fished = visits.drop(columns="true").assign(length_km=SITE_KM, passes=PASSES)
    captures = pd.concat(passes).assign(species="BKTR", released=False)
    return Tables([simulated("captures", captures), simulated("sites", fished)])
