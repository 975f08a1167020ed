"""What every page stands in."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, clientside_callback, dcc, html, page_container

from thalweg.components.fitting import fit_status
from thalweg.components.layout import controls, diagnostics_drawer, model_drawer
from thalweg.components.layout.controls import Node
from thalweg.components.plotting.theme import FONT

_RIVER = "#E7F3F9 #CFE5F1 #A2CBE2 #71B0D3 #4A99C6 #2A86BA #0B6A9F #095C8B #074E76 #053D5D"
THEME: Any = {
    "fontFamily": FONT,
    "primaryColor": "river",
    "colors": {"river": _RIVER.split()},
    "defaultRadius": "sm",
    "respectReducedMotion": True,
}


def shell() -> Node:
    parts = [*fit_status.stores(), *model_drawer.drawer(), *diagnostics_drawer.drawer()]
    body = [
        page_container,
        dcc.Store(id="go-to"),
        # Dropped files, and what was said of them, outlast a reload.
        dcc.Store(id="review", storage_type="session"),
        dcc.Store(id="scenario-named"),
        *parts,
    ]
    return dmc.MantineProvider(html.Div(body), theme=THEME, forceColorScheme="light")


def register() -> None:
    for part in (controls, fit_status, model_drawer, diagnostics_drawer):
        part.register()
    clientside_callback(
        ClientsideFunction("thalweg", "goTo"), Input("go-to", "data"), prevent_initial_call=True
    )
