"""What a choice rests on: its unknowns, and the goals that it is judged by."""

import pandas as pd

from thalweg.components.figures import options as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.glance import KeyNumber
from thalweg.components.wording.words import percent
from thalweg.data.kinds.species import in_a_sentence
from thalweg.models.options import decision
from thalweg.models.options.goals import goals_for
from thalweg.models.options.options import species_for_options
from thalweg.models.series.sources import NETWORK, SeriesSettings, source_for
from thalweg.pages.filters.goals import goal_amount, goal_standing, judge_goals
from thalweg.pages.filters.plan import choose_plan
from thalweg.pages.options.choosing import all_options


def _in_units(page: Page, inputs: pd.DataFrame) -> pd.DataFrame:
    """Each row has its own unit, in its label."""
    labels, units = zip(*map(page.units.heading, inputs["input"]), strict=True)
    factors = list(map(page.units.factor, units))
    values = {name: inputs[name] * factors for name in ("median", "lower", "upper")}
    return inputs.assign(input=labels, **values)


def unknowns(page: Page) -> None:
    page.form = "life_history"
    options = all_options(page, plan := choose_plan(page, with_saved=True))
    rows = decision.unknowns(plan, options)
    if rows.empty:
        page.answer = (
            "Every input is one number, so nothing is shown as uncertain. Give ranges below."
        )
    else:
        first = rows.iloc[0]
        name = first["input"].removesuffix(" (mm)")
        page.answer = (
            f"{name} is the unknown to measure next: knowing it could change which option does most."
            if first["worth"] > 0
            else f"“{first['best']}” stays best across the range of each unknown. "
            f"Its lead hangs most on {name[0].lower()}{name[1:]}."
        )
        for row in rows[rows["worth"] > 0].head(4).itertuples():
            page.fact(
                row.input.removesuffix(" (mm)"),
                percent(row.worth),
                "more spawners, if it were known",
            )
    page.show(figures.unknowns(rows), figures.inputs(_in_units(page, decision.inputs_table(plan))))


def goals(page: Page) -> None:
    page.form, species = "goals", page.species(species_for_options(page.tables))
    if not goals_for(page.tables, species):
        page.answer = f"There is no goal for {in_a_sentence(species)} yet."
        return
    survey = None
    if (source := source_for(page.tables, SeriesSettings(species=species or None))) == "survey":
        survey = page.result("abundance", species=species).fit
    elif source != NETWORK:
        page.table("catch_rates" if source == "catch_rates" else "abundance")
    if not (judged := judge_goals(page, species, survey)):
        page.answer = "These estimates cannot judge the goal."
        return
    chances = {goal: met for goal, (_, met) in judged.items()}
    # The goal for the size that was chosen, or else the one that is least likely to be met.
    size = page.query.get("size_class")
    goal = min(chances, key=lambda goal: (goal.size_class != size, chances[goal]))
    page.standing = goal_standing(chances[goal])
    where, year = page.standing.word.split()[0].lower(), judged[goal][0].years["year"].max()
    page.answer = f"In {year} {in_a_sentence(species)} were {where} the goal of {goal}."
    page.gist = f"In {year} they were {where} goal."
    amount = page.units.form("per km", goal_amount)(goal.at_least)
    page.tile = KeyNumber("Goal", amount, f"Goal: {amount if goal.size_class == size else goal}")
    page.show(*(figures.goal(each, judged[each][0], i) for i, each in enumerate(judged)))
