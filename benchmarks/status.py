"""How often the status cries wolf, how often it misses trouble, and how good the goals' chances are.

The argument is the number of simulated series for each row, 200 by default. Each has 20 years, an SD
between years of 0.2, an autocorrelation of 0.5, and a survey CV of 0.12 or else Poisson counts.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import norm

from thalweg.data.inputs import as_tables
from thalweg.data.simulate.trend import runs
from thalweg.models.core.arrays import Floats
from thalweg.models.fitting.request import make_request
from thalweg.models.series.annual import Annual, from_counts, from_values
from thalweg.models.series.status import judge

SURVEYS, AHEAD, SIGMA, AUTOCORRELATION, CV = 20, 10, 0.2, 0.5, 0.12
YEARS = np.arange(2005, 2005 + SURVEYS)
# Each gives log abundance by year from 0, against the start.
TRUTHS: dict[str, Callable[[Floats], Floats]] = {
    "Steady": lambda t: 0 * t,
    "Last three years down 70%": lambda t: np.log(0.3) * (t >= 17),
    "The same after a rise of 12% a year": lambda t: 0.113 * t.clip(max=16) + np.log(0.3) * (t >= 17),
    "Halved at year 10": lambda t: np.log(0.5) * (t >= 10),
    "Falling 6% a year": lambda t: np.log(0.94) * t,
    "Falling 6% a year, with a last value 8 times too high": lambda t: np.log(0.94) * t + np.log(8) * (t == 19),
    "Steady, with a first value 8 times too high": lambda t: np.log(8) * (t == 0),
    "Falling 3% a year": lambda t: np.log(0.97) * t,
    "Rising 6% a year": lambda t: np.log(1.06) * t,
    "Steady, then falling 15% a year for six": lambda t: np.log(0.85) * (t - 13).clip(0),
    "Rising 8% a year, then falling 8% for ten": lambda t: -0.08 * np.abs(t - 9),
    "Falling 10% a year, then rising 10% for eight": lambda t: 0.1 * np.abs(t - 11),
    "Doubled at year 10": lambda t: np.log(2) * (t >= 10),
    "A cycle of ten years, by 30% each way": lambda t: 0.3 * np.sin(2 * np.pi * (t + 3) / 10),
}  # fmt: skip
NOISY, NOISY_SIGMA, WALKING, STEP_SD = "with an SD of 0.5", 0.5, "with a random walk", 0.12
COUNTED = ("Steady", "Last three years down 70%", "Falling 6% a year")
# With this recruitment, the projection's adults vary between years about as the series do.
LIFE_HISTORY = {"linf_mm": 500, "k": 0.3, "t0": 0, "length_cv": 0.1, "survival": 0.65}
LIFE_HISTORY |= {"maturity_mm": 300, "compensation": 12, "recruitment_sd": 0.4, "draws": 500}
OPTIONS = pd.DataFrame({"option": ["Today", "No canal"], "canal_loss": [0.1, 0]})


def simulate(
    truth: str, seed: int, start: float, noise: str = ""
) -> tuple[Floats, np.random.Generator]:
    """Return the true numbers in the surveyed years, and in the ten after."""
    rng, time = np.random.default_rng([list(TRUTHS).index(truth), seed]), np.arange(SURVEYS + AHEAD)
    departures = (NOISY_SIGMA if noise == NOISY else SIGMA) * runs(time, AUTOCORRELATION, rng)
    if noise == WALKING:
        departures += rng.normal(0, STEP_SD, len(time)).cumsum()
    return start * np.exp(TRUTHS[truth](time.astype(float)) + departures), rng


def estimates(true: Floats, rng: np.random.Generator) -> pd.DataFrame:
    found = rng.lognormal(np.log(true[:SURVEYS]), CV)
    return pd.DataFrame({"year": YEARS, "density": found, "cv": CV, "unit": "fish/km"})


def one_series(truth: str, seed: int, mean_count: float | None, noise: str) -> dict[str, object]:
    true, rng = simulate(truth, seed, mean_count or 800, noise)
    years = pd.Series(YEARS)
    if mean_count:
        rows = from_counts(
            years, pd.Series(rng.poisson(true[:SURVEYS])), pd.Series(1.0, years.index)
        )
    else:
        rows = from_values(years, estimates(true, rng)["density"], pd.Series(CV, years.index))
    judged = judge(Annual(rows, np.diag(rows["log_sd"] ** 2), []))
    assert judged.level is not None
    below = np.mean(judged.level.if_it_goes_on(np.array([AHEAD]), rng) < np.log(true[-1]))
    return judged.status.row() | {"low": judged.status.is_low, "held": 0.025 < below < 0.975}


def row(truth: str, series: int, mean_count: float | None = None, noise: str = "") -> None:
    found = pd.DataFrame([one_series(truth, seed, mean_count, noise) for seed in range(series)])
    verdict, alarm = found["verdict"], found["alarm"] != ""
    shares = [
        found["low"],
        alarm,
        verdict == "falling",
        verdict.str.contains("falling"),
        alarm | (verdict == "falling"),
        verdict == "steady",
        verdict == "rising",
        verdict.str.contains("rising"),
        found["shape"] == "step",
        found["shape"] == "turn",
        found["held"],
    ]
    name = ", ".join(filter(None, [truth, f"as counts from {mean_count}" if mean_count else noise]))
    print(
        f"| {name} | " + " | ".join(f"{100 * share.mean():.0f}" for share in shares) + " |",
        flush=True,
    )


def goal_chances(truth: str, series: int) -> None:
    """For goals that are a share of the true level at the last survey, under today's management."""
    now, then = 800 * np.exp(TRUTHS[truth](np.array([SURVEYS - 1.0, SURVEYS + 19.0])))
    shares, said = np.array([0.15, 0.3, 0.6, 0.9, 1.2]), []
    goals = pd.DataFrame({"at_least": shares * now})
    for seed in range(series):
        tables = {"abundance": estimates(*simulate(truth, seed, 800)), "goals": goals}
        request = make_request("options", as_tables(tables | {"options": OPTIONS}), LIFE_HISTORY)
        plan = request.prepare({})
        said.append([plan.chance_met(plan.today.option, goal, "as given") for goal in plan.goals])
    true = norm.sf(np.log(shares * now / then) / SIGMA)
    for share, right, chances in zip(shares, true, np.array(said).T, strict=True):
        print(
            f"| {truth} | {share:.0%} | {right:.0%} | {chances.mean():.0%} | "
            f"{np.mean(np.abs(chances - right) <= 0.15):.0%} |",
            flush=True,
        )


def main(series: int = 200) -> None:
    print(
        "Low level, alarm, falling, at least probably, alarm or falling, steady, rising, at least probably,"
    )
    print("step, turn, and ten-year forecasts that hold (%)")
    for truth in TRUTHS:
        row(truth, series)
    for mean_count in (20, 4):
        for truth in COUNTED:
            row(truth, series, mean_count)
    for noise in (NOISY, WALKING):
        for truth in (*COUNTED, "Halved at year 10"):
            row(truth, series, noise=noise)
    print("Goal against today, true chance, mean chance given, series within 15 points")
    for truth in ("Falling 6% a year", "Steady"):
        goal_chances(truth, series)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
