"""The workspace's tables, the analyses that they allow, and the templates."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, ctx, dcc, html

from thalweg.components.access.roles import can_edit
from thalweg.components.fitting import fit_status, outdated
from thalweg.components.layout.cards import banner, plain_table
from thalweg.components.layout.controls import Node, options
from thalweg.components.layout.links import link
from thalweg.components.views.page import Query
from thalweg.components.wording.words import capital
from thalweg.data.examples.example import REAL_FILES
from thalweg.data.kinds import KINDS, in_words
from thalweg.data.problems import InputError, quoted
from thalweg.data.tables.tables import Table, Tables
from thalweg.data.updating import site_lengths
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Version
from thalweg.data.workspaces.workspaces import Update, Workspace
from thalweg.models.fitting import store
from thalweg.models.fitting.readiness import Readiness, readiness
from thalweg.models.fitting.request import Request
from thalweg.models.jobs import jobs, queue
from thalweg.models.jobs.boards import QueueDownError
from thalweg.pages.data_page import site_form
from thalweg.pages.forms.actions import action, go_to
from thalweg.pages.tabs import where_shown

DESIGNS = {
    "auto": "Tell from the captures",
    "mark-recapture": "Mark-recapture",
    "removal": "Removal",
}


def _history(kind: str, history: list[Version | None]) -> Node:
    def button(label: str, position: int) -> Node:
        return html.Button(
            label, id={"type": "restore", "kind": kind, "at": position}, className="button"
        )

    older = [
        html.Div([f"{v.added}: {v.rows:,} rows, {v.source_text} ", button("Restore", i)])
        for i, v in enumerate(history[:-1])
        if v
    ]
    tools = [*older[::-1], button("Take out of use", -1) if history[-1] else None]
    return html.Details([html.Summary(f"{len(older)} earlier"), html.Div(tools, className="stack")])


def _tables(workspace: Workspace) -> Node:
    rows = []
    for kind in (
        kind for kind in KINDS if kind in workspace.tables or kind in workspace.manifest.tables
    ):
        history = workspace.manifest.tables.get(kind)
        versions = _history(kind, history) if history and can_edit() else ""
        if kind in workspace.tables:
            table = workspace.tables.table(kind)
            name = dcc.Link(
                capital(in_words(kind)),
                title=kind,
                href=link("/data", workspace=workspace.id, table=kind),
            )
            rows.append([name, f"{len(table.frame):,}", str(table.source), versions])
        else:
            rows.append([capital(in_words(kind)), "", "Out of use", versions])
    content = (
        plain_table(["Table", "Rows", "Source", "Versions"], rows) if rows else html.P("None yet.")
    )
    parts = [html.H2("Tables"), last_change(workspace), content]
    return html.Section(parts, className="card stack", id="tables")


# The words by which the record of a change warns that an analysis can no longer be fitted.
STOPS_A_FIT = "This stops the fit of"


def last_change(workspace: Workspace) -> Node:
    if not (workspace.manifest.changes and can_edit()):
        return None
    change = workspace.manifest.changes[-1]
    button = html.Button("Undo", id={"type": "undo", "change": change.id}, className="button")
    style = "banner simulated" if STOPS_A_FIT in change.what else "row"
    return html.Div([html.Span(f"{change.what}."), button], className=style)


def _survey(workspace: Workspace) -> Node:
    """The two things about a survey that its captures seldom say."""
    design = workspace.manifest.settings.get("abundance.design", "auto")
    parts = [
        dmc.Select(
            id="design",
            label="Survey design",
            data=options(DESIGNS),
            value=design,
            allowDeselect=False,
            size="xs",
        )
    ]
    about = "In a removal survey, fish are held out of the site until its last pass is done."
    captures, sites = _survey_tables(workspace.tables)
    if len(visits := site_lengths.unmeasured(captures, sites)):
        label = "Add these sites" if sites else "Make the sites table"
        parts += site_form.fields("survey", visits, sites, workspace.tables.imperial)
        parts.append(dmc.Button(label, id="make-sites", size="xs"))
        about += f" {site_form.question(visits, sites)}"
    return html.Section(
        [html.H2("About the survey"), html.Small(about), html.Div(parts, className="actions")],
        className="card stack",
    )


def _survey_tables(tables: Tables) -> tuple[Table, Table | None]:
    return tables.table("captures"), tables.table("sites") if "sites" in tables else None


def _state(workspace: Workspace, entry: Readiness) -> str:
    if entry.request is None:
        return entry.obstacle
    if fit := store.stored(entry.request.key):
        return "Fitted" if fit.converged else "Fitted, but not converged"
    if job := jobs.find(entry.request.key):
        return {"failed": f"Failed: {job.message}", "cancelled": "Cancelled"}.get(
            job.state, "In the queue"
        )
    if old := outdated.last_fit(workspace.id, entry.name):
        return f"Outdated. {outdated.reason(old.record, entry.request)}"
    return "Ready to fit"


def _progress(requests: list[Request]) -> Node:
    try:
        active = [job.key for job in queue.active_jobs() if not job.warm_up]
    except QueueDownError as error:
        return banner("error", "No fit can start.", str(error))
    running = sorted((r for r in requests if r.key in active), key=lambda r: active.index(r.key))
    return fit_status.start_and_show(running[0]) if running else None


def _analyses(workspace: Workspace, query: Query) -> Node:
    entries = sorted(readiness(workspace.tables), key=lambda e: (e.request is None, not e.asks))
    requests = [entry.request for entry in entries if entry.request]
    rows, within_reach = [], len(requests) + sum(entry.asks for entry in entries)
    for entry in entries:
        path, view = where_shown(entry.name)
        title = dcc.Link(entry.title, href=link(path, workspace=workspace.id, view=view))
        rows.append(
            [title if entry.request or entry.asks else entry.title, _state(workspace, entry)]
        )
        if entry.request and (fit := store.stored(entry.request.key)):
            outdated.remember_fit(workspace.id, fit)
    unfitted = any(not store.stored(request.key) for request in requests)
    top = [
        html.H2("Analyses"),
        dmc.Button("Fit them all", id="fit-all", size="xs", disabled=not (unfitted and can_edit())),
    ]
    parts = [
        html.Div(top, className="heading"),
        _progress(requests),
        plain_table(["Analysis", "State"], rows[:within_reach]),
    ]
    if blocked := rows[within_reach:]:
        summary = html.Summary(f"{len(blocked)} analyses need more data")
        parts.append(
            html.Details(
                [summary, plain_table(["Analysis", "What it needs"], blocked)], open=not requests
            )
        )
    return html.Section(parts, className="card stack", id="analyses")


def _templates() -> Node:
    rows = [
        [
            html.A(kind.name, href=link("/_template", kind=kind.name)),
            kind.row,
            ", ".join(
                f"{c.name}*" if c.required or c.name in kind.one_of else c.name
                for c in kind.columns
            ),
        ]
        for kind in KINDS.values()
    ]
    templates = plain_table(
        ["Template", "One row per", "Columns (* needed; of date and year, one)"], rows
    )
    real = [html.A(name, href=link("/_example", name=key)) for key, name in REAL_FILES.items()]
    to_try = html.Div(["Real files to try:", *real], className="row")
    return html.Section(
        [html.Details([html.Summary("Templates for every table"), templates]), to_try],
        className="card stack",
    )


def cards(workspace: Workspace, query: Query) -> list[Node]:
    survey = (
        _survey(workspace)
        if "captures" in workspace.tables and not workspace.read_only and can_edit()
        else None
    )
    return [
        survey,
        html.Div([_tables(workspace), _analyses(workspace, query)], className="grid"),
        _templates(),
    ]


def restore(workspace: Workspace, _: int) -> None:
    place = ctx.triggered_id
    workspaces.restore(workspace.id, place["kind"], None if place["at"] < 0 else place["at"])
    go_to()


def set_design(workspace: Workspace, design: str) -> None:
    if design in DESIGNS and design != workspace.manifest.settings.get("abundance.design", "auto"):
        with workspaces.editing(workspace.id) as manifest:
            manifest.settings["abundance.design"] = design
        if "sites" in workspace.tables:
            go_to()


def make_sites(
    workspace: Workspace, _: int, lengths: list[Any], fields: list[dict[str, str]]
) -> None:
    def work_out(tables: Tables) -> list[Update]:
        captures, sites = _survey_tables(tables)
        names = site_lengths.unmeasured(captures, sites)["name"].unique()
        if not len(names):
            raise InputError(
                "Someone has given these lengths already. Reload the page to see them."
            )
        km = site_form.typed_km(lengths, fields)
        if lacking := [name for name in names if name not in km]:
            raise InputError(f"Give a length above zero for {quoted(lacking)}.")
        return [Update("sites", site_lengths.with_lengths(captures, sites, km))]

    workspaces.change_tables(workspace.id, "Typed in site lengths", work_out)
    go_to()


def undo(workspace: Workspace, _: int) -> None:
    workspaces.undo(workspace.id, ctx.triggered_id["change"])
    go_to()


def fit_all(workspace: Workspace, _: int) -> None:
    for entry in readiness(workspace.tables):
        if entry.request:
            jobs.start(entry.request, check=False)
    go_to()


def register() -> None:
    action(Input({"type": "restore", "kind": ALL, "at": ALL}, "n_clicks"))(restore)
    action(Input("design", "value"))(set_design)
    action(Input("make-sites", "n_clicks"), *site_form.states("survey"))(make_sites)
    action(Input({"type": "undo", "change": ALL}, "n_clicks"))(undo)
    action(Input("fit-all", "n_clicks"))(fit_all)
