"""Survey check: what the model is given, and what a textbook makes of it. It needs no fit."""

import pandas as pd

from thalweg.components.figures import catches
from thalweg.components.figures import survey_check as figures
from thalweg.components.figures.abundance import Slice
from thalweg.components.views.page import Page
from thalweg.components.wording.words import sizes, whole
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, listed
from thalweg.models.core.result import Estimate
from thalweg.models.survey import textbook
from thalweg.models.survey.assumptions import findings
from thalweg.models.survey.design import REMOVAL
from thalweg.models.survey.doubts import doubts_of
from thalweg.models.survey.tally import ONE_PASS, Survey, cached_tally
from thalweg.pages.filters.abundance_source import choose_survey, survey_years


def check(page: Page) -> None:
    settings = choose_survey(page, least_size="bar")
    size_class = page.size_class(settings.labels[::-1], settings.widest)
    part = Slice(years=survey_years(page, settings))
    result = page.result("abundance", species=settings.species, season=settings.season)
    # This view has an answer without the fit, and so starts none.
    request, fit = result.name_sources(), result.fit if result.is_fitted else None
    survey = cached_tally(request.tables.table("captures"), request.tables.table("sites"), settings)
    rows = part.of(textbook.by_visit(survey, size_class))
    at_sites = fit.draws("site_density", size_class=size_class) if fit else None
    annual = textbook.by_year(rows, at_sites)
    subject = f"{in_a_sentence(settings.species)}, {sizes(size_class)}"
    _say(page, rows, annual, settings.design == REMOVAL)
    if fit is None:
        try:
            page.caution("doubt", *doubts_of(survey))
            page.links.append(("Fit the model, to see it beside these", "/abundance", {}))
        except InputError as refusal:
            page.caution("doubt", str(refusal))
    if len(annual):
        page.show(figures.side_by_side(annual, subject))
    ledger = textbook.ledger(survey)
    page.show(
        figures.by_visit(rows if at_sites is None else textbook.with_model(rows, at_sites)),
        figures.fates(ledger),
    )
    if tested := findings(survey):
        page.show(figures.assumptions(tested))
    _catches(page, survey, part, size_class)
    page.show(figures.each_fish(ledger))


def _say(page: Page, rows: pd.DataFrame, annual: pd.DataFrame, removal: bool) -> None:
    counts = rows[["caught", "marked", "recaptured", "left_out"]].sum()
    page.fact("Caught", whole(counts["caught"]), f"{whole(counts['left_out'])} more left out")
    for name in () if removal else ("marked", "recaptured"):
        page.fact(name.capitalize(), whole(counts[name]))
    if annual.empty:
        page.answer = "No site has enough recaptures, or falling catches, for a textbook estimate."
        return
    last = annual.iloc[-1]
    latest, methods = (
        Estimate(*last[textbook.LIMITS]),
        listed(filter(None, rows["method"].unique())),
    )
    shown, per = page.units.form("per km"), page.units.name("per km")
    page.answer = (
        f"The textbook ({methods}) gives about {shown(latest.median)} {per} in {last['year']:.0f}."
    )
    page.number(f"Textbook, in {last['year']:.0f}", latest, unit="per km")
    page.numbers.insert(0, page.numbers.pop())
    if latest.lower == latest.upper:
        page.caution("doubt", "The textbook takes every fish as caught, and so gives no interval.")
    if "disagree" not in annual:
        return
    if years := list(annual.loc[annual["disagree"], "year"]):
        page.answer += f" The model disagrees in {listed(years, 4)}."
        page.caution(
            "note",
            "The textbook takes all sizes as equally catchable, which puts it low, and no marked "
            "fish as leaving, which puts it high. Compare one size class to see which it is.",
        )
    else:
        page.answer += " The model agrees in every year."


def _catches(page: Page, survey: Survey, part: Slice, size_class: str) -> None:
    """The Assessment's tables of what was fished and caught."""
    visits = part.of(survey.visits)
    repeated = visits[visits["site_type"] != ONE_PASS]
    fish = survey.fish[survey.fish["visit"].isin(repeated.index)]
    if fish["length_mm"].notna().any():
        page.show(catches.lengths(fish, survey.settings.design == REMOVAL))
    page.show(catches.by_size(survey, visits.index), catches.design(visits))
    if fish["last_pass"].any() and visits["site"].nunique() > 1:
        page.show(catches.movement(survey.movement.loc[visits["year"].unique()]))
    if len(repeated):
        names = {str(v.Index): f"{v.site}, {v.year}" for v in repeated[::-1].itertuples()}
        page.show(
            catches.one_site(survey, int(page.select("visit", "Pass by pass", names)), size_class)
        )
