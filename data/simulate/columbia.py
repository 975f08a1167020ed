"""A boat-electrofishing index program, at the Columbia report's estimates for rainbow trout.

The report gives no sample sizes, lengths or scalings. Those here are plausible choices.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables


@dataclass(frozen=True)
class Stage:
    log_density: float
    count_multiplier: float
    sigma_site: float
    sigma_year: float
    sigma_site_year: float
    overdispersion: float
    logit_efficiency: float
    sigma_session: float
    # Mean, SD, least and most.
    length_mm: tuple[float, float, float, float]


STAGES = {
    "subadult": Stage(4.826, 4.232, 0.750, 0.324, 0.409, 0.403, -3.360, 0.389, (225, 28, 151, 300)),
    "adult": Stage(5.323, 4.405, 0.686, 0.235, 0.259, 0.404, -4.058, 0.220, (420, 50, 301, 600)),
}
# Logit scale. The slope is per SD of length, taken as 100 mm around 300 mm.
FIDELITY, FIDELITY_SLOPE, LENGTH_MEAN, LENGTH_SD = 0.836, -0.349, 300, 100
# Logit scale. The effect of effort is per SD of the length fished.
SURVIVAL, SIGMA_SURVIVAL, CAPTURE, EFFORT_EFFECT = -0.547, 0.419, -3.192, 0.017
# Bias, and error in mm: the report's multiples, of 10 mm.
OBSERVERS = {"A": (0.857, 20.2), "B": (0.861, 25.7), "C": (0.764, 44.0), "D": (0.855, 20.2)}
YEARS, COUNTED_YEARS, SITES, SESSIONS = np.arange(2004, 2016), 5, 20, 5

type Rng = np.random.Generator


def _overdispersed(mean: np.ndarray, stage: Stage, rng: Rng) -> np.ndarray:
    shape = stage.overdispersion**-2
    return np.asarray(rng.poisson(mean * rng.gamma(shape, 1 / shape, mean.shape)))


def _lengths(stage: Stage, count: int, rng: Rng) -> np.ndarray:
    mean, sd, least, most = stage.length_mm
    return np.clip(rng.normal(mean, sd, count), least, most).round()


def _year_of_captures(
    stage: Stage, fish: np.ndarray, returning: np.ndarray, first_tag: int, rng: Rng
) -> pd.DataFrame:
    """`fish` is abundance by site. Fish tagged in earlier years, `returning`, are among the catch."""
    tags, lengths, last_site = np.zeros(0, int), np.zeros(0), np.zeros(0, int)
    session_of_return, rows = rng.integers(SESSIONS, size=len(returning)), []
    for session in range(SESSIONS):
        efficiency = expit(rng.normal(stage.logit_efficiency, stage.sigma_session))
        stayed = rng.random(len(tags)) < expit(
            FIDELITY + FIDELITY_SLOPE * (lengths - LENGTH_MEAN) / LENGTH_SD
        )
        now = np.where(stayed, last_site, (last_site + rng.integers(1, SITES, len(tags))) % SITES)
        again = np.flatnonzero(rng.random(len(tags)) < efficiency)
        last_site[again] = now[again]
        others = _overdispersed(fish * efficiency, stage, rng) - np.bincount(
            now[again], minlength=SITES
        )
        sites = rng.permutation(np.repeat(np.arange(SITES), np.maximum(others, 0)))
        fresh = first_tag + len(tags) + np.arange(len(sites))
        back = returning[session_of_return == session][: len(sites)]
        fresh[: len(back)] = back
        caught = np.r_[again, len(tags) + np.arange(len(sites))]
        tags, last_site = np.r_[tags, fresh], np.r_[last_site, sites]
        lengths = np.r_[lengths, _lengths(stage, len(sites), rng)]
        rows.append(
            pd.DataFrame(
                {
                    "site": last_site[caught],
                    "pass": session + 1,
                    "length_mm": lengths[caught],
                    "tag": tags[caught],
                }
            )
        )
    return pd.concat(rows)


def _captures(name: str, fish: np.ndarray, effort: np.ndarray, rng: Rng) -> pd.DataFrame:
    """`fish` is abundance by year and site. Only adults are followed from year to year."""
    alive, years = np.zeros(0, int), []
    for i, year in enumerate(YEARS):
        alive = alive[rng.random(len(alive)) < expit(rng.normal(SURVIVAL, SIGMA_SURVIVAL))]
        returning = alive[rng.random(len(alive)) < expit(CAPTURE + EFFORT_EFFECT * effort[i])]
        caught = _year_of_captures(STAGES[name], fish[i], returning, (i + 1) * 10**5, rng)
        alive = np.union1d(alive, caught["tag"]) if name == "adult" else alive
        years.append(caught.assign(year=year))
    every = pd.concat(years, ignore_index=True)
    # A fish from an earlier year is never shorter than it was.
    every["length_mm"] = every.groupby("tag")["length_mm"].cummax()
    return every.assign(tag=name[0].upper() + every["tag"].astype(str))


def _boat_counts(stage: Stage, fish: np.ndarray, rng: Rng) -> pd.DataFrame:
    """Two observers in the boat, of whom one is replaced each year."""
    rate = expit(stage.logit_efficiency) * stage.count_multiplier
    seen = _overdispersed(fish[-COUNTED_YEARS:] * rate, stage, rng)
    year, site = (np.repeat(index.ravel(), seen.ravel()) for index in np.indices(seen.shape))
    observer = (year + rng.integers(2, size=len(year))) % len(OBSERVERS)
    bias, error = np.array(list(OBSERVERS.values()))[observer].T
    estimate = rng.normal(bias * _lengths(stage, len(year), rng), error).round(-1)
    return pd.DataFrame(
        {
            "year": YEARS[-COUNTED_YEARS:][year],
            "site": site,
            "observer": np.array(list(OBSERVERS))[observer],
            "length_mm": np.maximum(estimate, 10),
        }
    )


def index_program(seed: int = 0) -> tuple[Tables, pd.DataFrame]:
    """The tables, and the true number of fish by year and life stage."""
    rng = np.random.default_rng(seed)
    whole_km = rng.uniform(0.8, 2.4, SITES).round(1)
    share_fished = rng.choice([0.7, 0.85, 1], len(YEARS))
    share_fished[-1] = 1
    km = np.outer(share_fished, whole_km).round(2)
    effort = (share_fished - share_fished.mean()) / (share_fished.std(ddof=1) or 1)
    captures, counts, totals = [], [], {}
    for name, stage in STAGES.items():
        usual = rng.normal(stage.log_density, stage.sigma_site, SITES)
        by_year = rng.normal(0, stage.sigma_year, (len(YEARS), 1))
        density = rng.lognormal(usual + by_year, stage.sigma_site_year)
        captures.append(_captures(name, density * km, effort, rng))
        counts.append(_boat_counts(stage, density * km, rng))
        totals[name] = density @ whole_km
    year, site = (index.ravel() for index in np.indices(km.shape))
    frames = {
        "captures": pd.concat(captures).sort_values(["year", "pass", "site"], kind="stable"),
        "sites": pd.DataFrame(
            {"year": YEARS[year], "site": site, "length_km": km.ravel(), "passes": SESSIONS}
        ),
        "boat_counts": pd.concat(counts).value_counts().sort_index().reset_index(),
    }
    tables = []
    for kind, frame in frames.items():
        frame["site"] = frame["site"].map(lambda number: f"C{number + 1:02d}")
        species = {} if kind == "sites" else {"species": "RNTR"}
        tables.append(simulated(kind, frame.assign(**species), "index survey"))
    return Tables(tables), pd.DataFrame(totals, YEARS)


def simulate_index(seed: int = 0) -> Tables:
    return index_program(seed)[0]
