"""A plan's chances, beside those from simulating the surveys fish by fish and fitting each.

The plan sees only one simulated record of a river. The first argument is the number of runs for each
design, 200 by default, and the second chooses `removal` or `marking`. Each run takes some seconds.
"""

import os
import sys
import tempfile

import numpy as np
import pandas as pd

from thalweg.data.simulate.survey import Population, Year, fish_survey, survey_tables
from thalweg.data.simulate.trend import runs
from thalweg.data.tables.tables import Tables
from thalweg.models import fit
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run
from thalweg.models.series.annual import from_survey, survey_series
from thalweg.models.survey_plan.power import Design, chance_of_a_fall

PAST, NEXT_SEASON, SITES, FALL, YEARS = 15, 2025, 6, 0.3, 10
SIGMA, AUTOCORRELATION = 0.12, 0.3
DESIGNS = (Design(6, 0, 1), Design(2, 4, 1), Design(2, 0, 2))
# By kind of survey: its passes, the chance of capture on each, and the fish at a site.
KINDS = {"removal": (3, 0.5, 80), "marking": (2, 0.2, 300)}
QUICK = {"size_edges": "none", "draws": 400, "tune": 300}


def river(kind: str, design: Design | None, seed: int) -> Tables:
    """The years so far with all the sites and, if there is a design, the falling years to come."""
    rng, (passes, capture, fish) = np.random.default_rng(seed), KINDS[kind]
    visits = [(year, site, passes) for year in range(-PAST, 0) for site in range(SITES)]
    if design:
        visits += [
            (year, site, passes if site < design.full else 1)
            for year in range(0, YEARS + 1, design.every)
            for site in range(design.full + design.one_pass)
        ]
    sites = pd.DataFrame(visits, columns=["year", "site", "passes"])
    sites = sites.assign(year=sites["year"] + NEXT_SEASON, site="S" + sites["site"].astype(str))
    sites["length_km"], years = 1.0, np.arange(-PAST, YEARS + 1)
    logs = np.log(fish) + np.log1p(-FALL) / YEARS * years.clip(0)
    logs += SIGMA * runs(years, AUTOCORRELATION, rng)
    walk = np.cumsum(rng.normal(0, 0.08, len(years)))
    each = {
        NEXT_SEASON + int(year): Year(np.exp(log), effect, mark_loss=0, ages=np.ones(9).tolist())
        for year, log, effect in zip(years, logs, walk - walk.mean(), strict=True)
    }
    stock = Population(
        "RNTR", each, (), (capture,), (0,), 0.2, 0.2, sigma_density=0.25, removal=kind == "removal"
    )
    captures, truth = fish_survey(stock, sites, rng)
    return survey_tables(captures, sites, truth)


def is_seen(kind: str, design: Design, seed: int) -> bool:
    survey = fit("abundance", river(kind, design, seed), seed=1, **QUICK)
    annual = from_survey(survey, *survey_series(survey, "all"))
    years = annual.years["year"].to_numpy(int) - NEXT_SEASON
    logs = annual.years["log_mean"].to_numpy(float)[None]
    return bool(chance_of_a_fall(years, logs, annual.covariance)[0] >= 0.9)


def planned(kind: str, seed: int) -> list[float]:
    settings = {"abundance.size_edges": "none", "fall": FALL, "years": YEARS}
    request = make_request("survey-plan", river(kind, None, seed), settings)
    plan = request.prepare({name: run(need) for name, need in request.needs.items()})
    return [plan.chance(design) for design in DESIGNS]


def main(count: int, kinds: list[str]) -> None:
    for kind in kinds:
        plans = np.array([planned(kind, 10_000 + seed) for seed in range(10)])
        for design, chances in zip(DESIGNS, plans.T, strict=True):
            seen = np.mean([is_seen(kind, design, seed) for seed in range(count)])
            print(
                f"{kind}, {design}: seen in {seen:.1%} of {count} runs; plans from ten records gave "
                f"{chances.mean():.1%} on average, from {chances.min():.1%} to {chances.max():.1%}",
                flush=True,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["THALWEG_HOME"] = home
        main(int(sys.argv[1]) if sys.argv[1:] else 200, sys.argv[2:] or list(KINDS))
