"""Where the stock stands against its limit and its target."""

from thalweg.components.figures import stock_recruit as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import SURE_ENOUGH, KeyNumber, Standing
from thalweg.components.wording.words import about, chance
from thalweg.models.stock_recruit import curves, predictions, target
from thalweg.models.stock_recruit.target import LIMIT, TARGET
from thalweg.pages.stock_recruitment.counts import spawners_by_year
from thalweg.pages.stock_recruitment.recruitment import fit_at_covariate, show_spawners


def _standing(below_limit: float | None, below_target: float | None) -> tuple[Standing, str]:
    """From the chances of being below each, where the data give them. Also in words for a sentence."""
    if below_limit is not None and below_limit >= SURE_ENOUGH:
        return Standing("Below limit", "bad"), "below the limit"
    if below_limit is not None and below_limit > 1 - SURE_ENOUGH:
        return Standing("Near limit", "watch"), "they may be below the limit"
    if below_target is None:
        return Standing("Cannot tell"), "the data cannot say whether that is enough"
    if below_target >= SURE_ENOUGH:
        return Standing("Below target", "watch"), "below the target"
    if below_target > 1 - SURE_ENOUGH:
        return Standing("Near target", "watch"), "they may be below the target"
    return Standing("Above target", "good"), "above the target"


def status(page: Page) -> None:
    fit, standardised = fit_at_covariate(page)
    a, b = predictions.parameters(fit, standardised)
    points = curves.reference_points(fit.settings["curve"], a, b)
    bounds, series = target.all_bounds(fit, points, standardised), spawners_by_year(page, fit)
    year, spawners = int(series["year"].iloc[-1]), float(series["spawners"].iloc[-1])
    unit = " per km" if fit.settings["source"] == "ages" else ""
    amount = f"about {about(spawners, 3 if spawners >= 100 else 2)} spawners{unit}"
    below: dict[str, float | None] = {}
    for word, percent in (("limit", LIMIT), ("target", TARGET)):
        name = f"spawners_{percent}"
        below[word] = found = target.chance_below(spawners, points[name], bounds.get(name))
        page.fact(
            f"Chance of being below the {word}", "Unknown" if found is None else chance(found)
        )
        show_spawners(page, f"The {word}: {percent}% of capacity", points[name], bounds.get(name))
    page.standing, how = _standing(below["limit"], below["target"])
    page.answer = f"In {year} there were {amount if spawners else 'no spawners'}: {how}."
    counted = about(spawners, 3 if spawners >= 100 else 2)
    page.tile = KeyNumber(
        f"Spawners in {year}", counted, f"Target: {page.numbers[-1].value}", unit.strip()
    )
    if predictions.past_the_peak(fit, spawners, standardised):
        page.caution(
            "alarm", "On this curve so many spawners are past the peak, and give fewer recruits."
        )
    page.caution(
        "note",
        f"The limit and the target are the spawners that give {LIMIT}% and {TARGET}% of the most "
        "recruits. They are conventions, and no agency's rule. The count is taken as exact.",
    )
    page.show(figures.spawners_through_time(series, points, bounds))
