"""The Abundance views of an annual report: catch per effort, biomass and species."""

from thalweg.components.figures import summaries as figures
from thalweg.components.figures import summary_tables as tables
from thalweg.components.views.page import Page
from thalweg.components.views.result import NotFittedError
from thalweg.components.wording.words import about, percent, whole
from thalweg.data.kinds.species import species_in, species_name
from thalweg.data.problems import InputError
from thalweg.models.core.facts import UnknownFactError
from thalweg.models.summaries.biomass import biomass_warnings, least_size_mm
from thalweg.models.summaries.measures import annual_shares, weight_caught
from thalweg.pages.abundance import district
from thalweg.pages.filters.abundance_source import SURVEY
from thalweg.pages.filters.district import shows_a_district
from thalweg.pages.filters.summaries import (
    Chosen,
    by_year,
    choose_fish,
    estimate_in,
    flag_small_sample,
    mean_of_years,
    summarise,
)

CATCH_RATES = ("catch_per_km", "young_per_km", "older_per_km", "catch_per_hour")
KG_PER_KM = "kg per km"


def catch_per_effort(page: Page) -> None:
    page.tables.require(*SURVEY)
    chosen = choose_fish(page)
    sample, annual = summarise(page, chosen)
    rates, hourly = by_year(annual, "catch_per_km"), by_year(annual, "catch_per_hour")
    year, shown = rates.index[-1], page.units.form("per km")
    page.answer = (
        f"In {year} the first pass caught {shown(rates.at[year, 'median'])} {chosen.fish} "
        f"{page.units.name('per km')}{chosen.where}"
    )
    usual = f", against {shown(rates['median'].mean())} on average." if len(rates) > 1 else "."
    page.answer += usual
    page.number(f"Catch per km in {year}", estimate_in(rates, year), about)
    mean_of_years(page, "catch per effort", rates, unit="per km")
    if year in (young := by_year(annual, "young_per_km")).index:
        page.number("Young of the year per km", estimate_in(young, year), about)
        under = whole(sample.settings.young_under_mm or 0)
        page.caution("note", f"Fish under {under} mm are taken as young of the year.")
    if year in hourly.index:
        page.number("Catch per hour", estimate_in(hourly, year), about)
    flag_small_sample(page, rates, year)
    page.show(
        figures.catch_per_km(annual),
        tables.by_year("catch-table", "Catch by year", annual, CATCH_RATES, "First-pass fish"),
    )
    if len(young):
        page.show(figures.young_apart(annual))
    if len(hourly):
        page.caution(
            "note", "Catch per hour is of the sites with an effort, taken as the first pass's."
        )
        page.show(figures.catch_per_hour(annual))


def biomass(page: Page) -> None:
    if shows_a_district(page):
        return district.visits(page, "kg_per_ha")
    page.tables.require(*SURVEY)
    chosen = choose_fish(page)
    try:
        sample, annual = summarise(page, chosen, biomass=True)
    except NotFittedError:
        _show_weight_caught(page, chosen)
        raise
    if (rows := by_year(annual, "biomass_kg_km")).empty:
        raise InputError("Too few fish were weighed in these years for a biomass.")
    year = rows.index[-1]
    latest = estimate_in(rows, year)
    weight, per = page.units.name(KG_PER_KM).split(" ", 1)
    over = f" over {floor_mm} mm" if (floor_mm := least_size_mm(sample)) else ""
    page.answer = (
        f"In {year} there were about {page.units.form(KG_PER_KM)(latest.median)} {weight} of "
        f"{chosen.fish}{over} {per}{chosen.where}."
    )
    page.number(f"Biomass in {year} (kg per km)", latest, about)
    mean_of_years(page, "biomass", rows, unit=KG_PER_KM)
    page.fact(f"Fish caught in {year}", whole(rows.at[year, "fish"]))
    flag_small_sample(page, rows, year)
    page.caution("doubt", *biomass_warnings(sample))
    page.show(
        figures.biomass(annual),
        tables.by_year(
            "biomass-table", "Biomass by year", annual, ["biomass_kg_km"], "Fish caught"
        ),
    )


def _show_weight_caught(page: Page, chosen: Chosen) -> None:
    """What is known of the biomass before the abundance fit ends."""
    caught = weight_caught(page.result("summaries", **chosen.filters, biomass=False).data)
    if len(caught := caught.loc[chosen.years[0] : chosen.years[1]]):
        page.show(figures.weight_caught(caught))


def species(page: Page) -> None:
    page.tables.require(*SURVEY)
    # Every species is shown, so any of them will do to name the survey.
    any_species = next(iter(species_in(page.tables.table("captures").frame)), "")
    chosen = choose_fish(page, any_species, by_origin=False)
    sample, _ = summarise(page, chosen)
    if (shares := chosen.within(annual_shares(sample))).empty:
        raise InputError("No fish caught in these years has its species named.")
    year = shares["year"].max()
    latest = shares[(shares["year"] == year) & (shares["median"] > 0)]
    latest = latest.sort_values("median", ascending=False).set_index("species")
    first, caught = latest.index[0], int(latest["fish"].iloc[0])
    page.answer = (
        f"{species_name(first)} made up {percent(latest.at[first, 'median'])} of the "
        f"{whole(caught)} fish caught in {year}{chosen.where}."
    )
    for name in latest.index[:3]:
        page.number(species_name(name), estimate_in(latest, name), percent)
    page.fact(f"Species in {year}", whole(len(latest)))
    flag_small_sample(page, latest.iloc[:1].set_index("year"), year)
    page.caution("note", "Wild and stocked fish count alike, and so do all passes.")
    page.show(figures.species_shares(shares), tables.species_by_year(shares))


def annual_table(page: Page) -> None:
    """Every measure by year, in one table. Biomass is left out where it cannot be estimated."""
    chosen = choose_fish(page)
    try:
        sample, annual = summarise(page, chosen, biomass=None)
    except UnknownFactError as unknown:
        sample, annual = summarise(page, chosen)
        page.caution("note", f"Biomass waits for an answer on Abundance. {unknown.fact.question}")
    except NotFittedError:
        if len(annual := summarise(page, chosen)[1]):
            page.show(tables.all_measures(annual))
        raise
    if annual.empty:
        raise InputError("An annual table needs the sites' lengths, or a species with standards.")
    first, last = annual["year"].min(), annual["year"].max()
    years = f"from {first} to {last}" if first < last else f"in {last}"
    page.answer = f"These are the survey's figures for {chosen.fish}{chosen.where} {years}."
    for quantity in ("catch_per_km", "biomass_kg_km", "psd", "relative_weight"):
        if last in (rows := by_year(annual, quantity)).index:
            label = f"{tables.HEADINGS[quantity]} in {last}"
            page.number(label, estimate_in(rows, last), tables.form_of(quantity))
    page.caution("doubt", *sample.standard_warnings, *biomass_warnings(sample))
    page.show(tables.all_measures(annual))
