"""Shows what each dropped file was taken to be, with the means to correct it."""

import re
from collections.abc import Sequence

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from thalweg.components.cards import attributes
from thalweg.components.controls import Node, options
from thalweg.data.kinds import KINDS
from thalweg.data.problems import Problem, listed
from thalweg.data.reading.choices import IGNORE
from thalweg.data.reading.columns import Match, known_unit
from thalweg.data.schema import NUMERIC
from thalweg.data.workspaces import Workspace
from thalweg.pages.data_page.pending import SKIP, Item, Review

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


def _select(
    item: Item, field: str, heading: str, label: str, value: str | None, labels: dict[str, str]
) -> Node:
    reading = item.reading
    place = {
        "file": item.file,
        "sheet": reading.sheet,
        "kind": reading.kind or "",
        "heading": heading,
    }
    # Ids are JSON inside HTML, so the user's own words travel as their UTF-8 code.
    key = {name: str(part).encode().hex() for name, part in place.items()}
    return dmc.Select(
        id={"type": "correction", "field": field, **key},
        value=value,
        data=options(labels),
        placeholder="Choose" if field == "kind" else "As detected",
        allowDeselect=False,
        size="xs",
        w=150,
        comboboxProps={"keepMounted": False, "width": 200},
        **attributes(aria_label=label),
    )


def _column(item: Item, match: Match) -> Node:
    kind, column = KINDS[item.reading.kind or ""], match.column
    other = "Own variable" if kind.keeps_other_numbers else "Not used"
    names = {name: name for name in kind.names} | {IGNORE: "Not used"}
    names |= {} if column or match.ignored else {"": other}
    value = column.name if column else IGNORE if match.ignored else ""
    parts = [
        html.B(match.heading),
        _select(item, "column", match.heading, f"Meaning of {match.heading}", value, names),
    ]
    hints = {unit: unit for unit in column.units} if column else {}
    if column and column.type == "date":
        hints = {"dmy": "Day first", "mdy": "Month first"}
    elif column and column.type in NUMERIC and column.type != "year":
        hints |= {"decimal-point": "1,234.5", "decimal-comma": "1.234,5"}
    if column and hints:
        chosen = next(iter(match.hints), known_unit(column, match.unit or ""))
        parts.append(
            _select(
                item,
                f"hint:{column.name}",
                match.heading,
                f"Unit or format of {match.heading}",
                chosen,
                hints,
            )
        )
    return html.Th(html.Div(parts, className="stack"))


def _item(item: Item) -> Node:
    reading, kinds = item.reading, {name: name for name in KINDS} | {SKIP: "Leave it out"}
    size = f"{len(reading.table.frame):,} rows" if reading.table else "not usable yet"
    taken = _select(
        item, "kind", "", f"Table in {reading.label}", SKIP if item.skipped else reading.kind, kinds
    )
    top = html.Div(
        [html.H3(reading.label), "taken as", taken, "" if item.skipped else size], className="row"
    )
    if item.skipped or not reading.matches:
        return top
    shown = list({m.heading: m for m in reading.matches if m.heading}.values())[:PREVIEW_COLUMNS]
    head = [_column(item, match) if reading.kind else html.Th(match.heading) for match in shown]
    rows = [
        html.Tr([html.Td(int(number)), *(html.Td(row[m.position][:40]) for m in shown)])
        for number, row in reading.preview.head(PREVIEW_ROWS).iterrows()
    ]
    grid = html.Table([html.Thead(html.Tr([html.Th("Row"), *head])), html.Tbody(rows)])
    return html.Div([top, html.Div(grid, className="table preview", tabIndex=0)], className="stack")


def problems_frame(problems: Sequence[Problem]) -> pd.DataFrame:
    rows = [
        (p.severity, p.file, p.sheet, p.column, " ".join(map(str, p.rows)), p.message)
        for p in problems
    ]
    return pd.DataFrame(rows, columns=["severity", "file", "sheet", "column", "rows", "problem"])


def _on_the_page(problem: Problem) -> str:
    """The command line's advice, in this page's terms."""
    return re.sub(r"[^.]*--(map|table|encoding).*", " Settle it with the lists here.", str(problem))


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
            if review.encoding or any("--encoding" in p.message for p in problems)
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
