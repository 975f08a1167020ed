"""Each tab's main answer for one species, as the Overview and the standard briefing give it."""

from thalweg.components.page import Page, Query
from thalweg.components.tab import Tab
from thalweg.data.problems import InputError
from thalweg.data.species import species_name
from thalweg.data.tables import Tables
from thalweg.pages.filters.species import choose_species
from thalweg.pages.tabs import QUESTIONS


def _answer(tab: Tab, tables: Tables, query: Query, species: str) -> Page:
    view = tab.view({"species": species}, tables)
    page = Page(tables, {**query, "species": species, "view": view.name}).fill(view.fill)
    shown = next((control.value for control in page.controls if control.name == "species"), None)
    if shown not in (None, species):
        error = InputError(f"There are no data on this for {species_name(species).lower()}.")
        return Page(tables, page.query, error=error)
    if shown is None and species and page.answer and not page.river:
        page.notes.insert(0, "It comes from a table of its own, whichever species is chosen.")
    return page


def main_answers(tables: Tables, query: Query) -> dict[str, Page]:
    """By the path of the tab."""
    species = choose_species(Page(tables, query))
    return {path: _answer(tab, tables, query, species) for path, tab in QUESTIONS.items()}
