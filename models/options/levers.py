"""The usual ways to help a stock, each at a quarter, a half and all of what it can give."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thalweg.models.options.choices import Option
from thalweg.models.options.goals import Goal
from thalweg.models.options.plan import ANY, Projection, Today

STRENGTHS = {0.25: "A quarter", 0.5: "A half", 1.0: "All of it"}
SCREEN_MM = 100.0
# The least cut is the one that gives a goal this chance. It is found to the nearest twentieth.
WANTED_CHANCE, CUTS = 0.8, np.linspace(0, 1, 21)
SCREEN = "Screen"


class Lever(NamedTuple):
    name: str
    # Gives the option at a strength from 0 to 1.
    at: Callable[[float], Option]


def _less(what: str, strength: float) -> str:
    names = {0.25: f"A quarter less {what}", 0.5: f"Half the {what}", 1: f"No {what}"}
    return names.get(strength, f"{strength:.0%} less {what}")


def _screen(strength: float) -> str:
    stopped = {0.25: " that stops a quarter", 0.5: " that stops half"}
    return f"A screen from {SCREEN_MM:g} mm{stopped.get(strength, '')}"


def levers_of(today: Today) -> list[Lever]:
    """Those that have something to act on."""
    now, flow, levers = today.option, today.flow_m3s or 0, []
    if flow and today.canal and today.canal.curve:
        levers.append(
            Lever(
                "Canal flow",
                lambda s: now.like(_less("canal flow", s), canal_flow_m3s=(1 - s) * flow),
            )
        )
    elif today.canal_loss.any():
        levers.append(
            Lever("Canal loss", lambda s: now.like(_less("canal loss", s), canal_times=1 - s))
        )
    if today.canal_loss.any() and now.screened_from_mm is None:
        levers.append(
            Lever(
                SCREEN,
                lambda s: now.like(_screen(s), screened_from_mm=SCREEN_MM, screen_efficiency=s),
            )
        )
    if today.known["capture"].draws.any():
        levers.append(
            Lever("Angling", lambda s: now.like(_less("angling", s), angling_times=1 - s))
        )
    return levers


def usual_options(today: Today) -> list[Option]:
    """Today, each lever at each strength, and a size limit."""
    options = [
        replace(lever.at(strength), strength=strength)
        for strength in STRENGTHS
        for lever in levers_of(today)
    ]
    if today.known["capture"].draws.any() and (today.known["released"].draws < 1).any():
        # Long enough that most fish spawn once first.
        limit = float(np.round(1.15 * np.median(today.known["maturity_mm"].draws), -1))
        options.append(today.option.like(f"Keep none under {limit:g} mm", min_length_mm=limit))
    return [today.option, *(replace(option, built_in=True) for option in options)]


def _least_cut(plan: Projection, lever: Lever, goal: Goal) -> float | None:
    """The least share of a lever that gives the goal its wanted chance, or None if none would."""

    def is_enough(step: int) -> bool:
        return plan.chance_met(lever.at(float(CUTS[step])), goal, ANY) >= WANTED_CHANCE

    too_little, enough = -1, len(CUTS) - 1
    if not is_enough(enough):
        return None
    while enough - too_little > 1:
        middle = (enough + too_little) // 2
        too_little, enough = (too_little, middle) if is_enough(middle) else (middle, enough)
    return float(CUTS[enough])


@lru_cache(maxsize=3)
def least_cuts(plan: Projection, goal: Goal) -> dict[str, float | None]:
    """By the name of each lever that is a cut."""
    cuts = (lever for lever in levers_of(plan.today) if lever.name != SCREEN)
    return {lever.name: _least_cut(plan, lever, goal) for lever in cuts}
