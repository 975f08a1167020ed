"""What a standard briefing or an annual report says of why the fish change, and of what was done."""

from thalweg.components.briefing.content import Item
from thalweg.components.views.page import Page, Query
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.data.tables.tables import Tables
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


def _item(title: str, page: Page, topic: str, notes: Notes, lost: str = "") -> Item:
    exhibit = None if lost or page.error or page.waiting_for else page.exhibits[0]
    return Item(title, page, exhibit, notes.on(topic), id=notes.id_of(topic), lost=lost)


def explaining_items(tables: Tables, query: Query, notes: Notes) -> list[Item]:
    """A question is asked where its table has been given, or where it has a note."""
    # A canal's flows are no covariate of the fish.
    has_covariates = {"covariates", "river_readings"} & set(tables) or (
        "flows" in tables and "canals" not in tables
    )
    items = []
    if has_covariates or notes.on("why"):
        page = Page(tables, query).fill(drivers)
        items.append(_item("What goes with poor years?", page, "why", notes))
    present = _changes(tables, notes.stream)
    for change in dict.fromkeys([*present[:MOST_CHANGES], *notes.changes()]):
        title, topic = f"Did “{change}” work?", change_topic(change)
        if change in present:
            page = Page(tables, {**query, "change": change}).fill(before_after)
            items.append(_item(title, page, topic, notes))
        else:
            items.append(_item(title, Page(tables, query), topic, notes, lost=gone(change)))
    return items
