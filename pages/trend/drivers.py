"""Why? What goes with poor years."""

import math
from typing import Any

import numpy as np

from thalweg.components.figures import drivers as figures
from thalweg.components.figures.changes import short_name
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import Standing
from thalweg.components.wording.words import about, capital, percent, precise, signed_percent
from thalweg.data.problems import plural
from thalweg.data.workspaces.scenarios import in_links
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.drivers.candidates import FLOW_UNIT, OWN_SDS
from thalweg.models.drivers.drivers import LINK
from thalweg.models.drivers.drivers_model import MOST_MORE_YEARS, SIZE_WORTH_FINDING, WORTH_FINDING
from thalweg.models.series.scope import OF_USUAL
from thalweg.pages.trend.choosing import choose_scope, fish_in_words

SLIDER_STEPS = 40


def _name(trial: Any) -> str:
    """The user's own headings are in quotes, so that no change of units touches them."""
    return (
        str(trial.covariate)
        if trial.unit not in ("", OWN_SDS)
        else f"“{short_name(trial.covariate)}”"
    )


def _is_of_size(fit: Fit) -> bool:
    return bool(fit.settings.get("response", "abundance") != "abundance")


def _worse(fit: Fit) -> str:
    """Word what a poor year has, such as `fewer redds` or `shorter age-1 brown trout`."""
    words = {
        "length_at_age": f"shorter age-{fit.settings.get('age')}",
        "young_length": "shorter young",
        "condition": "lighter",
    }
    return f"{words.get(fit.settings.get('response', ''), 'fewer')} {fish_in_words(fit.settings)}"


def _yearly(fit: Fit, quantity: str, **where: object) -> Estimate:
    return Estimate.of(np.expm1(fit.draws(quantity, **where)))


def _forecast(page: Page, fit: Fit, trial: Any) -> Estimate:
    """Next year's fish. The slider stays within the values that were seen, and the latest one."""
    year, start = int(fit.table("annual")["year"].max()) + 1, trial.for_the_forecast
    least, most = min(trial.least, start), max(trial.most, start)
    digits = 0 if trial.is_yes_or_no else -math.floor(math.log10((most - least) / SLIDER_STEPS))
    step = 10.0**-digits
    least, start, most = (round(value, digits) for value in (least, start, most))
    least = max(least, step) if trial.by_logarithm else least
    with page.placed("main"):
        label = f"{trial.covariate} in {year - trial.lag}"
        value = page.slider(
            f"next_{in_links(trial.covariate)}", label, start, (least, most, step), trial.unit
        )
    standardised = ((math.log(value) if trial.by_logarithm else value) - trial.mean) / trial.sd
    where = {"covariate": trial.covariate, "lag": trial.lag}
    forecast = Estimate.of(
        fit.draws("forecast_with", **where) * np.exp(fit.draws("effect", **where) * standardised)
    )
    supposed = f"Forecast for {year} at {page.controls[-1].said}"
    if (unit := figures.unit_of(fit)) == OF_USUAL:
        page.number(f"{supposed}, against usual", forecast, percent)
    else:
        page.number(f"{supposed}, {unit}", forecast, precise if _is_of_size(fit) else about)
    page.caution(
        "note",
        f"The forecast takes {label} as known, and so did the past ones. The slider opens on its value, "
        "or else on that of recent years.",
    )
    return forecast


def _poor_side(page: Page, trial: Any) -> str:
    """Such as `Summer low flow under 4 m³/s`."""
    name, is_low = _name(trial), trial.poor_when == "under"
    if trial.is_yes_or_no:
        return f"A year {'without' if is_low else 'with'} {name}"
    if trial.unit == OWN_SDS:
        return f"Unusually {'low' if is_low else 'high'} {name}"
    if trial.unit in (FLOW_UNIT, "per km"):
        return f"{name} {trial.poor_when} {page.units.amount(trial.threshold, trial.unit)}"
    if trial.unit:
        return f"A summer with {trial.poor_when} {trial.threshold:g} warm days"
    return f"{name} {trial.poor_when} {trial.threshold:,g}"


def _link(page: Page, fit: Fit, trial: Any) -> None:
    change = Estimate(trial.change, trial.change_lower, trial.change_upper)
    page.answer = (
        f"{_poor_side(page, trial)} goes with about {percent(-change.median)} "
        f"{_worse(fit)} {figures.when(trial.lag)}."
    )
    page.standing = Standing("A link", "watch")
    page.number("Against the other years", change, signed_percent)
    beside = _yearly(fit, "slope_with", covariate=trial.covariate, lag=trial.lag)
    page.fact(
        "Trend a year, allowing for it",
        signed_percent(beside.median),
        f"{signed_percent(beside.lower)} to {signed_percent(beside.upper)}; "
        f"{signed_percent(_yearly(fit, 'slope').median)} without it",
    )
    forecast = _forecast(page, fit, trial) if trial.forecasts_better else None
    if trial.forecasts:
        beside_last_year = f"“Same as last year”: {percent(trial.miss_of_no_change)}"
        said = (
            f"{trial.held:.0f} of {trial.forecasts} in range" if forecast else "So none is offered"
        )
        page.fact("Past forecasts missed by", percent(trial.miss), f"{beside_last_year}. {said}")
    else:
        page.fact("Forecast", "Not offered", "Too few years to try one on")
    page.caution("note", "A link shows what goes with poor years, and not what causes them.")
    page.show(figures.with_and_without(fit, trial, forecast))
    if not page.lead_only:
        page.show(figures.all_tried(fit))


def _no_link(page: Page, fit: Fit, trial: Any, is_strongest: bool) -> None:
    trials = fit.table("drivers")
    more = int(trials["more_years"].median() if is_strongest else trial.more_years)
    what = "anything tried" if is_strongest else _name(trial)
    page.answer = f"These years cannot tell whether {what} goes with {_worse(fit)}."
    page.standing = Standing("Cannot tell")
    effect = f"a {percent(SIZE_WORTH_FINDING if _is_of_size(fit) else WORTH_FINDING)} effect"
    if more:
        years = f"Over {MOST_MORE_YEARS}" if more >= MOST_MORE_YEARS else f"About {about(more)}"
        page.fact("More years needed", years, f"for an 80% chance of showing {effect}")
    else:
        page.fact("More years needed", "No more", f"{capital(effect)} would probably have shown")
    count = trials["covariate"].nunique()
    page.fact("Tried", f"{count} {plural('covariate', count)}", f"{len(trials)} with their lags")
    page.number("Trend a year", _yearly(fit, "slope"), signed_percent)
    page.caution(
        "note", "An effect is the change in the fish for a usual swing (one SD) of the covariate."
    )
    both = [figures.all_tried(fit), figures.with_and_without(fit, trial)]
    page.show(*(both if is_strongest else both[::-1]))


def drivers(page: Page) -> None:
    show_drivers(page, page.result("drivers", **choose_scope(page)).fit)


def show_drivers(page: Page, fit: Fit) -> None:
    trials = {f"{t.covariate}:{t.lag}": t for t in fit.table("drivers").itertuples()}
    labels = {key: f"{t.covariate}, {figures.when(t.lag)}" for key, t in trials.items()}
    with page.placed("folded"):
        trial = trials[page.select("driver", "Covariate", labels)]
    if trial.verdict == LINK:
        _link(page, fit, trial)
    else:
        _no_link(page, fit, trial, is_strongest=trial.Index == 0)
    if not page.lead_only:
        page.show(figures.against(fit, trial), *figures.hindcasts(fit, trial), figures.table(fit))
