"""The filters by which the Trend views choose their series."""

from collections.abc import Mapping
from typing import Any, cast

from thalweg.components.views.page import ALL_STREAMS, Page
from thalweg.components.wording.words import sizes
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.models.core.result import Fit
from thalweg.models.series import index
from thalweg.models.series.annual import (
    abundance_sources,
    estimates_kind,
    estimates_table,
    table_size_classes,
)
from thalweg.models.series.sources import NETWORK, trend_sources
from thalweg.models.series.visits import is_a_district, visits_of
from thalweg.models.survey.resolving import surveyed
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.pages.filters.abundance_source import (
    choose_estimates,
    choose_place,
    choose_source,
    species_with_abundance,
)
from thalweg.pages.filters.district import choose_size
from thalweg.pages.filters.species import species_of_a_district


def species_with_a_trend(page: Page) -> list[str]:
    indices = [page.tables.table(kind) for kind in index.VALUES if kind in page.tables]
    estimated = species_with_abundance(page) if abundance_sources(page.tables, None) else []
    if is_a_district(page.tables):
        estimated = [*species_of_a_district(page.tables), *estimated]
    if not trend_sources(page.tables, None):
        raise MissingTablesError("sites" if "captures" in page.tables else "abundance")
    return list(dict.fromkeys([*estimated, *(c for t in indices for c in species_in(t.frame))]))


def choose_index(page: Page, species: str, kind: str) -> tuple[dict[str, object], list[int]]:
    table, places = page.tables.table(kind), dict[str, str]()
    for column in index.PLACES[kind]:
        names = [name for name in index.rows_of(table, species, **places)[column].unique() if name]
        together = {"all": "All sites" if column == "site" else "All reaches"}
        if len(names) > 1:
            name = page.select(
                column, column.capitalize(), together | {name: name for name in names}
            )
            if name not in together:
                places[column] = name
    chosen: dict[str, object] = {"species": species, "abundance_source": kind, **places}
    return chosen, index.years_of(table, species, **places)


def _choose_source(page: Page, species: str) -> str:
    sources = trend_sources(page.tables, species)
    # A link may ask for the district's model of any survey, or for a district's own abundance fit.
    if (asked := page.query.get("abundance_source")) in (
        NETWORK,
        "survey",
    ) and "sites" in page.tables:
        sources += [asked] if {NETWORK, "survey"} & set(sources) and asked not in sources else []
    return choose_source(page, species, sources)


def _choose_district(page: Page, species: str) -> tuple[dict[str, object], list[int]]:
    size_class = choose_size(page, species)
    chosen: dict[str, object] = {
        "species": species,
        "abundance_source": NETWORK,
        "size_class": size_class,
    }
    return chosen, visits_of(page.tables, species, size_class).rows["year"].tolist()


def choose_trend(page: Page, needs_fish: bool = True) -> Fit:
    species = page.species(species_with_a_trend(page))
    if (source := _choose_source(page, species)) == NETWORK:
        chosen, years = _choose_district(page, species)
    elif source in index.VALUES:
        chosen, years = choose_index(page, species, source)
    else:
        chosen, years = choose_estimates(page, species, source, ">250")
    if source == "survey":
        survey = page.result("abundance", species=species, season=chosen["season"]).settings
        visits = surveyed(page.tables, survey)
        for by, name in choose_place(page, survey).items():
            chosen[by], years = name, list(visits.loc[visits[by] == name, "year"])
    first, last = page.years(years)
    fit = page.result("trend", **chosen, first_year=first, last_year=last).fit
    if needs_fish and not fit.has("slope"):
        raise InputError("No survey found any of these fish.")
    return fit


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
    if (source := _choose_source(page, species)) == NETWORK:
        chosen, present = _choose_district(page, species)
    elif streams_in(page.tables) or source in index.VALUES:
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
    name = in_a_sentence(settings["species"])
    if "redds" in (settings.get("unit") or ""):
        return f"{name} redds" if settings["species"] else "redds"
    return name if settings["size_class"] == "all" else f"{name} {sizes(settings['size_class'])}"
