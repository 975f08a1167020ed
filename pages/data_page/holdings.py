"""The workspace's tables, the analyses that they allow, and the templates."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx, dcc, html

from thalweg.components.fitting import fit_status, outdated
from thalweg.components.layout.cards import banner
from thalweg.components.layout.controls import Node, options
from thalweg.components.layout.links import link
from thalweg.components.page import Query
from thalweg.components.roles import can_edit
from thalweg.components.words import capital
from thalweg.data import workspaces
from thalweg.data.kinds import KINDS, in_words
from thalweg.data.storage import Version
from thalweg.data.templates import sites_from_captures
from thalweg.data.workspaces import Workspace
from thalweg.models.readiness import Readiness, readiness
from thalweg.models.runtime import jobs, queue, store
from thalweg.models.runtime.boards import QueueDownError
from thalweg.models.runtime.request import Request
from thalweg.pages.machinery.actions import action, go_to
from thalweg.pages.tabs import where_shown

MOST_SITES_LISTED = 24
DESIGNS = {
    "auto": "Tell from the captures",
    "mark-recapture": "Mark-recapture",
    "removal": "Removal",
}


def _listing(head: list[str], rows: list[list[Node]]) -> Node:
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Table(
        [html.Thead(html.Tr([html.Th(name) for name in head])), body], className="listing"
    )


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
            name = html.A(
                capital(in_words(kind)),
                title=kind,
                href=link("/_table", workspace=workspace.id, kind=kind),
            )
            rows.append([name, f"{len(table.frame):,}", str(table.source), versions])
        else:
            rows.append([capital(in_words(kind)), "", "Out of use", versions])
    content = (
        _listing(["Table", "Rows", "Source", "Versions"], rows) if rows else html.P("None yet.")
    )
    return html.Section([html.H2("Tables"), content], className="card stack", id="tables")


def _site_names(workspace: Workspace) -> list[str]:
    return [name for name in workspace.tables["captures"]["site"].unique() if name] or ["Site 1"]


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
    if "sites" not in workspace.tables:
        names = _site_names(workspace)
        labels = [
            "Length of every site (m)",
            *(names if 1 < len(names) <= MOST_SITES_LISTED else ()),
        ]
        parts += [
            dmc.NumberInput(
                id={"type": "metres", "at": i},
                label=label,
                min=0,
                size="xs",
                w=160 if i == 0 else 100,
                hideControls=True,
            )
            for i, label in enumerate(labels)
        ]
        parts.append(dmc.Button("Make the sites table", id="make-sites", size="xs"))
        about += (
            " Abundance needs the length of each site: give one for all, and any that differ. A site "
            "fished without a catch is known only from a sites table of your own."
        )
    return html.Section(
        [html.H2("About the survey"), html.Small(about), html.Div(parts, className="actions")],
        className="card stack",
    )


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
        _listing(["Analysis", "State"], rows[:within_reach]),
    ]
    if blocked := rows[within_reach:]:
        summary = html.Summary(f"{len(blocked)} analyses need more data")
        parts.append(
            html.Details(
                [summary, _listing(["Analysis", "What it needs"], blocked)], open=not requests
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
    listing = _listing(
        ["Template", "One row per", "Columns (* needed; of date and year, one)"], rows
    )
    return html.Section(
        html.Details([html.Summary("Templates for every table"), listing]), className="card"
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


def make_sites(workspace: Workspace, _: int, lengths: list[Any]) -> None:
    usual, *own = (float(length) if length else None for length in lengths)
    names = _site_names(workspace)
    metres = {
        name: length or usual
        for name, length in zip(names, own or [None] * len(names), strict=True)
    }
    workspaces.save_tables(
        workspace.id, [sites_from_captures(workspace.tables["captures"], metres)]
    )
    go_to()


def fit_all(workspace: Workspace, _: int) -> None:
    for entry in readiness(workspace.tables):
        if entry.request:
            jobs.start(entry.request, check=False)
    go_to()


def register() -> None:
    action(Input({"type": "restore", "kind": ALL, "at": ALL}, "n_clicks"))(restore)
    action(Input("design", "value"))(set_design)
    action(Input("make-sites", "n_clicks"), State({"type": "metres", "at": ALL}, "value"))(
        make_sites
    )
    action(Input("fit-all", "n_clicks"))(fit_all)
