"""A tile of the Overview: one number, how it stands, and a small picture of its past."""

import numpy as np
from dash import dcc, html

from thalweg.components.layout.cards import bar, pill, simulated_tag
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import carried, link
from thalweg.components.layout.sparkline import sparkline
from thalweg.components.plotting.plot import Listing, Plot
from thalweg.components.views.page import Page
from thalweg.components.wording.words import needing
from thalweg.data.problems import MissingTablesError
from thalweg.models.core.facts import UnknownFactError
from thalweg.pages.overview.answers import Tile

MOST_BARS = 3
LONG_VALUE = 12


def _sparkline(plot: Plot) -> Node:
    """The estimates by year. A year without a survey is a gap."""
    layers = [layer for layer in plot.layers if layer.mark in ("points", "bars")]
    layers = [
        layer for layer in layers if layer.panel == plot.panels[0] and not layer.style.get("light")
    ]
    if plot.x.kind != "year" or not layers:
        return None
    years, values = (np.concatenate([getattr(each, axis) for each in layers]) for axis in "xy")
    return sparkline(years, values, plot.title, plot.y.from_zero)


def _picture(page: Page) -> Node:
    if not page.exhibits or page.waiting_for:
        return None
    if isinstance(main := page.exhibits[0], Listing):
        bars = next(iter(main.bars.values()), [])[:MOST_BARS]
        return html.Div([bar(each) for each in bars], className="bars")
    return _sparkline(main)


def _why_not(page: Page, is_fitting: bool) -> str:
    if page.waiting_for:
        return "Fitting…" if is_fitting else "Not fitted"
    if isinstance(page.error, MissingTablesError):
        return "No data yet"
    return "Needs your answer" if isinstance(page.error, UnknownFactError) else "No estimate"


def tile_card(tile: Tile, river: str, tagged: bool, pictured: bool, is_fitting: bool) -> Node:
    """`river` is the one that the page is about. The example has tiles of others."""
    page, number = tile.page, tile.number
    href = link(tile.path, {**carried(page.query, tile.path), "view": page.query.get("view", "")})
    if number is None:
        parts: list[Node] = [html.H2(tile.title), html.Span(_why_not(page, is_fitting))]
        reason = page.worded(needing(page.error)) if page.error else ""
        return dcc.Link(parts, href=href, className="card tile unanswered", title=reason)
    other = page.river.split(",")[0]
    marks = [
        html.Span(other, className="river") if other not in ("", river) else None,
        simulated_tag(page.caption) if tagged else None,
        html.Span("Not converged", className="tag poor") if page.caption.unconverged else None,
    ]
    value = [number.value, html.Span(f" {number.unit}") if number.unit else None]
    parts = [
        html.Div([html.H2(number.label), pill(tile.standing)], className="top"),
        html.B(value, className="long" if len(number.value) > LONG_VALUE else ""),
        html.Div([html.Small(number.detail), *marks], className="top"),
        _picture(page) if pictured else None,
    ]
    return dcc.Link(parts, href=href, className="card tile")
