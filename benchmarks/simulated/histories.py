"""Capture histories within years."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

# Cahill's Table A1: abundance and heterogeneity, with the km fished.
CAHILL = {
    2003: (1789, 0.29, 4.32),
    2005: (1542, 0.23, 4.32),
    2007: (1672, 0.29, 4.32),
    2008: (1217, 0.28, 4.32),
    2011: (1458, 0.24, 4.0),
    2012: (759, 0.28, 4.0),
    2013: (326, 0.39, 4.53),
}


def simulate_histories(
    seed: int = 0, slope: float | None = None, times: float = 1, capture: float = 0.07
) -> Tables:
    """Four occasions among `times` Cahill's fish. With a slope, abundance follows it from 1,800."""
    rng, parts = np.random.default_rng(seed), []
    for year, (fish, sigma, km) in CAHILL.items():
        count = (
            round(fish * times)
            if slope is None
            else rng.poisson(1800 * np.exp(slope * (year - 2003)))
        )
        chance = expit(rng.normal(logit(capture), 0.2, 4) + rng.normal(0, sigma, (count, 1)))
        seen = (rng.random(chance.shape) < chance).astype(int)
        counts = pd.Series(
            ["".join(map(str, row)) for row in seen[seen.any(axis=1)]]
        ).value_counts()
        parts.append(
            pd.DataFrame(
                {"year": year, "history": counts.index, "count": counts.to_numpy(), "length_km": km}
            )
        )
    return Tables([simulated("histories", pd.concat(parts), "capture histories")])
