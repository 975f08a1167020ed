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
    unclear_change,
    yearly_change,
)
from thalweg.data.problems import listed
from thalweg.data.species import species_name
from thalweg.models.abundance.resolving import surveyed
from thalweg.models.runtime.result import Estimate, Fit
from thalweg.models.trend.detection import MOST_FUTURE_YEARS, power, years_needed
from thalweg.models.trend.projection import projected
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow
from thalweg.models.trend.verdict import Verdict, memory_of, typical_miss, verdict
from thalweg.pages.filters.abundance_source import (
    choose_abundance,
    choose_place,
    species_with_abundance,
)

DETECTION_DRAWS = 150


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


def _in_words(found: Verdict) -> str:
    """The interval is the wider one, of the model with memory."""
    change = found.remembering
    if found.finding == "clear":
        return f"{yearly_change(change)}."
    if found.finding == "unclear":
        widest = max(
            change, found.independent, key=lambda e: (e.lower < 0 < e.upper, e.upper - e.lower)
        )
        return f"{unclear_change(widest)}, which is no clear trend."
    years, way = ("poor", "down") if found.independent.median < 0 else ("good", "up")
    return f"{unclear_change(change)}. The counts point {way}, but a run of {years} years could explain it."


def trend(page: Page) -> None:
    found = verdict(fit := choose_trend(page))
    species, first, last = (fit.settings[name] for name in ("species", "first_year", "last_year"))
    page.answer = (
        f"From {first} to {last}, {species_name(species).lower()} "
        f"({sizes(fit.settings['size_class'])}){figures.where(fit)} {_in_words(found)} "
        f"The chance of a real decline is {chance(found.chance_of_decline)}."
    )
    page.number("Change per year", found.remembering, signed_percent)
    page.number("If years were independent", found.independent, signed_percent)
    if is_about_the_bow(fit):
        for published in PUBLISHED_TRENDS[:2]:
            page.number(published.label, published.change, signed_percent)
        page.notes.append(
            "Over all years these estimates give a steeper fall than either report. The sites "
            "moved after 2008, and the 2025 Assessment disputes the low values of 2012 and 2013. "
            "Ending in 2008 compares like with like."
        )
    else:
        surveys = f"from {fit.table('annual')['used'].sum()} surveys"
        page.fact("Chance of a decline", chance(found.chance_of_decline), surveys)
        page.number("Variation between years (log SD)", fit.value("sigma_autocorrelated"))
    page.notes.append(
        "Good years tend to follow good years, and the answer allows for that. The trend figure is "
        "the Assessment's, which takes years as independent."
    )
    page.show(figures.trend(fit), figures.rate_of_change(fit))


def _past_forecasts(fit: Fit) -> str:
    if (rows := fit.table("hindcasts")).empty:
        return "The record is too short to show how past forecasts would have done."
    held = rows["observed"].between(rows["lower"], rows["upper"]).sum()
    own, plain = (typical_miss(rows, by) for by in ("median", "no_change"))
    return (
        f"On this river, {held} of {len(rows)} past five-year forecasts would have held. They missed "
        f"by a typical {percent(own)}, where assuming no change missed by {percent(plain)}"
        f"{': the trend has been no help in forecasting' if own >= plain else ''}."
    )


def risk(page: Page) -> None:
    fit, ahead = choose_trend(page), np.array([5, 10])
    start, memory = int(fit.posterior["year"].max()), memory_of(fit)
    line = projected(memory.slope, ahead)
    any_year = np.exp(memory.log_forecast(ahead, np.random.default_rng(0)))
    falls = {
        fall: [chance(float(np.mean(draws[:, 1] <= 1 - fall))) for draws in (line, any_year)]
        for fall in (0.3, 0.5)
    }
    share = Estimate.of(line[:, 1])
    page.answer = (
        f"If the trend goes on, in {start + 10} it will stand at about {percent(share.median)} of its "
        f"level in {start} (95% interval {span(share, percent)}). The chance of a fall of 30% or more "
        f"is {falls[0.3][0]}."
    )
    for years, draws in zip(ahead, line.T, strict=True):
        page.number(f"In {start + years}, against {start}", Estimate.of(draws), percent)
    for fall, (steady, single) in falls.items():
        page.fact(f"Chance of a {fall:.0%} fall", steady, f"{single} in that one year")
    single_years = [f"{span(fit.value('forecast', years_ahead=n))} in {start + n}" for n in ahead]
    page.notes += [
        _past_forecasts(fit),
        f"Any one year could be far from the trend. In {fit.settings['unit']}: {listed(single_years)}.",
        "COSEWIC's thresholds are given for scale. This is no status assessment.",
    ]
    page.show(figures.projection(fit), *figures.hindcasts(fit))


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
        "if years were independent",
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
    past, memory = fit.table("annual").query("used"), memory_of(fit)
    some = memory.sigma[:DETECTION_DRAWS], memory.autocorrelation[:DETECTION_DRAWS]
    chances = {
        name: power(past, *some, decline, every, starting_now)
        for name, starting_now in (
            ("Under way throughout the record", False),
            ("Starting now", True),
        )
    }
    needed = [years_needed(chance) for chance in chances.values()]
    said = [f"over {MOST_FUTURE_YEARS}" if years is None else str(years) for years in needed]
    page.answer = (
        f"A steady decline of {percent(decline)} a year would take {said[0]} more years of surveys to detect "
        f"if it has been under way throughout, and {said[1]} if it starts now."
    )
    for name, years in zip(chances, said, strict=True):
        page.fact(name, years, "more years, for an 80% chance")
    page.number("Variation between years (log SD)", fit.value("sigma_autocorrelated"))
    page.fact("Error of one survey (log SD)", about(past["log_sd"].median()), "the median so far")
    page.notes.append(
        "This allows for runs of good and poor years. A decline that starts now is measured against "
        "the years already surveyed, which are taken to have been steady."
    )
    page.show(figures.detection(chances))
