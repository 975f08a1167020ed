"""The Abundance views of a district: all its visits, and the page of one site."""

from typing import Any

import pandas as pd

from thalweg.components.figures import district as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import KeyNumber
from thalweg.components.wording.standings import against_its_past, share, standing_in
from thalweg.components.wording.words import about, chance, percent, whole
from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError, plural
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.network import readout
from thalweg.models.network.grades import QUARTERS
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.filters.district import choose_network, choose_stream
from thalweg.pages.trend.choosing import fish_in_words

# By the column of a visit's value, the words that follow the name of the fish.
_PER = {
    "per_100m2": "per 100 m²",
    "per_km": "per km",
    "first_pass": "on the first pass",
    "per_minute": "a minute",
    "caught": "in the catch",
    "kg_per_ha": "per ha",
}


def _amount(page: Page, fit: Fit, value: float, measure: str) -> tuple[str, str]:
    """Word a visit's value, and return it with what it is of."""
    metric = "per km" if measure == "per_km" else ""
    form = whole if measure in ("first_pass", "caught") else about
    per = page.units.name(metric) if metric else _PER[measure]
    weight = "kg of " if measure == "kg_per_ha" else ""
    return page.units.form(metric, form)(value), f"{weight}{fish_in_words(fit.settings)} {per}"


def _visits_in(fit: Fit, stream: str) -> pd.DataFrame:
    visits = fit.table("visits")
    if (visits := visits[visits["stream"] == stream] if stream else visits).empty:
        raise InputError("No visit there says anything of these fish.")
    return visits


def visits(page: Page, measure: str = "") -> None:
    stream, network = choose_stream(page), choose_network(page)
    first, last = page.years(network.data.visits.rows["year"])
    rows = _visits_in(fit := network.fit, stream)
    rows = rows[rows["year"].between(first, last)]
    if (known := rows.dropna(subset=(measure := measure or figures.measure_of(rows)))).empty:
        raise InputError(
            "These visits give no such figure. It takes the chance of capture, and their sizes."
        )
    year = int(known["year"].max())
    latest = known[known["year"] == year]
    held = latest[latest["caught"] > 0]
    if held.empty:
        sites = f"{len(latest)} {plural('site', len(latest))}"
        page.answer = f"In {year} no {fish_in_words(fit.settings)} were found, at {sites}."
    else:
        value, of = _amount(page, fit, held[measure].median(), measure)
        page.answer = f"In {year} there were about {value} {of} at a typical site that held them."
        detail = f"{_amount(page, fit, held[measure].min(), measure)[0]} to "
        detail += f"{_amount(page, fit, held[measure].max(), measure)[0]} between sites"
        page.tile = KeyNumber(
            f"How many in {year}?",
            value,
            detail,
            _PER[measure] if measure != "per_km" else page.units.name("per km"),
        )
        page.numbers.append(page.tile)
    page.fact("Sites that held them", f"{len(held)} of {len(latest)}", f"in {year}")
    index = readout.year_index(fit, stream).set_index("year")
    if len(index) > 1 and year in index.index:
        limits = index.loc[year, ["median", "lower", "upper"]]
        page.number(f"{year} against the usual year", Estimate(*limits), share)
    if fit.has("capture"):
        page.number("Caught in one pass", fit.value("capture"), percent)
    page.show(figures.visit_table(rows))
    if len(index) > 1:
        page.show(figures.year_index(fit, stream), first=True)
        page.show(*([] if stream else [figures.occupancy(fit)]))
        show_a_covariate(page)


def _choose_site(page: Page, sites: pd.DataFrame) -> Any:
    """Return the chosen one of these rows. They come worst first, and so the page opens on that."""
    shared = sites["site"].duplicated(keep=False)
    keys = sites["site"].mask(shared, sites["site"] + ", " + sites["stream"])
    names = sites["name"].mask(
        sites["name"].duplicated(keep=False), sites["name"] + " (" + keys + ")"
    )
    options = dict(sorted(zip(keys, names, strict=True), key=lambda option: option[1].casefold()))
    return next(sites[keys == page.select("site", "Site", options, keys.iloc[0])].itertuples())


def site(page: Page) -> None:
    stream, fit = choose_stream(page), choose_network(page).fit
    page.form = "grades"
    every, sites = _visits_in(fit, stream), readout.sites_of(fit)
    here = _choose_site(page, sites[sites["stream"] == stream] if stream else sites)
    own = every[(every["stream"] == here.stream) & (every["site"] == here.site)].sort_values("year")
    describe_site(page, fit, here, own)
    caught, species = readout.fish_at(page.tables, here.stream, here.site), fit.settings["species"]
    page.show(figures.one_site(fit, own), figures.visit_table(own))
    if len(catch := readout.catch_by_species(caught)):
        page.show(figures.species_table(catch))
    page.show(*figures.lengths(of_species(caught, species), species))
    sheet = {"view": "standard", "species": "main", "stream": here.stream, "site": here.site}
    page.links.append(("Print its sheet", "/briefing", sheet))


def describe_site(page: Page, fit: Fit, here: Any, own: pd.DataFrame) -> None:
    """Give a page the answer and numbers for one row of the fit's sites, whose visits are `own`."""
    measure = figures.measure_of(own)
    latest = own.dropna(subset=measure).iloc[-1]
    value, of = _amount(page, fit, latest[measure], measure)
    page.standing, fish = standing_in(here), fish_in_words(fit.settings)
    if here.level == "never found":
        page.answer = (
            f"No {fish} have been found at {here.name}, in {len(own)} {plural('visit', len(own))}."
        )
    elif not latest["caught"]:
        page.answer = f"In {latest['year']} no {fish} were found at {here.name}."
    else:
        roughly = "about " if f"{measure}_lower" in own else ""
        page.answer = f"In {latest['year']} {here.name} had {roughly}{value} {of}."
    label = f"{figures.MEASURES[measure]} in {latest['year']}"
    if not latest["caught"]:
        page.fact(f"Fish caught in {latest['year']}", "0")
    elif f"{measure}_lower" in own:
        page.number(label, Estimate(*latest[[measure, f"{measure}_lower", f"{measure}_upper"]]))
    else:
        page.fact(label, value)
    if pd.notna(here.grade_chance):
        label = "Among the region's sites" if here.grade in QUARTERS else "Grade"
        page.fact(label, here.grade, f"{chance(here.grade_chance)} chance, in {here.graded_in}")
    page.fact("Its past", against_its_past(here), here.stream)
