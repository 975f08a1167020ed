"""From what was picked, or else from the annual report, to a briefing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from thalweg.components.briefing.content import Briefing, Item, said_once
from thalweg.components.figures.catalogue import all_figures
from thalweg.components.layout.links import carried
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page, Query, with_named_species
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import streams_in
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Saved
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.briefing.annual import annual_report
from thalweg.pages.filters.canal import as_picked
from thalweg.pages.reports.figures import name_counterparts
from thalweg.pages.saved.identity import gone, lost_subject
from thalweg.pages.saved.moved import where_now
from thalweg.pages.tabs import TABS

# The `view` with which a link asks for the annual report, though items have been picked.
STANDARD = "standard"


def _item(title: str, page: Page, name: str = "", note: str = "") -> Item:
    """Without a name, the main figure. A name may also be one of its fits' diagnostics."""
    if page.error or page.waiting_for:
        return Item(title, page, None, note)
    found = next((exhibit for exhibit in page.exhibits if name in ("", exhibit.name)), None)
    if found is None and page.fits:
        diagnostics = all_figures(page.fits_by_doubt[0])
        found = next((exhibit for exhibit in diagnostics if exhibit.name == name), None)
    return Item(title, page, found, note)


def as_linked(saved: Saved, tables: Tables) -> Saved:
    """The item with the path and query that show its figure today."""
    saved, tab = saved.model_copy(update={"query": dict(as_picked(saved))}), TABS.get(saved.path)
    saved = where_now(saved, tab.view(saved.query, tables).name if tab else "")
    query = dict(with_named_species(saved.query, tables))
    if "stream" in saved.subjects and streams_in(tables):
        query.setdefault("stream", saved.subjects["stream"])
    return saved.model_copy(update={"query": query})


def picked_item(saved: Saved, tables: Tables, scenarios: Sequence[Saved]) -> Item:
    item = _on_its_view(saved, tables, scenarios)
    if not (item.lacks_life_history and saved.path == "/entrainment"):
        return item
    # Its view has moved to Options, which cannot answer yet. The canal's own loss needs no life history.
    if saved.query.get("view") != "scenarios":
        return _on_its_view(_as_a_flow(saved), tables, scenarios)
    each = [
        _on_its_view(_as_a_flow(s), tables, scenarios) for s in scenarios if s.path == saved.path
    ]
    if not (each := [one for one in each if not one.page.error]):
        return item
    page = Page(tables, saved.query).fill(partial(_canal_losses, each))
    return replace(_item(saved.name, page, note=saved.note), id=saved.id)


def _as_a_flow(saved: Saved) -> Saved:
    return saved.model_copy(update={"query": saved.query | {"view": "what-if"}, "exhibit": ""})


def _canal_losses(scenarios: Sequence[Item], page: Page) -> None:
    page.waiting_for = next(filter(None, (each.page.waiting_for for each in scenarios)), None)
    page.sources = [source for each in scenarios for source in each.page.sources]
    page.fits = [fit for each in scenarios for fit in each.page.fits]
    page.caution("alarm", *(alarm for each in scenarios for alarm in each.alarms))
    page.answer = "These are the canal's losses under each saved scenario."
    rows = [(each.title, each.page.answer, "; ".join(each.numbers[:2])) for each in scenarios]
    frame = pd.DataFrame(rows, columns=["Scenario", "In short", "Loss"])
    page.show(Listing("scenarios", "The saved scenarios", "", frame, wide=True))


def _on_its_view(saved: Saved, tables: Tables, scenarios: Sequence[Saved]) -> Item:
    saved = as_linked(saved, tables)
    page, name = Page(tables, saved.query, scenarios=scenarios), saved.exhibit
    if tab := TABS.get(saved.path):
        view = tab.view(saved.query, tables)
        name_counterparts(page.fill(view.fill), tab.path, view.name)
    else:
        page.error = InputError("There is no such tab.")
    if subject := lost_subject(saved, page, tables):
        # The page has fallen back on another subject, so nothing of it may be shown.
        blank = Page(tables, saved.query)
        blank.controls.clear()
        return Item(saved.name, blank, None, saved.note, id=saved.id, lost=gone(subject))
    item = replace(_item(saved.name, page, name, saved.note), id=saved.id)
    # A figure's title can change with a goal or the units. A scenario keeps the name it was given.
    return replace(item, title=item.exhibit.title) if saved.exhibit and item.exhibit else item


def shows_picked(workspace: Workspace, query: Query) -> bool:
    return bool(workspace.manifest.briefing) and query.get("view") != STANDARD


def report_query(query: Query) -> Query:
    return carried(query) | {key: query[key] for key in ("report_year", "site") if key in query}


def of_workspace(workspace: Workspace, query: Query) -> Briefing:
    """Return the items that were picked, unless there are none or the link asks for the annual report."""
    tables, manifest = workspace.tables, workspace.manifest
    if not shows_picked(workspace, query):
        return annual_report(tables, report_query(query), manifest, ())
    items = [picked_item(saved, tables, manifest.scenarios) for saved in manifest.briefing]
    # The cover's title is the annual report's.
    return Briefing(f"Briefing: {workspace.name}", said_once(items), tables, cover=manifest.cover)
