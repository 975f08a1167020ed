"""The views of the trend through annual estimates."""

import numpy as np

from thalweg.components.figures import trend as figures
from thalweg.components.page import Page
from thalweg.components.words import (
    about,
    chance,
    percent,
    signed_percent,
    sizes,
    span,
    yearly_change,
)
from thalweg.data.species import species_name
from thalweg.models.abundance.resolving import surveyed
from thalweg.models.runtime.result import Estimate, Fit
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow
from thalweg.models.trend.sensitivity import MOST_FUTURE_YEARS, power, years_needed
from thalweg.pages.filters.abundance_source import (
    choose_abundance,
    choose_place,
    species_with_abundance,
)


def choose_trend(page: Page) -> Fit:
    species = page.species(species_with_abundance(page))
    source, years = choose_abundance(page, species, ">250")
    if source["abundance_source"] == "survey":
        survey = page.settings("abundance", species=species, season=source["season"])
        visits = surveyed(page.tables, survey)
        for by, name in choose_place(page, survey).items():
            source[by], years = name, list(visits.loc[visits[by] == name, "year"])
    first, last = page.years(years)
    return page.fit("trend", **source, first_year=first, last_year=last)


def trend(page: Page) -> None:
    fit = choose_trend(page)
    species, first, last = (fit.settings[name] for name in ("species", "first_year", "last_year"))
    change = Estimate(*(value / 100 for value in fit.value("percent_per_year")))
    declining = float(np.mean(fit.draws("slope") < 0))
    page.answer = (
        f"From {first} to {last}, {species_name(species).lower()} "
        f"({sizes(fit.settings['size_class'])}){figures.where(fit)} {yearly_change(change)}. "
        f"The chance of a real decline is {chance(declining)}."
    )
    page.number("Change per year", change, signed_percent)
    page.fact(
        "Chance of a decline",
        chance(declining),
        f"from {fit.table('annual')['used'].sum()} surveys",
    )
    if is_about_the_bow(fit):
        for published in PUBLISHED_TRENDS[:2]:
            page.number(published.label, published.change, signed_percent)
        page.notes.append(
            "Over all years these estimates give a steeper fall than either report. The sites "
            "moved after 2008, and the 2025 Assessment disputes the low values of 2012 and 2013. "
            "Ending in 2008 compares like with like."
        )
    else:
        page.number("Variation between years (log SD)", fit.value("sigma"))
    page.show(figures.trend(fit), figures.rate_of_change(fit))


def risk(page: Page) -> None:
    fit = choose_trend(page)
    line, any_year = (
        fit.draws(name, years_ahead=10) for name in ("projection", "projection_any_year")
    )
    falls = {
        fall: [chance(float(np.mean(draws <= 1 - fall))) for draws in (line, any_year)]
        for fall in (0.3, 0.5)
    }
    page.answer = (
        f"If the trend goes on, there will be about {percent(float(np.median(line)))} as many fish in ten "
        f"years. The chance of a fall of 30% or more is {falls[0.3][0]}."
    )
    for years in (5, 10):
        page.number(f"In {years} years", fit.value("projection", years_ahead=years), percent)
    for fall, (steady, single) in falls.items():
        page.fact(f"Chance of a {fall:.0%} fall", steady, f"{single} in that one year")
    single_years = [
        span(fit.value("projection_any_year", years_ahead=years), percent) for years in (5, 10)
    ]
    page.notes.append(
        f"With variation between years: {single_years[0]} in 5 years, and {single_years[1]} in 10."
    )
    page.notes.append("COSEWIC's thresholds are given for scale. This is no status assessment.")
    page.show(figures.projection(fit))


def choice_of_years(page: Page) -> None:
    fit = choose_trend(page)
    windows, left_out = fit.table("windows"), fit.table("left_out")
    length = windows["last_year"] - windows["first_year"]
    long = windows[length >= length.max() / 2]
    swing = left_out.loc[
        (left_out["median"] - fit.value("percent_per_year").median / 100).abs().idxmax()
    ]
    page.answer = (
        f"Over spans of at least half the record, the trend runs from {signed_percent(long['median'].min())} to "
        f"{signed_percent(long['median'].max())} a year, depending on the years chosen."
    )
    page.fact("Such spans that fall", f"{(long['median'] < 0).sum()} of {len(long)}")
    page.fact(
        "That clearly fall",
        f"{(long['upper'] < 0).sum()} of {len(long)}",
        "95% interval below zero",
    )
    page.fact("With all chosen years", signed_percent(fit.value("percent_per_year").median / 100))
    page.fact(
        f"Without {swing['year']:.0f}",
        signed_percent(swing["median"]),
        "the year that matters most",
    )
    if is_about_the_bow(fit):
        page.notes.append(
            "The Bow's published trends of 3% and about 6% a year cover different years, sites and models."
        )
    page.show(figures.windows(fit), figures.left_out(fit))


def detection(page: Page) -> None:
    fit = choose_trend(page)
    decline = page.slider("decline", "Decline to detect, a year", 3, (0.5, 20, 0.5), "%") / 100
    every = int(page.slider("every", "Years between surveys", 1, (1, 5, 1)))
    past, sigma = fit.table("annual").query("used"), fit.draws("sigma")[::10]
    chances = {
        name: power(years, past["log_sd"].median(), sigma, decline, every)
        for name, years in (("Under way throughout the record", past), ("Starting now", past[:0]))
    }
    needed = [years_needed(chance) for chance in chances.values()]
    said = [f"over {MOST_FUTURE_YEARS}" if years is None else str(years) for years in needed]
    page.answer = (
        f"A steady decline of {percent(decline)} a year would take {said[0]} more years of surveys to detect "
        f"if it has been under way throughout, and {said[1]} if it starts now."
    )
    for name, years in zip(chances, said, strict=True):
        page.fact(name, years, "more years, for an 80% chance")
    page.number("Variation between years (log SD)", fit.value("sigma"))
    page.fact("Error of one survey (log SD)", about(past["log_sd"].median()), "the median so far")
    page.show(figures.detection(chances))
