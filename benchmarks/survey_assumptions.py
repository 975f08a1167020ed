"""How often the tests of a survey's assumptions cry wolf, and how often they miss. Nothing is sampled.

`survey_assumptions.py SURVEYS`
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from simulated.faults import SITE_KM, Faults, simulate_faults

from thalweg.models.fitting.request import make_request
from thalweg.models.survey import textbook
from thalweg.models.survey.assumptions import findings
from thalweg.models.survey.tally import Survey, tally

SEED = 1000
TAGS = Faults()
REMOVAL = Faults(removal=True, years=10, passes=3, fish_at_a_site=60, capture=0.5)
CASES = {
    "Tags: none leave": TAGS,
    "Tags: none leave; fish and passes differ": replace(TAGS, fish_sd=0.8, pass_sd=0.4),
    "Tags: none leave; marked fish are shy": replace(TAGS, previous_capture=-0.7),
    "Tags: 10% replaced": replace(TAGS, replaced=0.1),
    "Tags: 25% replaced": replace(TAGS, replaced=0.25),
    "Tags: 25% replaced; fish differ": replace(TAGS, replaced=0.25, fish_sd=0.8),
    "Tags: 25% replaced; three passes": replace(TAGS, replaced=0.25, passes=3),
    "Tags: 25% replaced; one year": replace(TAGS, replaced=0.25, years=1),
    "Tags: 25% replaced in the last 3 of 9 years": replace(
        TAGS, replaced=0.25, years=9, faulty_years=3
    ),
    "Removal: steady": REMOVAL,
    "Removal: steady; visits differ widely": replace(REMOVAL, visit_sd=0.8),
    "Removal: steady; 15 fish a site": replace(REMOVAL, fish_at_a_site=15),
    "Removal: steady; 300 fish a site": replace(REMOVAL, fish_at_a_site=300),
    "Removal: 0.50, 0.35, 0.25": replace(REMOVAL, capture_kept=0.7),
    "Removal: the same, 300 fish a site": replace(REMOVAL, capture_kept=0.7, fish_at_a_site=300),
    "Removal: the same, one year": replace(REMOVAL, capture_kept=0.7, years=1),
    "Removal: fish differ": replace(REMOVAL, fish_sd=1.2),
}


def stated_error(warning: str) -> float:
    """The estimate over the truth, as the warning puts it."""
    if times := re.search(r"about ([\d.]+) times", warning):
        return float(times[1])
    return 1 - float(re.findall(r"by about (\d+)%", warning)[0]) / 100


def surveys_of(plan: Faults, count: int) -> Iterator[Survey]:
    """Counting is the slow part, so all are counted as one wide survey and then parted by site."""
    settings: Any = make_request("abundance", simulate_faults(plan), {}).settings
    tables = simulate_faults(replace(plan, sites=plan.sites * count), SEED)
    whole = tally(tables.table("captures"), tables.table("sites"), settings)
    number = pd.factorize(whole.visits["site"])[0] // plan.sites
    for which, fish in whole.fish.groupby(number[whole.fish["visit"]]):
        own = number == which
        yield replace(
            whole,
            visits=whole.visits[own],
            fish=fish,
            unmarked=whole.unmarked[own],
            marks_at_large=whole.marks_at_large[own],
        )


def true_error(plan: Faults) -> float:
    """The textbook estimate over the truth, at sites with so many fish that chance plays no part."""
    large = replace(plan, years=1, sites=10, fish_at_a_site=1000, faulty_years=None)
    rows = textbook.by_visit(next(surveys_of(large, 1)), "all")
    return float(rows["textbook"].median() * SITE_KM / large.fish_at_a_site)


def measure(plan: Faults, surveys: int) -> str:
    clear, hinted, stated = 0, 0, []
    for survey in surveys_of(plan, surveys):
        (found,) = findings(survey)
        if found.warning:
            clear += found.verdict.startswith("Fails")
            hinted += not found.verdict.startswith("Fails")
            stated.append(stated_error(found.warning))
    doubts = f"{hinted / surveys:.0%}" if plan.removal else ""
    said = f"{np.median(stated):.2f}" if stated else ""
    return f"{true_error(plan):.2f} | {clear / surveys:.0%} | {doubts} | {said}"


def main(surveys: int = 200) -> None:
    print(
        "| Truth | Textbook over truth | Clear warning | Doubt | Error stated |\n|---|---|---|---|---|"
    )
    for name, plan in CASES.items():
        print(f"| {name} | {measure(plan, surveys)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
