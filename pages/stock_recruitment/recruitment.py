"""The fitted curve and its reference points."""

from typing import Any

import numpy as np
import pandas as pd

from thalweg.components.figures import stock_recruit as figures
from thalweg.components.figures.stock_recruit import bound
from thalweg.components.plotting.theme import RED
from thalweg.components.views.page import Page
from thalweg.components.wording.words import (
    about,
    capital,
    chance,
    percent,
    precise,
    signed_percent,
    swing,
)
from thalweg.data.kinds.species import species_in
from thalweg.data.problems import MissingTablesError
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.stock_recruit import curves, predictions, target
from thalweg.models.stock_recruit.stock_recruit import (
    NONE,
    SOURCES,
    covariate_names,
    recruit_sources,
    stock_rows,
)
from thalweg.models.stock_recruit.target import TARGET, Bounds
from thalweg.pages.stock_recruitment.counts import spawners_by_year


def choose_model(page: Page, show_curve: bool = True) -> dict[str, Any]:
    if not (sources := recruit_sources(page.tables)):
        raise MissingTablesError("stock_recruit")
    with page.hidden(len(sources) == 1):
        source = page.select("source", "Data", {name: SOURCES[name] for name in sources})
    with page.hidden(not show_curve):
        chosen: dict[str, Any] = {
            "source": source,
            "curve": page.select("curve", "Curve", curves.CURVE_NAMES),
        }
    if source == "table":
        table = page.tables.table("stock_recruit")
        names = {name: name for name in table.frame["stock"].unique()}
        with page.hidden(len(names) == 1):
            chosen["stock"] = page.select("stock", "Stock", names)
        rows = stock_rows(table, chosen["stock"]).sort_values("brood_year")
        years = rows["brood_year"].astype(str)
        marked = years[rows["exclude"].fillna(False)]
        chosen["exclude_years"] = page.several(
            "exclude_years", "Brood years left out", {y: y for y in years}, marked
        )
        if covariates := covariate_names(table):
            chosen["covariate"] = page.select(
                "covariate", "Covariate", {NONE: "None"} | {n: n for n in covariates}
            )
    else:
        kind = "captures" if source == "ages" else "snorkel_counts"
        chosen["species"] = page.species(species_in(page.tables.table(kind).frame))
        chosen["lag"] = int(
            page.select("lag", "Lag (years)", {str(n): str(n) for n in range(1, 7)})
        )
        # A preset's priors belong to the table that it was chosen for.
        chosen["priors"] = page.query.get("stock-recruit.priors", "scaled")
        years = page.tables.table(kind).frame["year"].dropna()
        years = pd.concat([years, years - chosen["lag"]])
    with page.placed("folded"):
        first, last = page.years(years := years.astype(int))
    # The whole range is left unsaid, so that a new year's data need no new link.
    chosen |= {"first_year": first} if first > years.min() else {}
    return chosen | ({"last_year": last} if last < years.max() else {})


def fit_at_covariate(page: Page) -> tuple[Fit, float]:
    """The fit, and the covariate's chosen value in standard deviations."""
    chosen = choose_model(page)
    own_error = page.result("stock-recruit", **chosen).settings.recruit_error
    with page.placed("folded"):
        page.switch("stock-recruit.recruit_error", "Recruits' own error", own_error)
    fit = page.result("stock-recruit", **chosen).fit
    if fit.settings["source"] == "ages" and page.units.imperial:
        page.caution("note", "All numbers of spawners and recruits on this page are per km.")
    if not fit.has("effect"):
        return fit, 0
    values = fit.table("broods").query("used")["covariate"]
    step = float(10 ** np.floor(np.log10(np.ptp(values) / 30)))
    low, mean, high = (
        round(round(v / step) * step, 9) for v in (values.min(), values.mean(), values.max())
    )
    value = page.slider("covariate_value", fit.settings["covariate"], mean, (low, high, step))
    return fit, predictions.standardise_covariate(fit, value)


def show_spawners(page: Page, label: str, draws: Floats, bounds: Bounds | None) -> None:
    if bounds:
        page.fact(label, capital(bound(bounds)), "the data fix no number")
    else:
        page.number(label, Estimate.of(draws))


def _with_bound(bounds: Bounds, unit: str) -> str:
    if bounds.most < np.inf or bounds.least:
        return f"the data do not fix how many are enough, only that it is {bound(bounds)} spawners{unit}."
    return "the data cannot say how many spawners are enough."


