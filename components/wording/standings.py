"""How a place stands, in words. `models/series/status.py` decides it."""

from typing import Any

import pandas as pd

from thalweg.components.wording.glance import Standing, Tone
from thalweg.components.wording.words import about
from thalweg.models.network.grades import QUARTERS
from thalweg.models.series.status import Status

MOST_WORDS = 25
# Short of a verdict, a headline says which way the surveys lean from this chance on.
LEANING = 0.75
# Under this weight, a step only seems to have happened.
SURE_OF_THE_SHAPE = 0.7
# A grade is poor up to the first of these places on its scale from 0 to 1, and good beyond the second.
POOR_UP_TO, GOOD_FROM = 0.25, 0.5

_TONES: dict[str, Tone] = {
    **dict.fromkeys(("None found", "Far below past", "Recent drop", "Falling"), "bad"),
    **dict.fromkeys(("Below past", "Probably falling", QUARTERS[0]), "watch"),
    **dict.fromkeys(("Usual", "Above past", "Rising", QUARTERS[-1]), "good"),
}


def standing(status: Status) -> Standing:
    return Standing(status.standing, _TONES.get(status.standing, "plain"))


def standing_in(row: Any) -> Standing:
    """Return the standing of a row of a fit's `status` or `sites`. A site may stand by its grade."""
    place = getattr(row, "grade_place", float("nan"))
    if pd.isna(place) or row.standing != row.grade:
        return Standing(row.standing, _TONES.get(row.standing, "plain"))
    if row.grade in QUARTERS:
        # Some sites are in the bottom quarter however well the fish do, so that is no trouble.
        return Standing(row.grade, _TONES.get(row.grade, "plain"))
    return Standing(
        row.standing, "bad" if place <= POOR_UP_TO else "watch" if place <= GOOD_FROM else "good"
    )


def share(ratio: float) -> str:
    """Word a level against the past, such as `40%`. It is never known to three digits."""
    return "under 1%" if ratio < 0.01 else f"{about(100 * ratio, 2 if ratio >= 0.1 else 1)}%"


def against_its_past(row: Any) -> str:
    if row.alarm == "none found" and pd.notna(until := getattr(row, "held_until", None)):
        return f"Held them until {until:.0f}"
    if row.alarm == "none found":
        return f"None since {row.alarm_year:.0f}"
    if row.alarm and row.level not in ("far below", "below"):
        return f"Down {share(row.drop)} since {row.alarm_year - 1:.0f}"
    if pd.notna(row.ratio):
        return f"{share(row.ratio).capitalize()} of its past"
    return "First survey" if row.surveys == 1 else f"{row.surveys} surveys"


def _years_of_the_drop(status: Status) -> str:
    first, last = status.alarm_year, status.last_year
    return str(last) if first == last else f"{first}–{last}"


def _of_the_level(subject: str, status: Status, with_interval: bool) -> str:
    assert status.ratio is not None
    level = f"at about {share(status.ratio)}".replace("about under", "under")
    said = f"{subject} are {level} of their past level"
    if with_interval:
        said += f" ({share(status.ratio_lower or 0)} to {share(status.ratio_upper or 0)})"
    is_a_step = status.shape == "step" and status.shape_weight >= SURE_OF_THE_SHAPE
    if status.alarm:
        said += (
            f", after a sharp drop in {_years_of_the_drop(status)} (by {share(status.drop or 0)})"
        )
    elif is_a_step and status.is_low and (status.change or 0) < 0:
        said += f", having fallen after {status.change_year}"
    if status.verdict not in ("cannot tell", "too few years"):
        said += f", and {status.verdict}"
    return f"{said}."


def _of_a_short_record(subject: str, status: Status) -> str:
    if status.alarm:
        falling = f", and are {status.verdict}" if status.is_falling else ""
        drop = f"{share(status.drop or 0)} in {_years_of_the_drop(status)}"
        return f"{subject} dropped by about {drop}{falling}."
    if status.verdict == "too few years":
        years = "–".join(map(str, dict.fromkeys([status.first_year, status.last_year])))
        return f"{subject}: too few years to tell a trend ({years})."
    if status.verdict != "cannot tell":
        return f"{subject} are {status.verdict}."
    if 1 - LEANING < status.chance_of_decline < LEANING:
        return f"{subject} show no clear trend."
    way = "falling" if status.chance_of_decline >= LEANING else "rising"
    return f"{subject} may be {way}, but the surveys cannot tell yet."


def headline(subject: str, status: Status, with_interval: bool = True) -> str:
    """Say the level first, then any alarm, and then the direction if it can be told."""
    if status.level == "never found":
        return f"{subject}: none was found in any survey."
    if status.alarm == "none found":
        return f"{subject}: none found from {status.alarm_year} to {status.last_year}."
    if status.ratio is None:
        return _of_a_short_record(subject, status)
    said = _of_the_level(subject, status, with_interval)
    return said if len(said.split()) <= MOST_WORDS else _of_the_level(subject, status, False)
