"""Dropping files, correcting how they were read, and accepting them."""

import base64
import time
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from thalweg.components.layout.cards import banner
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import link
from thalweg.data import fetching
from thalweg.data.files.csv_text import to_csv
from thalweg.data.problems import InputError
from thalweg.data.reading.choices import SPREADS
from thalweg.data.reading.grids import MAX_FILE_BYTES, check_file_size
from thalweg.data.workspaces import workspace_zip, workspaces
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.data_page import pending, review, site_form, steer
from thalweg.pages.data_page.pending import Review
from thalweg.pages.forms.actions import action, go_to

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
            f"CSV, text, Excel, R, or a GeoJSON or KML map, several at once, "
            f"up to {MAX_FILE_BYTES // 2**20} MB each. "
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


def drop(workspace: Workspace, contents: list[str], names: list[str], held: Any) -> None:
    state = _current(workspace, held)
    set_props("drop", {"contents": None})
    files, imported, refused = [], [], []
    for name, url in zip(names, contents, strict=True):
        try:
            check_file_size(name, len(url) * 3 // 4 - 200)
            content = base64.b64decode(url.partition(",")[2])
            if name.lower().endswith(WORKSPACE_SUFFIX):
                imported.append(workspace_zip.import_workspace(name, content))
            else:
                files.append((name, content))
        except InputError as error:
            refused.append(str(error))
    if len(imported) == len(names) == 1:
        go_to(workspace=imported[0].id)
        return
    _keep(pending.with_files(state, files, workspace))
    messages = [banner("error", "Not taken.", reason) for reason in refused]
    if imported:
        links = (dcc.Link(new.name, href=link("/data", workspace=new.id)) for new in imported)
        messages.append(banner("info", "Imported.", "Each is a workspace of its own:", *links))
    set_props("data-message", {"children": html.Div(messages, className="stack")})


def fetch(workspace: Workspace, _: int, typed: str, first: Any, last: Any, held: Any) -> None:
    state = _current(workspace, held)
    content, warnings = fetching.fetch_flows(
        fetching.stations_in([typed or ""]), int(first or 0) or None, int(last or 0) or None
    )
    state = pending.with_files(state, [(FETCHED, content)], workspace)
    state.files[-1].warnings = warnings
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
            if place["field"] == "offer":
                # Controls also report the value that they were drawn with.
                if str(value) != heading.split()[0]:
                    state.files[item.file].offer[sheet] = int(str(value))
                    _keep(state)
                return
            if place["field"] == "take":
                steering = (
                    steer.with_offer(item.steering, item.offers[int(heading)])
                    if item.offers
                    else item.steering
                )
            else:
                steering = steer.changed(item.steering, place["field"], heading, value)
            if value in SPREADS.values():
                # It joins those that were found to be such.
                steering.columns |= {
                    c.heading: c.use for c in item.reading.receipt.columns if c.use == value
                }
            if steering != item.steering:
                state.files[item.file].steering[sheet] = steering
                state.files[item.file].offer.pop(sheet, None)
                _keep(state)
            return


def answer(workspace: Workspace, value: str, held: Any) -> None:
    """To one of the questions under "What will change"."""
    state, place = _current(workspace, held), ctx.triggered_id
    # Controls also report the value that they were drawn with.
    if len(ctx.triggered) != 1 or value.encode().hex() == place["drawn"]:
        return
    if place["column"]:
        state.answers.stored_names.setdefault(place["step"], {})[place["column"]] = value.strip()
    else:
        state.answers.ways[place["step"]] = value
    _keep(state)


def set_encoding(workspace: Workspace, encoding: str, held: Any) -> None:
    if (state := _current(workspace, held)).encoding != encoding:
        _keep(state.model_copy(update={"encoding": encoding}))


def accept(
    workspace: Workspace,
    _: int,
    held: Any,
    name: str,
    previewed: str,
    lengths: list[Any],
    fields: list[dict[str, str]],
) -> None:
    state = _current(workspace, held)
    site_km = site_form.typed_km(lengths, fields)
    try:
        workspace = pending.accept(state, workspace, previewed, name, site_km)
    except pending.OutdatedPreviewError:
        set_props("review", {"data": state.model_dump() | {"drawn": time.time()}})
        raise
    _keep(None)
    go_to(workspace=workspace.id)


def discard(_: Workspace, __: int, held: Any) -> None:
    pending.release(Review.model_validate(held or {}))
    _keep(None)


def download_problems(workspace: Workspace, _: int, held: Any) -> None:
    problems = pending.findings(_current(workspace, held), workspace).problems
    text = "\ufeff" + to_csv(review.problems_frame(problems))
    set_props("problems-file", {"data": {"content": text, "filename": "problems.csv"}})


def show(held: Any, key: str | None) -> Node:
    try:
        workspace = workspaces.open_workspace(key)
        if not (state := _current(workspace, held)).files:
            return None
        return review.panel(workspace, state, pending.findings(state, workspace))
    except InputError as error:
        set_props("review", {"data": None})
        set_props("data-message", {"children": banner("error", "Nothing was changed.", str(error))})
        return None


def register() -> None:
    of_a_sheet = dict.fromkeys(("field", "file", "sheet", "kind", "heading"), ALL)
    answers = {"type": "way", "step": ALL, "column": ALL, "drawn": ALL}
    action(Input("drop", "contents"), State("drop", "filename"), REVIEW)(drop)
    action(Input({"type": "correction"} | of_a_sheet, "value"), REVIEW, blanks_count=True)(correct)
    action(Input({"type": "forget"} | of_a_sheet, "n_clicks"), REVIEW)(correct)
    action(Input(answers, "value"), REVIEW, blanks_count=True)(answer)
    fetch_form = [State(f"fetch-{name}", "value") for name in ("stations", "first", "last")]
    busy = [(Output("fetch", "loading"), True, False)]
    action(Input("fetch", "n_clicks"), *fetch_form, REVIEW, running=busy)(fetch)
    action(Input("encoding", "value"), REVIEW)(set_encoding)
    action(
        Input("accept", "n_clicks"),
        REVIEW,
        State("accept-name", "value"),
        State("previewed", "data"),
        *site_form.states("receipt"),
    )(accept)
    action(Input("discard", "n_clicks"), REVIEW)(discard)
    action(Input("problems", "n_clicks"), REVIEW)(download_problems)
    callback(
        Output("review-panel", "children"), Input("review", "data"), State("workspace", "data")
    )(show)
