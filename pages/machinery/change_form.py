"""The form in which a change to the river is named, with its year and its places."""

import json
import re
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, State, ctx, html

from thalweg.components.layout.cards import attributes, plain_table
from thalweg.components.layout.controls import Node, options
from thalweg.data import workspaces
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import typed_frame
from thalweg.data.streams import streams_in
from thalweg.data.tables import Source, Table, Tables
from thalweg.data.workspaces import Update, Workspace
from thalweg.pages.machinery.actions import action, go_to

# By kind of table, the column that names its places.
PLACES = {"sites": "site", "abundance": "site", "counts": "site", "catch_rates": "reach"}
EVERYWHERE = json.dumps(["", ""])


def _label(stream: str, site: str) -> str:
    return ": ".join(filter(None, [stream, site])) or "Everywhere"


def _places(tables: Tables) -> dict[str, str]:
    """Each stream and each site, by its two names as JSON."""
    streams = streams_in(tables)
    places = {(stream, "") for stream in streams}
    for kind in PLACES.keys() & set(tables):
        named = tables.table(kind).frame[["stream", PLACES[kind]]].drop_duplicates()
        places |= {(stream if streams else "", site) for stream, site in named.to_numpy()}
    return {json.dumps(place): _label(*place) for place in sorted({*places, ("", "")})}


def _named_so_far(tables: Tables) -> Node:
    if "changes" not in tables:
        return None
    rows = []
    for name, own in tables.table("changes").frame.groupby("change", sort=False):
        remove = html.Button(
            "Remove",
            # Dash's ids cannot hold every name, so it is given as numbers.
            id={"type": "remove-change", "name": name.encode().hex()},
            className="offer",
            **attributes(aria_label=f"Remove {name}"),
        )
        where = listed(map(_label, own["stream"], own["site"]))
        rows.append([name, listed(own["year"].unique()), where, remove])
    return plain_table(["Change", "Year", "Where", "Undo"], rows)


def form(workspace: Workspace) -> Node:
    tables = workspace.tables
    # What is typed outlasts a redraw, as when a fit ends, but not the change's being added.
    state = f"{workspace.id} {tables.table('changes').digest if 'changes' in tables else ''}"
    kept: dict[str, Any] = {"persistence": state, "persistence_type": "memory", "size": "xs"}
    places = options(_places(tables))
    fields = [
        dmc.TextInput(id="change-name", label="What was done", value="", **kept),
        dmc.TextInput(
            id="change-year", label="Year of the first survey after it", value="", **kept
        ),
        dmc.MultiSelect(
            id="change-where", label="Where", value=[], data=places, searchable=True, **kept
        ),
        dmc.Button("Add", id="change-add", size="xs"),
    ]
    return html.Section(
        [
            html.H2("Name a change"),
            html.Div(fields, className="change-form"),
            html.Div(id="form-message"),
            _named_so_far(tables),
        ],
        className="card stack",
        key=state,
    )


def _store(key: str, what: str, added: pd.DataFrame | None = None, removed: str = "") -> None:
    """A place that a change names again takes the new year."""

    def work_out(tables: Tables) -> list[Update]:
        kind, source = KINDS["changes"], Source("user", "changes, typed in")
        parts = [] if added is None else [typed_frame(kind, added)]
        if "changes" in tables:
            old = tables.table("changes")
            parts.insert(0, old.frame[old.frame["change"] != removed])
            if old.source.kind == "simulated" and len(parts[0]):
                source = old.source
        if not parts:
            return []
        frame = pd.concat(parts).drop_duplicates(list(kind.key), keep="last")
        return [
            Update(
                "changes", Table("changes", typed_frame(kind, frame), source, "changes (typed in)")
            )
        ]

    workspaces.change_tables(key, what, work_out)


def add_change(workspace: Workspace, name: str, year: str, places: list[str]) -> None:
    if not name:
        raise InputError("Give the change a name.")
    if not re.fullmatch(r"(18|19|20)\d\d", year):
        raise InputError("Give the year with four digits, such as 2016.")
    if not places or not set(places) <= set(_places(workspace.tables)):
        raise InputError("Choose where it was done. The other places are then its controls.")
    if EVERYWHERE in places and len(places) > 1:
        raise InputError("Choose either Everywhere or some places.")
    rows = pd.DataFrame(map(json.loads, places), columns=["stream", "site"])
    _store(workspace.id, "Named a change", rows.assign(change=name, year=int(year)))


def add(
    workspace: Workspace, _: int, name: str | None, year: str | None, places: list[str] | None
) -> None:
    name = " ".join((name or "").split())
    add_change(workspace, name, (year or "").strip(), places or [])
    # The link may name this change already, or another one.
    go_to(change=name)


def remove(workspace: Workspace, _: int) -> None:
    _store(
        workspace.id, "Removed a change", removed=bytes.fromhex(ctx.triggered_id["name"]).decode()
    )
    go_to()


def register() -> None:
    fields = [State(f"change-{name}", "value") for name in ("name", "year", "where")]
    action(Input("change-add", "n_clicks"), *fields, message="form-message")(add)
    buttons = Input({"type": "remove-change", "name": ALL}, "n_clicks")
    action(buttons, message="form-message")(remove)
