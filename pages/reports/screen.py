"""The page that lists the reports' figures."""

from dash import dcc, html

from thalweg.components.layout.cards import plain_table
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import link
from thalweg.components.views.page import Query
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.reports.figures import FIGURES, REPORTS


def body(_: Workspace, __: Query) -> list[Node]:
    cards = []
    for report, citation in REPORTS.items():
        rows = [
            [dcc.Link(f.number, href=link(f.path, f.query)) if f.path else f.number, f.shows]
            for f in FIGURES
            if f.report == report
        ]
        cards.append(
            html.Section(
                [html.H2(citation), plain_table(["Number", "Shows"], rows)], className="card"
            )
        )
    return [
        html.P("Each link opens the example, where the figure is set as in its report."),
        html.Div(cards, className="grid"),
    ]
