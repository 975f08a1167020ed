"""Asks for a fact that a view needs, and keeps the answer with the workspace."""

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.cards import attributes, banner
from thalweg.components.layout.controls import Node
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import FOR_STREAM, setting_for
from thalweg.data.workspaces import workspaces
from thalweg.models.core.facts import Fact
from thalweg.models.registry import find_analysis
from thalweg.pages.forms.actions import action, go_to


def question(fact: Fact, stream: str = "") -> Node:
    """The answer is kept for `stream`, where the page is of one among several."""
    # Dash's ids cannot hold every name, so the stream travels as numbers.
    setting = setting_for(fact.setting.replace(".", " "), stream.encode().hex())
    asked = f"{stream}. {fact.question}" if stream else fact.question

    def button(label: str, value: str = "") -> Node:
        place = {"type": "answer", "setting": setting, "value": value}
        return dmc.Button(label, id=place, size="xs")

    if not can_edit():
        return banner("info", "One question for an editor.", asked)
    if fact.options:
        ways = [button(label, value) for value, label in fact.options.items()]
    else:
        typed = {"type": "typed-answer", "of": "page"}
        named = attributes(aria_label=fact.label)
        field = dmc.NumberInput(id=typed, min=0, size="xs", w=110, hideControls=True, **named)
        ways = [field, button("Keep")]
    return banner("info", "One question.", asked, *ways)


def keep(workspace: workspaces.Workspace, _: int, typed: list[object]) -> None:
    place = ctx.triggered_id
    setting, _sign, coded = place["setting"].partition(FOR_STREAM)
    analysis, _space, name = setting.partition(" ")
    if not (value := place["value"] or "".join(str(number or "") for number in typed)):
        raise InputError("Type a number above zero.")
    find_analysis(analysis).settings.parse(analysis, {name: value})
    with workspaces.editing(workspace.id) as manifest:
        manifest.settings[setting_for(f"{analysis}.{name}", bytes.fromhex(coded).decode())] = value
    go_to(**{f"{analysis}.{name}": None})


def register() -> None:
    action(
        Input({"type": "answer", "setting": ALL, "value": ALL}, "n_clicks"),
        State({"type": "typed-answer", "of": ALL}, "value"),
    )(keep)
