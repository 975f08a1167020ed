"""Creating, renaming, copying, deleting, exporting and importing workspaces."""

import dash_mantine_components as dmc
from dash import Input, State, html

from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node, options
from thalweg.components.layout.links import link
from thalweg.components.units.units import SYSTEMS
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.forms.actions import action, go_to


def _menu(label: str, *content: Node) -> Node:
    return html.Details(
        [html.Summary(label), html.Div(list(content), className="stack")], className="menu button"
    )


def _named(label: str, key: str, name: str) -> Node:
    field = dmc.TextInput(id=f"{key}-name", label="Name", value=name, size="xs", w=240)
    return _menu(
        label,
        field,
        dmc.Button(label, id=key, size="xs", **attributes(aria_label=f"Confirm: {label}")),
    )


def card(workspace: Workspace) -> Node:
    units = dmc.Select(
        id="units",
        label="Show results in",
        data=options(SYSTEMS),
        value=workspace.manifest.units,
        allowDeselect=False,
        size="xs",
        w=230,
    )
    tools = [
        units,
        _named("New", "create", ""),
        _named("Duplicate", "duplicate", f"Copy of {workspace.name}"[:80]),
    ]
    if not workspace.read_only:
        sure = html.P(f'Delete "{workspace.name}" with all its tables? This cannot be undone.')
        tools += [
            _named("Rename", "rename", workspace.name),
            html.A("Export", href=link("/_workspace", workspace=workspace.id), className="button"),
            _menu(
                "Delete",
                sure,
                dmc.Button("Delete for good", id="delete", color="#B42318", size="xs"),
            ),
        ]
    about = (
        "This example is read-only. Files dropped below start a workspace of your own."
        if workspace.read_only
        else "To import a workspace, drop its exported file below."
    )
    words = html.Div([html.H2(f"Workspace: {workspace.name}"), html.Small(about)])
    return html.Section(
        [words, html.Div(tools, className="actions")],
        className="card heading",
    )


def create(_: Workspace, __: int, name: str) -> None:
    go_to(workspace=workspaces.create(name).id)


def duplicate(workspace: Workspace, _: int, name: str) -> None:
    go_to(workspace=workspaces.duplicate(workspace.id, name).id)


def rename(workspace: Workspace, _: int, name: str) -> None:
    workspaces.rename(workspace.id, name)
    go_to()


def set_units(workspace: Workspace, units: str) -> None:
    if units in SYSTEMS and units != workspace.manifest.units:
        with workspaces.editing(workspace.id, notes_only=True) as manifest:
            manifest.units = "imperial" if units == "imperial" else "metric"


def delete(workspace: Workspace, _: int) -> None:
    workspaces.delete(workspace.id)
    go_to(workspace=None)


def register() -> None:
    for change in (create, duplicate, rename):
        action(Input(change.__name__, "n_clicks"), State(f"{change.__name__}-name", "value"))(
            change
        )
    action(Input("units", "value"))(set_units)
    action(Input("delete", "n_clicks"))(delete)
