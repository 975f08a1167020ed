"""The header and heading around every page."""

from dash import dcc, get_asset_url, html, page_registry

from thalweg.components.cards import attributes
from thalweg.components.controls import Node
from thalweg.components.links import carried, link
from thalweg.components.page import Query


def nav_link(label: str, href: str, current: bool) -> Node:
    return dcc.Link(label, href=href, className="current" if current else "")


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
