"""The filter bar. A change goes into the link, and the page is drawn again from the link."""

import json
import math
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Input, Output, clientside_callback, dcc, html

from thalweg.components.views.filters import Control, in_sight

# A Dash component, or a list of them. Their libraries give no usable types.
type Node = Any


def options(labels: dict[str, str] | Any) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def _control(control: Control) -> Node:
    kind = "switch" if control.kind == "switch" else "filter"
    shared: dict[str, Any] = {
        "id": {"type": kind, "name": control.name},
        "label": control.label,
        "size": "xs",
    }
    least, most, step = control.bounds
    if control.kind == "switch":
        return dmc.Switch(checked=control.value, className="switch", **shared)
    if control.kind == "number":
        limits = {"min": least, "max": most, "step": step}
        return dmc.NumberInput(
            value=control.shown,
            debounce=400,
            w=max(80, 8 + 7.4 * len(control.label)),
            **limits,
            **shared,
        )
    # Closed lists stay out of the page, which is drawn again at every change.
    shared |= {"data": options(control.options), "comboboxProps": {"keepMounted": False}}
    if control.kind == "several":
        hint = "" if control.value else "None"
        return dmc.MultiSelect(value=control.value, miw=180, placeholder=hint, **shared)
    longest = max(len(control.label) - 5, *map(len, control.options.values()))
    width = min(230, 52 + 6.6 * longest)
    return dmc.Select(value=control.value, allowDeselect=False, w=width, **shared)


def _slider(control: Control) -> Node:
    least, most, step = control.bounds
    value = control.shown
    if control.factor != 1:
        # Steps are counted from the least value and, with the keys, from the present one.
        least, most = math.ceil(least / step) * step, math.floor(most / step) * step
        value = min(max(round(value / step) * step, least), most)
    slider = dmc.Slider(
        id={"type": "slider", "name": control.name},
        value=value,
        min=least,
        max=most,
        step=step,
        label=None,
        size="xl" if control.place == "main" else "md",
        thumbLabel=control.label,
        updatemode="mouseup" if control.refits else "drag",
    )
    said = html.B(control.said, id={"type": "said", "name": control.name})
    return html.Div([html.Span(control.label), said, slider], className="slider")


def main_slider(controls: Sequence[Control]) -> list[Node]:
    return [
        html.Section(_slider(c), className="card main-slider")
        for c in controls
        if c.place == "main"
    ]


def _rows(controls: Sequence[Control]) -> tuple[Node, Node]:
    fields = [_control(control) for control in controls if control.kind != "slider"]
    sliders = [_slider(control) for control in controls if control.kind == "slider"]
    return html.Div(fields, className="filters"), html.Div(sliders, className="sliders")


def filter_bar(controls: Sequence[Control], actions: Node) -> Node:
    """assets/links.js opens the folded controls, and keeps them open while the page is drawn again."""
    shown = in_sight(controls)
    fields, sliders = _rows([c for c in controls if c in shown and c.place == "bar"])
    folded = [control for control in controls if control not in shown]
    if folded:
        fields.children.append(
            html.Button(
                f"{len(folded)} more",
                className="button unfold",
                title="; ".join(c.words for c in folded),
                **{"data-action": "unfold"},  # type: ignore[arg-type]
            )
        )
    factors = json.dumps({c.name: c.factor for c in controls if c.factor != 1})
    return html.Section(
        [
            fields,
            html.Div(actions, className="actions"),
            sliders,
            html.Div(list(_rows(folded)), className="folded") if folded else None,
            dcc.Store(id="filters-changed"),
        ],
        className="filter-bar",
        hidden=not (controls or actions),
        **{"aria-label": "Filters", "data-factors": factors},  # type: ignore[arg-type]
    )


def register() -> None:
    clientside_callback(
        ClientsideFunction("thalweg", "filterChanged"),
        Output("filters-changed", "data"),
        Input({"type": "filter", "name": ALL}, "value"),
        Input({"type": "slider", "name": ALL}, "value"),
        Input({"type": "switch", "name": ALL}, "checked"),
        prevent_initial_call=True,
    )
