"""The Overview of a region: its species, a map, and a table with the worst places first.

assets/region.js draws the last two.
"""

import json
import os
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import dcc, html

from thalweg.components.figures import district
from thalweg.components.layout.cards import attributes, exhibit_card, pill
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import carried, link
from thalweg.components.layout.sparkline import sparkline
from thalweg.components.views.page import Page, Query
from thalweg.components.wording.glance import SHAPES, Standing
from thalweg.components.wording.standings import against_its_past, standing_in
from thalweg.components.wording.words import as_counted, capital, chance
from thalweg.data.kinds.species import species_name
from thalweg.data.tables.places import river_lines, stream_positions
from thalweg.models.series.standings import unit_of_region
from thalweg.pages.overview.species import Species

type Place = dict[str, Any]


def _known(value: Any) -> float | None:
    return None if pd.isna(value) else float(f"{value:.7g}")


def _place(name: str, standing: Standing, years: Any, values: Any, last: float, href: str) -> Place:
    known = ~pd.isna(values)
    return {
        "name": name,
        "href": href,
        "word": standing.word,
        "tone": standing.tone,
        "shape": SHAPES[standing.tone],
        "years": years[known].tolist(),
        "values": [float(f"{value:.3g}") for value in values[known]],
        "last": _known(last),
        "lastSaid": "" if pd.isna(last) else as_counted(last),
    }


def _kept(page: Page) -> Query:
    chosen = {c.name: str(c.value) for c in page.controls if c.name in ("species", "size_class")}
    return carried(page.query) | chosen


def _streams(page: Page) -> dict[str, Any]:
    assert page.streams is not None
    rows, surveys = page.streams
    unit = (
        unit_of_region(page.fits[-1])
        if page.is_final
        else page.requests[-1].settings.model_dump()["unit"]
    )
    unit, metric = page.units.heading(unit)
    positions, by_stream = (
        stream_positions(page.tables).to_dict("index"),
        surveys.groupby("stream").indices,
    )
    years, values = surveys["year"].to_numpy(int), surveys["density"].to_numpy(float)
    places, kept = [], _kept(page)
    for row in rows.itertuples():
        own, last = by_stream[row.stream], row.last * page.units.factor(metric)
        place = _place(
            row.stream,
            standing_in(row),
            years[own],
            values[own],
            last,
            link("/", kept, stream=row.stream),
        )
        place["lastSaid"] += "*" if pd.notna(row.last_places) else ""
        place |= {"year": row.last_year, "past": against_its_past(row), "ratio": _known(row.ratio)}
        place["change"] = list(map(_known, (row.median, row.lower, row.upper)))
        places.append(place | positions.get(row.stream, {}))
    note = "* Scaled up from some of its sites" if rows["last_places"].notna().any() else ""
    return {"kind": "Stream", "unit": capital(unit), "places": places, "note": note}


def _sites(page: Page) -> dict[str, Any]:
    assert page.sites is not None
    rows, visits = page.sites
    visits = visits.sort_values("year", kind="stable")
    measure = district.measure_of(visits) if page.is_final else "caught"
    unit, metric = page.units.heading(district.MEASURES[measure])
    by_site = visits.groupby(["stream", "site"]).indices
    years, values = (
        visits["year"].to_numpy(int),
        visits[measure].to_numpy(float, na_value=float("nan")),
    )
    places, page_link = [], link("/abundance", _kept(page), view="sites")
    for row in rows.itertuples():
        own, last = by_site[row.stream, row.site], getattr(row, measure) * page.units.factor(metric)
        standing = standing_in(row) if page.is_final else Standing("")
        href = f"{page_link}&{urlencode({'stream': row.stream, 'site': row.site})}"
        place = _place(row.name, standing, years[own], values[own], last, href)
        place |= {"stream": row.stream, "year": int(row.graded_in)}
        if page.is_final:
            place |= {"past": against_its_past(row), "ratio": _known(row.ratio)}
            is_graded = row.standing == row.grade and pd.notna(row.grade_chance)
            place["chance"] = chance(row.grade_chance) if is_graded else ""
        if pd.notna(row.latitude) and pd.notna(row.longitude):
            place |= {"latitude": round(row.latitude, 5), "longitude": round(row.longitude, 5)}
        places.append(place)
    return {"kind": "Site", "unit": unit, "places": places, "note": ""}


def _map(page: Page, places: list[Place]) -> Node:
    drawn = ("name", "href", "word", "tone", "latitude", "longitude")
    if not (
        located := [{key: place[key] for key in drawn} for place in places if "latitude" in place]
    ):
        return None
    data = {
        "places": located,
        "rivers": river_lines(page.tables),
        "tiles": os.environ.get("THALWEG_TILES", ""),
        "credit": os.environ.get("THALWEG_TILES_CREDIT", ""),
        "imperial": page.units.imperial,
        "missing": len(places) - len(located),
    }
    holder = html.Div(key="map", **attributes(data_map=json.dumps(data)))
    return html.Section(holder, className="card map", **attributes(aria_label="Map"))


def cards(page: Page) -> Node:
    """With no coordinates, the table takes the width."""
    lists = [_sites(page)] if page.sites else []
    if page.streams and (len(page.streams[0]) > 1 or not lists):
        lists.append(_streams(page))
    if not lists:
        return None
    table = html.Div(className="places", key="places", **attributes(data_places=json.dumps(lists)))
    url = link("/_export", {**page.query, **_kept(page)}, tab="/trend")
    exhibit = page.exhibits[-1 if page.sites else 0]
    card = exhibit_card(exhibit, page.caption, url, body=table, is_final=page.is_final)
    return html.Div([_map(page, lists[0]["places"]), card], className="region")


def species_cards(species: list[Species], chosen: Species, query: Query) -> Node:
    """One species needs no card."""
    if len(species) < 2:
        return None
    kept, cards = {key: value for key, value in carried(query).items() if key != "size_class"}, []
    for each in species:
        name, page = species_name(each.code), each.page
        said = "No estimate" if page.error else "Not fitted yet"
        if each.fit:
            said = each.detail if each.fit.converged else "Not converged"
        picture = (
            sparkline(each.years["year"], each.years["density"], f"{name}, by year")
            if each.fit
            else None
        )
        parts = [
            html.Div([html.H2(name), pill(page.standing if each.fit else None)], className="top"),
            html.Div([html.Small(said), picture], className="top"),
        ]
        style = "card tile current" if each is chosen else "card tile"
        cards.append(dcc.Link(parts, href=link("/", kept, species=each.code), className=style))
    return html.Div(cards, className="species")
