"""A view's results: its headline, its numbers and main figure, and the further figures."""

import re
from collections.abc import Iterable, Sequence

from dash import dcc, html

from thalweg.components.layout.cards import (
    attributes,
    exhibit_card,
    key_number,
    pill,
    simulated_tag,
)
from thalweg.components.layout.controls import Node, main_slider
from thalweg.components.layout.links import carried, link
from thalweg.components.plotting.plot import Exhibit
from thalweg.components.views.chips import Chip
from thalweg.components.views.filters import Control, Query
from thalweg.components.views.page import Page
from thalweg.data.problems import plural

MOST_NUMBERS, MOST_FURTHER_FIGURES, MOST_LINES = 4, 4, 60


def first_sentence(text: str) -> str:
    return re.split(r"(?<=[.?!]) (?=[A-Z“])", text, maxsplit=1)[0]


def alarm_lines(pages: Iterable[Page]) -> list[Node]:
    """The rest of each is under "What this rests on"."""
    lines = dict.fromkeys(first_sentence(text) for page in pages for text in page.cautions("alarm"))
    return [html.P(line, className="alarm") for line in lines]


def _at_most(lines: Iterable[str]) -> list[str]:
    """Each once. A region of hundreds of streams can have as many cautions."""
    each = list(dict.fromkeys(lines))
    if len(each) <= MOST_LINES:
        return each
    return [*each[:MOST_LINES], f"A briefing has the other {len(each) - MOST_LINES}."]


def rests_on(pages: Sequence[Page]) -> Node:
    cautions = list(dict.fromkeys(caution for page in pages for caution in page.cautions()))
    sources = [source for page in pages for source in page.sources]
    sections = {
        "Cautions": cautions,
        "Good to know": [
            note for page in pages for note in page.cautions("note") if note not in cautions
        ],
        "Assumptions": [assumption for page in pages for assumption in page.assumptions],
        "Sources": [str(source) for source in sources],
    }
    parts: list[Node] = []
    for heading, lines in sections.items():
        style = "caution" if heading == "Cautions" else ""
        if items := [html.Li(line, className=style) for line in _at_most(lines)]:
            parts += [html.H2(heading), html.Ul(items, className="notes")]
    if not parts:
        return None
    count = f" ({len(cautions)} {plural('caution', len(cautions))})" if cautions else ""
    summary = html.Summary(f"What this rests on{count}")
    return html.Details([summary, html.Div(parts, tabIndex=0)], className="menu", id="rests-on")


def chip_row(chips: Iterable[Chip], path: str, query: Query) -> Node:
    links = [
        dcc.Link(chip.words, href=link(path, chip.without(query)), className="chip", title="Remove")
        for chip in chips
    ]
    return html.Div(links, id="chips")


def _card(page: Page, exhibit: Exhibit, url: str) -> Node:
    caption, tagged = page.caption_for(exhibit), not page.all_simulated
    return exhibit_card(exhibit, caption, url, tagged, is_final=page.is_final)


def lead(page: Page, url: str) -> list[Node]:
    """The headline, the numbers and the main figure."""
    if not page.answer:
        return []
    simulated = page.caption.simulated
    beside = [
        pill(page.standing),
        html.Span(page.river, className="river") if page.river and not simulated else None,
        None if page.all_simulated else simulated_tag(page.caption),
    ]
    headline = html.Div([html.P(page.answer, id="answer"), *beside], className="headline")
    onward = [
        dcc.Link(label, href=link(path, {**carried(page.query, path), **changes}))
        for label, path, changes in page.links
    ]
    numbers = [*map(key_number, page.numbers[:MOST_NUMBERS]), *onward]
    return [
        html.Div([headline, *alarm_lines([page])], className="answer"),
        html.Div(numbers, className="numbers"),
        *(_card(page, exhibit, url) for exhibit in page.exhibits[:1]),
    ]


def results(page: Page, path: str, query: Query, controls: Sequence[Control]) -> Node:
    """`controls` are those asked for, even where `page` is an outdated one."""
    url = link("/_export", query, tab=path)
    rest = [_card(page, exhibit, url) for exhibit in page.exhibits[1 if page.answer else 0 :]]
    first = [*main_slider(controls), html.Div(lead(page, url), id="lead")]
    parts: list[Node] = [
        html.Div(first, className="lead"),
        html.Div(rest[:MOST_FURTHER_FIGURES], className="grid"),
    ]
    if folded := rest[MOST_FURTHER_FIGURES:]:
        summary = html.Summary(f"{len(folded)} more")
        parts.append(html.Details([summary, html.Div(folded, className="grid")], id="more-figures"))
    return html.Div(
        parts,
        id="results",
        className="stale" if page.pinned else "",
        **attributes(data_preview=link("/_preview", tab=path)),
    )
