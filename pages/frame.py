"""The header and heading around every page."""

from dash import dcc, get_asset_url, html, page_registry

from thalweg.components.cards import attributes
from thalweg.components.controls import Node
from thalweg.components.links import carried, link
from thalweg.components.page import Query, Tab
from thalweg.data.tables import Tables


def nav_link(label: str, href: str, current: bool) -> Node:
    return dcc.Link(label, href=href, className="current" if current else "")


def view_links(tab: Tab, query: Query, tables: Tables) -> Node:
    if len(tab.views) == 1:
        return None
    current, shared = tab.view(query.get("view"), tables), carried(query)
    shared |= {key: query[key] for key in ("canal", "covariate") if key in query}
    links = {
        view.name: nav_link(view.label, link(tab.path, shared, view=view.name), view is current)
        for view in tab.views
    }
    shown = [links.pop(view.name) for view in tab.views if view.ready(tables) or view is current]
    if links:
        menu = html.Div([html.Small("These need more tables"), *links.values()])
        shown.append(html.Details([html.Summary("More"), menu], className="menu", key=current.name))
    return html.Nav(shown, **attributes(aria_label="Views"))


def frame(path: str, query: Query, heading: str, body: list[Node], views: Node = None) -> Node:
    tabs = [
        nav_link(page["name"], link(page["path"], carried(query)), page["path"] == path)
        for page in page_registry.values()
    ]
    brand = html.Div(
        [html.Img(src=get_asset_url("logo.svg"), alt=""), "Thalweg"], className="brand"
    )
    return html.Div(
        [
            html.Header([brand, html.Nav(tabs, **attributes(aria_label="Tabs"))]),
            html.Main([html.Div([html.H1(heading), views], className="heading"), *body]),
        ]
    )
