"""From what was picked, or from the five main answers, to a briefing."""

from collections.abc import Sequence

from thalweg.components.briefing.content import Briefing, Item, said_once
from thalweg.components.figures.catalogue import all_figures
from thalweg.components.page import Page, Query
from thalweg.data.problems import InputError
from thalweg.data.species import species_name
from thalweg.data.storage import Saved
from thalweg.data.tables import Tables
from thalweg.data.workspaces import Workspace
from thalweg.pages.filters.species import choose_species
from thalweg.pages.overview.answers import main_answers
from thalweg.pages.tabs import TABS


def _item(title: str, page: Page, name: str = "", note: str = "") -> Item:
    """Without a name, the main figure. A name may also be one of its fits' diagnostics."""
    if page.error or page.waiting_for:
        return Item(title, page, None, note)
    found = next((exhibit for exhibit in page.exhibits if name in ("", exhibit.name)), None)
    if found is None and page.fits:
        diagnostics = all_figures(page.fits_by_doubt[0])
        found = next((exhibit for exhibit in diagnostics if exhibit.name == name), None)
    return Item(title, page, found, note)


def picked_item(saved: Saved, tables: Tables, scenarios: Sequence[Saved]) -> Item:
    page = Page(tables, saved.query, scenarios=scenarios)
    if tab := TABS.get(saved.path):
        page.fill((view := tab.view(saved.query, tables)).fill)
        if view.retired and saved.exhibit not in [exhibit.name for exhibit in page.exhibits]:
            return _item(saved.name, page, note=saved.note)
    else:
        page.error = InputError("There is no such tab.")
    return _item(saved.name, page, saved.exhibit, saved.note)


def standard(name: str, tables: Tables, query: Query, inputs: Sequence[str] = ()) -> Briefing:
    species = choose_species(Page(tables, query))
    items = [_item(TABS[path].question, page) for path, page in main_answers(tables, query).items()]
    title = f"{species_name(species)} briefing: {name}" if species else f"Briefing: {name}"
    return Briefing(title, said_once(items), tables, compact=True, inputs=inputs)


def of_workspace(workspace: Workspace, query: Query) -> Briefing:
    tables, manifest = workspace.tables, workspace.manifest
    if not manifest.briefing:
        return standard(workspace.name, tables, query)
    items = [picked_item(saved, tables, manifest.scenarios) for saved in manifest.briefing]
    return Briefing(f"Briefing: {workspace.name}", said_once(items), tables, compact=False)
