"""Daily flows, lengths of salvaged fish, and a season of surveys within a canal."""

import numpy as np
import pandas as pd
from scipy.special import logit, ndtr

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Table, Tables

YEARS = np.arange(2000, 2024)
WHAT = "Bow flows, built to match the report"
# The published means, and the published rise in the logit of the share lost for each m³/s.
MEAN_M3S = {"Carseland": 19.6, "Western": 7.9}
SLOPE = 0.129


def _season_means(shares: pd.Series, rng: np.random.Generator) -> dict[str, pd.Series]:
    """Carseland's follow the share lost, where there is one. Those years and the rest both have the mean."""
    read_off = (logit(shares.clip(0.02, 0.35)) + rng.normal(0, 0.1, len(shares))) / SLOPE
    others = pd.Series(rng.lognormal(0, 0.15, len(YEARS)), YEARS).drop(shares.index)
    western = pd.Series(rng.lognormal(0, 0.2, len(YEARS)), YEARS)
    carseland = [
        0.85 * (read_off - read_off.mean()),
        MEAN_M3S["Carseland"] * (others / others.mean() - 1),
    ]
    return {
        "Carseland": MEAN_M3S["Carseland"] + pd.concat(carseland),
        "Western": western * MEAN_M3S["Western"] / western.mean(),
    }


def bow_flows(shares: pd.Series, seed: int = 0) -> Table:
    """April to October at the Bow's gauges. `shares` is by year, of rainbow trout at Carseland."""
    rng, parts = np.random.default_rng(seed), []
    means = _season_means(shares[shares.index.isin(YEARS)], rng)

    def wobble(count: int, sd: float) -> np.ndarray:
        return np.exp(np.convolve(rng.normal(0, sd, count + 14), np.ones(15) / 15**0.5, "valid"))

    for year in YEARS:
        dates = pd.date_range(f"{year}-04-01", f"{year}-10-31")
        day, count = dates.day_of_year.to_numpy(), len(dates)
        freshet = rng.lognormal(np.log(170), 0.35) * np.exp(
            -0.5 * ((day - rng.normal(172, 8)) / 27) ** 2
        )
        upstream, canals = (rng.normal(75, 6) + freshet) * wobble(count, 0.08), {}
        for name, mean in means.items():
            operating = (day >= rng.normal(110, 7)) & (day <= rng.normal(283, 6))
            demand = (
                (0.6 + np.exp(-0.5 * ((day - rng.normal(200, 22)) / 35) ** 2))
                * wobble(count, 0.2)
                * operating
            )
            canals[name] = demand * mean[year] / demand[operating].mean()
        gauges = {
            "05AC004" if year <= 2001 else "05BM021": canals["Carseland"],
            "05BM002": np.maximum(15, 1.15 * upstream - canals["Western"] - canals["Carseland"]),
            "05BM015": canals["Western"],
            "05BH004": 0.92 * upstream,
            "05BJ001": 0.08 * upstream,
        }
        parts += [(np.full(count, station), dates, q.round(1)) for station, q in gauges.items()]
    station, date, flow = map(np.concatenate, zip(*parts, strict=True))
    flows = pd.DataFrame({"station": station, "date": date, "flow_m3s": flow})
    return simulated("flows", flows.sort_values(["station", "date"]), WHAT)


def salvage_lengths(salvage: pd.DataFrame, seed: int = 0) -> Table:
    """Mostly small fish, but for rainbow trout at Carseland. Only 50 small whitefish are measured."""
    rng, parts = np.random.default_rng(seed), []
    for row in salvage.itertuples():
        mixed = (row.species, row.canal) == ("RNTR", "Carseland")
        large = rng.binomial(row.count, 0.45 if mixed else 0.03 if row.species == "MNWH" else 0.15)
        small = min(row.count - large, 50 if row.species == "MNWH" else row.count)
        lengths = np.r_[
            rng.normal(125, 30, small).clip(50, 200), rng.normal(340, 80, large).clip(210, 600)
        ]
        bins, counts = np.unique(np.ceil(lengths / 25) * 25 - 12, return_counts=True)
        parts.append((np.full(len(bins), row.Index), bins, counts))
    index, length_mm, count = map(np.concatenate, zip(*parts, strict=True))
    frame = salvage.loc[index, ["year", "canal", "species"]].assign(
        length_mm=length_mm, count=count
    )
    return simulated("salvage_lengths", frame, "lengths of salvaged fish")


def simulate_canal_study(
    seed: int = 0, total: float = 4000.0, residence_days: float = 8.0
) -> Tables:
    """Surveys every ten days of 2023, and the stays of 40 tagged fish."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2023-04-25", "2023-10-10", freq="10D")
    since_peak, spread, cv = dates.day_of_year.to_numpy() - 195.0, 32.0, 0.25
    present = total * (ndtr(since_peak / spread) - ndtr((since_peak - residence_days) / spread))
    seen = (
        np.expm1(rng.normal(np.log1p(present), np.hypot(np.sqrt(np.log1p(cv**2)), 0.15)))
        .clip(0)
        .round()
    )
    named = {"canal": "Carseland", "species": "RNTR"}
    frames = {
        "canal_surveys": {"date": dates, **named, "abundance": seen, "cv": cv},
        "residence": {**named, "days": rng.gamma(3, residence_days / 3, 40).round(1).clip(0.1)},
    }
    return Tables(
        simulated(kind, pd.DataFrame(columns), "canal study") for kind, columns in frames.items()
    )
