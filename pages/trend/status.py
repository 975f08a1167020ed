"""The views of where the river is now, and of what is ahead."""

import datetime as dt
from dataclasses import replace

from thalweg.components.figures import trend as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import KeyNumber
from thalweg.components.wording.standings import headline, share, standing
from thalweg.components.wording.words import as_counted, chance, percent, signed_percent
from thalweg.data.problems import plural
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.series.annual import PER_KM, UNSTATED
from thalweg.models.series.status import PAST_YEARS, Status, status_of
from thalweg.models.trend.published import is_about_the_bow
from thalweg.models.trend.readout import past_forecasts, yearly_change
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.filters.goals import mark_goals
from thalweg.pages.trend.choosing import choose_trend

# Past forecasts should hold 19 times in 20. Under this share, the page says that they have not.
LEAST_SHARE_HELD = 0.85
# A status from surveys older than this is not taken for the present without a word.
OLD_AFTER_YEARS = 7
BOW = (
    "The 2025 Assessment disputes the low values of 2012 and 2013. These are Cahill's estimates for "
    "the Bow, whose sites moved after 2008. Ending in 2008 compares like with like."
)


def say_any_alarm(page: Page, fit: Fit) -> None:
    """For a view whose own answer could pass over what has become of the river."""
    if (status := status_of(fit)).alarm or status.is_low:
        page.caution("alarm", headline("Numbers", status, with_interval=False))


def _subject(fit: Fit, with_size: bool = True) -> str:
    return figures.subject(fit, with_size) + (" (an index)" if figures.is_index(fit) else "")


def _level_and_last_survey(page: Page, fit: Fit, status: Status) -> None:
    unit = fit.settings["unit"].removeprefix("fish ") if fit.settings["unit"] != UNSTATED else ""
    last = fit.table("annual").query("used").iloc[-1]
    if status.now is not None and status.alarm != "none found":
        level = Estimate(status.now, status.now_lower or 0, status.now_upper or 0)
        page.lead_with(f"Level in {status.last_year}", level, unit=unit)
        page.numbers += filter(None, [page.tile])
    is_counted = fit.settings["abundance_source"] == "counts"
    found = 0.0 if last["none_found"] else last["density"]
    limits = (found, found) if is_counted or not found else last[["lower", "upper"]]
    label = f"{'Counted' if is_counted else 'Survey'} in {status.last_year}"
    page.lead_with(label, Estimate(found, *limits), as_counted, unit)
    assert page.tile is not None
    if last.get("places", 0) < last.get("of_places", 0):
        where = f"{last['places']} of {last['of_places']} sites"
        detail = (
            f"Scaled up from {as_counted(last['found'])} at {where}"
            if is_counted
            else f"From {where}"
        )
        page.tile = replace(page.tile, label=f"Survey in {status.last_year}", detail=detail)
    page.numbers.append(page.tile)


def trend(page: Page) -> None:
    status = status_of(fit := choose_trend(page, needs_fish=False))
    page.answer, page.standing = headline(_subject(fit), status), standing(status)
    page.gist = headline(_subject(fit, with_size=False), status, with_interval=False)
    _level_and_last_survey(page, fit, status)
    if status.level == "never found":
        page.tile = KeyNumber("Which way?", "Never found")
    elif status.alarm == "none found":
        page.tile = KeyNumber("Which way?", "None found", f"since {status.alarm_year}")
    else:
        change = yearly_change(fit, "recent_slope")
        page.number("Change per year now", change, signed_percent)
        page.fact("Chance of a decline now", chance(status.chance_of_decline))
        page.lead_with("Which way?", change, signed_percent, "a year")
        if status.ratio is not None:
            ratio = Estimate(status.ratio, status.ratio_lower or 0, status.ratio_upper or 0)
            page.lead_with("Against its past", ratio, share)
            past = f"the surveys up to {status.last_year - PAST_YEARS}"
            page.caution("note", f"The past level is the usual one of {past}.")
    if is_about_the_bow(fit) and status.last_year > 2008:
        page.caution("alarm", BOW)
    elif later := fit.table("annual").query(f"year > {status.last_year}")["year"].size:
        page.caution(
            "alarm",
            f"This ends in {status.last_year}, and leaves out {later} later {plural('survey', later)}.",
        )
    elif dt.date.today().year - status.last_year > OLD_AFTER_YEARS:
        page.caution("alarm", f"The last survey was in {status.last_year}.")
    page.show(main := figures.status(fit))
    if fit.has("recent_slope"):
        page.show(figures.rate_of_change(fit, of_present_course=True))
    if fit.settings["unit"] == PER_KM and not (fit.settings["site"] or fit.settings["reach"]):
        mark_goals(page, main, fit.settings["species"], fit.settings["size_class"])
    show_a_covariate(page)


def risk(page: Page) -> None:
    status, ahead = status_of(fit := choose_trend(page)), fit.table("ahead")
    then = ahead.iloc[-1]
    unit, metric = page.units.heading(fit.settings["unit"].replace(UNSTATED, "fish"))
    shown, forecast = page.units.form(metric), Estimate(*then[["median", "lower", "upper"]])
    if status.alarm == "none found":
        page.answer = f"None were found from {status.alarm_year} to {status.last_year}, so no recovery can be forecast."
        page.show(figures.status(fit))
        return
    page.answer = (
        f"Expect about {shown(forecast.median)} {unit} in {then['year']:.0f}, against a level of "
        f"{shown(status.now or 0)} now."
    )
    say_any_alarm(page, fit)
    page.number(f"In {then['year']:.0f}", forecast, unit=metric)
    if status.is_falling and fit.has("forecast"):
        page.number("If the fall goes on", fit.value("forecast", years_ahead=10), unit=metric)
    for fall in (30, 50):
        years = f"from {status.last_year} to {then['year']:.0f}"
        page.fact(f"Chance of a {fall}% fall", chance(then[f"down_{fall}"]), years)
    _past_forecasts(page, fit)
    page.caution("note", "On real rivers a trend seldom lasts, so the outlook mostly lets it fade.")
    page.caution("note", "COSEWIC's thresholds are given for scale. This is no status assessment.")
    page.show(figures.projection(fit), *figures.hindcasts(fit))


def _past_forecasts(page: Page, fit: Fit) -> None:
    if (past := past_forecasts(fit)) is None:
        page.caution("note", "The record is too short to show how past forecasts would have done.")
        return
    no_help = (
        ": the trend has been no help in forecasting" if past.miss >= past.miss_of_no_change else ""
    )
    page.caution(
        "note",
        f"On this river, {past.held} of {past.made} past five-year forecasts would have held. They missed "
        f"by a typical {percent(past.miss)}, where assuming no change missed by "
        f"{percent(past.miss_of_no_change)}{no_help}.",
    )
    if past.held < LEAST_SHARE_HELD * past.made:
        page.caution(
            "alarm",
            "Past forecasts here missed too often, so expect surprises. 19 in 20 should have held. A "
            "shorter, recent run of years may forecast better.",
        )
