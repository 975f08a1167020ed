"""What a choice rests on: its unknowns, and the goals that it is judged by."""

from thalweg.components.figures import options as figures
from thalweg.components.page import Page
from thalweg.components.words import percent
from thalweg.data.species import species_name
from thalweg.models.abundance.annual import abundance_sources
from thalweg.models.options import decision
from thalweg.models.options.goals import goals_for
from thalweg.models.options.options import species_for_options
from thalweg.pages.filters.goals import show_goals
from thalweg.pages.filters.plan import choose_plan
from thalweg.pages.options.choosing import all_options


def unknowns(page: Page) -> None:
    page.form = "life_history"
    options = all_options(page, plan := choose_plan(page))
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
            page.fact(row.input, percent(row.worth), "more spawners, if it were known")
    page.show(figures.unknowns(rows), figures.inputs(decision.inputs_table(plan)))


def goals(page: Page) -> None:
    page.form, species = "goals", page.species(species_for_options(page.tables))
    if not goals_for(page.tables, species):
        page.answer = f"There is no goal for {species_name(species).lower()} yet."
        return
    if "survey" in abundance_sources(page.tables, species):
        survey = page.fit("abundance", species=species)
    else:
        survey = None
        page.table("abundance")
    page.gist = " ".join(show_goals(page, species, survey))
    page.answer = page.gist or "These estimates cannot judge the goal."
