"""Annual estimates around a known trend."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables


def runs(years: np.ndarray, autocorrelation: float, rng: np.random.Generator) -> np.ndarray:
    """Standard normal departures, in which good years follow good years."""
    correlation = autocorrelation ** np.abs(years[:, None] - years)
    return np.asarray(np.linalg.cholesky(correlation) @ rng.normal(size=len(years)))


def simulate_abundance(
    seed: int = 0,
    years: Sequence[int] = range(2000, 2024),
    density: float = 800.0,
    slope: float = -0.031,
    sigma: float = 0.32,
    log_sd: float = 0.25,
    autocorrelation: float = 0.0,
) -> Tables:
    rng, year = np.random.default_rng(seed), np.asarray(years)
    departure = sigma * runs(year, autocorrelation, rng)
    true = density * np.exp(slope * (year - year[0]) + departure)
    estimate = rng.lognormal(np.log(true), log_sd)
    limits = {"lower": estimate / np.exp(1.96 * log_sd), "upper": estimate * np.exp(1.96 * log_sd)}
    return Tables(
        [simulated("abundance", pd.DataFrame({"year": year, "density": estimate} | limits))]
    )
