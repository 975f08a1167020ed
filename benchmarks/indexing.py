"""The index, snorkel, survival and common-trend models: time on a warm worker, then calibration.

The argument is the number of simulated programs, 20 by default.
"""

import os
import sys
import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import report, yardstick
from scipy.special import expit

from thalweg.data.example import indexing_tables
from thalweg.data.simulate import columbia, lardeau, series
from thalweg.models import fit
from thalweg.models.indexing.site_fidelity import standardised
from thalweg.models.runtime.result import Fit

CHAIN = ("site-fidelity", "efficiency", "observer-bias", "count-abundance")
COUNT_PARAMETERS = (
    "log_density",
    "count_multiplier",
    "sigma_site",
    "sigma_year",
    "sigma_site_year",
    "overdispersion",
)

# A fit, a quantity, where in it, and its true value.
type Known = tuple[Fit, str, dict[str, object], float]


def index_truths(seed: int) -> Iterator[Known]:
    tables, totals = columbia.index_program(seed)
    fidelity, efficiency, observers, counts = (fit(name, tables) for name in CHAIN)
    at = standardised(
        columbia.LENGTH_MEAN + np.array([0.0, columbia.LENGTH_SD]), fidelity.table("fish")
    )
    slope = columbia.FIDELITY_SLOPE / (at[1] - at[0])
    yield fidelity, "length_effect", {}, slope
    yield fidelity, "intercept", {}, columbia.FIDELITY - slope * at[0]
    for name, (bias, error) in columbia.OBSERVERS.items():
        yield observers, "bias", {"observer": name}, bias
        yield observers, "error_mm", {"observer": name}, error
    for name, stage in columbia.STAGES.items():
        where: dict[str, object] = {"life_stage": name}
        yield efficiency, "intercept", where, stage.logit_efficiency
        yield efficiency, "sigma_session", where, stage.sigma_session
        yield from ((counts, q, where, getattr(stage, q)) for q in COUNT_PARAMETERS)
        yield from ((counts, "abundance", where | {"year": y}, n) for y, n in totals[name].items())
    survival = fit("survival", tables, by_year=True)
    yield survival, "mean_survival", {}, expit(columbia.SURVIVAL)
    yield survival, "mean_capture", {}, expit(columbia.CAPTURE)
    yield survival, "sigma_year", {}, columbia.SIGMA_SURVIVAL
    yield survival, "effort_effect", {}, columbia.EFFORT_EFFECT


def other_truths(seed: int) -> Iterator[Known]:
    tables, totals = lardeau.snorkel_program(seed)
    snorkel = fit("snorkel", tables)
    yield from ((snorkel, *known) for known in lardeau.true_parameters())
    yield from ((snorkel, "abundance", {"year": y, "river": "all"}, n) for y, n in totals.items())
    common = fit("common-trends", series.simulate_series(seed, 20, 6), trends=6, standardise=False)
    yield common, "sigma_trend", {}, series.SIGMA_TREND
    yield common, "sigma", {}, series.SIGMA


def calibration(surveys: int) -> None:
    rows = []
    for seed in range(1, surveys + 1):
        for result, quantity, where, truth in (*index_truths(seed), *other_truths(seed)):
            (row,) = result.rows(quantity, **where).itertuples()
            held, off = row.lower <= truth <= row.upper, (row.median - truth) / row.sd
            rows.append((result.analysis, quantity, held, off, result.converged))
    frame = pd.DataFrame(rows, columns=["analysis", "quantity", "held", "SDs off", "converged"])
    for by in (["analysis", "quantity"], ["analysis"]):
        groups = frame.groupby(by, sort=False)
        print(groups.mean(numeric_only=True).assign(intervals=groups.size()).round(2).to_string())


def main(surveys: int) -> None:
    os.environ["THALWEG_HOME"] = tempfile.mkdtemp()
    yardstick()
    for name in (*CHAIN, "snorkel", "survival", "common-trends"):
        fits = [fit(name, indexing_tables(), seed=seed) for seed in range(3)][1:]
        report(name, [result.record.seconds.total for result in fits], 30)
    if surveys:
        calibration(surveys)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
