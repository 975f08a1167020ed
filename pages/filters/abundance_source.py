"""The filters by which a view chooses the abundance that its model rests on."""

from collections.abc import Mapping

from thalweg.components.views.filters import Place
from thalweg.components.views.page import Page
from thalweg.components.wording.words import capital
from thalweg.data.kinds.origin import STOCKED
from thalweg.data.kinds.species import in_a_sentence, species_in
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.models.core.settings import as_text
from thalweg.models.series.annual import (
    abundance_sources,
    estimates_table,
    table_size_classes,
    table_years,
    usual_size,
)
from thalweg.models.survey.origin import origins, pick_origin
from thalweg.models.survey.resolving import edges_for_class, surveyed
from thalweg.models.survey.seasons import EVERY, fished_twice, seasons_of
from thalweg.models.survey.settings import AbundanceSettings

SURVEY = ("captures", "sites")


def choose_season(page: Page, species: str) -> str | None:
    if not (seasons := seasons_of(page.tables.table("captures"), species)):
        return None
    options = {name: capital(name) for name in seasons}
    if not fished_twice(page.tables.table("captures")):
        options[EVERY] = "Any"
    return page.select(
        "abundance.season", "Season", options, page.tables.settings.get("abundance.season")
    )


def choose_origin(page: Page, species: str, analysis: str = "abundance") -> None:
    """Where some fish are stocked. The choice reaches each fit through the link, as a setting."""
    captures = page.tables.table("captures")
    if (origins(captures) == STOCKED).any():
        options = {"wild": "Wild", "stocked": "Stocked", "all": "Wild and stocked"}
        usual = page.tables.settings.get(name := f"{analysis}.origin")
        page.select(name, "Origin", options, usual or pick_origin(captures, species, None))


def choose_survey(page: Page, least_size: Place | None = None) -> AbundanceSettings:
    """`least_size` is where that control stands, if the view has it."""
    page.tables.require(*SURVEY)
    species = page.species(species_in(page.tables.table("captures").frame))
    season = choose_season(page, species)
    choose_origin(page, species)
    if least_size and page.tables.table("captures").frame["length_mm"].notna().any():
        name = "abundance.min_length_mm"
        usual = float(page.tables.settings.get(name, 0))
        with page.placed(least_size):
            page.slider(name, "Least size (mm)", usual, (0, 2000, 10), kind="number", zero="none")
    return _survey_settings(page, species=species, season=season)


def _survey_settings(page: Page, **which: object) -> AbundanceSettings:
    """A link that names one of the reports' size classes gets their edges, though others are usual."""
    settings: AbundanceSettings = page.result("abundance", **which).settings
    edges = edges_for_class(page.tables, settings, page.query.get("size_class"))
    if edges and "abundance.size_edges" not in {*page.query, *page.tables.settings}:
        page.query = {**page.query, "abundance.size_edges": as_text(edges)}
        settings = page.result("abundance", **which).settings
    return settings


def survey_years(page: Page, settings: AbundanceSettings) -> tuple[int, int]:
    return page.years(surveyed(page.tables, settings)["year"])


def choose_place(
    page: Page, settings: AbundanceSettings, kinds: Mapping[str, str] = {}
) -> dict[str, str]:
    """One `site`, `reach` or `site_type` (among `kinds`), or none of them for all sites."""
    places = (
        surveyed(page.tables, settings)
        .drop_duplicates("site")
        .sort_values("river_km", kind="stable")
    )
    options = {"all": "All sites"} | {f"site_type:{kind}": label for kind, label in kinds.items()}
    options |= {f"reach:{name}": f"Reach: {name}" for name in places["reach"] if name}
    options |= {f"site:{name}": f"Site: {name}" for name in places["site"]}
    # A link may also name one as `site=A`.
    named = [f"{by}:{page.query[by]}" for by in ("site", "reach", "site_type") if by in page.query]
    with page.hidden(len(places) == 1 and len(options) == 2):
        by, _, name = page.select("place", "Sites", options, next(iter(named), None)).partition(":")
    return {by: name} if name else {}


def species_with_abundance(page: Page) -> list[str]:
    if not (sources := abundance_sources(page.tables, None)):
        raise MissingTablesError("sites" if "captures" in page.tables else "abundance")
    tables = [
        page.tables.table("captures") if s == "survey" else estimates_table(page.tables)
        for s in sources
    ]
    present = [code for table in tables for code in species_in(table.frame)]
    return list(dict.fromkeys(present))


def choose_source(page: Page, species: str, sources: list[str]) -> str:
    if not sources:
        raise InputError(f"There is no abundance estimate for {in_a_sentence(species)}.")
    published = (
        "abundance" in page.tables and page.tables.table("abundance").source.kind == "published"
    )
    names = {
        "survey": "Survey fit",
        "network": "All the district's visits",
        "table": "Published estimates" if published else "Abundance table",
        "counts": "Counts (an index)",
        "catch_rates": "Catch rates (an index)",
    }
    with page.hidden(len(sources) == 1):
        return page.select("abundance_source", "Abundance from", {s: names[s] for s in sources})


def choose_abundance(
    page: Page, species: str, size_class: str, show_size: bool = True
) -> tuple[dict[str, object], list[int]]:
    """The settings that name it, and the years that it covers. `size_class` is the default."""
    species_with_abundance(page)
    source = choose_source(page, species, abundance_sources(page.tables, species))
    return choose_estimates(page, species, source, size_class, show_size)


def choose_estimates(
    page: Page, species: str, source: str, size_class: str, show_size: bool = True
) -> tuple[dict[str, object], list[int]]:
    """As `choose_abundance`, once the source is known."""
    shown = len(page.controls)
    chosen: dict[str, object] = {"species": species}
    if source == "survey":
        chosen["season"] = choose_season(page, species)
        choose_origin(page, species)
        shown, survey = len(page.controls), _survey_settings(page, **chosen)
        size_class = page.size_class(
            survey.labels[::-1], usual_size(page.tables, survey, size_class)
        )
        years = list(surveyed(page.tables, survey)["year"])
    else:
        table = estimates_table(page.tables)
        size_class = page.size_class(table_size_classes(table, species), size_class)
        years = table_years(table, species, size_class)
    if not show_size:
        page.unseen += page.controls[shown:]
        del page.controls[shown:]
    return chosen | {"size_class": size_class, "abundance_source": source}, years
