"""Shows the rows of one table, and lets an editor correct values or remove rows."""

from typing import Any

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import (
    ALL,
    MATCH,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    set_props,
)
from pydantic import BaseModel

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.cards import attributes, banner, plain_table
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import link
from thalweg.components.views.page import Query
from thalweg.components.wording.words import capital
from thalweg.data.kinds import in_words
from thalweg.data.kinds.species import known_species
from thalweg.data.problems import InputError, plural
from thalweg.data.tables.table_warnings import without_advice
from thalweg.data.tables.tables import Table, Tables
from thalweg.data.updating import correcting
from thalweg.data.updating.ways import rows_in_words
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Update, Workspace
from thalweg.models.fitting.readiness import newly_stopped
from thalweg.pages.data_page.cells import as_metric, as_shown, heading
from thalweg.pages.data_page.holdings import STOPS_A_FIT, last_change
from thalweg.pages.forms.actions import action, go_to

ROWS_SHOWN = 15
# After an edit, the fits of this many streams and species are checked. Each takes a moment.
MOST_SUBJECTS_CHECKED = 3


def _found(text: pd.DataFrame, wanted: str) -> np.ndarray:
    """The positions of the rows that hold every word. A number must be a whole cell, or its start."""
    searched = text.assign(**{"row number": text.index.astype(int).astype("str")})
    matching = np.ones(len(text), bool)
    for word in wanted.casefold().split():
        code, in_row = (known_species(word) or word).casefold(), np.zeros(len(text), bool)
        for _, cells in searched.items():
            folded = cells.str.casefold()
            if word[0].isdigit():
                in_row |= (folded == word) | folded.str.startswith((f"{word}.", f"{word}-"))
            else:
                in_row |= (folded == code) | folded.str.contains(word, regex=False)
        matching &= in_row
    return np.flatnonzero(matching)


class Draft(BaseModel):
    """What the browser holds: which rows are shown, and all that was typed or ticked on any page."""

    kind: str
    # By `Version.stored`. An example's tables have none.
    version: str = ""
    find: str = ""
    start: int = 0
    # By position in the table, and then by column.
    typed: dict[int, dict[str, str]] = {}
    ticked: set[int] = set()
    # The units that the cells were drawn in.
    imperial: bool = False

    @property
    def edits(self) -> correcting.Edits:
        metric = {
            row: {name: as_metric(name, text, self.imperial) for name, text in typed.items()}
            for row, typed in self.typed.items()
        }
        return {**metric, **dict.fromkeys(self.ticked)}


