"""How the river stands against the workspace's goals, for the views that show abundance."""

from typing import cast

from thalweg.components.plotting.captions import Caption
from thalweg.components.plotting.plot import Plot
from thalweg.components.plotting.theme import GREEN
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import SURE_ENOUGH, Standing
from thalweg.components.wording.words import chance
from thalweg.data.problems import InputError
from thalweg.models.core.result import Fit
from thalweg.models.options.goals import Goal, chance_met, goals_for, series_for
from thalweg.models.series.annual import Annual
from thalweg.models.series.sources import NETWORK
from thalweg.pages.filters.district import shows_a_district


def goal_standing(met: float) -> Standing:
    if met >= SURE_ENOUGH:
        return Standing("Above goal", "good")
    return (
        Standing("Near goal", "watch") if met > 1 - SURE_ENOUGH else Standing("Below goal", "bad")
    )


def _goals(page: Page, species: str | None) -> list[Goal]:
    if not (goals := goals_for(page.tables, species)):
        return []
    # The example's goal is made up, and would mark published estimates as simulated.
    made_up = page.tables.table("goals").source.kind == "simulated"
    return [] if made_up and not Caption(sources=page.sources).simulated else goals


def mark_goals(page: Page, plot: Plot, species: str | None, size_class: str) -> None:
    """Draws the goals for fish of this size."""
    for goal in _goals(page, species):
        if goal.size_class == size_class:
            page.table("goals")
            amount = page.units.form("per km", goal_amount)(goal.at_least)
            plot.level(f"Goal {amount}", goal.at_least, colour=GREEN, light=True)


def goal_amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{round(value, 1):g}"


def _series(page: Page, goal: Goal, species: str | None, survey: Fit | None) -> Annual:
    if survey or not shows_a_district(page):
        return series_for(goal, survey, page.tables, species)
    streams = page.result(
        "streams", species=species, size_class=goal.size_class, abundance_source=NETWORK
    )
    if not streams.settings.unit.endswith("per km") or len(streams.data.series) > 1:
        raise InputError(f"The goal of {goal} takes one stream, and the lengths of its sites.")
    return cast(Annual, next(iter(streams.data.series.values())))


def judge_goals(
    page: Page, species: str | None, survey: Fit | None, years: tuple[int, int] = (0, 9999)
) -> dict[Goal, tuple[Annual, float]]:
    """Give each goal's chance by the level in the last of these years. Return its series and that chance."""
    judged = {}
    for goal in _goals(page, species):
        page.table("goals")
        try:
            annual = _series(page, goal, species, survey).between(*years)
        except InputError as error:
            page.caution("doubt", str(error))
            continue
        if len(annual.years):
            judged[goal] = annual, chance_met(goal, annual)
            by = f"the goal, by the level in {annual.years['year'].max()}"
            page.fact(f"Chance of {goal}", chance(judged[goal][1]), by)
    return judged


def show_goals(
    page: Page, species: str | None, survey: Fit | None, size_class: str, years: tuple[int, int]
) -> None:
    """A goal for `size_class` is drawn on the main figure. The Goals view draws them all."""
    if isinstance(main := page.exhibits[0], Plot):
        mark_goals(page, main, species, size_class)
    for goal, (_, met) in judge_goals(page, species, survey, years).items():
        if goal.size_class == size_class:
            page.standing = goal_standing(met)
