"""A simulated Bow River survey, 1999-2023. It is built to match the reports, and so confirms nothing."""

from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np
import pandas as pd

from thalweg.data.simulate import simulated
from thalweg.data.simulate.survey import OLDEST, Population, Year, fish_survey, survey_tables
from thalweg.data.tables.tables import Tables

PUBLISHED = Path(__file__).parents[1] / "examples"
WHAT = "Bow survey, built to match the reports and so confirming nothing"
# A survey whose catches, recaptures and fitted answers all fall near the published ones.
SEED = 3
SIGMA_YEAR = 0.4

# Logit capture probability by year, chosen so that recaptures come out near the published ones.
YEAR_EFFECTS = {
    **{1999: -0.75, 2000: -0.5, 2001: -0.7, 2003: -0.15, 2005: 0.1, 2007: -0.15, 2008: 0.15},
    **{2011: 0.2, 2012: 0.3, 2013: 0.55, 2017: -0.1, 2018: 0.15, 2019: 0.25, 2020: 0.45},
    **{2021: 0.8, 2023: 0.4},
}
# Roughly the share of each age that a first pass catches, in a year with no effect.
CAUGHT_AT_AGE = np.array([0.01, 0.027, 0.047, 0.063, 0.072, 0.08, 0.09, 0.09, 0.09])
# Asymptotic length and K. Growth was slow in 2012 and 2013, and middling from 2017.
GROWTH = {
    **{1999: (560, 0.42), 2000: (575, 0.39), 2001: (590, 0.37), 2003: (545, 0.47)},
    **{2005: (570, 0.40), 2011: (600, 0.36), 2012: (640, 0.24), 2013: (620, 0.245)},
    **{2017: (520, 0.38), 2021: (550, 0.34)},
    **dict.fromkeys((2018, 2019, 2020, 2023), (535, 0.35)),
}
# The share of rainbow trout that were aged, in the years that had ageing.
AGED = {1999: 0.45, 2000: 0.9, 2001: 0.9, 2003: 0.9, 2005: 0.9, 2011: 0.7, 2012: 0.8, 2013: 0.4}
AGED |= {2017: 0.7, 2021: 0.15}
# Age-1 rainbow trout per km from 1991 on, chosen to give the reports' mean density and trend, and
# with the published salvage their mean share entrained and its variation.
RAINBOW_RECRUITS = (
    *(560, 560, 560, 570, 570, 590, 650, 1560, 520, 600, 950, 640, 330, 630, 330, 850),
    *(720, 460, 500, 420, 350, 410, 400, 520, 450, 370, 850, 830, 760, 370, 910, 520, 460),
)
# The other species' mean fish per km, and the change per year.
DENSITY = {"BNTR": (400, -0.04), "MNWH": (1500, 0.0)}
SURVIVAL = {"RNTR": 0.34, "BNTR": 0.55, "MNWH": 0.45}
# Recruitment's own variation between years, as a log SD, and its seed.
SIGMA_RECRUITS, RECRUITS_SEED = 0.3, 0
# What the example's manager knows without a fit. Angling is after Cahill et al. 2018, who give
# 49,700 rainbow trout released among 20,700 in 50 km, and a release mortality of 3% to 9%.
ANGLING = {"released": (0.9, 1), "release_mortality": (0.03, 0.09), "fished_share": (0.3, 0.3)}
KNOWN: dict[str, dict[str, tuple[float, float]]] = {
    "RNTR": {"maturity_mm": (350, 420), "capture": (1.8, 3)},
    "BNTR": {"maturity_mm": (350, 420), "capture": (0.5, 1.5)}
    | {"linf_mm": (580, 640), "k": (0.3, 0.36), "survival": (0.5, 0.65)},
    "MNWH": {"maturity_mm": (250, 300), "capture": (0.1, 0.4)}
    | {"linf_mm": (420, 460), "k": (0.3, 0.36), "survival": (0.45, 0.6)},
}


def bow_sites(copies: int = 1) -> pd.DataFrame:
    """Assessment Table 1, with 2023 like 2018. `copies` multiplies the number of sites."""
    design = pd.read_csv(PUBLISHED / "survey_design.csv")
    rows = []
    for year in pd.concat([design, design[design["year"] == 2018].assign(year=2023)]).itertuples():
        repeated, single = year.mark_recapture_sites, year.one_pass_sites
        km = (year.mark_recapture_km + year.one_pass_km) / (repeated + single)
        # 2001 had half-kilometre sites of its own, and 2012 was fished below the weir.
        prefix = {2001: "H", 2012: "W"}.get(year.year, "S")
        passes = {2001: 3, 2021: 5, 2011: 5, 2005: 5}.get(year.year, 4)
        for i in range(copies * (repeated + single)):
            again = i < copies * repeated
            number = i + 1 + (0 if repeated else 4 * copies)
            rows.append((year.year, f"{prefix}{number:02d}", km, passes if again else 1))
    return pd.DataFrame(rows, columns=["year", "site", "length_km", "passes"])


