"""Fish that follow a covariate, and places where something was changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.simulate.trend import runs
from thalweg.data.tables.tables import Table, Tables

WHAT = "region with a restoration"


def wander(years: np.ndarray, autocorrelation: float, rng: np.random.Generator) -> np.ndarray:
    """As `runs`, but an autocorrelation of 1 gives a random walk with steps of a half."""
    if autocorrelation < 1:
        return runs(years, autocorrelation, rng)
    return np.cumsum(rng.normal(0, 0.5, len(years)))


def simulate_drivers(
    seed: int = 0,
    years: int = 25,
    effect: float = 0.3,
    driver: str = "flow",
    sites: int = 1,
    sigma: float = 0.2,
    autocorrelation: float = 0.3,
    slope: float = -0.03,
) -> Tables:
    """Four covariates, of which the fish follow `driver` a year later, by `effect` for one SD."""
    rng, year = np.random.default_rng(seed), np.arange(2023 - years, 2025)
    covariates = pd.DataFrame(
        {
            "flow": 10 + 2 * wander(year, 0, rng),
            "snowpack": 100 + 20 * wander(year, 0.7, rng),
            "temperature": 14 + 0.06 * (year - year[0]) + 0.4 * wander(year, 0.3, rng),
            "anglers": 500 + 60 * wander(year, 1, rng),
        }
    )
    standardised = (covariates[driver] - covariates[driver].mean()) / covariates[driver].std()
    shared = slope * np.arange(years) + effect * standardised.to_numpy()[1:-1]
    shared += sigma * wander(year[2:], autocorrelation, rng)
    parts = []
    for site in range(sites):
        logs = (
            rng.normal(np.log(400), 0.5) + shared + rng.normal(0, 0.1 if sites == 1 else 0.3, years)
        )
        name = f"Site {site + 1}" if sites > 1 else ""
        parts.append(
            pd.DataFrame({"year": year[2:], "site": name, "density": np.exp(logs), "cv": 0.1})
        )
    estimates = pd.concat(parts).assign(unit="fish per km")
    return Tables(
        [simulated("abundance", estimates), simulated("covariates", covariates.assign(year=year))]
    )


def simulate_change(
    seed: int = 0,
    ratio: float = 2.0,
    years_each_side: int = 5,
    treated: int = 2,
    controls: int = 3,
    sigma: float = 0.25,
    autocorrelation: float = 0.6,
    drift: float = 0.0,
    usual_count: float = 150,
    reach_sd: float = 0.0,
) -> Tables:
    """Counts at sites that share their years, and also wander. `drift` is the SD of their own slopes.

    `reach_sd` is that of a swing which the treated sites share, and of another for the controls.
    """
    rng, year = np.random.default_rng(seed), np.arange(2025 - 2 * years_each_side, 2025)
    since, shared, parts = year[years_each_side], 0.3 * runs(year, 0.5, rng), []
    names = [f"Site {number + 1}" for number in range(treated + controls)]
    reaches = reach_sd * rng.spawn(1)[0].normal(size=(2, len(year)))
    for name in names:
        logs = rng.normal(np.log(usual_count), 0.5) + shared + reaches[int(name in names[:treated])]
        logs += sigma * wander(year, autocorrelation, rng) + rng.normal(0, drift) * (year - since)
        logs += np.log(ratio) * (year >= since) * (name in names[:treated])
        parts.append(pd.DataFrame({"year": year, "site": name, "count": rng.poisson(np.exp(logs))}))
    changes = pd.DataFrame({"change": "Restoration", "year": since, "site": names[:treated]})
    return Tables([simulated("counts", pd.concat(parts)), simulated("changes", changes)])


def daily_flows(summers: pd.Series, rng: np.random.Generator) -> Table:
    """A snowmelt river, whose base flow in each summer is given by year."""
    days = pd.date_range(f"{summers.index[0]}-01-01", f"{summers.index[-1]}-12-31", unit="s")
    place, day = days.year - days.year[0], days.day_of_year.to_numpy()
    peaks, winters = (rng.lognormal(np.log(usual), 0.3, len(summers)) for usual in (40, 3))
    base = np.where((day > 120) & (day < 310), summers.to_numpy()[place], winters[place])
    flow = base + peaks[place] * np.exp(-0.5 * ((day - 150) / 16) ** 2)
    flow *= rng.lognormal(0, 0.03, len(days))
    return simulated(
        "flows", pd.DataFrame({"station": "GAUGE", "date": days, "flow_m3s": flow.round(2)})
    )


def restored_region(seed: int = 3) -> Tables:
    """Six streams with fewer fish after a dry summer. Two were restored in 2016, which added 60%."""
    rng, year = np.random.default_rng(seed), np.arange(2001, 2026)
    dryness = pd.Series(rng.normal(size=len(year) + 2), range(year[0] - 2, year[-1] + 1))
    shared = (
        -0.02 * (year - year[0]) - 0.22 * dryness[year - 1].to_numpy() + 0.1 * runs(year, 0.4, rng)
    )
    streams, parts = (
        [f"{name} Creek" for name in ("Alder", "Birch", "Cedar", "Fir", "Larch", "Pine")],
        [],
    )
    for stream in streams:
        logs = rng.normal(np.log(300), 0.4) + shared + 0.12 * runs(year, 0.4, rng)
        logs += np.log(1.6) * (year >= 2016) * (stream in streams[:2])
        density = rng.lognormal(logs, 0.1).round()
        parts.append(pd.DataFrame({"stream": stream, "year": year, "density": density, "cv": 0.1}))
    changes = pd.DataFrame({"change": "Restoration", "year": 2016, "stream": streams[:2]})
    tables = [
        simulated("abundance", pd.concat(parts).assign(species="BKTR", unit="fish per km")),
        simulated("changes", changes),
        daily_flows(5 * np.exp(-0.35 * dryness), rng),
    ]
    return Tables(replace(table, source=replace(table.source, text=WHAT)) for table in tables)
