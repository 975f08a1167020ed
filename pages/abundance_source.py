"""The filters by which a view chooses the abundance that its model rests on."""

from thalweg.components.page import Page
from thalweg.data.problems import InputError
from thalweg.data.species import of_species, species_name
from thalweg.models.abundance.annual import table_size_classes


def choose_abundance(page: Page, species: str) -> tuple[dict[str, object], list[int]]:
    """The settings that name it, and the years that it covers."""
    table = page.tables.table("abundance")
    if of_species(table.frame, species).empty:
        raise InputError(f"The abundance table has no {species_name(species).lower()}.")
    size_class = page.size_class(table_size_classes(table, species))
    rows = of_species(table.frame, species).dropna(subset="density")
    years = rows.loc[rows["size_class"].replace("", "all") == size_class, "year"].tolist()
    return {"species": species, "size_class": size_class}, years
