"""Annual series that share trends, and daily readings of a regulated river."""

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Table, Tables

# The Columbia report's estimates.
SIGMA_TREND, SIGMA = 0.363, 0.783
FIRST_YEAR, LAST_YEAR = 2001, 2016


def simulate_series(seed: int = 0, series: int = 8, trends: int = 3) -> Tables:
    """Loadings are uniform from -1 to 1, as in the report. One value in ten is missing."""
    rng, years = np.random.default_rng(seed), np.arange(FIRST_YEAR, LAST_YEAR + 1)
    walks = np.cumsum(rng.normal(0, SIGMA_TREND, (len(years), trends)), axis=0)
    walks += rng.uniform(-1, 1, trends) - walks.mean(axis=0)
    values = rng.normal(walks @ rng.uniform(-1, 1, (trends, series)), SIGMA).round(2)
    values[rng.random(values.shape) < 0.1] = np.nan
    frame = pd.DataFrame(values, columns=[f"Variable {i + 1}" for i in range(series)])
    return Tables([simulated("series", frame.assign(year=years), "annual series")])


def simulate_readings(seed: int = 0) -> Table:
    """The river warms, and its flow grows steadier. The logger failed in the summer of 2008."""
    rng, days = np.random.default_rng(seed), pd.date_range(f"{FIRST_YEAR}", f"{LAST_YEAR}-09-30")
    year = days.year.to_numpy() - FIRST_YEAR
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 200) / 365)
    quarter = 4 * year + days.quarter.to_numpy() - 1
    wetness = (
        rng.normal(0, 0.12, year.max() + 1)[year] + rng.normal(0, 0.06, quarter.max() + 1)[quarter]
    )
    swings = rng.normal(0, 0.1 - 0.003 * year)
    warmth = 10 + 6.5 * season + 0.08 * year + rng.normal(0, 0.3, quarter.max() + 1)[quarter]
    frame = pd.DataFrame(
        {
            "date": days,
            "flow_m3s": (1900 * np.exp(0.3 * season + wetness + swings)).round(),
            "temperature": rng.normal(warmth, 0.3).round(1),
        }
    )
    frame.loc[frame["date"].between("2008-07-10", "2008-08-20"), "temperature"] = np.nan
    return simulated("river_readings", frame, "flow and temperature")
