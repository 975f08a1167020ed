"""Options side by side, and one option in the hand."""

from dataclasses import replace

import pandas as pd

from thalweg.components.figures import options as figures
from thalweg.components.figures import ranking
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import SURE_ENOUGH, KeyNumber, Standing
from thalweg.components.wording.words import about, chance, percent
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError
from thalweg.models.core.result import Estimate
from thalweg.models.options import decision, levers
from thalweg.models.options.choices import Option
from thalweg.models.options.goals import Goal
from thalweg.models.options.plan import ANY, YEARS, Projection
from thalweg.models.options.saved import as_option
from thalweg.pages.filters.plan import choose_plan, choose_scenario

COMPENSATION = (
    "How strongly a stock rebounds when spawners are few is called compensation. Surveys seldom "
    "measure it, so these results range over weak and strong."
)
AGAINST_TODAY = (
    "Gains are against today's management. A fall with another cause would come on top of them."
)
NOTHING_TO_CHANGE = (
    "With no canal loss and no angling, there is nothing here for an option to change. Give the "
    "angling below, or add a canal's salvage or an options table on the Data page."
)


def all_options(page: Page, plan: Projection) -> list[Option]:
    """The workspace's own, or the usual ones at one strength; then the saved scenarios."""
    if len(plan.options) == 1:
        if not levers.levers_of(plan.today):
            raise InputError(NOTHING_TO_CHANGE)
        raise InputError(
            "There is only today. Add a row to the options table, or try an option and save it."
        )
    strength = None
    if any(option.strength for option in plan.options):
        offered = {f"{share:g}": words for share, words in levers.STRENGTHS.items()}
        strength = float(page.select("strength", "Each lever at", offered, "0.5"))
        # A briefing's command then compares these same options, and not those of every strength.
        page.worked_out = {
            replace(request, settings=request.settings.but(strength=strength)): inputs
            for request, inputs in page.worked_out.items()
        }
    return [
        replace(option, name=page.units.text(option.name)) if option.built_in else option
        for option in plan.options
        if option.strength in (None, strength)
    ]


def _verdict(plan: Projection, options: list[Option]) -> tuple[str, bool]:
    """The headline, and whether the best is nearly tied. Compensation comes up only if it decides."""
    (best, *close), weak, strong = (
        decision.near_ties(plan, options, level) for level in (ANY, "weak", "strong")
    )
    if best == options[0].name:
        return "No option gives more spawners than today.", False
    if weak[0] not in strong and strong[0] not in weak:
        return (
            f"“{weak[0]}” does most if the stock rebounds weakly, and “{strong[0]}” if strongly.",
            True,
        )
    if close:
        return f"“{best}” and “{close[0]}” do about as much for spawners.", True
    if (sure := decision.chance_of_most(plan, options))[best] < SURE_ENOUGH:
        return (
            f"“{best}” may do most for spawners, but “{sure.drop(best).idxmax()}” is close.",
            True,
        )
    return f"“{best}” does most for spawners.", False


def _what_it_would_take(page: Page, plan: Projection) -> None:
    """The question backwards, for the first goal."""
    if (goal := decision.first_goal(plan)) is None:
        return
    for name, cut in levers.least_cuts(plan, goal).items():
        label = f"Cut in {name.lower()} for an {percent(levers.WANTED_CHANCE)} chance of the goal"
        page.fact(
            label,
            "Even 100% is too little" if cut is None else f"{cut:.0%}" if cut else "None is needed",
        )


def compare(page: Page) -> None:
    options = all_options(page, plan := choose_plan(page, with_saved=True))
    best_first = decision.best_first(plan, options)
    page.answer, tied = _verdict(plan, options)
    page.standing = Standing("Near tie", "watch") if tied else None
    if (goal := decision.first_goal(plan)) and plan.goals[goal].falling:
        most = chance(max(plan.chance_met(option, goal, ANY) for option in options)).lstrip("<>")
        page.caution(
            "alarm", f"If the fall goes on, no option gives the goal a chance over {most}."
        )
    gain = Estimate.of(plan.ratio(best_first[0], "spawners", ANY))
    page.tile = KeyNumber(
        "What helps most?", f"“{best_first[0].name}”", f"Spawners {figures.worded(gain)}"
    )
    page.caution("doubt", *decision.cautions(plan, options))
    if not plan.today.was_observed(best_first[0]):
        page.caution("alarm", "The best option's gain is an extrapolation.")
    page.caution("note", COMPENSATION, AGAINST_TODAY)
    page.links.append(("Try your own option", "/options", {**page.query, "view": "edit"}))
    page.show(ranking.ranked(plan, best_first, page.units))
    _what_it_would_take(page, plan)
    if page.lead_only:
        return
    table = decision.decision_table(plan, options)
    page.show(*ranking.by_strength(plan), figures.paths(decision.paths(plan, options, [ANY])))
    page.show(*figures.trade_offs(table), figures.decision_table(table))


def edit(page: Page) -> None:
    plan = choose_plan(page)
    page.scenario = choose_scenario(page, plan, decision.EDITED)
    if not any(control.kind == "slider" for control in page.controls):
        raise InputError(NOTHING_TO_CHANGE)
    today, option = plan.today.option, as_option(page.scenario, plan.today)
    gain = Estimate.of(plan.ratio(option, "spawners", ANY))
    fish = in_a_sentence(page.scenario.species)
    page.answer = (
        "This is today. Move a slider, and save the option to compare it."
        if replace(option, cost=None) == today.like(option.name)
        else f"Once settled, there would be about {percent(abs(gain.median - 1))} "
        f"{'fewer' if gain.median < 1 else 'more'} {fish} spawners."
    )
    page.number("Spawners", gain, figures.change)
    if goal := decision.first_goal(plan):
        _goal_number(page, plan, option, goal)
    labels = {
        "catch": "Fish caught",
        "harvest": "Fish kept",
        "large": f"Fish over {about(plan.large_mm, 3)} mm",
    }
    for measure, label in labels.items():
        ratio = Estimate.of(plan.ratio(option, measure, ANY))
        # The decision table has any that find no room.
        if pd.notna(ratio.median) and len(page.numbers) < 4:
            page.number(label, ratio, figures.change)
    page.caution("doubt", *decision.cautions(plan, [today, option]))
    page.caution("note", COMPENSATION, AGAINST_TODAY)
    page.show(figures.one_option(plan, option))
    if not page.lead_only:
        page.show(figures.decision_table(decision.decision_table(plan, [today, option])))


def _goal_number(page: Page, plan: Projection, option: Option, goal: Goal) -> None:
    label, met = f"Chance of {goal} in {YEARS} years", chance(plan.chance_met(option, goal, ANY))
    if plan.goals[goal].falling:
        stopped = plan.chance_met(option, goal, ANY, fall_stops=True)
        page.fact(label, met, f"if the fall goes on; {chance(stopped)} if it stops")
    else:
        page.fact(label, met, f"{chance(plan.chance_met(plan.today.option, goal, ANY))} as today")
