"""Salvage counts from a known share entrained."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables


def simulate_salvage(
    seed: int = 0,
    years: int = 20,
    share: float = 0.084,
    sigma: float = 0.5,
    ratio: float = 78.0,
    reach_km: float = 169.0,
    effect: float = 0.0,
    density: float = 883.0,
) -> Tables:
    """`effect` is that of the covariate CQ_4-10, per standard deviation."""
    rng, year = np.random.default_rng(seed), np.arange(2024 - years, 2024)
    estimate, cv, ratio_log_sd = rng.lognormal(np.log(density), 0.3, years), 0.25, 0.33
    population = reach_km * rng.lognormal(np.log(estimate), np.sqrt(np.log1p(cv**2)))
    flow = rng.normal(20, 5, years).round(1)
    mean = logit(share) + effect * (flow - flow.mean()) / flow.std(ddof=1)
    entrained = population * expit(rng.normal(mean, sigma))
    count = np.round(rng.lognormal(np.log(entrained / ratio), ratio_log_sd))
    frames = {
        "abundance": {"year": year, "density": estimate, "cv": cv},
        "salvage": {"year": year, "canal": "Main", "count": count},
        "covariates": {"year": year, "CQ_4-10": flow},
        "expansion": {"entrained": [100 * ratio], "salvaged": 100, "log_sd": ratio_log_sd},
    }
    tables = (simulated(kind, pd.DataFrame(columns)) for kind, columns in frames.items())
    return Tables(tables, {"entrainment.reach_km": f"{reach_km:g}"})
