"""Did it work?"""

import numpy as np

from thalweg.components.figures import changes as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import Standing
from thalweg.components.wording.words import about, percent, signed_percent
from thalweg.data.problems import plural
from thalweg.models.before_after.before_after import CANNOT_TELL, MORE, earliest_first
from thalweg.models.before_after.before_after_model import DRIFTING
from thalweg.models.core.result import Estimate
from thalweg.pages.trend.choosing import choose_scope, fish_in_words


def _choose_change(page: Page) -> str:
    """It opens on a change to the stream that was being looked at, if that has one."""
    changes = page.tables.table("changes")
    here = changes.frame.loc[changes.frame["stream"] == page.query.get("stream"), "change"]
    names = earliest_first(changes)
    usual = next((name for name in names if name in set(here)), None)
    return page.select("change", "Change", {name: name for name in names}, usual)


def _times(ratio: float) -> str:
    return f"×{about(ratio)}"


def _in_words(ratio: float, fish: str) -> str:
    if ratio >= 2:
        return f"{about(ratio)} times as many {fish}"
    return f"{percent(abs(ratio - 1))} {'more' if ratio >= 1 else 'fewer'} {fish}"


def before_after(page: Page) -> None:
    page.form = "changes"
    page.take_every_stream()
    change = _choose_change(page)
    fit = page.result(
        "before-after", **choose_scope(page, always_the_region=True), change=change
    ).fit
    (result,) = fit.table("before_after").itertuples()
    ratio, fish = fit.value("effect_ratio"), fish_in_words(fit.settings)
    name = f"“{figures.short_name(result.change)}”"
    if not result.control_places:
        page.answer = (
            f"After {name} there were about {_in_words(ratio.median, fish)}, which may be chance."
        )
        page.standing = Standing("No control")
    elif result.verdict == CANNOT_TELL:
        page.answer = f"The surveys cannot tell whether {name} changed the number of {fish}."
        page.standing = Standing("Cannot tell")
    else:
        page.answer = f"After {name} there were about {_in_words(ratio.median, fish)}, allowing for the controls."
        page.standing = (
            Standing("More fish", "good")
            if result.verdict == MORE
            else Standing("Fewer fish", "bad")
        )
        if DRIFTING in fit.warnings:
            page.standing = Standing("In doubt", "watch")
    page.number("After against before", ratio, _times)
    if fit.has("earlier_drift"):
        drift = Estimate.of(np.expm1(fit.draws("earlier_drift")))
        page.number("Drift a year before the change", drift, signed_percent)
    smallest = fit.value("smallest_ratio").median
    page.fact(
        "Smallest effect that could be seen",
        _times(smallest),
        f"or a fall to {_times(1 / smallest)}",
    )
    page.fact(
        "Surveys before and after",
        f"{result.years_before} and {result.years_after}",
        f"{result.treated_places} treated, {result.control_places} {plural('control', result.control_places)}",
    )
    page.caution(
        "note", "The smallest effect is the one that these surveys had an 80% chance of showing."
    )
    page.show(*figures.figures(fit))