def _as_text(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Return the cells in the draft's units, under the names of the stored columns."""
    return as_shown(rows, draft.imperial).set_axis(rows.columns, axis=1)


def _table_of(workspace: Workspace, draft: Draft) -> Table:
    """As it was when the page was drawn."""
    if draft.version:
        return workspace.earlier(draft.kind, draft.version)
    return workspace.tables.table(draft.kind)


def _with_form(
    held: dict[str, Any],
    workspace: Workspace,
    values: list[str | None],
    cells: list[dict[str, Any]],
    ticks: list[bool],
    rows: list[dict[str, Any]],
) -> Draft:
    """The draft, with the rows on the screen as they now stand."""
    draft, positions = Draft.model_validate(held), [row["row"] for row in rows]
    table = _table_of(workspace, draft)
    columns = correcting.columns_in_use(table)
    text = _as_text(table.frame.iloc[positions][columns], draft).set_axis(positions)
    draft.typed = {at: typed for at, typed in draft.typed.items() if at not in positions}
    for cell, value in zip(cells, values, strict=True):
        column, value = columns[cell["column"]], (value or "").strip()
        if value != text.at[cell["row"], column]:
            draft.typed.setdefault(cell["row"], {})[column] = value
    draft.ticked -= set(positions)
    draft.ticked |= {at for at, ticked in zip(positions, ticks, strict=True) if ticked}
    return draft


def _row(position: int, row: pd.Series, draft: Draft) -> list[Node]:
    number, typed = int(row.name), draft.typed.get(position, {})
    fields = [
        dmc.TextInput(
            id={"type": "table-cell", "row": position, "column": i},
            value=typed.get(name, stored),
            # assets/editor.js marks a cell that differs from this.
            placeholder=stored,
            className="changed" if name in typed else "",
            size="xs",
            miw=84,
            **attributes(aria_label=f"Row {number}: {heading(name, draft.imperial)}"),
        )
        for i, (name, stored) in enumerate(row.items())
    ]
    remove = dmc.Checkbox(
        id={"type": "table-row", "row": position},
        checked=position in draft.ticked,
        size="xs",
        **attributes(aria_label=f"Remove row {number}"),
    )
    return [number, *fields, remove]


def _page(table: Table, draft: Draft) -> dict[str, dict[str, Any]]:
    """By id, the properties of the parts that change with the rows shown."""
    text = _as_text(table.frame[correcting.columns_in_use(table)], draft)
    headings = [heading(column, draft.imperial) for column in text]
    found = _found(text, draft.find)
    start = draft.start if 0 <= draft.start < len(found) else 0
    shown = {int(at): text.iloc[at] for at in found[start : start + ROWS_SHOWN]}
    if draft.version and can_edit():
        rows = [_row(at, cells, draft) for at, cells in shown.items()]
        grid = plain_table(["Row", *headings, "Remove"], rows)
    else:
        grid = plain_table(["Row", *headings], [[int(c.name), *c] for c in shown.values()])
    span = f"{start + 1:,} to {start + len(shown):,} of {rows_in_words(len(found))}"
    said: list[Node] = [span if shown else "No row has all of those."]
    if elsewhere := len(draft.edits.keys() - shown.keys()):
        said += [" · ", html.B(f"Changes to {rows_in_words(elsewhere, 'other')} wait to be kept")]
    return {
        "table-rows": {"children": grid},
        "table-span": {"children": said},
        "table-previous": {"disabled": start == 0},
        "table-next": {"disabled": start + ROWS_SHOWN >= len(found)},
        "table-draft": {"data": draft.model_copy(update={"start": start}).model_dump(mode="json")},
    }


def _warnings(table: Table) -> Node:
    """The latest first, so that one about a correction is seen at once."""
    if not (said := list(dict.fromkeys(map(str, reversed(table.warnings))))):
        return None
    title = html.B(f"{len(said)} {plural('warning', len(said))}")
    listing = html.Ul([html.Li(warning) for warning in said], tabIndex=0)
    return html.Div([title, listing], className="banner simulated", id="table-warnings")


def card(workspace: Workspace, query: Query) -> Node:
    kind = query["table"]
    table, version = workspace.tables.table(kind), workspace.manifest.in_use(kind)
    start = int(query["from"]) if query.get("from", "").isdecimal() else 0
    stored = version.stored if version else ""
    draft = Draft(
        kind=kind,
        version=stored,
        find=query.get("find", ""),
        start=start,
        imperial=workspace.tables.imperial,
    )
    parts = _page(table, draft)
    tools = [
        dmc.TextInput(
            id="table-find",
            label="Find rows with",
            value=draft.find,
            placeholder="2021 Upper 3120",
            debounce=True,
            size="xs",
            w=240,
        ),
        html.Button("Previous", id="table-previous", className="button", **parts["table-previous"]),
        html.Button("Next", id="table-next", className="button", **parts["table-next"]),
        html.Span(id="table-span", **parts["table-span"]),
        dcc.Store(id="table-draft", **parts["table-draft"]),
    ]
    if version and can_edit():
        tools.append(dmc.Button("Keep the corrections", id="table-keep", size="xs", ml="auto"))
    ways_out = [
        html.A(
            "Download", href=link("/_table", workspace=workspace.id, kind=kind), className="button"
        ),
        dcc.Link("All tables", href=link("/data", workspace=workspace.id), className="button"),
    ]
    title = [html.H2(capital(in_words(kind))), html.Div(ways_out, className="actions")]
    simulated = table.source.kind == "simulated"
    return html.Section(
        [
            html.Div(title, className="heading"),
            banner("simulated", "Simulated data.", table.source.text) if simulated else None,
            last_change(workspace),
            _warnings(table),
            html.Div(tools, className="actions"),
            html.Div(id="table-rows", className="cells", tabIndex=0, **parts["table-rows"]),
        ],
        className="card stack",
        id="editor",
    )


def turn(wanted: str, _: int, __: int, key: str | None, held: dict[str, Any], *form: Any) -> None:
    """Show other rows. What was typed on these stays in the draft."""
    step = {"table-previous": -ROWS_SHOWN, "table-next": ROWS_SHOWN}.get(ctx.triggered_id, 0)
    # Controls also report when they are drawn.
    if wanted == held["find"] and not (step and ctx.triggered[0]["value"]):
        return
    try:
        workspace = workspaces.open_workspace(key)
        draft = _with_form(held, workspace, *form)
        draft.start = draft.start + step if wanted == draft.find else 0
        draft.find = wanted
        for part, properties in _page(_table_of(workspace, draft), draft).items():
            set_props(part, properties)
    except InputError as error:
        set_props("data-message", {"children": banner("error", "Not shown.", str(error))})


def stopped_fits(before: Tables, updates: list[Update], rows: pd.DataFrame) -> list[str]:
    """Return a warning if the edited rows' fish could be fitted before the edit, and now cannot."""
    changed = {update.kind: update.table for update in updates}
    after = Tables(filter(None, (changed.get(t.kind, t) for t in before.all())), before.settings)
    subjects = rows.reindex(columns=["stream", "species"]).fillna("").drop_duplicates()
    for subject in subjects.head(MOST_SUBJECTS_CHECKED).to_dict("records"):
        if stopped := newly_stopped(before, after, subject):
            reason = without_advice(stopped[0].obstacle)
            return [f'{STOPS_A_FIT} "{stopped[0].title}": {reason}']
    return []


def keep(workspace: Workspace, _: int, held: dict[str, Any], *form: Any) -> None:
    draft = _with_form(held, workspace, *form)
    shown, edits = _table_of(workspace, draft), draft.edits
    if not edits:
        raise InputError("No value was changed, and no row was ticked.")
    counts = {"corrected": len(edits) - len(draft.ticked), "removed": len(draft.ticked)}
    done = " and ".join(f"{verb} {rows_in_words(n)}" for verb, n in counts.items() if n)
    updates, notes = correcting.correction(shown, workspace.tables, edits)
    notes += stopped_fits(workspace.tables, updates, shown.frame.iloc[list(edits)])
    what = " ".join([capital(f"{done} of {in_words(draft.kind)}."), *notes]).removesuffix(".")
    workspaces.change_tables(
        workspace.id, what, lambda tables: correcting.correction(shown, tables, edits).updates
    )
    go_to(find=draft.find, **{"from": str(draft.start or "")})


def register() -> None:
    cells, rows = (
        {"type": "table-cell", "row": ALL, "column": ALL},
        {"type": "table-row", "row": ALL},
    )
    form = [
        State("table-draft", "data"),
        State(cells, "value"),
        State(cells, "id"),
        State(rows, "checked"),
        State(rows, "id"),
    ]
    callback(
        Input("table-find", "value"),
        Input("table-previous", "n_clicks"),
        Input("table-next", "n_clicks"),
        State("workspace", "data"),
        *form,
        prevent_initial_call=True,
    )(turn)
    busy = [(Output("table-keep", "disabled"), True, False)]
    action(Input("table-keep", "n_clicks"), *form, running=busy)(keep)
    cell = {"type": "table-cell", "row": MATCH, "column": MATCH}
    clientside_callback(
        ClientsideFunction("editor", "mark"),
        Output(cell, "className"),
        Input(cell, "value"),
        State(cell, "placeholder"),
        prevent_initial_call=True,
    )
