"""Dropping files, correcting how they were read, and accepting them."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from thalweg.components.layout.cards import banner
from thalweg.components.layout.controls import Node
from thalweg.data import fetching, workspace_zip, workspaces
from thalweg.data.csv_text import to_csv
from thalweg.data.inputs import tables_from
from thalweg.data.problems import InputError, Problem
from thalweg.data.reading.choices import SPREADS
from thalweg.data.reading.grids import MAX_FILE_BYTES, check_file_size
from thalweg.data.workspaces import Workspace
from thalweg.pages.data_page import pending, review, steer
from thalweg.pages.data_page.pending import Review
from thalweg.pages.machinery.actions import action, go_to

WORKSPACE_SUFFIX = ".thalweg"
FETCHED = "fetched flows.csv"
REVIEW = State("review", "data")


def _fetch_form(workspace: Workspace) -> Node:
    if not fetching.allowed():
        return None
    stations = fetching.canal_stations(workspace.tables) if "canals" in workspace.tables else []
    year = {"min": 1800, "max": 2200, "size": "xs", "w": 90, "hideControls": True}
    fields = [
        dmc.TextInput(
            id="fetch-stations",
            label="Stations",
            value=", ".join(stations),
            placeholder="05BH004, 06191500",
            size="xs",
            w=420,
        ),
        dmc.NumberInput(id="fetch-first", label="From year", **year),
        dmc.NumberInput(id="fetch-last", label="To year", **year),
        dmc.Button("Fetch", id="fetch", size="xs"),
    ]
    about = html.Small(
        "Daily flows from the Water Survey of Canada or the USGS, over the internet. It can take a minute."
    )
    return html.Details(
        [
            html.Summary("Fetch flows by station number"),
            about,
            html.Div(fields, className="actions"),
        ]
    )


def card(workspace: Workspace) -> Node:
    words = [
        html.B("Drop files here, or click to choose"),
        html.Small(
            f"CSV, TSV, text or Excel, several at once, up to {MAX_FILE_BYTES // 2**20} MB each. "
            "Nothing is stored until you accept."
        ),
    ]
    drop = dcc.Upload(
        html.Div(words, className="stack"),
        id="drop",
        multiple=True,
        className="drop",
        className_active="drop over",
    )
    return html.Section(
        [
            drop,
            html.Div(id="review-panel", className="stack"),
            _fetch_form(workspace),
            dcc.Download(id="problems-file"),
        ],
        className="card stack",
    )


def _current(workspace: Workspace, held: dict[str, Any] | None) -> Review:
    """A review belongs to the workspace in which it began."""
    found = Review.model_validate(held or {})
    return found if found.workspace == workspace.id else Review(workspace=workspace.id)


def _keep(state: Review | None) -> None:
    set_props("review", {"data": state.model_dump() if state else None})
    set_props("data-message", {"children": None})


def _findings(workspace: Workspace, state: Review) -> tuple[list[pending.Item], list[Problem]]:
    items = pending.items(state, workspace.manifest)
    problems = [p for item in items if not item.skipped for p in item.reading.problems]
    try:
        tables_from([item.reading for item in items if not item.skipped], problems.append)
    except InputError as error:
        problems += error.problems
    return items, list({str(problem): problem for problem in problems}.values())


def drop(workspace: Workspace, contents: list[str], names: list[str], held: Any) -> None:
    state = _current(workspace, held)
    set_props("drop", {"contents": None})
    for name, url in zip(names, contents, strict=True):
        check_file_size(name, len(url) * 3 // 4 - 200)
        content = base64.b64decode(url.partition(",")[2])
        if name.lower().endswith(WORKSPACE_SUFFIX):
            return go_to(workspace=workspace_zip.import_workspace(name, content).id)
        # A file that is dropped again, mended, keeps the corrections made so far.
        dropped = pending.hold(name, content)
        dropped.steering = next((f.steering for f in state.files if f.name == name), {})
        state.files = [*(file for file in state.files if file.name != name), dropped]
    _keep(state)


def fetch(workspace: Workspace, _: int, typed: str, first: Any, last: Any, held: Any) -> None:
    state = _current(workspace, held)
    content, warnings = fetching.fetch_flows(
        fetching.stations_in([typed or ""]), int(first or 0) or None, int(last or 0) or None
    )
    fetched = pending.hold(FETCHED, content).model_copy(update={"warnings": warnings})
    state.files = [*(file for file in state.files if file.name != FETCHED), fetched]
    _keep(state)


def correct(workspace: Workspace, value: str | list[str], held: Any) -> None:
    if len(ctx.triggered) != 1:
        return
    state, place = _current(workspace, held), ctx.triggered_id
    file, sheet, heading = (
        bytes.fromhex(place[name]).decode() for name in ("file", "sheet", "heading")
    )
    for item in pending.items(state, workspace.manifest):
        if (item.file, item.reading.sheet) == (int(file), sheet):
            steering = steer.changed(item.steering, place["field"], heading, value)
            if value in SPREADS.values():
                # It joins those that were found to be such.
                steering.columns |= {
                    c.heading: c.use for c in item.reading.receipt.columns if c.use == value
                }
            if steering != item.steering:
                state.files[item.file].steering[sheet] = steering
                _keep(state)
            return


def set_encoding(workspace: Workspace, encoding: str, held: Any) -> None:
    if (state := _current(workspace, held)).encoding != encoding:
        _keep(state.model_copy(update={"encoding": encoding}))


def accept(workspace: Workspace, _: int, held: Any, name: str, how: str) -> None:
    state = _current(workspace, held)
    items = pending.items(state, workspace.manifest)
    tables = tables_from([item.reading for item in items if not item.skipped]).all()
    if not tables:
        raise InputError("There is no table to store.")
    if workspace.read_only:
        workspace = workspaces.create(name, tables, pending.lessons(items))
    else:
        workspaces.save_tables(workspace.id, tables, how == "add", pending.lessons(items))
    discard(workspace, 1, held)
    go_to(workspace=workspace.id)


def discard(_: Workspace, __: int, held: Any) -> None:
    pending.release(Review.model_validate(held or {}))
    _keep(None)


def download_problems(workspace: Workspace, _: int, held: Any) -> None:
    text = "\ufeff" + to_csv(
        review.problems_frame(_findings(workspace, _current(workspace, held))[1])
    )
    set_props("problems-file", {"data": {"content": text, "filename": "problems.csv"}})


def show(held: Any, key: str | None) -> Node:
    try:
        workspace = workspaces.open_workspace(key)
        state = _current(workspace, held)
        return review.panel(workspace, state, *_findings(workspace, state)) if state.files else None
    except InputError as error:
        set_props("review", {"data": None})
        set_props("data-message", {"children": banner("error", "Nothing was changed.", str(error))})
        return None


def register() -> None:
    corrections = {"type": "correction"} | dict.fromkeys(
        ("field", "file", "sheet", "kind", "heading"), ALL
    )
    action(Input("drop", "contents"), State("drop", "filename"), REVIEW)(drop)
    action(Input(corrections, "value"), REVIEW, blanks_count=True)(correct)
    fetch_form = [State(f"fetch-{name}", "value") for name in ("stations", "first", "last")]
    busy = [(Output("fetch", "loading"), True, False)]
    action(Input("fetch", "n_clicks"), *fetch_form, REVIEW, running=busy)(fetch)
    action(Input("encoding", "value"), REVIEW)(set_encoding)
    action(
        Input("accept", "n_clicks"),
        REVIEW,
        State("accept-name", "value"),
        State("accept-how", "value"),
    )(accept)
    action(Input("discard", "n_clicks"), REVIEW)(discard)
    action(Input("problems", "n_clicks"), REVIEW)(download_problems)
    callback(
        Output("review-panel", "children"), Input("review", "data"), State("workspace", "data")
    )(show)
