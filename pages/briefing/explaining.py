"""What the annual report says of why the fish change, and of what was done."""

from dataclasses import replace

from thalweg.components.briefing.content import Item
from thalweg.components.views.page import Page, Query
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.data.tables.tables import Tables
from thalweg.pages.briefing.chapter import item_of
from thalweg.pages.saved.identity import Notes, change_topic, gone
from thalweg.pages.trend.before_after import before_after
from thalweg.pages.trend.drivers import drivers

MOST_CHANGES = 8


def _changes(tables: Tables, stream: str) -> list[str]:
    """Those that touched the stream, or else the region. The latest come first."""
    own = of_stream(tables, stream) if stream in streams_in(tables) else tables
    if "changes" not in own:
        return []
    rows = own.table("changes").frame.sort_values("year", ascending=False, kind="stable")
    return list(rows["change"].unique())


def explaining_items(tables: Tables, query: Query, notes: Notes) -> list[Item]:
    """A question is asked where its table has been given, or where it has a note."""
    # A canal's flows are no covariate of the fish.
    has_covariates = {"covariates", "river_readings"} & set(tables) or (
        "flows" in tables and "canals" not in tables
    )
    items = []
    if has_covariates or notes.on("why"):
        page = Page(tables, query).fill(drivers)
        items.append(item_of("What goes with poor years?", page, notes, "why"))
    present = _changes(tables, notes.stream)
    for change in dict.fromkeys([*present[:MOST_CHANGES], *notes.changes()]):
        title, topic = f"Did “{change}” work?", change_topic(change)
        if change in present:
            page = Page(tables, {**query, "change": change}).fill(before_after)
            items.append(item_of(title, page, notes, topic))
        else:
            items.append(
                replace(item_of(title, Page(tables, query), notes, topic), lost=gone(change))
            )
    return items
