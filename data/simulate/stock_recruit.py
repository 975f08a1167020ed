"""Brood years around a known curve."""

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.tables import Tables


def simulate_broods(
    seed: int = 0,
    years: int = 30,
    curve: str = "beverton-holt",
    a: float = 500.0,
    b: float = 0.005,
    sigma: float = 0.3,
) -> Tables:
    rng = np.random.default_rng(seed)
    spawners = np.ceil(np.exp(rng.uniform(np.log(0.1), np.log(4), years)) / b)
    survival = np.exp(-b * spawners) if curve == "ricker" else 1 / (1 + b * spawners)
    recruits = rng.lognormal(np.log(a * spawners * survival), sigma)
    columns = {"brood_year": np.arange(2024 - years, 2024), "spawners": spawners}
    return Tables([simulated("stock_recruit", pd.DataFrame(columns | {"recruits": recruits}))])
