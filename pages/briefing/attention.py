"""The places that need attention, with the reasons, and the map of them."""

from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any

import pandas as pd

from thalweg.components.figures.report import district_map
from thalweg.components.plotting.plot import Plot
from thalweg.components.wording.standings import share
from thalweg.components.wording.words import whole
from thalweg.data.tables.places import river_lines, stream_positions
from thalweg.data.tables.tables import Tables
from thalweg.models.series.standings import in_trouble
from thalweg.models.series.status import status_in
from thalweg.pages.briefing.chapter import Chapter
from thalweg.pages.briefing.since_last_year import lost_from_sites
from thalweg.pages.trend.region import sites_needing_attention

MOST_LISTED = 8

# A place's stream, its site's ID if it is a site, and its name.
type Place = tuple[str, str, str]


def _reason(fish: str, row: Any) -> str:
    status = status_in(row._asdict())
    if status.alarm == "none found":
        return f"no {fish} found in any survey from {status.alarm_year} to {status.last_year}"
    if status.alarm:
        return f"{fish} down {share(row.drop)} since {row.alarm_year - 1:.0f}"
    if status.is_low:
        return f"{fish} at about {share(row.ratio)} of their past level"
    return f"{fish} {status.verdict}" if status.is_falling else f"{fish} graded {row.standing}"


def _place(row: Any) -> Place:
    site = getattr(row, "site", "")
    return row.stream, site, ", ".join(filter(None, [row.name if site else "", row.stream]))


def _reasons(chapter: Chapter, year: int) -> Iterator[tuple[Place, str]]:
    """Yield the sites that have just lost it, and its streams and sites in trouble, the worst first."""
    if chapter.sound_fit is None or not chapter.page.streams:
        return
    streams, sites = chapter.page.streams[0], chapter.page.sites
    rows = list(in_trouble(streams).itertuples()) if len(streams) > 1 else []
    for lost in lost_from_sites(chapter, year).itertuples():
        before = f"{whole(lost.caught)} in {lost.year:.0f}"
        yield _place(lost), f"no {chapter.fish} caught in {year}, after {before}"
    if sites:
        poor = sites_needing_attention(sites[0])
        # What was seen this year comes before what is known from an earlier visit.
        rows += poor.sort_values("last_year", key=lambda y: y < year, kind="stable").itertuples()
    for row in rows:
        when = f" (last surveyed in {row.last_year})" * (row.last_year < year)
        yield _place(row), _reason(chapter.fish, row) + when


def needing_attention(chapters: Sequence[Chapter], year: int) -> dict[Place, list[str]]:
    """Return the reasons by place. The species take turns, so that each one's worst is near the top."""
    places: dict[Place, list[str]] = {}
    each = (dict(_reasons(chapter, year)).items() for chapter in chapters)
    in_turn = chain.from_iterable(zip_longest(*each))
    for place, reason in filter(None, in_turn):
        places.setdefault(place, []).append(reason)
    return dict(sorted(places.items(), key=lambda each: bool(each[0][1])))


def _located(chapters: Sequence[Chapter], tables: Tables) -> pd.DataFrame:
    """Return the sites, or else the streams, each with its position and its last year."""
    columns = ["stream", "site", "latitude", "longitude", "last_year"]
    done = [chapter.page for chapter in chapters if chapter.fit]
    frames = [page.sites[0][columns] for page in done if page.sites] or [
        page.streams[0].assign(site="").join(stream_positions(tables), on="stream")[columns]
        for page in done
        if page.streams
    ]
    rows = pd.concat(frames or [pd.DataFrame(columns=columns)]).dropna()
    rows = rows.sort_values("last_year").drop_duplicates(["stream", "site"], keep="last")
    return rows.rename(columns={"last_year": "year"}).astype(
        {"latitude": float, "longitude": float}
    )


def map_of(
    chapters: Sequence[Chapter], tables: Tables, attention: Sequence[Place], listed: int, year: int
) -> Plot | None:
    if len(places := _located(chapters, tables)) < 2:
        return None
    numbers = {place[:2]: number for number, place in enumerate(attention, 1)}
    own = [numbers.get(key, 0) for key in zip(places["stream"], places["site"], strict=True)]
    places["needs_attention"] = [number > 0 for number in own]
    places["label"] = [str(number) if 0 < number <= listed else "" for number in own]
    return district_map(places, river_lines(tables), year)
