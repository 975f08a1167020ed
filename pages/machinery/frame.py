"""The header and heading around every page."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from dash import dcc, get_asset_url, html, page_registry

from thalweg.components.access.roles import can_edit
from thalweg.components.fitting.fit_status import retry_button
from thalweg.components.layout.cards import attributes, banner
from thalweg.components.layout.controls import Node
from thalweg.components.layout.links import CARRIED, NOT_TAKEN, carried, link, single_values
from thalweg.components.views.page import Query
from thalweg.components.views.tab import Tab
from thalweg.data.examples.example import EXAMPLES
from thalweg.data.fetching.examples import NotDownloadedError
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.manifests import DamagedWorkspaceError
from thalweg.data.workspaces.workspaces import (
    DEFAULT,
    DamagedTableError,
    Workspace,
    all_workspaces,
    open_workspace,
)
from thalweg.pages.machinery import repairs

# This page is reached from the More menus, and has no place in the header.
FIGURES_PATH = "/figures"


def nav_link(label: str, href: str, current: bool) -> Node:
    return dcc.Link(label, href=href, className="current" if current else "")


def view_links(tab: Tab, query: Query, tables: Tables) -> Node:
    if len(tab.views) == 1:
        return None
    current, species = tab.view(query, tables), query.get("species", "")
    kept = {name: value for name, value in query.items() if name != "figure"}
    links = {
        view.name: nav_link(view.label, link(tab.path, kept, view=view.name), view is current)
        for view in tab.views
    }
    first = tab.shown(tables, species)
    shown = [links.pop(view.name) for view in first]
    menu = [links.pop(v.name) for v in tab.views if v.name in links and v.ready(tables, species)]
    menu.append(nav_link("The reports' figures", link(FIGURES_PATH), False))
    if links:
        menu += [html.Small("These need more data"), *links.values()]
    if menu:
        summary = (
            html.Summary("More")
            if current in first
            else html.Summary(f"More: {current.label}", className="current")
        )
        shown.append(html.Details([summary, html.Div(menu)], className="menu"))
    return html.Nav(shown, **attributes(aria_label="Views"))


def _switcher(path: str, current: str) -> Node:
    names = {w.id: f"{w.name} ({w.trouble})" if w.trouble else w.name for w in all_workspaces()}
    offered = (key for key in names if key not in EXAMPLES or EXAMPLES[key].in_menu)
    links = [dcc.Link(names[key], href=link(path, workspace=key)) for key in offered]
    name = names.get(current, "Choose a workspace")
    summary = html.Summary(name, **attributes(aria_label=f"Workspace: {name}"))
    return html.Details([summary, html.Div(links)], className="menu switcher")


@dataclass(frozen=True)
class Screen:
    """A page of the app. `layout` is what Dash's router calls, with the link's parameters."""

    path: str
    name: str
    heading: str
    body: Callable[[Workspace, Query], list[Node]]
    tab: Tab | None = None

    def layout(self, /, **parameters: object) -> Node:
        query, views = single_values(parameters), None
        try:
            workspace = open_workspace(query.get("workspace"))
            body = self.body(workspace, query)
            views = view_links(self.tab, query, workspace.tables) if self.tab else None
        except (DamagedTableError, DamagedWorkspaceError) as error:
            body = repairs.offer(error)
        except NotDownloadedError as error:
            words = f"{error} Anything that you saved on it is kept."
            body = [banner("error", "This example is not downloaded.", words, retry_button())]
        except InputError as error:
            body = [banner("error", "This page cannot be shown.", str(error))]
        except OSError as error:
            reason = f"The home folder cannot be used ({error}). Is its disk full?"
            body = [banner("error", "This page cannot be shown.", reason, retry_button())]
        tabs = [
            nav_link(name, link(path, carried(query, path)), path == self.path)
            for name, path in ((page["name"], page["path"]) for page in page_registry.values())
            if path != FIGURES_PATH
        ]
        brand = html.Div(
            [html.Img(src=get_asset_url("logo.svg"), alt=""), "Thalweg"], className="brand"
        )
        header = [
            brand,
            html.Nav(tabs, **attributes(aria_label="Tabs")),
            _switcher(self.path, query.get("workspace") or DEFAULT),
        ]
        heading = html.Div([html.H1(self.heading), views], className="heading")
        held = dcc.Store(id="workspace", data=query.get("workspace"))
        return html.Div(
            [html.Header(header), html.Main([heading, html.Div(id="data-message"), *body]), held],
            className="" if can_edit() else "viewer",
            # assets/links.js brings this page's links up to date while the next one is on its way.
            **attributes(
                data_drawn=json.dumps({"query": query, "carried": CARRIED, "not": NOT_TAKEN})
            ),
        )