def curve(page: Page) -> None:
    fit, standardised = fit_at_covariate(page)
    a, b = predictions.parameters(fit, standardised)
    points = curves.reference_points(fit.settings["curve"], a, b)
    enough = Estimate.of(points["spawners_80"])
    unit = " per km" if fit.settings["source"] == "ages" else ""
    answer = f"about {about(enough.median)} spawners{unit} are enough to fill 80% of the river's capacity."
    if bounds := target.only_bounds(fit, TARGET, standardised):
        answer = _with_bound(bounds, unit)
        page.caution(
            "note", f"{target.in_words(bounds, fit.table('broods').query('used')['spawners'])}."
        )
    page.answer = f"{fit.settings['stock']}: {answer}" if fit.settings["stock"] else capital(answer)
    show_spawners(page, "Spawners for 80% of capacity", points["spawners_80"], bounds)
    for label, name, draws in (
        ("Carrying capacity (recruits)", "capacity", points["capacity"]),
        ("Recruits per spawner when few", "a", a),
    ):
        if limit := target.one_sided(name, draws, bounds):
            page.fact(label, capital(bound(limit)), "the data fix no number")
        else:
            page.number(label, Estimate.of(draws), precise if name == "capacity" else about)
    if fit.has("effect"):
        label = f"Change in {fit.settings['covariate_on']} when {fit.settings['covariate']} is high"
        page.number(label, Estimate.of(predictions.change_per_sd(fit)), signed_percent)
    else:
        page.number("Usual swing between years", fit.value("sigma"), swing)
    page.show(
        figures.curve(fit, standardised),
        figures.recruits_per_spawner(fit, standardised),
        figures.recruits_by_year(fit),
    )


def reference_points(page: Page) -> None:
    fit, standardised = fit_at_covariate(page)
    shape, (a, b), broods = (
        fit.settings["curve"],
        predictions.parameters(fit, standardised),
        fit.table("broods"),
    )
    given = 100 * (fit.settings["recruit_survival"] or 0)
    survival = (
        page.slider("survival", "Survive to spawn (%)", given, (0, 100, 0.1), kind="number") / 100
    )
    points = curves.reference_points(shape, a, b, survival or None)
    bounds = target.all_bounds(fit, points, standardised)
    full = broods["recruits"].mean() if "capacity" in bounds else np.median(points["capacity"])
    half = float(f"{full / 2:.2g}")
    limit = page.slider("limit", "Limit on recruits", half, (0, 1e12, half / 10), kind="number")
    step = float(10 ** np.floor(np.log10(broods["spawners"].max() / 50)))
    most, last = np.ceil(broods["spawners"].max() * 1.08 / step) * step, broods["spawners"].iloc[-1]
    spawners = page.slider("spawners", "Spawners", round(last / step) * step, (step, most, step))
    expected = Estimate.of(predictions.median_recruits(fit, spawners, standardised))
    under = predictions.chance_of_fewer(fit, limit, spawners, standardised)
    page.answer = (
        f"{about(spawners, 3)} spawners give about {about(expected.median)} recruits in a median year. The chance "
        f"of a year under {about(limit, 3)} is {chance(under)}."
    )
    page.number("Recruits, median year", expected)
    page.fact(f"Chance of under {about(limit, 3)}", chance(under), "in any one year")
    if "capacity" not in bounds:
        filled = predictions.share_of_capacity(fit, spawners, standardised)
        page.number("Share of capacity", Estimate.of(filled), percent)
    show_spawners(
        page, "Spawners for 50% of capacity", points["spawners_50"], bounds.get("spawners_50")
    )
    seen = broods.query("used")["spawners"]
    if not seen.min() - step < spawners < seen.max() + step:
        page.caution("note", "No year had so many or so few spawners, so this is an extrapolation.")
    if not survival:
        page.caution(
            "note",
            "Give the share of recruits that survive to spawn for replacement and maximum sustained yield.",
        )
    plot = figures.curve(fit, standardised)
    plot.add("points", "Chosen", [spawners], [expected.median], colour=RED)
    plot.level("Limit", limit, colour=RED, light=True)
    through_time = figures.spawners_through_time(spawners_by_year(page, fit), points, bounds)
    page.show(plot, through_time, figures.reference_table(points, bounds))
