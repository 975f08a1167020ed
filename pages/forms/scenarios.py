"""Saving what-if scenarios and options. Each is a typed value, with the link to its page."""

import secrets
from typing import Any

from dash import ALL, Input, ctx, dcc, html

from thalweg.components.layout.cards import attributes
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import link
from thalweg.components.views.page import Page, Query
from thalweg.data.problems import InputError
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Manifest, Saved
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.filters.canal import way_back
from thalweg.pages.forms.actions import action, go_to
from thalweg.pages.saved.moved import moved_view
from thalweg.pages.tabs import TABS

MOST_SCENARIOS = 30
# In the link after a scenario is removed, while Undo is offered.
REMOVED = "removed"


def _link_to(scenario: Saved, workspace: Workspace) -> str:
    place = (scenario.path, way_back(scenario, workspace.tables))
    return link(*(moved_view(*place) or place), workspace=workspace.id)


def menu(workspace: Workspace, query: Query, can_save: bool) -> list[Node]:
    """Plain HTML, since it is drawn again at every move of a slider."""
    saved = [
        html.Div(
            [
                dcc.Link(scenario.name, href=_link_to(scenario, workspace)),
                html.Button(
                    "Brief", className="button edits", **attributes(data_briefing="scenario")
                ),
                html.Button(
                    "Remove", id={"type": "forget", "id": scenario.id}, className="button edits"
                ),
            ],
            className="scenario",
            **attributes(data_item=scenario.id),
        )
        for scenario in workspace.manifest.scenarios
    ]
    save = html.Button(
        "Save this scenario", className="button edits", **attributes(data_action="saveScenario")
    )
    listing = html.Details(
        [html.Summary(f"Saved ({len(saved)})"), html.Div(saved, className="stack")],
        className="menu button",
    )
    controls: list[Node] = [save] if can_save else []
    if saved:
        controls.append(listing)
    if REMOVED in query and (removed := workspace.manifest.removed_scenarios):
        undo = {"type": "bring-back", "id": removed[-1].id}
        controls.append(
            html.Button(f"Undo removing “{removed[-1].name}”", id=undo, className="button edits")
        )
    return controls


def keep(workspace: Workspace, asked: dict[str, Any]) -> None:
    query: Query = {k: v for k, v in asked["query"].items() if k not in ("workspace", REMOVED)}
    name = workspaces.clean_name(asked["name"])
    path = "/options" if asked["path"].endswith("/options") else "/entrainment"
    page = Page(workspace.tables, query).fill(TABS[path].view(query, workspace.tables).fill)
    if page.error or page.scenario is None:
        raise InputError("There is no scenario to save until this view has an answer.")
    saved = Saved(
        id=secrets.token_hex(4), name=name, path=path, query=dict(query), scenario=page.scenario
    )
    with workspaces.editing(workspace.id, notes_only=True) as manifest:
        _add(manifest, saved)


def _add(manifest: Manifest, saved: Saved) -> None:
    if any(scenario.name == saved.name for scenario in manifest.scenarios):
        raise InputError(f'There is a scenario named "{saved.name}" already.')
    if len(manifest.scenarios) >= MOST_SCENARIOS:
        raise InputError(f"A workspace holds {MOST_SCENARIOS} scenarios. Remove one first.")
    manifest.scenarios.append(saved)


def remove(key: str, scenario_id: str) -> None:
    with workspaces.editing(key, notes_only=True) as manifest:
        removed = [s for s in manifest.scenarios if s.id == scenario_id]
        manifest.scenarios = [s for s in manifest.scenarios if s.id != scenario_id]
        manifest.removed_scenarios = [*manifest.removed_scenarios, *removed][-MOST_SCENARIOS:]


def restore(key: str, scenario_id: str) -> None:
    with workspaces.editing(key, notes_only=True) as manifest:
        for saved in [s for s in manifest.removed_scenarios if s.id == scenario_id]:
            _add(manifest, saved)
            manifest.removed_scenarios.remove(saved)


def save(workspace: Workspace, asked: dict[str, Any]) -> None:
    keep(workspace, asked)
    go_to()


def forget(workspace: Workspace, _: int) -> None:
    remove(workspace.id, ctx.triggered_id["id"])
    go_to(**{REMOVED: "true"})


def bring_back(workspace: Workspace, _: int) -> None:
    restore(workspace.id, ctx.triggered_id["id"])
    go_to()


def register() -> None:
    action(Input("scenario-named", "data"))(save)
    action(Input({"type": "forget", "id": ALL}, "n_clicks"))(forget)
    action(Input({"type": "bring-back", "id": ALL}, "n_clicks"))(bring_back)
