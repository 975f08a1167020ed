"""The home page: each tab's answer on a card."""

from contextlib import suppress

from dash import dcc, html

from thalweg.components import fit_status
from thalweg.components.cards import key_number
from thalweg.components.controls import Node
from thalweg.components.links import carried, link
from thalweg.components.page import Page, Query, Tab
from thalweg.data.problems import InputError
from thalweg.data.workspaces import Workspace
from thalweg.pages.tabs import TABS


def _card(tab: Tab, page: Page, query: Query) -> Node:
    words = str(page.error) if page.error else "Being fitted." if page.waiting_for else page.answer
    tags = [html.Span(w.split(":")[0].capitalize(), className="tag") for w in page.caption.warnings]
    return html.Section(
        [
            html.H2([tab.question, *tags]),
            html.P(words),
            html.Div([key_number(number) for number in page.numbers[:2]], className="numbers"),
            html.Ul([html.Li(note) for note in page.notes], className="notes"),
            dcc.Link(f"Open {tab.name}", href=link(tab.path, carried(query))),
        ],
        className="card stack",
    )


def body(workspace: Workspace, query: Query) -> list[Node]:
    pages = {
        path: Page(workspace.tables, query).fill(tab.view(None, workspace.tables).fill)
        for path, tab in TABS.items()
    }
    status = None
    if waiting := [page.waiting_for for page in pages.values() if page.waiting_for]:
        with suppress(InputError):
            status = fit_status.start_and_show(waiting[0])
    cards = [_card(TABS[path], page, query) for path, page in pages.items()]
    return [html.Div(status, id="status"), html.Div(cards, className="grid")]
