"""Cahill's models: the trend on the Trend tab, and its yearly estimates on the Abundance tab."""

import numpy as np

from thalweg.components.figures import multisession as figures
from thalweg.components.views.page import Page
from thalweg.components.wording.words import signed_percent
from thalweg.data.kinds.species import of_species, species_in
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.survey.histories import history_kind
from thalweg.pages.filters.abundance_source import choose_origin, choose_season

MODELS = {
    "length": "Trend, allowing for length fished",
    "trend": "Trend",
    "none": "Independent years",
}


def _choose(page: Page) -> dict[str, object]:
    frame = page.tables.table(history_kind(page.tables)).frame
    species = page.species(species_in(frame))
    years = of_species(frame, species)["year"].dropna()
    chosen: dict[str, object] = {"species": species}
    if history_kind(page.tables) == "captures":
        chosen["season"] = choose_season(page, species)
        choose_origin(page, species, "multisession")
    if len(years):
        first, last = page.years(years)
        chosen |= {"first_year": first} if first > years.min() else {}
        chosen |= {"last_year": last} if last < years.max() else {}
    return chosen


def _latest(page: Page, fit: Fit) -> None:
    quantity, unit = ("density", "fish per km") if fit.has("density") else ("abundance", "fish")
    row = fit.rows(quantity).iloc[-1]
    latest, when = (
        Estimate(row["median"], row["lower"], row["upper"]),
        f"In {row['year']} there" if "year" in row else "There",
    )
    shortest = fit.settings["min_length_mm"]
    large = f" of {shortest:g} mm and over" if shortest else ""
    name, metric = page.units.heading(unit)
    shown = page.units.form(metric)
    page.answer = f"{when} were about {shown(latest.median)} {name}{large}."
    page.number(f"Latest estimate ({unit})", latest)
    p_value = figures.p_value(fit)
    page.fact(
        "Does the model fit?",
        "Yes" if 0.05 <= p_value <= 0.95 else "No",
        f"predictive p {p_value:.2f}",
    )


def trend(page: Page) -> None:
    chosen = _choose(page)
    km = page.result("multisession", **chosen).data.km
    page.requests.clear()
    usable = {name: label for name, label in MODELS.items() if name != "length" or np.ptp(km) > 0}
    fit = page.result(
        "multisession",
        **chosen,
        trend=page.select("model", "Model", usable, "none" if len(km) < 3 else None),
    ).fit
    _latest(page, fit)
    if fit.has("percent_per_year"):
        change = Estimate(*(value / 100 for value in fit.value("percent_per_year")))
        page.answer = (
            f"By Cahill's model, abundance changed by about {signed_percent(change.median)} a year."
        )
        page.caution(
            "alarm",
            "This model allows no good and poor years, so only “Up or down?” can say whether a trend is real.",
        )
        page.number("Change per year", change, signed_percent)
    page.show(*figures.figures(fit))


def beside_the_survey(page: Page) -> None:
    chosen = _choose(page)
    fit, survey = page.result("multisession", **chosen).fit, None
    _latest(page, fit)
    page.show(figures.by_year(fit), figures.discrepancy(fit))
    if {"captures", "sites"} <= set(page.tables) and fit.has("density"):
        size_class = f">{shortest:g}" if (shortest := fit.settings["min_length_mm"]) else "all"
        same = {"species": chosen["species"], "season": chosen.get("season")}
        if size_class in page.result("abundance", **same).settings.labels:
            survey = page.result("abundance", **same).fit.rows("density", size_class=size_class)
            page.exhibits[0] = figures.by_year(fit, survey)
            page.caution(
                "note",
                "This model pools the sites with tagged fish. The site-level one uses every site.",
            )
