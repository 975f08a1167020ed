"""Shows what each dropped file was taken to be, with the means to correct it."""

import re
from collections.abc import Sequence

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from thalweg.components.layout.controls import Node, options
from thalweg.data.problems import Problem, listed
from thalweg.data.reading.receipt import in_words
from thalweg.data.workspaces import Workspace
from thalweg.pages.data_page import steer
from thalweg.pages.data_page.pending import Item, Review

PREVIEW_ROWS, PREVIEW_COLUMNS = 5, 60
ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "mac_roman": "Old Macintosh",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "cp949": "Korean",
}


def _receipt(item: Item) -> Node:
    parts = in_words(item.reading.receipt, item.reading.table)
    lines = [
        part
        for heading, said in parts.items()
        for part in (html.Dt(heading), html.Dd(" · ".join(said)))
    ]
    return html.Dl(lines, className="receipt") if lines else None


def _item(item: Item) -> Node:
    reading = item.reading
    size = reading.size or "not usable yet"
    if reading.by_product:
        said = f"The same rows give a {reading.kind} table: {size}."
        return html.Div([html.B(said), _receipt(item)], className="stack")
    state = f"passed over: {reading.passed_over}" if reading.passed_over else size
    top = html.Div(
        [html.H3(reading.label), "taken as", steer.kind_select(item), state], className="row"
    )
    if item.skipped or reading.passed_over or reading.grid is None:
        return top
    columns = [use for use in reading.receipt.columns if use.position >= 0]
    # A form has many empty columns, and a heading that stands twice has one list.
    filled = [use for use in columns if use.use or (reading.preview[use.position] != "").any()]
    shown = list({use.heading: use for use in filled}.values())[:PREVIEW_COLUMNS]
    rows = [
        html.Tr([html.Td(int(number)), *(html.Td(row[use.position][:40]) for use in shown)])
        for number, row in reading.preview.head(PREVIEW_ROWS).iterrows()
    ]
    head = html.Tr([html.Th("Row"), *(steer.column_head(item, use) for use in shown)])
    grid = html.Div(
        html.Table([html.Thead(head), html.Tbody(rows)]), className="table preview", tabIndex=0
    )
    return html.Div([top, _receipt(item), grid, *steer.controls(item)], className="stack sheet")


def problems_frame(problems: Sequence[Problem]) -> pd.DataFrame:
    rows = [
        (p.severity, p.file, p.sheet, p.column, " ".join(map(str, p.rows)), p.message)
        for p in problems
    ]
    return pd.DataFrame(rows, columns=["severity", "file", "sheet", "column", "rows", "problem"])


def _on_the_page(problem: Problem) -> str:
    """The command line's advice, in this page's terms."""
    *sentences, last = re.split(r"(?<=[.?]) (?=[A-Z])|(?<=:) (?=to read)", str(problem))
    plain = [sentence for sentence in (*sentences, last) if not re.search(r"--[a-z]", sentence)]
    if len(plain) == len(sentences) + 1:
        return str(problem)
    return " ".join(
        [
            *(plain or [re.split(r",? (?:or )?give|--", str(problem))[0]]),
            "Settle it with the controls above.",
        ]
    )


def _problems(problems: Sequence[Problem]) -> list[Node]:
    parts = []
    for severity, style in (("error", "error"), ("warning", "simulated")):
        if own := [html.Li(_on_the_page(p)) for p in problems if p.severity == severity]:
            title = html.B(f"{len(own)} {severity}{'s' * (len(own) > 1)}")
            parts.append(
                html.Div([title, html.Ul(own)], className=f"banner {style}", id=f"{severity}s")
            )
    return parts


def panel(
    workspace: Workspace, review: Review, items: Sequence[Item], problems: Sequence[Problem]
) -> list[Node]:
    kinds = {item.reading.kind for item in items if item.reading.table and not item.skipped}
    blocked = not kinds or any(problem.severity == "error" for problem in problems)
    held = [] if workspace.read_only else sorted(kinds & set(workspace.tables), key=str)
    how = {"add": "Add these rows to it", "replace": "Replace it"}
    accept = [
        dmc.TextInput(
            id="accept-name",
            label="Name of the new workspace",
            value=review.files[0].name.rsplit(".", 1)[0][:80],
            size="xs",
            display=None if workspace.read_only else "none",
        ),
        dmc.Select(
            id="accept-how",
            label=f"This workspace already has {listed(held)}",
            data=options(how),
            value="add",
            allowDeselect=False,
            size="xs",
            display=None if held else "none",
        ),
        dmc.Select(
            id="encoding",
            label="Encoding",
            data=options(ENCODINGS),
            value=review.encoding,
            size="xs",
            display=None
            if review.encoding or any(p.kind == "encoding" for p in problems)
            else "none",
        ),
        dmc.Button("Accept", id="accept", size="xs", disabled=blocked),
        dmc.Button("Discard", id="discard", size="xs", variant="default"),
        dmc.Button(
            "Download the problems",
            id="problems",
            size="xs",
            variant="default",
            display=None if problems else "none",
        ),
    ]
    return [*map(_item, items), *_problems(problems), html.Div(accept, className="actions")]
