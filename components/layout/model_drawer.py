"""The Model drawer: a form made from any analysis's settings, with its equations and source."""

import re
import time
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.cards import attributes, banner
from thalweg.components.layout.controls import Node
from thalweg.components.views.chips import Chip
from thalweg.components.wording.labels import in_labels
from thalweg.data.problems import InputError
from thalweg.models.core.settings import Settings, as_text
from thalweg.models.registry import find_analysis

SECTIONS = {"options": "Options", "priors": "Priors", "sampler": "Sampler"}
FORM = (
    State({"type": "setting", "name": ALL}, "value"),
    State({"type": "setting", "name": ALL}, "id"),
    State("model-shown", "data"),
)


def button(
    analysis: str,
    settings: Settings | None,
    kept: Mapping[str, str],
    linked: Iterable[str],
    chips: Iterable[Chip] = (),
    stream: str = "",
) -> list[Node]:
    """`settings` is None where the link's own are unusable, and the form starts afresh.

    `kept` are the workspace's settings, and `linked` the names of those in the link.
    """
    values = settings.model_dump(mode="json") if settings else {}
    drawn = {"analysis": analysis, "values": values, "kept": dict(kept), "linked": list(linked)}
    drawn["stream"] = stream
    # Reset also undoes the settings of the fits that this one rests on.
    drawn["undo"] = {chip.name: chip.undone_by for chip in chips if "." in chip.name}
    return [
        dmc.Button("Model", size="xs", variant="default", **attributes(data_action="model")),
        dcc.Store(id={"type": "model", "of": "page"}, data=drawn),
    ]


def drawer() -> list[Node]:
    panel = dmc.Drawer(
        id="model", position="right", size=520, closeButtonProps={"aria-label": "Close"}
    )
    return [panel, dcc.Store(id="model-wanted"), dcc.Store(id="model-shown")]


def _field(settings: type[Settings], name: str, value: object) -> Node:
    info, choices = settings.model_fields[name], settings.choices(name)
    shared = {
        "id": {"type": "setting", "name": name},
        "label": info.title,
        "description": info.description,
        "value": "" if value is None else as_text(value),
        "size": "sm",
    }
    if choices:
        labels = {"true": "Yes", "false": "No"}
        data = [{"value": choice, "label": labels.get(choice, choice)} for choice in choices]
        return dmc.Select(data=data, allowDeselect=False, placeholder="From the data", **shared)
    return dmc.TextInput(placeholder="From the data", **shared)


def displayed(equations: str) -> str:
    """Markdown sets an equation apart only if its dollar signs have lines of their own."""
    return re.sub(r"\s*\$\$(.+?)\$\$", r"\n\n$$\n\1\n$$\n", equations, flags=re.DOTALL)


def form(name: str, values: Mapping[str, object], stream: str = "") -> list[Node]:
    analysis = find_analysis(name)
    settings, method = analysis.settings, analysis.method
    parts: list[Node] = [html.P(method.summary)]
    for group, title in SECTIONS.items():
        fields = [
            _field(settings, name, values.get(name, settings.model_fields[name].default))
            for name in settings.names()
            if settings.group(name) == group
        ]
        if fields:
            body = [html.Summary(title), html.Div(fields, className="form")]
            parts.append(html.Details(body, open=group != "sampler"))
    buttons = [
        dmc.Button("Fit", id="model-fit"),
        dmc.Button(
            f"Keep for {stream or 'this workspace'}",
            id="model-keep",
            variant="default",
            disabled=not can_edit(),
        ),
        dmc.Button("Reset", id="model-reset", variant="default"),
    ]
    return [
        *parts,
        html.Div([html.Div(id="model-error"), dmc.Group(buttons)], className="stack sticky"),
        html.H3("Equations"),
        dcc.Markdown(displayed(method.equations), mathjax=True),
        html.H3("Assumptions"),
        html.Ul([html.Li(assumption) for assumption in method.assumptions]),
        html.Small(f"After {method.citation}."),
    ]


def open_drawer(_: object, models: list[dict[str, Any]]) -> tuple[bool, str, Node, object]:
    if not models:
        raise PreventUpdate
    name, values = models[0]["analysis"], models[0]["values"]
    body = html.Div(form(name, values, models[0].get("stream", "")), className="stack")
    return True, f"{find_analysis(name).title} model", body, models[0]


def changed_settings(typed: list[str], ids: list[Any], shown: dict[str, Any]) -> dict[str, str]:
    """Those that differ from when the form was opened, checked. A blank one goes back to its default."""
    name = shown["analysis"]
    entered = {i["name"]: (text or "").strip() for i, text in zip(ids, typed, strict=True)}
    find_analysis(name).settings.parse(name, {key: text for key, text in entered.items() if text})
    return {
        f"{name}.{key}": text
        for key, text in entered.items()
        if text != as_text(shown["values"].get(key))
    }


def apply(_fit: int, _reset: int, typed: list[str], ids: list[Any], shown: dict[str, Any]) -> Node:
    """Put the changed settings in the link, as `analysis.setting`. That starts the fit."""
    reset = ctx.triggered_id == "model-reset"
    try:
        changes = changed_settings(["" for _ in typed] if reset else typed, ids, shown)
    except InputError as error:
        return banner("error", "Not fitted.", in_labels(str(error), [shown["analysis"]]))
    if reset:
        changes |= shown["undo"]
    set_props("go-to", {"data": {"changes": changes, "at": time.time()}})
    set_props("model", {"opened": False})
    return no_update


def register() -> None:
    callback(
        Output("model", "opened"),
        Output("model", "title"),
        Output("model", "children"),
        Output("model-shown", "data"),
        Input("model-wanted", "data"),
        State({"type": "model", "of": ALL}, "data"),
        prevent_initial_call=True,
    )(open_drawer)
    callback(
        Output("model-error", "children"),
        Input("model-fit", "n_clicks"),
        Input("model-reset", "n_clicks"),
        *FORM,
        prevent_initial_call=True,
    )(apply)
