"""Predicted gains against a population followed fish by fish, and the speed of the projection.

The argument is the number of simulated rivers, 20 by default.
"""

import os
import sys
import tempfile
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from harness import report, stopwatch, yardstick
from simulated.fishery import River, Rules, mean_spawners, surveyed_river

from thalweg.data import read_tables
from thalweg.models import fit
from thalweg.models.core.result import Fit
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run
from thalweg.models.options import decision
from thalweg.models.options.choices import Option

SKIPPED = (2011, 2014)
CHANGES = (
    {"screened_from_mm": 100},
    {"capture": 0.15},
    {"canal_loss": 0.02},
    {"min_length_mm": 420},
)


def one_river(seed: int) -> dict[str, float]:
    """Growth and survival are fitted. Compensation is given, and maturity as a range of 5% each way."""
    rng = np.random.default_rng(seed)
    river = River(
        k=rng.uniform(0.28, 0.42), survival=rng.uniform(0.55, 0.7), compensation=rng.uniform(6, 20)
    )
    today, option = Rules(), Rules(**CHANGES[seed % len(CHANGES)])
    survey, truth = surveyed_river(river, today, seed, skipped=SKIPPED)
    options = pd.DataFrame([{"option": "Today"} | vars(today), {"option": "New"} | vars(option)])
    tables = {**survey, "options": options}

    def predicted(believed: float) -> Fit:
        maturity = [river.maturity_mm * believed * end for end in (0.95, 1.05)]
        known: dict[str, Any] = {
            "vulnerable_mm": river.vulnerable_mm,
            "compensation": river.compensation,
        }
        return fit("options", tables, maturity_mm=maturity, **known)

    right, off = predicted(1), predicted(rng.uniform(0.95, 1.05))
    gain, misled = (each.value("spawners_ratio", option="New") for each in (right, off))
    large = replace(river, recruits=100_000)
    true_gain = mean_spawners(large, option, seed) / mean_spawners(large, today, seed)

    cohorts = fit("population", tables)
    survival = truth.loc[:, 3:].iloc[1:].sum(axis=None) / truth.loc[:, 2:].iloc[:-1].sum(axis=None)
    recruits = cohorts.rows("recruits").set_index("year").assign(truth=truth[1])
    held = recruits["truth"].between(recruits["lower"], recruits["upper"])
    return {
        "converged": right.converged,
        "gain held": gain.lower <= true_gain <= gain.upper,
        "gain held, that range up to 5% off": misled.lower <= true_gain <= misled.upper,
        "gain over truth": (gain.median - 1) / (true_gain - 1),
        "survival over truth": cohorts.value("survival").median / survival,
        "recruits held": held.mean(),
        "recruits held without a survey": held[list(SKIPPED)].mean(),
        "recruits' correlation": np.log(recruits[["median", "truth"]]).corr().iloc[0, 1],
    }


def speed() -> None:
    request, times = make_request("options", read_tables(), {}), list[float]()
    fits = {name: run(need) for name, need in request.needs.items()}
    for _ in range(5):
        with stopwatch(times):
            plan = request.prepare(fits)
            # As on Compare: today, each lever at one strength, and some saved scenarios.
            usual = [option for option in plan.options if option.strength in (None, 0.5)]
            more = [Option(f"Flow {flow}", canal_flow_m3s=flow) for flow in (10, 12, 15, 25)]
            decision.decision_table(plan, eight := [*usual, *more][:8])
            decision.paths(plan, eight)
    report("eight options over 2,000 draws", times, 1)
    seconds = [fit("population", draws=draws).record.seconds.total for draws in (751, 752, 753)]
    report("population on a warm worker", seconds, 15)


def main(rivers: int) -> None:
    os.environ.setdefault("THALWEG_HOME", tempfile.mkdtemp())
    yardstick()
    speed()
    if rivers:
        rows = pd.DataFrame(map(one_river, range(rivers)), dtype=float)
        print(rows.round(2).to_string(), rows.agg(["mean", "min", "max"]).T.round(2), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
