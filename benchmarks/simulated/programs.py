"""A steady population, surveyed fish by fish in the ways that real programs go about it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

# Name and first day. Every program has the first, which is the one that the truth is for.
SEASONS = (("fall", "10-01"), ("spring", "05-01"), ("summer", "07-15"))
TRUTH_OVER_MM, TAGGED_OVER_MM = 250, 300


@dataclass(frozen=True)
class SurveyPractice:
    years: int = 8
    sites: int = 4
    passes: int = 3
    species: str = "RNTR"
    density: float = 900.0
    # Of a 300 mm fish on one pass, and the change in its logit over the whole program.
    capture: float = 0.15
    capture_drift: float = 0.0
    # Poor sites are `added` halfway, `replace` all but one of the others, or all `rotate`.
    site_plan: Literal["fixed", "added", "replace", "rotate"] = "fixed"
    # Further seasons start halfway.
    seasons: int = 1
    season_column: bool = False
    # `by year` alternates; `by size` tags large fish and clips the rest.
    marks: Literal["tags", "clips", "by year", "by size"] = "tags"
    least_marked_mm: float = 0.0
    marked_column: bool = False
    last_pass_marks: bool = True
    deaths: float = 0.0
    # The share of visits that lose a later pass, and of first-pass fish wrongly called recaptures.
    missing_passes: float = 0.0
    false_recaptures: float = 0.0


def random_program(rng: np.random.Generator) -> SurveyPractice:
    """Draw a way of surveying. Each practice turns up in about a third of the draws."""

    def sometimes[T](usual: T, *others: T) -> T:
        return others[rng.integers(len(others))] if rng.random() < 0.4 else usual

    return SurveyPractice(
        years=int(rng.integers(6, 13)),
        sites=int(rng.integers(3, 7)),
        passes=int(rng.integers(2, 5)),
        species=sometimes("RNTR", "MNWH"),
        density=rng.lognormal(np.log(900), 0.4),
        capture=rng.uniform(0.08, 0.25),
        capture_drift=sometimes(0.0, -1.0, 1.0),
        site_plan=("fixed", "added", "replace", "rotate")[rng.integers(4)],
        seasons=sometimes(1, 2, 3),
        season_column=sometimes(False, True),
        marks=("tags", "clips", "by year", "by size")[rng.integers(4)],
        least_marked_mm=sometimes(0.0, 150.0, 200.0, 230.0),
        marked_column=sometimes(False, True),
        last_pass_marks=sometimes(True, False),
        deaths=sometimes(0.0, 0.03, 0.1),
        missing_passes=sometimes(0.0, 0.1),
        false_recaptures=sometimes(0.0, 0.02),
    )


def _fished(program: SurveyPractice, year: int) -> list[int]:
    every, half, late = list(range(program.sites)), program.sites // 2, 2 * year >= program.years
    return {
        "fixed": every,
        "added": every if late else every[:half],
        "replace": [0, *every[half:]] if late else every[:half],
        "rotate": sorted({(year + step) % program.sites for step in range(half + 1)}),
    }[program.site_plan]


def _lengths(density: float, rng: np.random.Generator) -> np.ndarray:
    """Draw the length in mm of every fish in one km."""
    ages = np.arange(1, 7)
    shares = 0.6**ages / (0.6**ages).sum() * rng.lognormal(0, 0.15, len(ages))
    age = np.repeat(ages, rng.poisson(density * shares))
    return np.asarray(rng.normal(520 * -np.expm1(-0.35 * age), 30).clip(50).round())


def _visit(
    program: SurveyPractice,
    length: np.ndarray,
    level: float,
    tagging: bool,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """One survey of one site. `level` is the logit of capture for a 300 mm fish."""
    marked, gone = np.zeros((2, len(length)), bool)
    gets_tag = (
        length > TAGGED_OVER_MM if program.marks == "by size" else np.full(len(length), tagging)
    )
    passes = np.arange(1, program.passes + 1)
    if program.passes > 2 and rng.random() < program.missing_passes:
        passes = np.delete(passes, rng.integers(1, program.passes))
    rows = []
    for number in passes:
        chance = expit(rng.normal(level, 0.15) + 0.7 * np.log(length / 300))
        caught = np.flatnonzero((rng.random(len(length)) < chance) & ~gone)
        dead, again = rng.random(len(caught)) < program.deaths, marked[caught]
        slip = (number == 1) & (rng.random(len(caught)) < program.false_recaptures)
        marking = program.last_pass_marks or number < program.passes
        new = ~again & ~dead & ~slip & (length[caught] > program.least_marked_mm) & marking
        columns = {
            "pass": number,
            "length_mm": length[caught] + again * rng.normal(0, 2, len(caught)).round(),
            "tag": np.where((new | again) & gets_tag[caught], caught.astype(str), ""),
            "recapture": again | slip,
            "marked": new,
            "dead": dead,
        }
        rows.append(pd.DataFrame(columns))
        marked[caught[new]], gone[caught[dead]] = True, True
    return pd.concat(rows)


def simulate_program(program: SurveyPractice, seed: int = 0) -> tuple[Tables, pd.DataFrame]:
    """The tables, and the true fish per km over 250 mm by year and site, `fished` or not."""
    rng = np.random.default_rng(seed)
    richness = rng.lognormal(0, 0.3, program.sites)
    if program.site_plan != "fixed":
        richness[program.sites // 2 :] *= 0.3
    ease, visits, truth = rng.normal(0, 0.2, program.sites), [], []
    for i, year in enumerate(range(2024 - program.years, 2024)):
        good, drift = (
            rng.lognormal(0, 0.15),
            program.capture_drift * (i / (program.years - 1) - 0.5),
        )
        level = logit(program.capture) + drift + rng.normal(0, 0.15)
        tagging = program.marks == "tags" or (program.marks == "by year" and i % 2 == 0)
        for season, day in SEASONS[: program.seasons if 2 * i >= program.years else 1]:
            start = pd.Timestamp(f"{year}-{day}") + pd.Timedelta(days=rng.integers(-8, 9))
            # Other seasons hold fewer fish, so mixing them in would show.
            density = program.density * good * (1 if season == SEASONS[0][0] else 0.6)
            for site in range(program.sites):
                length = _lengths(density * richness[site] * rng.lognormal(0, 0.15), rng)
                name, fished = f"Site {site + 1}", site in _fished(program, i)
                if season == SEASONS[0][0]:
                    truth.append((year, name, fished, (length > TRUTH_OVER_MM).sum()))
                if fished:
                    fish = _visit(program, length, level + ease[site], tagging, rng)
                    tags = (f"{year}{season[:2]}{site}-" + fish["tag"]).where(fish["tag"] != "", "")
                    date = start + pd.to_timedelta(fish["pass"], "D")
                    visits.append(
                        fish.assign(year=year, date=date, season=season, site=name, tag=tags)
                    )
    captures = pd.concat(visits).assign(species=program.species)
    sites = (
        captures[["year", "site"]].drop_duplicates().assign(length_km=1.0, passes=program.passes)
    )
    wanted = {"season": program.season_column, "marked": program.marked_column}
    frames = {
        "captures": captures.drop(columns=[name for name, there in wanted.items() if not there]),
        "sites": sites,
    }
    return (
        Tables(simulated(kind, frame, "survey program") for kind, frame in frames.items()),
        pd.DataFrame(truth, columns=["year", "site", "fished", "density"]),
    )
