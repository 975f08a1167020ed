"""Shows what each dropped file was taken to be, with the means to correct it."""

import re
from collections.abc import Sequence

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html

from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node, options
from thalweg.data.problems import Problem, plural
from thalweg.data.reading.receipt import in_words
from thalweg.data.workspaces.storage import Steering
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.data_page import asking, changes, pending, steer
from thalweg.pages.data_page.pending import Findings, Item, Review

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


def _asked(item: Item, review: Review, unnamed: Sequence[str]) -> Node:
    """Ask about a sheet that the reader is not sure of. Its columns and rules are a click away."""
    chosen = min(review.files[item.file].offer.get(item.reading.sheet, 0), len(item.offers) - 1)
    rules = [
        html.Summary("All columns and rules"),
        _item(item, unnamed),
        *_problems(item.reading.problems, own=True),
    ]
    parts = [
        html.H2(f"What is {item.reading.label}?"),
        asking.panel(item, chosen),
        html.Details(rules, open=item.steering != Steering()),
    ]
    return html.Div(parts, className="stack sheet")


def _item(item: Item, unnamed: Sequence[str]) -> Node:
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
        return html.Div([top, steer.remembered(item)], className="stack")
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
    parts = [top, steer.remembered(item), _receipt(item), grid, *steer.controls(item, unnamed)]
    return html.Div(parts, className="stack sheet")


def problems_frame(problems: Sequence[Problem]) -> pd.DataFrame:
    rows = [
        (p.severity, p.file, p.sheet, p.column, " ".join(map(str, p.rows)), p.message)
        for p in problems
    ]
    return pd.DataFrame(rows, columns=["severity", "file", "sheet", "column", "rows", "problem"])


def _on_the_page(problem: Problem) -> str:
    """The command line's advice, in this page's terms."""
    *sentences, last = re.split(r"(?<=[.?]) (?=[A-Z`])|(?<=:) (?=to read)", str(problem))
    plain = [
        sentence for sentence in (*sentences, last) if not re.search(r"--[a-z]|`thalweg", sentence)
    ]
    if len(plain) == len(sentences) + 1:
        return str(problem)
    return " ".join(
        [
            *(plain or [re.split(r",? (?:or )?give|--", str(problem))[0]]),
            "Settle it with the controls above.",
        ]
    )


def _problems(problems: Sequence[Problem], own: bool = False) -> list[Node]:
    parts = []
    for severity, style in (("error", "error"), ("warning", "simulated")):
        if lines := [html.Li(_on_the_page(p)) for p in problems if p.severity == severity]:
            title = html.B(f"{len(lines)} {plural(severity, len(lines))}")
            named = attributes() if own else attributes(id=f"{severity}s")
            parts.append(html.Div([title, html.Ul(lines)], className=f"banner {style}", **named))
    return parts


def _choices(findings: Findings) -> list[Node]:
    """About the dropped files, whatever is stored."""
    asked, ways = [], findings.answers.ways
    if findings.has_copies:
        question = "Some rows are the very same in two files. Are they the same fish?"
        counts = {
            "once": "The same fish: count them once",
            pending.COUNT_TWICE: "Different fish, as of two boats: count both",
        }
        asked.append(
            changes.choice(pending.COPIES, question, counts, ways.get(pending.COPIES, "once"))
        )
    if findings.has_blank_sites:
        blanks = {
            "name": "I will name their site above",
            pending.LEAVE_BLANK: "It is not known: keep them without one",
        }
        chosen = ways.get(pending.BLANK_SITES, "name")
        asked.append(changes.choice(pending.BLANK_SITES, "Some fish have no site.", blanks, chosen))
    return asked


def panel(workspace: Workspace, review: Review, findings: Findings) -> list[Node]:
    problems, plan = findings.problems, findings.plan
    asked = [problem for item in findings.items if item.offers for problem in item.reading.problems]
    wrong_encoding = review.encoding or any(problem.kind == "encoding" for problem in problems)
    accept = [
        dmc.TextInput(
            id="accept-name",
            label="Name of the new workspace",
            value=review.first_name.rsplit(".", 1)[0][:80],
            persistence=review.id,
            persistence_type="session",
            size="xs",
            display=None if workspace.read_only else "none",
        ),
        dmc.Select(
            id="encoding",
            label="Encoding",
            data=options(ENCODINGS),
            value=review.encoding,
            size="xs",
            display=None if wrong_encoding else "none",
        ),
        dmc.Button("Accept", id="accept", size="xs", disabled=not findings.acceptable),
        dmc.Button("Discard", id="discard", size="xs", variant="default"),
        dmc.Button(
            "Download the problems",
            id="problems",
            size="xs",
            variant="default",
            display=None if problems else "none",
        ),
        dcc.Store(id="previewed", data=plan.fingerprint),
    ]
    return [
        *(
            _asked(item, review, findings.unnamed(item))
            if item.offers
            else _item(item, findings.unnamed(item))
            for item in findings.items
        ),
        *_problems([problem for problem in problems if problem not in asked]),
        *_choices(findings),
        *changes.section(plan, review, workspace),
        html.Div(accept, className="actions"),
    ]
