"""Two ways to measure entrainment directly: tags in the river, or surveys within the canal."""

import datetime as dt
import math

import pandas as pd

from thalweg.components.figures import entrainment, what_if
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page
from thalweg.components.wording.words import about, percent, whole
from thalweg.data.examples.example import PUBLISHED
from thalweg.data.kinds.species import in_a_sentence, of_species, species_in, species_name
from thalweg.data.tables.tables import Source
from thalweg.models.antennas.antennas_model import FEW_READ_TWICE
from thalweg.models.entrainment.study_design import (
    SCENARIOS,
    Effort,
    dummy_tags_cv,
    read_at_both,
    tag_study_cv,
    tags_needed,
)
from thalweg.pages.entrainment.losses import choose_canal


def _effort(page: Page) -> Listing:
    """Appendix A3. The report's plans and anglers stand only beside the Bow's catch rates."""
    table = page.table("catch_rates")
    bow = table.source == PUBLISHED["catch_rates"]
    rates = table.frame
    reaches = list(rates["reach"].unique())
    own = Effort(
        "Your plan",
        page.select("reach", "Reach", {name: name for name in reaches}),
        page.slider("km_per_day", "Km a boat-day", 3, (0, 50, 0.5), kind="number"),
        whitefish=True,
        boat_days=page.slider("boat_days", "Boat-days", 20, (0, 1000, 1), kind="number"),
        angler_hours=page.slider("angler_hours", "Angler hours", 0, (0, 1e5, 50), kind="number")
        if bow
        else 0,
    )
    rows = [
        {"Plan": plan.name, "Km fished": plan.boat_days * plan.km_per_boat_day}
        | {
            species_name(code): whole(
                plan.tagged(
                    code,
                    of_species(rates, code).query("reach == @plan.reach")["fish_per_km"].mean(),
                )
            )
            for code in species_in(rates) or [""]
        }
        for plan in ((*SCENARIOS, own) if bow else (own,))
        if plan.reach in reaches
    ]
    guide = "Length fished times the mean first-pass catch."
    if bow:
        guide += " Anglers add 1 rainbow and 0.25 brown trout an hour."
    return Listing("effort", "How many fish could be tagged", guide, pd.DataFrame(rows), wide=True)


def design(page: Page) -> None:
    tags = page.slider("tags", "Fish tagged", 1000, (100, 5000, 50))
    entrained = page.slider("entrained", "Share entrained", 10, (0.5, 40, 0.5), "%") / 100
    detection = page.slider("detection", "Antenna detection", 10, (1, 90, 0.5), "%") / 100
    survival = page.slider("survival", "Survival until the season", 100, (50, 100, 1), "%") / 100
    target = page.slider("target", "Target CV (%)", 20, (1, 100, 5), kind="number") / 100
    dummies = page.slider(
        "dummy_tags", "Dummy tags", 0, (0, 100_000, 50), kind="number", zero="none"
    )
    cv, full = (
        float(tag_study_cv(tags, entrained, detection, survival, every)) for every in (False, True)
    )
    needed = [tags_needed(target, entrained, detection, survival, every) for every in (False, True)]
    page.answer = (
        f"Tagging {whole(tags)} fish would measure the share entrained with a CV of {percent(full)}. "
        f"A CV of {percent(target)} takes about {about(needed[1])} tags."
    )
    twice = read_at_both(tags * survival * entrained, detection)
    if dummies:
        full = math.hypot(full, dummy_tags_cv(dummies, detection))
        page.answer = (
            f"Tagging {whole(tags)} fish, with {whole(dummies)} dummy tags, would measure the share "
            f"entrained with a CV of {percent(full)}."
        )
    elif twice < FEW_READ_TWICE:
        how_many = "Under one fish" if twice < 1 else f"Only about {about(twice, 1)} fish"
        enough = about((dummy_tags_cv(1, detection) / target) ** 2)
        page.caution(
            "alarm", f"{how_many} would be read on both antennas, so plan {enough} dummy tags."
        )
    page.fact("CV, all chance counted", percent(full))
    page.fact("CV as in the report", percent(cv), "detection alone")
    page.fact(
        f"Tags for a CV of {percent(target)}",
        whole(needed[1]),
        f"{whole(needed[0])} as in the report",
    )
    page.fact("Tags detected", about(tags * survival * entrained * detection), "expected")
    page.caution(
        "note",
        "Without dummy tags, the antennas' detection is taken as known. Measuring it adds error.",
    )
    page.sources.append(Source("published", "Korman 2024, section 5.1"))
    page.show(what_if.precision(tags, entrained, detection, survival))
    if "catch_rates" in page.tables:
        page.show(_effort(page))
    else:
        page.caution(
            "note", "With a catch_rates table, this also shows how many fish could be tagged."
        )


def within_canal(page: Page) -> None:
    page.tables.require("canal_surveys", "residence")
    species, canal = choose_canal(page, "canal_surveys")
    years = sorted(page.tables["canal_surveys"]["date"].dt.year.unique(), reverse=True)
    year = int(page.select("year", "Year", {str(year): str(year) for year in years}))
    fit = page.result("canal-auc", species=species, canal=canal, year=year).fit
    total = fit.value("total")
    page.answer = (
        f"About {about(total.median)} {in_a_sentence(species)} entered the canal in {year}."
    )
    page.number("Fish entrained", total)
    page.number("Residence (days)", fit.value("residence_days"))
    page.number(
        "Peak of arrival",
        fit.value("peak_day"),
        lambda day: f"{dt.date(year, 1, 1) + dt.timedelta(day - 1):%b %d}",
    )
    page.show(*entrainment.arrivals(fit))
