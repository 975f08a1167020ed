"""The filters by which the Trend views choose their series."""

from collections.abc import Mapping
from typing import Any, cast

from thalweg.components.views.page import ALL_STREAMS, Page
from thalweg.components.wording.words import sizes
from thalweg.data.kinds.species import species_in, species_name
from thalweg.data.problems import MissingTablesError
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.models.abundance import index
from thalweg.models.abundance.annual import (
    abundance_sources,
    estimates_kind,
    estimates_table,
    table_size_classes,
)
from thalweg.models.core.result import Fit
from thalweg.models.survey.resolving import surveyed
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.trend.trend import trend_sources
from thalweg.pages.filters.abundance_source import (
    choose_estimates,
    choose_place,
    choose_source,
    species_with_abundance,
)


def species_with_a_trend(page: Page) -> list[str]:
    indices = [page.tables.table(kind) for kind in index.VALUES if kind in page.tables]
    estimated = species_with_abundance(page) if abundance_sources(page.tables, None) else []
    if not trend_sources(page.tables, None):
        raise MissingTablesError("sites" if "captures" in page.tables else "abundance")
    return list(dict.fromkeys([*estimated, *(c for t in indices for c in species_in(t.frame))]))


def choose_index(page: Page, species: str, kind: str) -> tuple[dict[str, object], list[int]]:
    table, places = page.tables.table(kind), dict[str, str]()
    for column in index.PLACES[kind]:
        names = [name for name in index.rows_of(table, species, **places)[column].unique() if name]
        together = {"all": f"All {column}s"} if kind == "counts" else {}
        if len(names) > 1:
            name = page.select(
                column, column.capitalize(), together | {name: name for name in names}
            )
            if name not in together:
                places[column] = name
    chosen: dict[str, object] = {"species": species, "abundance_source": kind, **places}
    return chosen, index.years_of(table, species, **places)


def choose_trend(page: Page) -> Fit:
    species = page.species(species_with_a_trend(page))
    source = choose_source(page, species, trend_sources(page.tables, species))
    if source in index.VALUES:
        chosen, years = choose_index(page, species, source)
    else:
        chosen, years = choose_estimates(page, species, source, ">250")
    if source == "survey":
        survey = page.result("abundance", species=species, season=chosen["season"]).settings
        visits = surveyed(page.tables, survey)
        for by, name in choose_place(page, survey).items():
            chosen[by], years = name, list(visits.loc[visits[by] == name, "year"])
    first, last = page.years(years)
    return page.result("trend", **chosen, first_year=first, last_year=last).fit


def _choose_region(page: Page, species: str, source: str) -> dict[str, object]:
    """The size classes on offer are those that every stream has."""
    chosen: dict[str, object] = {"species": species, "abundance_source": source}
    if source == "survey":
        fits = page.result("streams", **chosen).request.needs.values()
        labels = [cast(AbundanceSettings, fit.settings).labels for fit in fits]
        shared = [
            size for size in (labels[0] if labels else []) if all(size in own for own in labels)
        ]
        chosen["size_class"] = page.size_class(list(dict.fromkeys(["all", *shared[::-1]])))
    elif source == "table":
        chosen["size_class"] = page.size_class(
            table_size_classes(estimates_table(page.tables), species)
        )
    return chosen


def choose_scope(
    page: Page, always_the_region: bool = False, years: bool = True
) -> dict[str, object]:
    """For a view of one river or of a whole region. With several streams it opens on the region."""
    page.take_every_stream()
    if (streams := streams_in(page.tables)) and not always_the_region:
        options = {ALL_STREAMS: "Whole region"} | {name: name for name in streams}
        if (stream := page.select("stream", "Stream", options)) != ALL_STREAMS:
            page.tables = of_stream(page.tables, stream)
    species = page.species(species_with_a_trend(page))
    source = choose_source(page, species, trend_sources(page.tables, species))
    if streams_in(page.tables) or source in index.VALUES:
        chosen = _choose_region(page, species, source)
        kind = {"survey": "captures", "table": estimates_kind(page.tables)}.get(source, source)
        present = list(page.tables.table(kind).frame["year"].dropna().unique())
    else:
        chosen, present = choose_estimates(page, species, source, ">250")
    if years:
        chosen["first_year"], chosen["last_year"] = page.years(present)
    return chosen


def fish_in_words(settings: Mapping[str, Any]) -> str:
    """Such as `bull trout`, or `redds`, to follow "fewer"."""
    if "redds" in (settings["unit"] or ""):
        return "redds"
    name = species_name(settings["species"])
    name = name if name.isupper() else name.lower()
    return name if settings["size_class"] == "all" else f"{name} {sizes(settings['size_class'])}"
