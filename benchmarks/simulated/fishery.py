"""A population followed fish by fish through canals and angling. It shares no code with the projection.

Unlike the projection's, a fish here stays large or small for its age all its life.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.simulate.survey import Population, Year, columns_of, fish_passes
from thalweg.data.tables.tables import Tables

SETTLING_YEARS, FIRST_YEAR = 30, 2008


@dataclass(frozen=True)
class Rules:
    """What is done to the fishery, with the fields of a row of the options table."""

    canal_loss: float = 0.08
    screened_from_mm: float = np.nan
    capture: float = 0.3
    released: float = 0.5
    release_mortality: float = 0.1
    min_length_mm: float = np.nan


@dataclass(frozen=True)
class River:
    linf_mm: float = 560.0
    k: float = 0.35
    length_cv: float = 0.08
    survival: float = 0.62
    maturity_mm: float = 360.0
    vulnerable_mm: float = 250.0
    compensation: float = 8.0
    recruitment_sd: float = 0.45
    # Recruits to the whole river when it is unfished, and its length.
    recruits: int = 20_000
    km: float = 40.0

    def lengths(self, age: np.ndarray, build: np.ndarray) -> np.ndarray:
        return np.asarray(self.linf_mm * (1 - np.exp(-self.k * age)) * (1 + self.length_cv * build))

    def eggs(self, length: np.ndarray) -> float:
        return float((length[length >= self.maturity_mm] ** 3).sum())


def years_of(river: River, rules: Rules, seed: int) -> Iterator[pd.DataFrame]:
    """Every fish at the start of each year. One seed gives the same good and poor years under any rules."""
    rng, weather = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1])
    age = rng.geometric(1 - river.survival, round(river.recruits / (1 - river.survival)))
    build = rng.normal(size=len(age))
    unfished_eggs = river.eggs(river.lengths(age, build))
    while True:
        length = river.lengths(age, build)
        yield pd.DataFrame({"true_age": age, "length_mm": length})
        chance = rng.random((5, len(age)))
        in_canal = (chance[0] < rules.canal_loss) & ~(length >= rules.screened_from_mm)
        caught = (chance[1] < rules.capture) & (length >= river.vulnerable_mm)
        kept = (chance[2] > rules.released) & ~(length < rules.min_length_mm)
        killed = caught & (kept | (chance[3] < rules.release_mortality))
        lives = (chance[4] < river.survival) & ~in_canal & ~killed
        eggs = river.eggs(length) / unfished_eggs
        expected = (
            river.recruits * river.compensation * eggs / (1 + (river.compensation - 1) * eggs)
        )
        young = rng.poisson(
            expected * weather.lognormal(-(river.recruitment_sd**2) / 2, river.recruitment_sd)
        )
        age = np.r_[age[lives] + 1, np.ones(young, int)]
        build = np.r_[build[lives], rng.normal(size=young)]


def mean_spawners(river: River, rules: Rules, seed: int, years: int = 100) -> float:
    settled = islice(years_of(river, rules, seed), SETTLING_YEARS, SETTLING_YEARS + years)
    return float(np.mean([(fish["length_mm"] >= river.maturity_mm).sum() for fish in settled]))


def surveyed_river(
    river: River, rules: Rules, seed: int, years: int = 10, skipped: Collection[int] = ()
) -> tuple[Tables, pd.DataFrame]:
    """A mark-recapture survey of four sites of 1 km, with ages; and the true fish per km by year and age."""
    rng, captures, truth = np.random.default_rng([seed, 2]), [], {}
    gear = Population("RNTR", {}, capture=(0.05, 0.07, 0.09, 0.12, 0.14, 0.15), sigma_process=0.3)
    sites = pd.DataFrame({"site": list("ABCD"), "length_km": 1.0, "passes": 4})
    fished = sites.assign(effect=0.0)
    settled = islice(years_of(river, rules, seed), SETTLING_YEARS, SETTLING_YEARS + years)
    for year, fish in enumerate(settled, FIRST_YEAR):
        truth[year] = fish["true_age"].value_counts() / river.km
        if year in skipped:
            continue
        there = fish.assign(home=(rng.random(len(fish)) * river.km).astype(int)).query("home < 4")
        conditions = Year(0, rng.normal(0, 0.2), mark_loss=0.05)
        found = fish_passes(gear, conditions, columns_of(there), columns_of(fished), rng)
        caught = pd.DataFrame(found, there.index[found["fish"]])
        aged = (rng.random(len(caught)) < 0.4) & ~caught["recapture"]
        captures.append(
            caught[["pass", "recapture"]].assign(
                year=year,
                species="RNTR",
                site=sites["site"].to_numpy()[caught["at"]],
                length_mm=caught["length_mm"].round(),
                tag=f"{year}-" + caught.index.astype(str),
                age=caught["true_age"].where(aged),
            )
        )
    every = pd.concat(captures, ignore_index=True)
    fished = every[["year"]].drop_duplicates().merge(sites, how="cross")
    frames = {"captures": every, "sites": fished}
    tables = Tables(simulated(kind, frame, "survey with cohorts") for kind, frame in frames.items())
    return tables, pd.DataFrame(truth).T.fillna(0)


def simulate_cohort_survey(seed: int = 0) -> Tables:
    return surveyed_river(River(), Rules(), seed)[0]


def simulate_options(seed: int = 0) -> Tables:
    """Typed life history, and three options."""
    river, names = River(), ("linf_mm", "k", "survival", "maturity_mm", "vulnerable_mm")
    middle = np.array([getattr(river, name) for name in names])
    doubt = np.random.default_rng(seed).uniform(0.03, 0.1, len(names))
    known = pd.DataFrame(
        {"input": names, "low": middle * (1 - doubt), "high": middle * (1 + doubt)}
    )
    choices = {
        "Today": Rules(),
        "A screen": Rules(screened_from_mm=100),
        "No angling": Rules(capture=0),
    }
    options = pd.DataFrame([{"option": name} | vars(rules) for name, rules in choices.items()])
    return Tables([simulated("life_history", known), simulated("options", options)])
