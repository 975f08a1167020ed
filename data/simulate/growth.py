"""Aged, weighed, recaptured and re-read fish. Defaults are the reports' estimates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

# Error at age zero, its change per year of age, and the SD of repeated readings.
READERS = {"Reader A": (1.295, -0.095, 0.38), "Reader B": (1.121, -0.131, 0.51)}
COHORT_MEANS, COHORT_SDS = (110, 215, 330), (14.5, 21.9, 45.5)


def _captures(columns: dict[str, object]) -> Tables:
    return Tables([simulated("captures", pd.DataFrame(columns))])


def _dates(year: np.ndarray, day: np.ndarray) -> pd.Series:
    """`day` is in standard deviations, of ten days, around 20 October."""
    return pd.to_datetime(pd.Series(year).astype(str) + "-10-20") + pd.to_timedelta(
        (10 * day).round(), "D"
    )


def simulate_aged_fish(
    seed: int = 0,
    fish: int = 600,
    linf: Sequence[float] = (520, 580, 640),
    k: Sequence[float] = (0.45, 0.38, 0.25),
    sigma: float = 30.0,
    oldest: int = 8,
    aged_share: float = 1.0,
) -> Tables:
    """A year for each asymptotic length. Each age is 0.6 times as common as the one before."""
    rng = np.random.default_rng(seed)
    year, common = rng.integers(len(linf), size=fish), 0.6 ** np.arange(oldest)
    age = 1 + rng.choice(oldest, fish, p=common / common.sum())
    mean = np.take(linf, year) * -np.expm1(-np.take(k, year) * age)
    length = np.maximum(rng.normal(mean, np.hypot(sigma, 3)).round(), 5)
    return _captures(
        {
            "year": 2010 + year,
            "length_mm": length,
            "age": np.where(rng.random(fish) < aged_share, age, np.nan),
        }
    )


def simulate_weighed_fish(seed: int = 0, fish: int = 3000, years: int = 12) -> Tables:
    """Columbia's rainbow trout, with log length centred on 330 mm."""
    rng = np.random.default_rng(seed)
    year, day, x = rng.integers(years, size=fish), rng.normal(size=fish), rng.normal(0, 0.3, fish)
    level = 5.952 - 0.0035 * day + rng.normal(0, 0.025, years)[year]
    exponent = 2.930 + 0.045 * day + rng.normal(0, 0.058, years)[year]
    weight = rng.lognormal(level + exponent * x, 0.111).round(1)
    return _captures(
        {
            "date": _dates(2004 + year, day),
            "year": 2004 + year,
            "length_mm": (330 * np.exp(x)).round(1),
            "weight_g": weight,
        }
    )


def simulate_recaptures(seed: int = 0, fish: int = 500, species: str = "RNTR") -> Tables:
    """Columbia's rainbow trout, released 2008-2020 and at large for 0.8 to 3 years."""
    rng = np.random.default_rng(seed)
    k, start = rng.lognormal(-0.204, 0.243, 16), rng.integers(13, size=fish)
    at_large = rng.choice([0.8, 1, 1, 1, 1.2, 2, 2, 3], fish)
    exposure = np.clip((start + at_large)[:, None] - np.arange(16), 0, 1) * (
        np.arange(16) >= start[:, None]
    )
    before = rng.uniform(180, 480, fish).round()
    after = rng.normal(before + (498.6 - before) * -np.expm1(-exposure @ k), 29.8).round()
    columns = {"species": species, "release_year": 2008 + start, "release_length_mm": before}
    frame = pd.DataFrame(columns | {"recapture_length_mm": after, "years_at_large": at_large})
    return Tables([simulated("recaptures", frame, "tag recaptures")])


def _cohorts(seed: int, fish: int, years: int, means: Sequence[float]) -> tuple[Tables, np.ndarray]:
    """Spreads, shares and date effects are those of Columbia's mountain whitefish."""
    rng = np.random.default_rng(seed)
    year, day = rng.integers(years, size=fish), rng.normal(size=fish)
    shares = np.array([0.12, 0.26, 0.62]) * rng.lognormal(0, 0.4, (years, 3))
    age = (
        rng.random(fish)[:, None]
        > np.cumsum(shares / shares.sum(axis=1, keepdims=True), axis=1)[year]
    ).sum(axis=1)
    each_year, each_age = np.indices((years, 3))
    cohort = np.cumsum(rng.normal(0, 5, (years + 2, 3)), axis=1)[each_year - each_age + 2, each_age]
    true_means = np.asarray(means) + cohort
    mean = true_means[year, age] + np.take([3.1, 2.4, 1.4], age) * day
    length = np.maximum(rng.normal(mean, np.take(COHORT_SDS, age)).round(), 20)
    columns = {"date": _dates(2010 + year, day), "year": 2010 + year, "length_mm": length}
    return _captures(columns), true_means


def simulate_cohorts(
    seed: int = 0, fish: int = 3000, years: int = 5, means: Sequence[float] = COHORT_MEANS
) -> Tables:
    return _cohorts(seed, fish, years, means)[0]


def cohort_means(seed: int, fish: int, years: int) -> np.ndarray:
    """The true mean lengths behind `simulate_cohorts`, by year and age."""
    return _cohorts(seed, fish, years, COHORT_MEANS)[1]


def simulate_readings(seed: int = 0, fish: int = 150, known_share: float = 0.6) -> Tables:
    """Each of Columbia's two readers reads each fish twice."""
    rng = np.random.default_rng(seed)
    true = rng.integers(1, 8, fish)
    one, reader, replicate = (index.ravel() for index in np.indices((fish, len(READERS), 2)))
    at_zero, slope, repeat = np.array(list(READERS.values()))[reader].T
    error = rng.normal(0, 0.32, fish)[one] + rng.normal(0, 0.29, (fish, len(READERS)))[one, reader]
    # Rounding to whole years adds the last twelfth of the variance.
    read = rng.normal(at_zero + (1 + slope) * true[one] + error, np.sqrt(repeat**2 - 1 / 12))
    columns = {
        "species": "RNTR",
        "fish": [f"F{i + 1}" for i in one],
        "reader": np.array(list(READERS))[reader],
    }
    known = np.where(rng.random(fish) < known_share, true, np.nan)[one]
    frame = pd.DataFrame(
        columns | {"replicate": replicate + 1, "age": np.abs(read.round()), "known_age": known}
    )
    return Tables([simulated("age_readings", frame, "scale readings")])
