"""The Overview of several streams: a map, and a table with the worst first. assets/region.js draws both."""

import json
import os
from typing import Any

import pandas as pd
from dash import html

from thalweg.components.figures import streams as figures
from thalweg.components.layout.cards import attributes, exhibit_card
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import carried, link
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import SHAPES
from thalweg.components.wording.words import as_counted, capital
from thalweg.data.tables.tables import Tables


def _places(tables: Tables) -> pd.DataFrame:
    """By stream, the middle of its sites."""
    frames = [
        tables.table(kind).frame for kind in ("sites", "abundance", "counts") if kind in tables
    ]
    places = pd.concat(frame[["stream", "latitude", "longitude"]] for frame in frames)
    return places.dropna().drop_duplicates().groupby("stream").median()


def _rivers(tables: Tables) -> list[list[list[float]]]:
    if "rivers" not in tables:
        return []
    lines = tables.table("rivers").frame.groupby("line", sort=False)
    return [line[["longitude", "latitude"]].to_numpy(float).round(5).tolist() for _, line in lines]


def _known(value: Any) -> float | None:
    return None if pd.isna(value) else float(f"{value:.7g}")


def _streams(page: Page, factor: float) -> list[dict[str, Any]]:
    assert page.streams is not None
    rows, surveys = page.streams
    places, by_stream = _places(page.tables).to_dict("index"), surveys.groupby("stream").indices
    years, values = surveys["year"].to_numpy(int), surveys["density"].to_numpy(float)
    chosen = {c.name: str(c.value) for c in page.controls if c.name in ("species", "size_class")}
    kept = carried(page.query) | chosen
    return [
        {
            "name": row.stream,
            "href": link("/", kept, stream=row.stream),
            "word": row.word,
            "tone": row.tone,
            "shape": SHAPES[row.tone],
            "rank": place,
            "years": years[by_stream[row.stream]].tolist(),
            "values": list(map(_known, values[by_stream[row.stream]])),
            "last": _known(row.last * factor),
            "lastSaid": as_counted(row.last * factor),
            "ofUsual": _known(row.of_usual),
            "past": figures.against_its_past(row),
            "since": int(row.years_since),
            "change": list(map(_known, (row.median, row.lower, row.upper))),
            **places.get(row.stream, {}),
        }
        for place, row in enumerate(rows.itertuples())
    ]


def cards(page: Page) -> Node:
    """With no coordinates, the table takes the width."""
    if page.streams is None:
        return None
    unit, metric = page.units.heading(page.requests[-1].settings.model_dump()["unit"])
    streams = _streams(page, page.units.factor(metric))
    table = html.Div(
        className="table",
        tabIndex=0,
        key="streams",
        **attributes(data_streams=json.dumps({"streams": streams, "unit": capital(unit)})),
    )
    url = link("/_export", page.query, tab="/trend")
    parts = [exhibit_card(page.exhibits[0], page.caption, url, body=table, is_final=page.is_final)]
    if located := [stream for stream in streams if "latitude" in stream]:
        drawn = {
            "streams": [{**stream, "years": [], "values": []} for stream in located],
            "rivers": _rivers(page.tables),
            "tiles": os.environ.get("THALWEG_TILES", ""),
            "credit": os.environ.get("THALWEG_TILES_CREDIT", ""),
            "imperial": page.units.imperial,
            "missing": len(streams) - len(located),
        }
        holder = html.Div(key="map", **attributes(data_map=json.dumps(drawn)))
        parts.insert(0, html.Section(holder, className="card map", **attributes(aria_label="Map")))
    return html.Div(parts, className="region")
