"""Brood years around a known curve."""

import numpy as np
import pandas as pd
from scipy.special import expit

from thalweg.data.simulate import simulated
from thalweg.data.simulate.trend import runs
from thalweg.data.tables.tables import Tables


def simulate_broods(
    seed: int = 0,
    years: int = 30,
    curve: str = "beverton-holt",
    a: float = 500.0,
    b: float = 0.005,
    sigma: float = 0.3,
    effect: float = 0.0,
    seen: tuple[float, float] = (0.1, 4),
    autocorrelation: float = 0.0,
) -> Tables:
    """`effect` is that of egg loss on log b, per standard deviation. `seen` spans b x spawners."""
    rng = np.random.default_rng(seed)
    spawners = np.ceil(np.exp(rng.uniform(np.log(seen[0]), np.log(seen[1]), years)) / b)
    noise = sigma * runs(np.arange(years), autocorrelation, rng)
    loss = rng.uniform(0.2, 2, years).round(2)
    crowding = b * spawners * np.exp(effect * (loss - loss.mean()) / loss.std(ddof=1))
    recruits = (
        a
        * spawners
        * np.exp(noise)
        * (np.exp(-crowding) if curve == "ricker" else 1 / (1 + crowding))
    )
    columns = {
        "brood_year": np.arange(2024 - years, 2024),
        "spawners": spawners,
        "recruits": recruits.round(),
        "egg_loss": loss,
    }
    return Tables([simulated("stock_recruit", pd.DataFrame(columns), "spawners and recruits")])


def simulate_age_counts(seed: int = 0, years: int = 15, aged: int = 150) -> Tables:
    """At Columbia's estimates for mountain whitefish, with `aged` fish a year."""
    rng = np.random.default_rng(seed)
    loss = rng.lognormal(np.log(15), 0.65, years + 1).clip(1, 70).round(1)
    age1 = rng.binomial(aged, expit(rng.normal(0.496 - 0.233 * np.diff(np.log(loss)), 0.708)))
    columns = {"spawn_year": np.arange(2013 - years, 2014), "species": "MNWH", "egg_loss": loss}
    frame = pd.DataFrame(
        columns | {"age1": np.r_[np.nan, age1], "age2": np.r_[np.nan, aged - age1]}
    )
    return Tables([simulated("age_counts", frame, "age counts and egg loss")])
