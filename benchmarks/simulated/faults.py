"""Small surveys in which an assumption may fail, for measuring the checks that look for that."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.data.simulate import simulated
from thalweg.data.tables.tables import Tables

LAST_YEAR, SITE_KM = 2024, 0.1


@dataclass(frozen=True)
class Faults:
    # Fish are held out between passes, or else tagged and put back.
    removal: bool = False
    years: int = 6
    sites: int = 3
    passes: int = 4
    fish_at_a_site: int = 100
    # On the first pass, and the SDs of its logit between visits, between passes and between fish.
    capture: float = 0.25
    visit_sd: float = 0.3
    pass_sd: float = 0.0
    fish_sd: float = 0.0
    # What is added to that logit for a fish that has been caught before.
    previous_capture: float = 0.0
    # The two faults: the share of fish that others replace between passes, and the capture
    # probability of each pass over that of the pass before.
    replaced: float = 0.0
    capture_kept: float = 1.0
    # They hold only in so many of the last years, if this is set.
    faulty_years: int | None = None


def _visit(plan: Faults, faulty: bool, rng: np.random.Generator) -> list[tuple[int, int, int]]:
    """The pass, fish number and length of each capture at one site in one year."""
    count = plan.fish_at_a_site
    number, seen = np.arange(count), np.zeros(count, bool)
    length = rng.normal(170, 35, count).clip(60).round().astype(int)
    ease = logit(plan.capture) + rng.normal(0, plan.visit_sd) + rng.normal(0, plan.fish_sd, count)
    captures: list[tuple[int, int, int]] = []
    for earlier in range(plan.passes):
        chance = expit(ease + rng.normal(0, plan.pass_sd) + plan.previous_capture * seen)
        if faulty:
            chance *= plan.capture_kept**earlier
        caught = rng.random(count) < chance
        if plan.removal:
            caught &= ~seen
        captures += [(earlier + 1, number[i], length[i]) for i in np.flatnonzero(caught)]
        seen |= caught
        if faulty:
            replaced = rng.random(count) < plan.replaced
            number[replaced] += count
            seen[replaced] = False
    return captures


def simulate_faults(plan: Faults, seed: int = 0) -> Tables:
    """Every site holds `fish_at_a_site` fish on every pass."""
    rng, rows, visits = np.random.default_rng(seed), [], []
    for year in range(LAST_YEAR - plan.years + 1, LAST_YEAR + 1):
        faulty = plan.faulty_years is None or year > LAST_YEAR - plan.faulty_years
        for site in (f"Site {i + 1}" for i in range(plan.sites)):
            visits.append((year, site, SITE_KM, plan.passes))
            for pass_, number, length in _visit(plan, faulty, rng):
                tag = "" if plan.removal else f"{year}{site[5:]}-{number}"
                rows.append((year, site, pass_, length, tag))
    captures = pd.DataFrame(rows, columns=["year", "site", "pass", "length_mm", "tag"])
    frames = {
        "captures": captures.assign(species="BKTR", released=not plan.removal),
        "sites": pd.DataFrame(visits, columns=["year", "site", "length_km", "passes"]),
    }
    return Tables(simulated(kind, frame, "survey with a fault") for kind, frame in frames.items())
