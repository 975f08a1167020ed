"""What should be surveyed next?"""

import math
from functools import lru_cache
from typing import cast

from thalweg.components.figures import catches
from thalweg.components.figures import survey_plan as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import chance, percent
from thalweg.data.problems import plural
from thalweg.models.abundance.planning import site_cvs
from thalweg.models.core.result import Fit
from thalweg.models.survey_plan.designs import (
    HORIZONS,
    SurveyPlan,
    days_a_year,
    todays_design,
    usual_days,
)
from thalweg.models.survey_plan.program import SurveyProgram
from thalweg.models.survey_plan.survey_plan import SurveyPlanSettings, plan_for
from thalweg.pages.trend.choosing import choose_scope

MOST_DAYS = 100_000


@lru_cache(maxsize=32)
def _plan(program: SurveyProgram, settings: SurveyPlanSettings) -> SurveyPlan:
    return plan_for(program, settings)


def _choose_plan(page: Page, program: SurveyProgram) -> dict[str, float]:
    """The crew days open at today's. They stay in sight, ahead of the lesser filters."""
    first, (full, one_pass) = len(page.controls), usual_days(program)
    visit = "Days for a full visit" if program.capture else "Days for a site"
    full = page.slider("full_days", visit, full, (0.05, 100, 0.5), kind="number")
    if program.capture:
        one_pass = page.slider(
            "one_pass_days", "Days for one pass", one_pass, (0.05, 100, 0.5), kind="number"
        )
    fall = page.slider("fall", "Fall to see (%)", 30, (5, 95, 5), kind="number")
    years = page.slider("within", "In years", 10, (3, 60, 1), kind="number")
    today = (
        math.ceil(round(10 * days_a_year(program, todays_design(program), full, one_pass), 6)) / 10
    )
    days = page.slider("crew_days", "Crew days a year", today, (0.1, MOST_DAYS, 1), kind="number")
    *others, crew_days = page.controls[first:]
    which = [control for control in page.controls[:first] if control.name in ("stream", "species")]
    rest = [control for control in page.controls[:first] if control not in which]
    page.controls[:] = [*which, crew_days, *others, *rest]
    chosen = {"crew_days": days, "full_days": full, "one_pass_days": one_pass}
    return chosen | {"fall": fall / 100, "years": round(years)}


def _the_reports_figure(page: Page, fit: Fit, plan: SurveyPlan) -> None:
    cvs = site_cvs(fit.table("sites"), fit.settings["design"])
    between = fit.value("between_site_cv").median if fit.has("between_site_cv") else 0.0
    design = today if (today := todays_design(plan.program)).full else plan.best
    page.show(catches.planner(design.full, design.one_pass, cvs, between))


def survey_plan(page: Page) -> None:
    scope = choose_scope(page, years=False)
    program = page.result("survey-plan", **scope).data.program
    request = page.result("survey-plan", **scope, **_choose_plan(page, program)).request
    page.requests[-1], page.worked_out = request, {request: ""}
    plan = _plan(program, cast(SurveyPlanSettings, request.settings))
    page.caution("doubt", *program.warnings)
    days = f"{plan.crew_days:g} crew {plural('day', 1 if plan.crew_days == 1 else 2)}"
    page.answer = (
        f"With {days} a year, the best chance of seeing a {percent(plan.fall).replace('.0%', '%')} fall in "
        f"{plan.years} years is {chance(plan.ranked[plan.best])}."
    )
    page.answer += " More sites hardly help." if plan.swings_dominate else ""
    needed = plan.years_needed
    page.fact(
        "Years for an 80% chance",
        f"About {needed}" if needed else f"Over {HORIZONS[-1]}",
        "if the fall goes on",
    )
    page.fact(
        "With perfect surveys",
        chance(plan.chance_if_perfect),
        "Swings between years dominate" if plan.swings_dominate else "",
    )
    page.caution(
        "note",
        f"A fall counts as seen once the surveys give it a chance of {percent(plan.sure)}. With no fall, "
        f"that would still happen up to {percent(1 - plan.sure)} of the time.",
        "The days for a visit start as a guess: half a day for a pass, or a day for a count. Give your own.",
    )
    page.show(
        figures.ranked(plan.table(), request.settings.model_dump()),
        figures.over_time(plan.chances_by_year()),
    )
    if program.capture:
        _the_reports_figure(page, page.fits[0], plan)
