"""The species filter of pages that draw on several tables."""

from thalweg.components.views.page import Page
from thalweg.data.kinds.species import species_in
from thalweg.data.tables.tables import Tables

# What a view of aged fish needs.
AGED = "captures.age|captures.scale_age|captures.otolith_age"


def species_present(tables: Tables) -> list[str]:
    kinds = ("captures", "abundance", "salvage", "snorkel_counts", "counts")
    present = (species_in(tables.table(kind).frame) for kind in kinds if kind in tables)
    return list(dict.fromkeys(code for codes in present for code in codes))


def choose_species(page: Page) -> str:
    return page.species(species_present(page.tables))
