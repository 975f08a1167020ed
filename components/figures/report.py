"""The map and the tables that only the annual report has."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from thalweg.components.figures.district import MEASURES, measure_of
from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREY, RED, SERIES
from thalweg.components.wording.glance import SHAPES
from thalweg.components.wording.standings import standing_in
from thalweg.components.wording.words import as_counted

# With more streams than this, their names would hide the places.
MOST_NAMES = 12


def district_map(
    places: pd.DataFrame, rivers: Sequence[Sequence[Sequence[float]]], year: int
) -> Plot:
    """Draw places, which have a `stream`, a position, a `year`, `needs_attention` and a `label`."""
    guide = "North is up."
    if places["label"].any():
        guide += " The numbers are those of the list."
    plot = Plot("map", "Where they are", guide, Axis("Longitude"), Axis("Latitude"), is_map=True)
    if rivers:
        gap = [[np.nan, np.nan]]
        plot.add("line", "Rivers", *np.concatenate([[*line, *gap] for line in rivers]).T)
    calm, is_recent = ~places["needs_attention"], places["year"] == year
    for series, chosen, colour in (
        ("Surveyed before", calm & ~is_recent, GREY),
        (f"Surveyed in {year}", calm & is_recent, BLUE),
        ("Needs attention", ~calm, RED),
    ):
        if len(own := places[chosen]):
            position, labels = (own["longitude"], own["latitude"]), list(own["label"])
            plot.add(
                "points", series, *position, colour=colour, light=colour == GREY, labels=labels
            )
    streams = places.sort_values("latitude").groupby("stream").last()
    if 1 < len(streams) <= MOST_NAMES:
        above = streams["latitude"] + 0.05 * np.ptp(places["latitude"])
        plot.add("dots", "Streams", streams["longitude"], above, labels=list(streams.index))
    return plot


def every_site(sites: Mapping[str, pd.DataFrame], measures: Mapping[str, str]) -> Listing:
    """List each site's latest visit, with a column for each species. Both are given by its name."""
    each = {name: rows.set_index(["stream", "site"]) for name, rows in sites.items()}
    every = (
        pd.concat(each.values()).groupby(level=[0, 1]).agg({"name": "first", "graded_in": "max"})
    )
    every = every.reset_index().sort_values(["stream", "name"]).set_index(["stream", "site"])
    words = pd.DataFrame({"Stream": every.index.get_level_values(0)}, every.index)
    words["Site"], words["Year"] = every["name"], every["graded_in"]
    numbers = words.copy()
    for name, rows in each.items():
        heading = f"{name}: {MEASURES[measures[name]].lower()}"
        values, cells = rows[measures[name]].astype(float), []
        for row, value in zip(rows.itertuples(), values, strict=True):
            standing = standing_in(row)
            said = f"{SHAPES[standing.tone]} {standing.word}"
            said = f"{row.caught:,.0f} caught" if pd.isna(value) else f"{as_counted(value)} {said}"
            said += (
                "" if row.graded_in == every.loc[row.Index, "graded_in"] else f" ({row.graded_in})"
            )
            cells.append("–" if row.level == "never found" else said)
        words[heading] = pd.Series(cells, rows.index)
        numbers[heading], numbers[f"{name}: standing"] = values, rows["standing"]
    guide = (
        "Each visit as it was, and not adjusted as the figures are. A site stands by its grade or its "
        "rank, unless its own past shows trouble. A bare catch is of a visit that gives no density. "
        "– is never found there."
    )
    shown = words.columns[0 if words["Stream"].nunique() > 1 else 1 :]
    words, numbers = words[shown].reset_index(drop=True), numbers.reset_index(drop=True)
    return Listing("every-site", "Each site at its latest visit", guide, words, True, numbers)


def one_site(name: str, visits: Mapping[str, pd.DataFrame]) -> Plot:
    """Draw one site's visits, which are given by the name of the species."""
    measure = measure_of(pd.concat(visits.values()))
    plot = Plot("site", name, f"Each visit. {MEDIANS}", YEAR, Axis(MEASURES[measure]))
    for place, (species, rows) in enumerate(visits.items()):
        rows = rows.dropna(subset=measure)
        limits = [rows[end] for end in (f"{measure}_lower", f"{measure}_upper") if end in rows]
        dodge, values = 0.1 * (place - (len(visits) - 1) / 2), rows[measure].astype(float)
        plot.add(
            "points", species, rows["year"], values, *limits, colour=SERIES[place], dodge=dodge
        )
    return plot
