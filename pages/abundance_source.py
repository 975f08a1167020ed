"""The filters by which a view chooses the abundance that its model rests on."""

from thalweg.components.page import Page
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.species import species_in, species_name
from thalweg.models.abundance.annual import abundance_sources, table_size_classes, table_years
from thalweg.models.abundance.settings import surveyed_years
from thalweg.models.abundance.sizes import all_labels


def species_with_abundance(page: Page) -> list[str]:
    kinds = {"survey": "captures", "table": "abundance"}
    if not (sources := abundance_sources(page.tables, None)):
        raise MissingTablesError("sites" if "captures" in page.tables else "abundance")
    present = [code for s in sources for code in species_in(page.tables.table(kinds[s]).frame)]
    return list(dict.fromkeys(present))


def choose_abundance(
    page: Page, species: str, size_class: str, show_size: bool = True
) -> tuple[dict[str, object], list[int]]:
    """The settings that name it, and the years that it covers. `size_class` is the default."""
    species_with_abundance(page)
    if not (sources := abundance_sources(page.tables, species)):
        raise InputError(f"There is no abundance estimate for {species_name(species).lower()}.")
    published = (
        "abundance" in page.tables and page.tables.table("abundance").source.kind == "published"
    )
    names = {
        "survey": "Survey fit",
        "table": "Published estimates" if published else "Abundance table",
    }
    source = page.select("abundance_source", "Abundance from", {s: names[s] for s in sources})
    shown = len(page.controls)
    if source == "survey":
        survey = page.settings("abundance", species=species)
        size_class = page.size_class(all_labels(survey.size_edges)[::-1], size_class)
        years = surveyed_years(page.tables, survey)
    else:
        table = page.tables.table("abundance")
        size_class = page.size_class(table_size_classes(table, species), size_class)
        years = table_years(table, species, size_class)
    if not show_size:
        del page.controls[shown:]
    return {"species": species, "size_class": size_class, "abundance_source": source}, years
