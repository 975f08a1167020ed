"""The views of where the river is now, and of what is ahead."""

import datetime as dt

from thalweg.components.figures import trend as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import KeyNumber
from thalweg.components.wording.words import about, as_counted, chance, percent, signed_percent
from thalweg.data.problems import plural
from thalweg.models.abundance.annual import PER_KM, UNSTATED
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.trend.published import is_about_the_bow
from thalweg.models.trend.readout import past_forecasts, yearly_change
from thalweg.models.trend.status import Status, status_of
from thalweg.pages.filters.goals import mark_goals
from thalweg.pages.trend.choosing import choose_trend

# Past forecasts should hold 19 times in 20. Under this share, the page says that they have not.
LEAST_SHARE_HELD = 0.85
# Short of a verdict, the headline says which way the surveys lean from this chance on.
LEANING = 0.75
# A status from surveys older than this is not taken for the present without a word.
OLD_AFTER_YEARS = 7
# Under this weight, a step or a turn only seems to have happened.
SURE_OF_THE_SHAPE = 0.7
BOW = (
    "The 2025 Assessment disputes the low values of 2012 and 2013. These are Cahill's estimates for "
    "the Bow, whose sites moved after 2008. Ending in 2008 compares like with like."
)


def headline(subject: str, status: Status) -> str:
    """An alarm comes first, then a step or a turn with its year, then the verdict."""
    verdict, first, last = status.verdict, status.alarm_year, status.last_year
    if status.alarm == "none found":
        return f"{subject}: none found from {first} to {last}."
    if status.alarm:
        when = last if first == last else f"{first}–{last}"
        falling = f", and are {verdict}" if "falling" in verdict else ""
        return f"{subject} dropped by about {percent(status.drop or 0)} in {when}{falling}."
    if status.is_only_far_below:
        below = (
            f"about {percent(status.below_past or 0)} below their level around {status.best_year}"
        )
        if "rising" in verdict or verdict == "steady":
            return f"{subject} are {verdict}, but {below}."
        return f"{subject} are {below}."
    since = "with no clear trend since" if verdict == "cannot tell" else f"and are now {verdict}"
    if status.shape == "turn" and verdict == "cannot tell" and status.chance_of_decline >= LEANING:
        since = "and may now be falling"
    if status.shape != "line":
        size, sure = status.change or 0, status.shape_weight >= SURE_OF_THE_SHAPE
        if status.shape == "turn":
            change = "changed course" if sure else "seem to have changed course"
        elif size < 0:
            change = "fell" if sure else "seem to have fallen"
        else:
            change = "rose" if sure else "seem to have risen"
        by = f" by about {percent(abs(size))}" if status.is_a_plain_step else ""
        return f"{subject} {change}{by} after {status.change_year}, {since}."
    if verdict == "too few years":
        return f"{subject}: too few years to tell a trend."
    if verdict == "cannot tell":
        lean = status.chance_of_decline
        if 1 - LEANING < lean < LEANING:
            return f"{subject} show no clear trend."
        way = "falling" if lean >= LEANING else "rising"
        return f"{subject} may be {way}, but the surveys cannot tell yet."
    return f"{subject} are {verdict}."


def say_any_alarm(page: Page, fit: Fit) -> None:
    """For a view whose own answer could pass over what has become of the river."""
    if (status := status_of(fit)).alarm or status.shape != "line" or status.is_only_far_below:
        page.caution("alarm", headline("Numbers", status))


def _subject(fit: Fit, with_size: bool = True) -> str:
    return figures.subject(fit, with_size) + (" (an index)" if figures.is_index(fit) else "")


def trend(page: Page) -> None:
    status = status_of(fit := choose_trend(page))
    change, last = yearly_change(fit, "recent_slope"), fit.table("annual").query("used").iloc[-1]
    page.answer, page.standing = headline(_subject(fit), status), figures.standing(status)
    if status.shape == "line" and not (status.alarm or status.is_only_far_below):
        page.answer = f"{page.answer.removesuffix('.')} ({status.first_year}–{status.last_year})."
    page.gist = headline(_subject(fit, with_size=False), status)
    unit = fit.settings["unit"].removeprefix("fish ") if fit.settings["unit"] != UNSTATED else ""
    form = as_counted if fit.settings["abundance_source"] == "counts" else about
    page.lead_with(
        f"How many in {last['year']}?", Estimate(*last[["density", "lower", "upper"]]), form, unit
    )
    page.numbers += filter(None, [page.tile])
    if status.alarm == "none found":
        page.tile = KeyNumber("Which way?", "None found", f"since {status.alarm_year}")
    else:
        page.number("Change per year now", change, signed_percent)
        page.fact("Chance of a decline now", chance(status.chance_of_decline))
        # After a step or a turn, this is not the rate over all the years.
        per = "a year" if status.shape == "line" else "a year now"
        page.lead_with("Which way?", change, signed_percent, per)
    if is_about_the_bow(fit) and status.last_year > 2008:
        page.caution("alarm", BOW)
    elif later := fit.table("annual").query(f"year > {status.last_year}")["year"].size:
        page.caution(
            "alarm",
            f"This ends in {status.last_year}, and leaves out {later} later {plural('survey', later)}.",
        )
    elif dt.date.today().year - status.last_year > OLD_AFTER_YEARS:
        page.caution("alarm", f"The last survey was in {status.last_year}.")
    page.show(main := figures.status(fit), figures.rate_of_change(fit, of_present_course=True))
    if fit.settings["unit"] == PER_KM and not (fit.settings["site"] or fit.settings["reach"]):
        mark_goals(page, main, fit.settings["species"], fit.settings["size_class"])


def risk(page: Page) -> None:
    status, ahead = status_of(fit := choose_trend(page)), fit.table("ahead")
    now, then = ahead.iloc[0], ahead.iloc[-1]
    unit, metric = page.units.heading(fit.settings["unit"].replace(UNSTATED, "fish"))
    shown, forecast = page.units.form(metric), fit.value("forecast", years_ahead=10)
    if status.alarm == "none found":
        page.answer = f"None were found from {status.alarm_year} to {status.last_year}, so no recovery can be forecast."
        page.show(figures.status(fit))
        return
    page.answer = (
        f"If the present course goes on, expect about {shown(forecast.median)} {unit} in "
        f"{then['year']:.0f}, against a level of {shown(now['median'])} now."
    )
    say_any_alarm(page, fit)
    page.number(f"In {then['year']:.0f}", forecast, unit=metric)
    for fall in (30, 50):
        years = f"from {now['year']:.0f} to {then['year']:.0f}"
        page.fact(f"Chance of a {fall}% fall", chance(then[f"down_{fall}"]), years)
    _past_forecasts(page, fit)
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
