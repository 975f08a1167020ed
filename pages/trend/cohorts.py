"""Recruitment and survival, from abundance by age."""

from thalweg.components.figures import population as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import percent
from thalweg.data.kinds.species import in_a_sentence, species_in


def cohorts(page: Page) -> None:
    species = page.species(species_in(page.tables.table("captures").frame))
    fit = page.result("population", species=species).fit
    survival, recruits = fit.value("survival"), fit.value("mean_recruits")
    shown, per = page.units.form("per km"), page.units.name("per km")
    page.answer = (
        f"In an average year about {shown(recruits.median)} {in_a_sentence(species)} {per} reach "
        f"age 1. From age 2, about {percent(survival.median)} survive each year."
    )
    page.number("Survival from age 2", survival, percent)
    page.number("Recruits per km", recruits)
    rows = fit.rows("recruits").sort_values("median")
    strong, weak = rows.iloc[-1], rows.iloc[0]
    if strong["lower"] > weak["median"] and weak["upper"] < strong["median"]:
        for label, year in (("Strongest", strong["year"]), ("Weakest", weak["year"])):
            page.number(f"{label}, in {year}", fit.value("recruits", year=year), unit="per km")
    if (seen := fit.value("age1_catchability")).upper < 1:
        page.caution(
            "note",
            f"The survey accounts for only about {percent(seen.median)} of the age-1 fish, since more "
            "turn up at age 2. Recruits here include those missed.",
        )
    page.links.append(("Compare options for this stock", "/options", {}))
    page.show(*figures.figures(fit))
