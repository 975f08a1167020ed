"""Changes that were made to the river: their marks on figures over time, and whether they worked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, BROWN, GREY
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit

MOST_NAMED, MOST_WORDS, MOST_LETTERS = 3, 5, 36
# Axes of these titles are of time going by.
OVER_TIME = ("Year", "Brood year", "Date")


def short_name(name: str) -> str:
    """At most a few words of one of the user's names."""
    short = " ".join(name.split()[:MOST_WORDS])[:MOST_LETTERS]
    return name if short == name else f"{short.rstrip()}…"


def _marks(tables: Tables) -> dict[int, str]:
    """By year, the words for the changes that came then."""
    table = tables.table("changes")
    note = " (simulated)" if table.source.kind == "simulated" else ""
    marks = {}
    for year, rows in table.frame.groupby("year"):
        first, *others = rows["change"].unique()
        marks[int(year)] = short_name(first) + (f" and {len(others)} more" if others else "") + note
    return marks


def _marked(plot: Plot, marks: dict[int, str]) -> Plot:
    """A mark stands just before the first year that came after the change."""
    across = np.concatenate([layer.x for layer in plot.layers] or [np.zeros(0)])
    if not len(across):
        return plot
    is_of_days = plot.x.kind == "date"
    years = [int(day[:4]) for day in across] if is_of_days else across
    within = {
        year: name
        for year, name in marks.items()
        if min(years) < year <= max(years) + (not is_of_days)
    }
    plot = replace(plot, layers=list(plot.layers))
    # The figure of one change has marked that one itself.
    own = [layer for layer in plot.layers if layer.mark == "marker" and layer.colour == BROWN]
    for year, name in within.items():
        if any(layer.x[0] == year - 0.5 for layer in own):
            continue
        series = name if len(within) <= MOST_NAMED else "A change"
        plot.marker(series, f"{year}-01-01" if is_of_days else year - 0.5, colour=BROWN, light=True)
    return plot


def with_changes(exhibits: Sequence[Exhibit], tables: Tables) -> list[Exhibit]:
    """The same, with the changes in `tables` marked on each figure over time."""
    if "changes" not in tables:
        return list(exhibits)
    marks = _marks(tables)
    return [
        _marked(each, marks)
        if isinstance(each, Plot) and each.x.title in OVER_TIME and each.x.kind != "category"
        else each
        for each in exhibits
    ]


def figures(fit: Fit) -> list[Exhibit]:
    return [treated_and_controls(fit), places(fit)]


def treated_and_controls(fit: Fit) -> Plot:
    guide = (
        "Each group's fish against its own level before the change. If the change worked, the treated "
        "places rise above the controls after it."
    )
    rows, axis = fit.table("groups"), Axis("Share of the level before", "percent")
    title = "The fish before and after" if rows["treated"].all() else "Treated places and controls"
    plot = Plot("before-after", title, guide, YEAR, axis)
    for treated, own in rows.groupby("treated"):
        series, colour = ("Treated", BLUE) if treated else ("Controls", GREY)
        # A year without a survey is a gap in the line.
        share = own.set_index("year")["share"]
        line = share.reindex(range(share.index.min(), share.index.max() + 1))
        plot.add("line", series, line.index, line, colour=colour)
        plot.add("points", series, share.index, share, colour=colour, legend=False)
    (result,) = fit.table("before_after").itertuples()
    for year in fit.table("first_years")["since"]:
        plot.marker(short_name(result.change), year - 0.5, colour=BROWN)
    return plot


def places(fit: Fit) -> Listing:
    (result,) = fit.table("before_after").itertuples()
    rows = {"Group": ["Treated", "Controls"], "Places": [result.treated, result.controls or "none"]}
    guide = "Every place that the change does not name is a control."
    return Listing("places", "The places compared", guide, pd.DataFrame(rows))
