"""The convergence badge, and the diagnostics that it opens."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html
from dash.exceptions import PreventUpdate

from thalweg.components.figures import diagnostics
from thalweg.components.figures.catalogue import caption_of
from thalweg.components.layout.cards import (
    attributes,
    banner,
    exhibit_cards,
    key_number,
    trust_banners,
)
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import link
from thalweg.components.wording.glance import KeyNumber
from thalweg.components.wording.words import whole
from thalweg.models.core.result import Fit
from thalweg.models.fitting import store


def badge(fit: Fit, outdated: bool = False) -> Node:
    words, colour = ("✓ Converged", "#0B6B4B") if fit.converged else ("⚠ Not converged", "#B42318")
    if outdated:
        words, colour = ("Outdated", "#56626E") if fit.converged else (f"{words}, outdated", colour)
    return dmc.Button(
        words,
        id="convergence-badge",
        color=colour,
        variant="outline" if fit.converged else "filled",
        size="xs",
        **attributes(
            data_action="diagnostics",
            data_key=fit.record.key,
            data_outdated="yes" if outdated else "",
        ),
    )


def drawer() -> list[Node]:
    panel = dmc.Drawer(
        id="diagnostics",
        title="Diagnostics",
        position="right",
        size=900,
        closeButtonProps={"aria-label": "Close"},
    )
    return [panel, dcc.Store(id="diagnostics-wanted")]


def contents(fit: Fit, outdated: bool = False) -> list[Node]:
    checks, seconds, caption = fit.record.diagnostics, fit.record.seconds, caption_of(fit)
    numbers = [
        KeyNumber("Highest R-hat", f"{checks.max_rhat or float('nan'):.3f}", "at most 1.01"),
        KeyNumber("Fewest effective draws", whole(checks.min_ess or 0), "at least 400"),
        KeyNumber("Divergences", f"{checks.divergences} of {checks.draws:,}", "under 0.5%"),
        KeyNumber("Time", f"{seconds.total:.1f} s", f"{seconds.compile:.1f} s of it compiling"),
    ]
    verdict = (
        "The chains agree and have explored the posterior. That does not prove the model right."
    )
    if checks.attempts > 1:
        verdict += " It took a second try, with more effort."
    lead = banner("info", "Converged.", verdict) if fit.converged else html.P(fit.warnings[0])
    url = link("/_export", fit=fit.record.key)
    return [
        banner("outdated", "Outdated.", "These checks are of the earlier fit.")
        if outdated
        else None,
        *trust_banners(caption).values(),
        lead,
        html.Div([key_number(number) for number in numbers], className="numbers four"),
        *exhibit_cards(diagnostics.figures(fit), caption, url),
    ]


def open_drawer(wanted: dict[str, Any]) -> tuple[bool, Node]:
    if (fit := store.stored(wanted["key"])) is None:
        raise PreventUpdate
    return True, html.Div(contents(fit, bool(wanted.get("outdated"))), className="stack")


def register() -> None:
    callback(
        Output("diagnostics", "opened"),
        Output("diagnostics", "children"),
        Input("diagnostics-wanted", "data"),
        prevent_initial_call=True,
    )(open_drawer)
