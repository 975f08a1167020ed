"""What the last year's surveys changed: new trouble, recoveries, and species lost from sites."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from thalweg.data.problems import listed, plural
from thalweg.models.core.result import Fit
from thalweg.models.series.standings import in_trouble, streams_of
from thalweg.models.series.status import Status, status_in
from thalweg.pages.briefing.chapter import Chapter, judging_fit

MOST_NAMED = 3
# One or two fish come and go by chance, so a site has lost a species only if it held so many.
LEAST_LOST = 5
OVERALL = "overall"


def _standings(fit: Fit) -> dict[tuple[str, ...], Status]:
    """Return each place's status, by its words and its ID. The whole comes first, and then the worst."""
    whole_of_it = fit.table("region" if fit.has_table("region") else "status")
    rows: dict[tuple[str, ...], Any] = {(OVERALL,): whole_of_it.iloc[0].to_dict()}
    if fit.has_table("region") and len(streams := streams_of(fit)) > 1:
        rows |= {(f"in {row['stream']}",): row for row in streams.to_dict("records")}
    if fit.has_table("sites") and fit.analysis == "network":
        sites = fit.table("sites").sort_values("rank").to_dict("records")
        rows |= {(f"at {row['name']}", row["stream"], row["site"]): row for row in sites}
    return {place: status_in(row) for place, row in rows.items()}


def _some_of(places: Sequence[str]) -> str:
    more = len(places) - MOST_NAMED
    return listed([*places[:MOST_NAMED], *([f"{more} more {plural('place', more)}"] * (more > 0))])


def _streams_in_trouble(fit: Fit) -> int:
    return len(in_trouble(streams_of(fit)))


def _by_status(chapter: Chapter, year: int) -> tuple[list[str], list[str]]:
    """Word the places that are newly in trouble, and those that have recovered."""
    earlier = judging_fit(chapter.earlier)
    if chapter.sound_fit is None or earlier is None or not earlier.converged:
        return [], []
    before, worse, better = _standings(earlier), [], []
    for place, now in _standings(chapter.sound_fit).items():
        if now.last_year != year or (was := before.get(place)) is None:
            continue
        if now.in_trouble and (not was.in_trouble or (now.alarm and not was.alarm)):
            how = now.standing.lower().replace("none found", "none found for a second survey")
            worse.append(f"{place[0]} ({how})")
        elif was.in_trouble and now.level in ("usual", "above") and not now.in_trouble:
            better.append(place[0])
    # The typical stream can look well again while the others are no better.
    if OVERALL in better and _streams_in_trouble(chapter.sound_fit) >= max(
        1, _streams_in_trouble(earlier)
    ):
        better.remove(OVERALL)
    return worse, better


def lost_from_sites(chapter: Chapter, year: int) -> pd.DataFrame:
    """Return the sites that gave none in this year, with the `caught` and `year` of the visit before."""
    if chapter.fit is None or not chapter.page.sites:
        return pd.DataFrame()
    visits: pd.DataFrame = chapter.page.sites[1].sort_values("year", kind="stable")
    before = visits.groupby(["stream", "site"])[["caught", "year"]].shift()
    is_lost = (visits["year"] == year) & (visits["caught"] == 0) & (before["caught"] >= LEAST_LOST)
    lost = before.join(visits[["stream", "site", "name"]])[is_lost]
    return lost.sort_values("caught", ascending=False)


def _in_words(chapter: Chapter, year: int) -> str:
    worse, better = _by_status(chapter, year)
    lost = [f"at {site.name}" for site in lost_from_sites(chapter, year).itertuples()]
    kinds = {"New trouble": worse, "None was caught this time": lost, "Back to the usual": better}
    return " ".join(f"{kind} {_some_of(places)}." for kind, places in kinds.items() if places)


def changes(chapters: Sequence[Chapter], year: int) -> list[str]:
    """Return a line for each species that has any."""
    said = {c.name: _in_words(c, year) for c in chapters}
    return [f"{name}: {words[0].lower()}{words[1:]}" for name, words in said.items() if words]
