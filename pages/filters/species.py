"""The species filter of pages that draw on several tables."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from thalweg.components.views.page import Page
from thalweg.data.kinds.species import species_in
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.series.visits import is_a_district

# What a view of aged fish needs.
AGED = "captures.age|captures.scale_age|captures.otolith_age"


@lru_cache(maxsize=16)
def _counted(table: Table) -> Counter[str]:
    return Counter(table.frame["count"].fillna(1).groupby(table.frame["species"]).sum().to_dict())


def counted(tables: Tables) -> Counter[str]:
    """Return, by species, how many were caught or counted."""
    kinds = [kind for kind in ("captures", "counts") if kind in tables]
    return sum((_counted(tables.table(kind)) for kind in kinds), Counter[str]())


def commonest_first(tables: Tables, codes: Iterable[str]) -> list[str]:
    """Order species by how many were caught or counted in the whole region."""
    fish = counted(tables.whole)
    return sorted(codes, key=lambda code: -fish[code])


def species_of_a_district(tables: Tables) -> list[str]:
    return commonest_first(tables, species_in(tables.whole.table("captures").frame))


def species_present(tables: Tables) -> list[str]:
    kinds = ("captures", "abundance", "salvage", "snorkel_counts", "counts")
    present = (species_in(tables.table(kind).frame) for kind in kinds if kind in tables)
    first = species_of_a_district(tables) if is_a_district(tables) else []
    return list(dict.fromkeys([*first, *(code for codes in present for code in codes)]))


def choose_species(page: Page) -> str:
    return page.species(species_present(page.tables))
