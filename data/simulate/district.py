"""A district's survey: one pass at most sites, and three at a few."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import expit

from thalweg.data.simulate import simulated
from thalweg.data.simulate.explaining import daily_flows
from thalweg.data.tables.tables import Tables

WHAT = "a district's sites, with droughts and a restoration"
SITE_SD, VISIT_SD, YEAR_SD, CAPTURE_SD, THREE_PASSES = 1.0, 0.5, 0.25, 0.4, 0.1
# The same sites every year; a third of them each year in turn; new ones each year; or a program that
# swaps a quarter of its sites each year.
type Design = Literal["fixed", "rotating", "new", "moving"]


@dataclass(frozen=True)
class District:
    tables: Tables
    # A row for each visit, with the `fish` that were truly there.
    truth: pd.DataFrame


def _visits(
    design: Design, sites_a_year: int, years: int, streams: int, rng: np.random.Generator
) -> pd.DataFrame:
    time = np.repeat(np.arange(years), sites_a_year)
    turn = {"fixed": 0 * time, "rotating": time % 3, "new": time, "moving": time / 4}[design]
    number = np.tile(np.arange(sites_a_year), years) + (sites_a_year * turn).astype(int)
    size = rng.uniform([0.05, 2], [0.15, 7], (number.max() + 1, 2))[number]
    return pd.DataFrame(
        {
            "number": number,
            "stream": [f"Stream {1 + each % streams}" for each in number],
            "site": [f"S{1 + each}" for each in number],
            "year": 2025 - years + time,
            "length_km": size[:, 0].round(3),
            "width_m": size[:, 1].round(1),
            "passes": np.where(rng.random(len(time)) < THREE_PASSES, 3, 1),
        }
    )


def _catches(
    visits: pd.DataFrame, log_per_100m2: np.ndarray, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a row for each pass of each visit, and the fish that were there."""
    area_100m2 = 10 * visits["length_km"] * visits["width_m"]
    fish = rng.poisson(np.exp(log_per_100m2) * area_100m2)
    capture, left, passes = expit(rng.normal(0.2, CAPTURE_SD, len(visits))), fish.copy(), []
    for number in (1, 2, 3):
        caught = rng.binomial(left, capture)
        left -= caught
        rows = visits[["stream", "site", "year"]].assign(**{"pass": number}, count=caught)
        passes.append(rows[visits["passes"] >= number])
    return pd.concat(passes).sort_index(kind="stable"), fish


def simulate_district(
    seed: int = 1,
    design: Design = "rotating",
    slope: float = 0.0,
    sites_a_year: int = 20,
    years: int = 10,
    streams: int = 3,
    poorer_each_year: float = 0.0,
) -> District:
    """Simulate one species, whose sites, visits and years all vary. Later sites may be poorer."""
    rng = np.random.default_rng(seed)
    visits = _visits(design, sites_a_year, years, streams, rng)
    time = (visits["year"] - visits["year"].min()).to_numpy()
    logs = np.log(12) + slope * (time - time.mean()) + rng.normal(0, YEAR_SD, years)[time]
    logs += rng.normal(0, SITE_SD, visits["number"].max() + 1)[visits["number"]] + rng.normal(
        0, VISIT_SD, len(time)
    )
    logs -= poorer_each_year * (visits.groupby("number")["year"].transform("min") - 2020).to_numpy()
    catches, fish = _catches(visits, logs, rng)
    tables = [
        simulated("captures", catches.assign(species="BNTR"), "a district"),
        simulated("sites", visits.drop(columns="number"), "a district"),
    ]
    return District(Tables(tables), visits.assign(fish=fish))


_STREAMS = ("Alder Brook", "Birch Brook", "Cedar Brook", "Larch Brook")
_NAMES = (
    ("Mill", "Church", "Quarry", "Spring", "Castle", "Heron"),
    ("Ford", "Bridge", "Weir", "Pool", "Lane", "Farm"),
)


