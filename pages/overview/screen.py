"""The home page: each tab's answer on a card."""

from dataclasses import replace

from dash import dcc, html

from thalweg.components.fitting import fit_status
from thalweg.components.layout.cards import drawn, key_number, tags
from thalweg.components.layout.controls import Node, filter_bar
from thalweg.components.layout.links import carried, link
from thalweg.components.page import Page, Query, Tab
from thalweg.components.plotting import render
from thalweg.components.plotting.plot import Plot
from thalweg.data.problems import MissingTablesError
from thalweg.data.workspaces import Workspace
from thalweg.models.facts import UnknownFactError
from thalweg.models.options.goals import goals_for
from thalweg.pages.filters.species import choose_species
from thalweg.pages.options import grounds
from thalweg.pages.overview.answers import main_answers
from thalweg.pages.tabs import TABS


def _trust(page: Page) -> Node:
    if page.caption.unconverged:
        return html.P("⚠ Not converged: do not rely on this.", className="trust poor")
    checked = "✓ The fit converged." if page.fits else "As reported, not fitted here."
    first, *rest = [*page.cautions, *page.notes[:1]] or [""]
    parts: list[Node] = [html.B(checked), f" {first}"]
    if rest:
        summary = html.Summary(f"{len(rest)} more to know")
        parts.append(html.Details([summary, *map(html.P, rest)]))
    return html.Div(parts, className="trust doubtful" if page.cautions else "trust")


def _card(tab: Tab, page: Page, query: Query, **view: str) -> Node:
    onward = dcc.Link(f"Open {tab.name}", href=link(tab.path, carried(query), **view))
    if page.waiting_for or page.error:
        if isinstance(page.error, MissingTablesError):
            onward = dcc.Link("Add it on the Data page", href=link("/data", carried(query)))
        said = str(page.error or "Not fitted yet.")
        if isinstance(page.error, UnknownFactError):
            said = page.error.fact.question
            onward = dcc.Link(f"Answer under {tab.name}", href=link(tab.path, carried(query)))
        return html.Section([html.H2(tab.question), html.P(said), onward], className="card stack")
    plots = [exhibit for exhibit in page.exhibits[:1] if isinstance(exhibit, Plot)]
    return html.Section(
        [
            html.H2([tab.question, *tags(page.caption)]),
            html.P(page.answer, className="said"),
            *map(key_number, page.numbers[:1]),
            *(drawn(plot, render.thumbnail(plot)) for plot in plots),
            _trust(page),
            html.Small(f"Source: {page.caption.source_text}", className="source"),
            onward,
        ],
        className="card stack",
    )


def body(workspace: Workspace, query: Query) -> list[Node]:
    species = choose_species(chosen := Page(workspace.tables, query))
    pages = main_answers(workspace.tables, carried(query))
    status = fit_status.start_next(pages.values())
    cards = [_card(TABS[path], page, query) for path, page in pages.items()]
    if goals_for(workspace.tables, species):
        against = Page(workspace.tables, {**carried(query), "species": species}).fill(grounds.goals)
        tab = replace(TABS["/options"], name="Goals", question="Is the goal met?")
        cards.append(_card(tab, against, query, view="goals"))
    onward = html.Section(
        [
            html.H2("Take it further"),
            dcc.Link("Export these answers as a briefing", href=link("/briefing", carried(query))),
            dcc.Link("Ask what would help most", href=link("/options", carried(query))),
            dcc.Link("Bring your own data", href=link("/data", carried(query))),
        ],
        className="card stack onward",
    )
    return [
        filter_bar(chosen.controls, None),
        html.Div(status, id="status"),
        html.Div([*cards, onward], className="overview"),
    ]
