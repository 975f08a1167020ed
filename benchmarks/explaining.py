"""How often `drivers` and `before-after` cry wolf, how often they miss, and how long they take.

The first argument is the number of runs of each case, 200 by default.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from harness import report, stopwatch, yardstick
from simulated.region import simulate_counts

from thalweg.data.examples.example import example_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.explaining import simulate_change, simulate_drivers
from thalweg.data.tables.tables import Tables
from thalweg.models import fit
from thalweg.models.before_after import before_after_model
from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import flat, interval
from thalweg.models.core.draws import Draws
from thalweg.models.drivers import drivers_model
from thalweg.models.fitting.request import make_request

NO_LINK: dict[str, dict[str, Any]] = {
    "fish in runs (0.6), on a falling line": {"autocorrelation": 0.6},
    "fish on a random walk": {"autocorrelation": 1, "sigma": 0.4},
    "only 9 years": {"years": 9},
    "30 sites that share runs of years": {"autocorrelation": 0.6, "sites": 30},
    "30 sites that share a random walk": {"autocorrelation": 1, "sigma": 0.4, "sites": 30},
}
LINKED: dict[str, dict[str, Any]] = {
    "a covariate of chance years": {"driver": "flow"},
    "a covariate in runs (0.7)": {"driver": "snowpack"},
}
WANDERING: dict[str, dict[str, Any]] = {
    "chance years": {"autocorrelation": 0},
    "runs (0.6)": {},
    "random walks": {"autocorrelation": 1, "sigma": 0.4},
    "runs, and drifts of 5% a year": {"drift": 0.05},
    "runs, with counts near 5": {"usual_count": 5},
    "5 and 5 sites, whose reaches swing too": {
        "treated": 5,
        "controls": 5,
        "sigma": 0.1,
        "reach_sd": 0.25,
    },
}


def unstored(analysis: str, tables: Tables, seed: int) -> Summary:
    request = make_request(analysis, tables, {})
    model: Any = drivers_model if analysis == "drivers" else before_after_model
    summary: Summary = model.estimate(request.prepare({}), Draws(request.settings, seed))
    return summary


def _links(summary: Summary) -> pd.DataFrame:
    return summary.tables["drivers"].query("verdict == 'link'")


def drivers(runs: int) -> Iterator[str]:
    for case, how in NO_LINK.items():
        fits = (unstored("drivers", simulate_drivers(s, effect=0, **how), s) for s in range(runs))
        yield f"No effect, {case}: any link in {np.mean([len(_links(f)) > 0 for f in fits]):.1%}"
    for case, how in LINKED.items():
        outcomes = []
        for seed in range(runs):
            summary = unstored("drivers", simulate_drivers(seed, **how), seed)
            links, effect = _links(summary), summary.posterior["effect"]
            right = (links["covariate"] == how["driver"]) & (links["lag"] == 1)
            _, lower, upper = interval(flat(effect.sel(covariate=how["driver"], lag=1)))
            outcomes.append((right.any(), lower <= 0.3 <= upper, (~right).any()))
        found, held, other = np.mean(outcomes, axis=0)
        yield f"An effect of {case}: found in {found:.1%}, held in {held:.1%}, another link in {other:.1%}"


def before_after(runs: int) -> Iterator[str]:
    for case, how in WANDERING.items():
        for ratio in (1, 2):
            outcomes = []
            for seed in range(runs):
                tables = simulate_change(seed + 1000 * ratio, ratio, **how)
                summary = unstored("before-after", tables, seed)
                _, lower, upper = interval(flat(summary.posterior["effect_ratio"]))
                drifting = before_after_model.DRIFTING in summary.warnings
                outcomes.append(
                    (bool(lower <= ratio <= upper), bool(lower > 1 or upper < 1), drifting)
                )
            held, shown, warned = np.mean(outcomes, axis=0)
            yield (
                f"A ratio of {ratio}, {case}: held in {held:.1%}, 1 excluded in {shown:.1%}, "
                f"earlier drift named in {warned:.1%}"
            )


def speed() -> None:
    """Each time is of a whole fit, without the abundance fit that it may rest on."""
    region = {**simulate_counts()}
    region["changes"] = pd.DataFrame({"change": ["Screen"], "year": 2016, "stream": "Creek 1"})
    bow = {**example_tables()}
    bow["changes"] = pd.DataFrame(
        {"change": ["Screen"], "year": 2012, "site": bow["sites"]["site"].iloc[0]}
    )
    cases = {
        "drivers, 30 sites": ("drivers", simulate_drivers(sites=30), 10),
        "drivers, the Bow": ("drivers", bow, 10),
        "before-after, 40 streams": ("before-after", region, 3),
        "before-after, the Bow": ("before-after", bow, 3),
        "survey-plan, 40 streams": ("survey-plan", region, 5),
        "survey-plan, the Bow": ("survey-plan", bow, 5),
    }
    yardstick()
    for what, (analysis, given, target) in cases.items():
        times, tables = list[float](), as_tables(given)
        fit(analysis, tables)
        for draws in (1001, 1002, 1003):
            with stopwatch(times):
                fit(analysis, tables, draws=draws)
        report(what, times, target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["THALWEG_HOME"] = home
        if count := int(sys.argv[1]) if sys.argv[1:] else 200:
            for line in (line for part in (drivers, before_after) for line in part(count)):
                print(line, flush=True)
        speed()
