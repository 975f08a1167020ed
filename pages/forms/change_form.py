"""The form in which a change to the river is named, with its year and its places."""

import datetime as dt
import json
import re
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, State, ctx, dcc, html

from thalweg.components.layout.cards import attributes, plain_table
from thalweg.components.layout.controls import Node, options
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.streams import streams_in
from thalweg.data.tables.tables import Source, Table, Tables
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Update, Workspace
from thalweg.pages.forms.actions import action, go_to
from thalweg.pages.saved.identity import rename_change

# By kind of table, the column that names its places.
PLACES = {"sites": "site", "abundance": "site", "counts": "site", "catch_rates": "reach"}
EVERYWHERE = json.dumps(["", ""])
# In the link, the year and name of the change that the form holds.
EDITED = "edit"


def _label(stream: str, site: str) -> str:
    return ": ".join(filter(None, [stream, site])) or "Everywhere"


def _places(tables: Tables) -> dict[str, str]:
    """Return the label of each stream and each site, keyed by its two names as JSON."""
    streams = streams_in(tables)
    places = {(stream, "") for stream in streams}
    for kind in PLACES.keys() & set(tables):
        named = tables.table(kind).frame[["stream", PLACES[kind]]].drop_duplicates()
        places |= {(stream if streams else "", site) for stream, site in named.to_numpy()}
    return {json.dumps(place): _label(*place) for place in sorted({*places, ("", "")})}


def _button(action: str, name: str, year: int) -> Node:
    # Dash's ids cannot hold every name, so it is given as numbers.
    place = {"type": f"{action.lower()}-change", "change": f"{year} {name}".encode().hex()}
    return html.Button(
        action, id=place, className="offer", **attributes(aria_label=f"{action} {name}, {year}")
    )


def _pressed() -> str:
    """The year and the name of the change whose button was pressed."""
    return bytes.fromhex(ctx.triggered_id["change"]).decode()


def _rows_of(changes: pd.DataFrame, change: str) -> pd.DataFrame:
    """The rows of a change, given as its year and its name: `2016 Log jams`."""
    return changes[changes["year"].astype(str) + " " + changes["change"] == change]


def _changes(tables: Tables) -> pd.DataFrame:
    if "changes" in tables:
        return tables.table("changes").frame
    return typed_frame(KINDS["changes"], pd.DataFrame())


def _named_so_far(tables: Tables) -> Node:
    rows = []
    for (name, year), own in _changes(tables).groupby(["change", "year"], sort=False):
        where = listed(map(_label, own["stream"], own["site"]))
        rows.append([name, year, where, [_button(each, name, year) for each in ("Edit", "Remove")]])
    return plain_table(["Change", "Year", "Where", "Mend"], rows) if rows else None


def form(workspace: Workspace, edited: str = "") -> Node:
    """An empty form, or one that holds the change that is being `edited`."""
    tables = workspace.tables
    own = _rows_of(_changes(tables), edited)
    edited = edited if len(own) else ""
    year, _, name = edited.partition(" ")
    where = [json.dumps(place) for place in zip(own["stream"], own["site"], strict=True)]
    # What is typed outlasts a redraw, as when a fit ends, but not the change's being added.
    digest = tables.table("changes").digest if "changes" in tables else ""
    state = f"{workspace.id} {digest} {edited}"
    kept: dict[str, Any] = {"persistence": state, "persistence_type": "memory", "size": "xs"}
    places = options(_places(tables))
    fields = [
        dmc.TextInput(id="change-name", label="What was done", value=name, **kept),
        dmc.TextInput(
            id="change-year", label="Year of the first survey after it", value=year, **kept
        ),
        dmc.MultiSelect(
            id="change-where", label="Where", value=where, data=places, searchable=True, **kept
        ),
        dmc.Button("Save" if edited else "Add", id="change-add", size="xs"),
    ]
    return html.Section(
        [
            html.H2("Edit this change" if edited else "Name a change"),
            html.Div(fields, className="change-form"),
            html.Div(id="form-message"),
            dcc.Store(id="change-edited", data=edited),
            _named_so_far(tables),
        ],
        className="card stack",
        key=state,
    )


def _store(key: str, what: str, added: pd.DataFrame | None = None, removed: str = "") -> None:
    """A place that a change names again takes the new year."""

    def work_out(tables: Tables) -> list[Update]:
        kind, source = KINDS["changes"], Source("user", "changes, typed in")
        old = _changes(tables)
        parts = [old.drop(_rows_of(old, removed).index)]
        if len(parts[0]) and tables.table("changes").source.kind == "simulated":
            source = tables.table("changes").source
        if added is not None:
            parts.append(typed_frame(kind, added))
        frame = pd.concat(parts).drop_duplicates(list(kind.key), keep="last")
        table = Table("changes", typed_frame(kind, frame), source, "changes (typed in)")
        return [Update("changes", table)]

    workspaces.change_tables(key, what, work_out)


def _check(tables: Tables, name: str, year: str, places: list[str], edited: str) -> None:
    if not name:
        raise InputError("Give the change a name.")
    if not re.fullmatch(r"(18|19|20)\d\d", year):
        raise InputError("Give the year with four digits, such as 2016.")
    if int(year) > dt.date.today().year + 1:
        raise InputError(f"Is {year} right? No survey can have followed it yet.")
    if not places or not set(places) <= set(_places(tables)):
        raise InputError("Choose where it was done. The other places are then its controls.")
    if EVERYWHERE in places and len(places) > 1:
        raise InputError("Choose either Everywhere or some places.")
    others = _changes(tables).drop(_rows_of(_changes(tables), edited).index)
    for other in others.itertuples():
        if other.change != name and folded(other.change) == folded(name):
            raise InputError(
                f"Is this the same as “{other.change}”, of {other.year}? If so, edit that one "
                "below, or spell it alike. If not, give it another name."
            )


def add_change(
    workspace: Workspace, name: str, year: str, places: list[str], edited: str = ""
) -> None:
    """Store a change, in place of the one that is being `edited` if there is one."""
    _check(workspace.tables, name, year, places, edited)
    rows = pd.DataFrame(map(json.loads, places), columns=["stream", "site"])
    what = "Edited a change" if edited else "Named a change"
    _store(workspace.id, what, rows.assign(change=name, year=int(year)), removed=edited)
    old_name = edited.partition(" ")[2]
    remaining = _changes(workspaces.open_workspace(workspace.id).tables)["change"]
    if old_name and old_name not in set(remaining):
        with workspaces.editing(workspace.id) as manifest:
            rename_change(manifest, old_name, name)


def add(
    workspace: Workspace,
    _: int,
    name: str | None,
    year: str | None,
    places: list[str] | None,
    edited: str,
) -> None:
    name = " ".join((name or "").split())
    add_change(workspace, name, (year or "").strip(), places or [], edited)
    # The link may name this change already, or another one.
    go_to(**{"change": name, EDITED: None})


def edit(_: Workspace, __: int) -> None:
    go_to(**{EDITED: _pressed()})


def remove(workspace: Workspace, _: int) -> None:
    _store(workspace.id, "Removed a change", removed=_pressed())
    go_to()


def register() -> None:
    fields = [State(f"change-{name}", "value") for name in ("name", "year", "where")]
    fields.append(State("change-edited", "data"))
    action(Input("change-add", "n_clicks"), *fields, message="form-message")(add)
    for name, change in (("edit", edit), ("remove", remove)):
        buttons = Input({"type": f"{name}-change", "change": ALL}, "n_clicks")
        action(buttons, message="form-message")(change)
