"""The Abundance views that show a table as it is, without a fit."""

from collections.abc import Mapping
from statistics import fmean

from thalweg.components.figures import published_abundance
from thalweg.components.views.page import Page
from thalweg.components.wording.words import as_counted, at_place, capital, sizes
from thalweg.data.examples.example import PUBLISHED
from thalweg.data.kinds.species import in_a_sentence, of_species, species_in
from thalweg.models.core.result import Estimate
from thalweg.models.series import index
from thalweg.models.series.annual import (
    PER_KM,
    UNSTATED,
    from_table,
    table_size_classes,
    unit_of,
)
from thalweg.models.series.status import Status, judge
from thalweg.pages.abundance import totals
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.filters.goals import show_goals
from thalweg.pages.trend.choosing import choose_index


def latest_density(
    page: Page,
    species: str | None,
    size_class: str,
    by_year: Mapping[int, Estimate],
    where: str = "",
    unit: str = PER_KM,
    origin: str = "all",
) -> None:
    last = max(by_year)
    metric = "per km" if unit == PER_KM else ""
    shown = page.units.form(metric)
    per = {
        PER_KM: f" {page.units.name('per km')}",
        "fish": "",
        UNSTATED: " in the table's own unit",
    }.get(unit, f" in {unit}")
    fish = in_a_sentence(species)
    if origin != "all":
        fish = f"{origin} {fish}"
    said = (
        f"In {last} there were about {shown(by_year[last].median)} {fish} "
        f"({sizes(size_class)}){per}{where}"
    )
    if by_year[last].median == 0:
        said = f"In {last} no {fish} ({sizes(size_class)}) were found{where}"
    page.answer = f"{said}."
    page.number(f"{capital(unit) if unit != UNSTATED else 'Estimate'} in {last}", by_year[last])
    page.lead_with(f"How many in {last}?", by_year[last], unit=metric or unit.replace(UNSTATED, ""))
    if len(by_year) > 1:
        mean = fmean(estimate.median for estimate in by_year.values())
        page.amount("Mean estimate", mean, f"{len(by_year)} surveys", metric)


def show_level(page: Page, status: Status, unit: str = "") -> None:
    """Give the level that Trend, the goals and the Overview go by, if there are surveys enough."""
    if status.now is not None and status.alarm != "none found":
        level = Estimate(status.now, status.now_lower or 0, status.now_upper or 0)
        # It says more than the mean of the years, whose place it takes.
        del page.numbers[1:]
        page.number(f"Level in {status.last_year}, allowing for other years", level, unit=unit)


def table_estimates(page: Page) -> None:
    table = page.table("abundance")
    species = page.species(species_in(table.frame))
    size_class = page.size_class(table_size_classes(table, species))
    series = from_table(table, species, size_class)
    annual = (chosen := series.between(*page.years(series.years["year"]))).years
    by_year = {r.year: Estimate(r.density, r.lower, r.upper) for r in annual.itertuples()}
    latest_density(page, species, size_class, by_year, unit=(unit := unit_of(table, species)))
    show_level(page, judge(chosen).status, "per km" if unit == PER_KM else "")
    page.caution("note", *series.warnings)
    if table.source == PUBLISHED["abundance"]:
        page.caution(
            "note",
            "These are published estimates for the Bow River. The sites moved after 2008, and the "
            "2025 Assessment puts 2013 about eight times higher.",
        )
    page.show(published_abundance.annual_estimates(annual, species, size_class, unit))
    show_goals(page, species, None, size_class, (min(by_year), max(by_year)))
    if unit == PER_KM and (river_km := totals.river_km(page)):
        totals.show(page, by_year[max(by_year)], river_km, "of river")
    show_a_covariate(page)


def counts(page: Page) -> None:
    table = page.table("counts")
    species = page.species(species_in(table.frame))
    chosen, years = choose_index(page, species, "counts")
    first, last = page.years(years)
    annual = index.annual_index(table, species, site=str(chosen.get("site", "")))
    rows, unit = annual.years[annual.years["year"].between(first, last)], index.unit_of(table)
    latest = Estimate(*rows.iloc[-1][["density", "lower", "upper"]])
    name = in_a_sentence(species)
    counted = f"{name} {unit}" if species and "redds" in unit else unit.replace("fish", name)
    found = as_counted(latest.median) if latest.median else "no"
    where = at_place(str(chosen.get("site", "")), page.tables.stream)
    page.answer = f"In {last} there were {found} {counted}{where}."
    if (row := rows.iloc[-1]).get("places", 0) < row.get("of_places", 0):
        sites = f"{row['places']} of {row['of_places']} sites"
        seen = f"In {last} crews counted {as_counted(row['found'])} at {sites}{where}"
        page.answer = f"{seen}, which scales up to {found} {counted}."
    page.lead_with(f"How many in {last}?", latest, as_counted, unit=unit.removeprefix("fish "))
    page.numbers += filter(None, [page.tile])
    if len(rows) > 1:
        page.amount("Mean count", rows["density"].mean(), f"{len(rows)} surveys")
    show_level(page, judge(annual.between(first, last)).status)
    page.caution("doubt", *annual.warnings)
    page.caution("note", "A count is an index: it follows the number of fish only roughly.")
    page.show(published_abundance.counts(rows, species, unit))
    show_a_covariate(page)


def catch_rates(page: Page) -> None:
    rates = page.table("catch_rates").frame.dropna(subset="fish_per_km")
    species = page.species(species_in(rates))
    reach = page.select("reach", "Reach", {name: name for name in rates["reach"].unique()})
    rates = rates[rates["reach"] == reach]
    rates = rates[rates["year"].between(*page.years(of_species(rates, species)["year"]))]
    own = of_species(rates, species).set_index("year")["fish_per_km"].sort_index()
    shown, per = page.units.form("per km"), page.units.name("per km")
    caught = (
        f"In {own.index[-1]} crews caught {shown(own.iloc[-1])} {in_a_sentence(species)} {per} "
        "on the first pass"
    )
    page.amount(f"Catch per km in {own.index[-1]}", own.iloc[-1])
    if len(own) > 1:
        page.answer = f"{caught}, against {shown(own.mean())} in an average year."
        page.amount("Mean catch rate", own.mean(), f"{len(own)} surveys", "per km")
        page.amount(f"Highest, in {own.idxmax()}", own.max(), unit="per km")
    else:
        page.answer = f"{caught}."
    if PUBLISHED["catch_rates"] in page.sources:
        page.caution(
            "note",
            "On the Bow the share of fish caught tripled over these years, so a steady catch rate "
            "can hide a decline.",
        )
    page.show(published_abundance.catch_rates(rates))