def _on_the_map(
    visits: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Name the sites and lay them along streams that fan out from one mouth. Return those lines too."""
    stream, along = (
        visits["number"].to_numpy() % len(_STREAMS),
        visits["number"].to_numpy() // len(_STREAMS),
    )
    steps, lines = np.linspace(0, 1, 28), []
    for place, angle in enumerate(np.linspace(-1, 1, len(_STREAMS))):
        bend = angle * (0.4 + 0.7 * steps) + 0.3 * np.sin(9 * steps + rng.uniform(0, 6))
        north, east = 0.008 * np.cos(bend).cumsum(), 0.012 * np.sin(bend).cumsum()
        lines.append(
            pd.DataFrame(
                {
                    "line": place + 1,
                    "stream": _STREAMS[place],
                    "latitude": 49.9 + north,
                    "longitude": -25 + east,
                }
            )
        )
    rivers = pd.concat(lines, ignore_index=True).round(5)
    position = rivers.iloc[stream * len(steps) + 3 + 3 * along][
        ["stream", "latitude", "longitude"]
    ].set_axis(visits.index)
    names = [f"{_NAMES[0][each % 6]} {_NAMES[1][each // 6]}" for each in visits["number"]]
    return visits.assign(**position, name=names), rivers


def example_district(seed: int = 4) -> Tables:
    """Simulate three species at 36 rotating sites. Dry summers cost trout, and salmon are falling.

    Alder Brook was restored in 2017, which doubled its trout. The district lies at sea, so that
    nobody takes it for a real one.
    """
    rng = np.random.default_rng(seed)
    visits = _visits("rotating", 12, 16, len(_STREAMS), rng)
    # Besides the sites that take turns, eight are fished every year.
    yearly = (
        visits.drop_duplicates("number")
        .head(8)
        .drop(columns="year")
        .merge(visits[["year"]].drop_duplicates(), how="cross")
    )
    visits = pd.concat(
        [visits, yearly.assign(passes=np.where(rng.random(len(yearly)) < THREE_PASSES, 3, 1))]
    )
    visits, rivers = _on_the_map(
        visits.drop_duplicates(["number", "year"]).sort_values(
            ["year", "number"], ignore_index=True
        ),
        rng,
    )
    year, number, time = (
        visits["year"].to_numpy(),
        visits["number"].to_numpy(),
        visits["year"].to_numpy() - 2009,
    )
    dryness = pd.Series(rng.normal(size=18), range(2007, 2025))
    restored = (visits["stream"] == _STREAMS[0]) & (year >= 2017)
    lost = (visits["stream"] == _STREAMS[2]) & (year >= 2021)
    effects = {
        "BNTR": np.log(18) - 0.3 * dryness[year - 1].to_numpy() + np.log(2) * restored,
        "Atlantic salmon": np.where((number >= 28) | lost, -np.inf, np.log(30) - 0.08 * time),
        "European eel": np.where(number >= 20, -np.inf, np.log(2.5)),
    }
    parts = []
    for species, logs in effects.items():
        logs = (
            logs
            + rng.normal(0, 0.7, 36)[number]
            + rng.normal(0, 0.08, 16)[time]
            + rng.normal(0, 0.25, len(time))
        )
        parts.append(_catches(visits, np.asarray(logs), rng)[0].assign(species=species))
    grades = pd.DataFrame(
        {"grade": ["Poor", "Fair", "Good"], "at_least": [0, 8, 20], "unit": "per 100 m2"}
    )
    tables = [
        simulated("captures", pd.concat(parts).sort_index(kind="stable").query("count > 0")),
        simulated("sites", visits.drop(columns="number")),
        simulated("grades", pd.concat(grades.assign(species=name) for name in list(effects)[:2])),
        simulated(
            "changes",
            pd.DataFrame({"change": ["Restoration"], "year": 2017, "stream": _STREAMS[0]}),
        ),
        simulated("rivers", rivers),
        daily_flows(5 * np.exp(-0.35 * dryness), rng),
    ]
    return Tables(replace(table, source=replace(table.source, text=WHAT)) for table in tables)
