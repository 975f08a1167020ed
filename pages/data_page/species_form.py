"""Asks once for the names of species that the tables give only as codes."""

import dash_mantine_components as dmc
from dash import ALL, Input, State, html

from thalweg.components.layout.controls import Node
from thalweg.data.updating.species_names import bare_codes, name_species
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.forms.actions import action, go_to

MOST_CODES = 60


def card(workspace: Workspace) -> Node:
    if workspace.read_only or not (codes := bare_codes(workspace.tables)):
        return None
    fields = [
        dmc.TextInput(
            id={"type": "species-name", "code": code.encode().hex()},
            label=code,
            placeholder="Its name",
            size="xs",
            w=150,
        )
        for code in codes[:MOST_CODES]
    ]
    button = dmc.Button("Keep the names", id={"type": "name-species", "of": "page"}, size="xs")
    parts = [
        html.H2("What are these species called?"),
        html.Div([*fields, button], className="filters"),
    ]
    return html.Section(parts, className="card stack", key=" ".join(codes))


def keep(workspace: Workspace, _: int, names: list[str | None], ids: list[dict[str, str]]) -> None:
    typed = {
        bytes.fromhex(field["code"]).decode(): name or ""
        for field, name in zip(ids, names, strict=True)
    }
    name_species(workspace.id, typed)
    go_to()


def register() -> None:
    fields = {"type": "species-name", "code": ALL}
    action(
        Input({"type": "name-species", "of": ALL}, "n_clicks"),
        State(fields, "value"),
        State(fields, "id"),
    )(keep)