def _cohorts(species: str, years: np.ndarray, departure: np.ndarray) -> np.ndarray:
    """Fish per km, by survey year and age."""
    ages, born = np.arange(OLDEST), np.arange(years[0] - OLDEST + 1, years[-1] + 1)
    cohort, alive = years[:, None] - born[0] - ages, SURVIVAL[species] ** ages
    if species == "RNTR":
        return np.asarray(np.array(RAINBOW_RECRUITS)[cohort] * alive)
    mean, slope = DENSITY[species]
    own = np.random.default_rng(RECRUITS_SEED).normal(0, SIGMA_RECRUITS, len(born))
    own[years - born[0]] += departure
    recruits = np.exp(slope * (born - years[0]) + own)
    fish = recruits[cohort] * alive
    return np.asarray(fish * mean / fish.sum(axis=1).mean())


def bow_population(species: str) -> Population:
    """Recruitment follows its trend, and departs from it where the published catch rates do."""
    rates = pd.read_csv(PUBLISHED / "catch_rates.csv").query("reach == 'all sites'")
    rates = rates[rates["species"] == species].set_index("year")["fish_per_km"]
    whitefish, years = species == "MNWH", rates.index.to_numpy()
    effects = np.array([0 if whitefish else YEAR_EFFECTS[year] for year in years])
    index = np.log(rates.to_numpy()) - effects
    departure = index - np.polyval(np.polyfit(years, index, 1), years)
    by_age = _cohorts(species, years, 0.45 * departure)
    if not whitefish:
        # The catch rates have most of the say in capture probability, and the recaptures the rest.
        effects = 0.3 * effects + 0.7 * np.log(rates.to_numpy() / (by_age @ CAUGHT_AT_AGE))
    moves = pd.read_csv(PUBLISHED / "recaptures_rntr.csv").set_index("year")
    loss = (moves["other_site"] + 1.6) / (moves["total"] + 10)
    marked = set(pd.read_csv(PUBLISHED / "recaptures_mnwh.csv")["year"])
    each = {}
    for year, fish, effect in zip(years, by_age, effects, strict=True):
        condition = 1.03 if year < 2012 else 0.96
        usual = Year(
            fish.sum(), effect, loss.get(year, 0.16), condition=condition, ages=tuple(fish)
        )
        if whitefish:
            each[year] = replace(usual, mark_loss=0.38, tagged=year in marked, linf=440, k=0.33)
        else:
            linf, k = GROWTH.get(year, (570, 0.38)) if species == "RNTR" else (610, 0.33)
            each[year] = replace(usual, linf=linf, k=k)
    if whitefish:
        # The report's simplified model: capture varies by process error alone.
        return Population(
            species, each, (), (0.015,), (0,), sigma_site=0, length_sd=22, weight=(-11.6, 3.05)
        )
    # The lean years have smaller fish too, so all years together give the published exponent of 2.748.
    return Population(species, each, survival=SURVIVAL[species], weight=(-9.722, 2.728))


def with_random_years(stock: Population, rng: np.random.Generator) -> Population:
    """Year effects drawn afresh from the Assessment's random walk, as calibration needs."""
    walk = np.cumsum(rng.normal(0, SIGMA_YEAR, len(stock.years)))
    effects = dict(zip(stock.years, walk - walk.mean(), strict=True))
    return replace(
        stock, years={y: replace(v, year_effect=effects[y]) for y, v in stock.years.items()}
    )


def _read_ages(captures: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Scales are now and then read a year out. Otoliths, taken from 2012 on, are right."""
    count, year, age = len(captures), captures["year"], captures["true_age"]
    aged = (
        (rng.random(count) < year.map(AGED))
        & ~captures["recapture"]
        & (captures["species"] == "RNTR")
    )
    slip = (rng.random(count) < 0.015 * age) * rng.choice([-1, 1], count, p=[0.6, 0.4])
    otolith = aged & ((year >= 2017) | ((year >= 2012) & (rng.random(count) < 0.12)))
    return captures.assign(
        scale_age=np.maximum(1, age + slip).where(aged & (year < 2017)),
        otolith_age=age.where(otolith),
    )


def bow_survey(
    seed: int = SEED,
    species: tuple[str, ...] = tuple(SURVIVAL),
    copies: int = 1,
    random_years: bool = False,
) -> Tables:
    rng, sites = np.random.default_rng(seed), bow_sites(copies)
    stocks = [
        with_random_years(s, rng) if random_years else s for s in map(bow_population, species)
    ]
    # Whitefish are from the other report, and do not change when the trout do.
    streams = [np.random.default_rng([seed, 1]) if name == "MNWH" else rng for name in species]
    captures, truth = zip(*map(fish_survey, stocks, repeat(sites), streams), strict=True)
    every = pd.concat(captures).sort_values(["date", "site"], kind="stable", ignore_index=True)
    return survey_tables(_read_ages(every, rng), sites, pd.concat(truth), WHAT)


def bow_management() -> Tables:
    """Life history and a goal, made up to suit the simulated survey."""
    rows = [
        (species, name, *ends)
        for species, own in KNOWN.items()
        for name, ends in (own | ANGLING | {"vulnerable_mm": (230, 270)}).items()
    ]
    known = pd.DataFrame(rows, columns=["species", "input", "low", "high"])
    goals = pd.DataFrame({"species": ["RNTR"], "at_least": 280.0, "over_mm": 250.0})
    return Tables([simulated("life_history", known), simulated("goals", goals, "goal")])
