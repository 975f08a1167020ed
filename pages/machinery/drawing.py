"""Draws any tab: fills its view, starts the fit that it lacks, and lays out the result."""

from dataclasses import dataclass

from dash import dcc, html
from flask import Response, abort, request
from plotly.io.json import to_json_plotly

from thalweg.components.access.roles import can_edit
from thalweg.components.fitting import fit_status, outdated
from thalweg.components.layout import diagnostics_drawer, model_drawer
from thalweg.components.layout.answer import chip_row, lead, rests_on, results
from thalweg.components.layout.cards import banner, trust_banners
from thalweg.components.layout.controls import Node, filter_bar
from thalweg.components.layout.links import carried, link
from thalweg.components.views.chips import not_used
from thalweg.components.views.page import Page, Query
from thalweg.components.views.tab import Tab
from thalweg.components.wording.words import needing
from thalweg.data.examples.example import EXAMPLES
from thalweg.data.kinds import in_words
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.workspaces.workspaces import Workspace, open_workspace
from thalweg.models.core.facts import UnknownFactError
from thalweg.pages.forms import forms, questions, scenarios
from thalweg.pages.machinery.meanwhile import with_raw_data
from thalweg.pages.reports.figures import name_counterparts
from thalweg.pages.tabs import TABS

# The filters that stay when the others are reset.
SUBJECT = ("stream", "species")


@dataclass(frozen=True)
class Filled:
    asked: Page
    # The same page, or the outdated one that stands in while its fit is missing.
    shown: Page


def _asked(tab: Tab, workspace: Workspace, query: Query, lead_only: bool = False) -> Page:
    saved, view = workspace.manifest.scenarios, tab.view(query, workspace.tables)
    # A view may leave its further figures out of its lead, and the link may ask for one of those.
    page = Page(
        workspace.tables, query, scenarios=saved, lead_only=lead_only and "figure" not in query
    )
    return name_counterparts(page.fill(view.fill), tab.path, view.name)


def fill(tab: Tab, query: Query) -> Filled:
    workspace = open_workspace(query.get("workspace"))
    view = tab.view(query, workspace.tables)
    page = _asked(tab, workspace, query)
    place = f"{workspace.id}{tab.path}/{view.name}"
    if page.waiting_for:
        return Filled(page, outdated.last_shown(place, view, page) or with_raw_data(page))
    if not page.error and can_edit():
        outdated.remember(workspace.id, place, page)
    return Filled(page, page)


def error_banner(page: Page, path: str) -> Node:
    error, query = page.error, page.query
    if isinstance(error, UnknownFactError) and error.fact.table:
        return banner("info", "Some questions.", error.fact.question)
    if isinstance(error, UnknownFactError):
        return questions.question(error.fact, page.tables.stream)
    if isinstance(error, MissingTablesError):
        ways: list[Node] = [dcc.Link("Add it on the Data page", href=link("/data", carried(query)))]
        ways += [
            html.A(f"Template: {in_words(kind)}", href=link("/_template", kind=kind))
            for kind in error.kinds
        ]
        return banner("info", "More data needed.", needing(error), *ways)
    settings = [key for key in query if "." in key]
    plain = {key: value for key, value in query.items() if key not in settings}
    if settings:
        way_on = dcc.Link("Reset the model settings", href=link(path, plain))
    elif any(not control.usual for control in page.controls if control.name not in SUBJECT):
        subject = {name: query[name] for name in ("workspace", "view", *SUBJECT) if name in query}
        way_on = dcc.Link("Reset the filters", href=link(path, subject))
    else:
        way_on = dcc.Link("See the tables", href=link("/data", carried(query)))
    return banner("info", "No estimate.", page.worded(str(error)), way_on)


def body(tab: Tab, workspace: Workspace, query: Query) -> list[Node]:
    filled = fill(tab, query)
    asked, shown, status = filled.asked, filled.shown, []
    if asked.waiting_for:
        try:
            status.append(fit_status.start_and_show(asked.waiting_for))
        except InputError as error:
            asked.error, shown = error, asked
    view = tab.view(query, asked.tables)
    if asked.error:
        status.append(error_banner(asked, tab.path))
        if workspace.read_only and workspace.id != view.example and not asked.answer:
            there = link(tab.path, workspace=view.example, view=view.name)
            status.append(dcc.Link(f"See this view on “{EXAMPLES[view.example].name}”", href=there))
    elif asked.waiting_for and shown.pinned:
        old = shown.pinned[min(len(asked.fits), len(shown.pinned) - 1)]
        status.append(
            banner("outdated", "Outdated.", outdated.reason(old.record, asked.waiting_for))
        )

    actions = [rests_on([shown])]
    actions += [
        diagnostics_drawer.badge(fit, bool(shown.pinned)) for fit in shown.fits_by_doubt[:1]
    ]
    if view.scenarios:
        actions += scenarios.menu(workspace, query, can_save=not asked.error)
    kept, chips, stream = workspace.manifest.settings, asked.chips, asked.tables.stream
    if asked.requests:
        first = asked.requests[0]
        actions += model_drawer.button(first.name, first.settings, kept, query, chips, stream)
    elif asked.about:
        actions += model_drawer.button(asked.about, None, kept, query, chips, stream)
    unused = not_used(query, [*asked.controls, *asked.unseen]) if asked.is_final else []
    status += trust_banners(shown.caption, shown.all_simulated).values()
    return [
        filter_bar(asked.controls, actions),
        chip_row([*chips, *unused], tab.path, query),
        html.Div(status, className="stack", id="status"),
        results(shown, tab.path, query, asked.controls),
        forms.form(workspace, asked),
    ]


def preview() -> Response:
    """The answer and main figure alone, ahead of the rest of the page. It starts no fit."""
    query = request.args.to_dict()
    tab = TABS.get(query.pop("tab", "")) or abort(404)
    workspace = open_workspace(query.get("workspace"))
    page = _asked(tab, workspace, query, lead_only=True)
    if page.waiting_for or page.error:
        return Response(status=204)
    parts = {
        "lead": lead(page, link("/_export", query, tab=tab.path)),
        "banners": list(trust_banners(page.caption, page.all_simulated)),
        "said": {control.name: control.said for control in page.controls},
    }
    return Response(to_json_plotly(parts), mimetype="application/json")
