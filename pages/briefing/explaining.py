"""What a standard briefing or an annual report says of why the fish change, and of what was done."""

from collections.abc import Mapping

from thalweg.components.briefing.content import Item
from thalweg.components.page import Page, Query
from thalweg.data.streams import of_stream, streams_in
from thalweg.data.tables import Tables
from thalweg.pages.trend.before_after import before_after
from thalweg.pages.trend.drivers import drivers

MOST_CHANGES = 8


def _changes(tables: Tables, stream: str) -> list[str]:
    """Those that touched the stream, or else the region. The latest come first."""
    own = of_stream(tables, stream) if stream in streams_in(tables) else tables
    if "changes" not in own:
        return []
    rows = own.table("changes").frame.sort_values("year", ascending=False, kind="stable")
    return list(rows["change"].unique())[:MOST_CHANGES]


def explaining_items(tables: Tables, query: Query, notes: Mapping[str, str]) -> list[Item]:
    """Each question is asked only where its table has been given. A canal's flows are not that."""
    pages = {}
    if {"covariates", "river_readings"} & set(tables) or (
        "flows" in tables and "canals" not in tables
    ):
        pages["What goes with poor years?"] = Page(tables, query).fill(drivers)
    for change in _changes(tables, query.get("stream", "")):
        pages[f"Did “{change}” work?"] = Page(tables, {**query, "change": change}).fill(
            before_after
        )
    items = []
    for title, page in pages.items():
        key = "explaining:" + f"{title}{query.get('species')}{query.get('stream')}".encode().hex()
        exhibit = None if page.error or page.waiting_for else page.exhibits[0]
        items.append(Item(title, page, exhibit, notes.get(key, ""), id=key))
    return items
