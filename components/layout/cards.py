"""Banners, numbers, and the card that holds each figure or table."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from thalweg.components.layout.controls import Node
from thalweg.components.plotting import render
from thalweg.components.plotting.captions import Caption
from thalweg.components.plotting.plot import Bar, Exhibit, Listing, Plot
from thalweg.components.wording.glance import SHAPES, KeyNumber, Standing
from thalweg.components.wording.rounding import as_printed

MOST_ROWS_SHOWN = 300


def attributes(**named: str) -> Mapping[str, Any]:
    """`data_url="x"` as the HTML attribute `data-url`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def banner(kind: str, lead: str, words: Node, *extra: Node) -> Node:
    """`kind` is simulated, outdated, error or info."""
    role = "alert" if kind == "error" else "status"
    body = [html.B(lead), html.Span(words), *extra]
    return html.Div(body, className=f"banner {kind}", role=role)


def trust_banners(caption: Caption, all_simulated: bool = True) -> dict[str, Node]:
    """By kind, which each also carries for assets/links.js."""
    shown = {}
    if caption.unconverged:
        shown["error"] = banner("error", "Not converged.", "Do not rely on these estimates.")
    if caption.simulated and all_simulated:
        shown["simulated"] = banner(
            "simulated", "Simulated data.", "No finding about any real river."
        )
    for kind, node in shown.items():
        setattr(node, "data-trust", kind)
    return shown


def pill(standing: Standing | None) -> Node:
    if standing is None:
        return None
    shape = attributes(data_shape=SHAPES[standing.tone])
    return html.Span(standing.word, className=f"pill {standing.tone}", **shape)


def key_number(number: KeyNumber) -> Node:
    value = html.B([number.value, html.Span(f" {number.unit}") if number.unit else None])
    return html.Div([html.Span(number.label), value, html.Small(number.detail)], className="number")


def plain_table(head: Sequence[Node], rows: Sequence[Sequence[Node]]) -> Node:
    """A plain table, whose cells may hold links and controls."""
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Table(
        [html.Thead(html.Tr([html.Th(name) for name in head])), body], className="listing"
    )


def bar(drawn: Bar) -> Node:
    def at(share: float) -> str:
        return f"{100 * min(max(share, 0), 1):.1f}%"

    parts = [html.I(style={"left": at(drawn.start), "width": at(drawn.end - drawn.start)})]
    if drawn.median is None:
        return html.Span(parts, className="bar share")
    parts += [
        html.I(className=name, style={"left": at(place)})
        for name, place in (("zero", drawn.zero), ("median", drawn.median))
    ]
    return html.Span(parts, className="bar interval")


def _table_with_bars(listing: Listing) -> Node:
    rows: list[list[Node]] = listing.frame.astype(str).to_numpy().tolist()
    for column, bars in listing.bars.items():
        for row, own in zip(rows, bars, strict=True):
            row[column] = html.Div([bar(own), html.Span(row[column])], className="barred")
    return html.Div(plain_table(list(listing.frame), rows), className="table ranked", tabIndex=0)


def data_table(listing: Listing) -> Node:
    if listing.bars:
        return _table_with_bars(listing)
    frame = listing.frame.head(MOST_ROWS_SHOWN)
    body = as_printed(listing.frame).head(len(frame)).to_numpy().tolist()
    table = dmc.Table(
        data={"head": list(map(str, frame)), "body": body},
        stickyHeader=True,
        fz="xs",
        verticalSpacing=4,
    )
    hidden = len(listing.frame) - len(frame)
    more = html.Small(f"The CSV has {hidden:,} more rows.") if hidden else None
    return html.Div([table, more], className="table", tabIndex=0)


def tags(caption: Caption) -> list[Node]:
    return [html.Span(w.split(":")[0].capitalize(), className="tag") for w in caption.warnings]


def simulated_tag(caption: Caption) -> Node:
    return html.Span("Simulated", className="tag") if caption.simulated else None


def drawn(plot: Plot, figure: render.Figure) -> Node:
    """assets/figures.js draws it."""
    described = f"{plot.title}. {plot.guide}"
    return html.Div(
        style={"height": figure["layout"]["height"]},
        role="img",
        # Without it, a table that takes this place on the next page would inherit the drawing.
        key="figure",
        **attributes(data_figure=json.dumps(figure, separators=(",", ":")), aria_label=described),
    )


def exhibit_card(
    exhibit: Exhibit,
    caption: Caption,
    url: str,
    tagged: bool = False,
    height: int = 0,
    body: Node = None,
    is_final: bool = True,
) -> Node:
    """`url` is where the export route finds this exhibit again.

    It is `tagged` where no banner says that the whole page is simulated. What only stands in for a
    result is not `is_final`, and cannot be added to a briefing.
    """
    if isinstance(exhibit, Listing):
        actions, body = ["CSV"], data_table(exhibit) if body is None else body
    else:
        actions = ["PNG", "CSV", "Table"]
        figure = render.figure(exhibit)
        figure["layout"]["height"] = height or figure["layout"]["height"]
        body = drawn(exhibit, figure)
    buttons = [
        html.Button(
            action,
            **attributes(data_export=action.lower(), aria_label=f"{action}: {exhibit.title}"),
        )
        for action in actions
    ]
    if is_final:
        named = attributes(data_briefing="add", aria_label=f"Add to the briefing: {exhibit.title}")
        buttons.append(
            html.Button("Brief", className="edits", title="Add to the briefing", **named)
        )
    guide = html.Details(
        [
            html.Summary(**attributes(aria_label=f"How to read it: {exhibit.title}")),
            html.Div(
                [
                    html.P(f"{exhibit.guide} {caption.as_in}".strip()),
                    html.Small(f"Source: {caption.source_text}"),
                ]
            ),
        ],
        className="menu guide",
    )
    return html.Section(
        [
            html.H2([exhibit.title, simulated_tag(caption) if tagged else None]),
            html.Div([guide, *buttons], className="exports"),
            body,
        ],
        className="card exhibit wide" if exhibit.wide else "card exhibit",
        **attributes(data_url=url, data_name=exhibit.name, data_file=caption.file_name(exhibit)),
    )


def exhibit_cards(exhibits: Sequence[Exhibit], caption: Caption, url: str) -> list[Node]:
    return [exhibit_card(exhibit, caption, url) for exhibit in exhibits]
