"""Figures of capture probability and of the movement of marked fish."""

import numpy as np
import pandas as pd
from scipy.special import expit

from thalweg.components.figures.diagnostics import prior_and_posterior
from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREY, INK, ORANGE, RED
from thalweg.components.wording.words import about, sizes, span
from thalweg.models.core.arrays import interval
from thalweg.models.core.result import Fit
from thalweg.models.survey.tally import ONE_PASS

PROBABILITY = Axis("Capture probability", "percent")
EFFECT = Axis("Effect (logit)", from_zero=False)


def figures(fit: Fit, size_class: str = "", years: tuple[int, int] = (0, 9999)) -> list[Exhibit]:
    size_class = size_class or fit.rows("capture_probability")["size_class"].iloc[-1]
    made: list[Exhibit] = [by_size(fit), effects(fit), by_year_and_pass(fit, size_class, years)]
    if fit.has("year_effect"):
        made.insert(2, year_effects(fit))
    if fit.has("mark_loss"):
        made.append(mark_loss(fit, years))
    if fit.has("previous_capture"):
        made.append(prior_and_posterior(fit, "previous_capture"))
        made[-1].name, made[-1].title = "previous-capture", "Effect of previous capture (logit)"
    return [*made, variances(fit)]


def by_size(fit: Fit) -> Plot:
    """Assessment Figure 2."""
    guide = f"{MEDIANS} The share of the fish present that a first pass catches, in a typical year."
    axis = Axis("Size class (mm)", "category")
    plot = Plot("capture-by-size", "Capture probability by size", guide, axis, PROBABILITY)
    rows = fit.rows("capture_probability")
    plot.estimates("First pass", rows["size_class"], rows)
    return plot


def effects(fit: Fit) -> Plot:
    """Assessment Figure 3."""
    guide = f"{MEDIANS} They add up on the logit scale."
    plot = Plot("effects", "Size and pass effects", guide, Axis("", "category"), EFFECT)
    plot.columns, plot.shared_x, plot.shared_y, plot.wide = 2, False, False, False
    for panel, name in (("Size class", "size"), ("Pass", "pass")):
        if len(rows := fit.rows(f"{name}_effect")):
            plot.estimates(
                "Effect", rows["size_class" if name == "size" else name], rows, panel=panel
            )
    return plot


def year_effects(fit: Fit) -> Plot:
    """The last panel of Assessment Figure 3."""
    guide = f"{MEDIANS} Higher means that crews caught a larger share of the fish."
    plot = Plot("year-effects", "Year effects", guide, YEAR, EFFECT)
    plot.estimates("Effect", fit.rows("year_effect")["year"], fit.rows("year_effect"))
    return plot


def by_year_and_pass(fit: Fit, size_class: str, years: tuple[int, int]) -> Plot:
    """Assessment Figure 5; Entrainment Figure A1.1."""
    title = f"Capture probability by year and pass, {sizes(size_class)}"
    guide = f"{MEDIANS} Hollow points are single sites, with their own effect and process error."
    plot = Plot(
        "capture-by-pass", title, guide, Axis("Pass", "category"), PROBABILITY, columns=5, wide=True
    )
    cells = fit.table("probabilities").join(fit.table("sites")[["year"]], on="visit")
    cells = cells[(cells["size_class"] == size_class) & cells["year"].between(*years)]
    usual = fit.draws("size_effect", size_class=size_class)[::3, None]
    by_pass = fit.draws("pass_effect")[::3] if fit.has("pass_effect") else np.zeros((1, 99))
    for year, sites in cells.groupby("year"):
        passes = np.arange(1, sites["pass"].max() + 1)
        by_year = fit.draws("year_effect", year=year)[::3, None] if fit.has("year_effect") else 0
        chance, panel = expit(usual + by_year + by_pass[:, passes - 1]), str(year)
        plot.add("points", "Year and pass", passes, *interval(chance), colour=INK, panel=panel)
        plot.add(
            "points", "Site", sites["pass"], sites["median"], light=True, dodge=0.22, panel=panel
        )
    plot.level("First pass, all years", float(expit(np.median(usual))), light=True)
    return plot


def site_effects(fit: Fit, site_type: str) -> Plot:
    """Assessment Figure 4."""
    guide = f"{MEDIANS} Sites with repeated passes in many years are the best known."
    plot = Plot(
        "site-effects",
        "Site effects on capture",
        guide,
        Axis("Site", "category"),
        EFFECT,
        wide=True,
    )
    visits = fit.table("sites")
    times = (visits["site_type"] != ONE_PASS).groupby(visits["site"]).sum()
    rows = fit.rows("site_effect")[["site", "median", "lower", "upper"]]
    times = rows["site"].map(times).to_numpy()
    groups = {
        "Repeated passes in 3 years or more": (times >= 3, RED),
        "In 2 years": (times == 2, ORANGE),
        "In 1 year": (times == 1, BLUE),
        "One-pass only": (times == 0, GREY),
    }
    for name, (chosen, colour) in groups.items():
        if chosen.any() and (site_type == "all" or (site_type == ONE_PASS) == (colour == GREY)):
            own = rows[chosen]
            plot.estimates(name, own["site"], own, colour=colour)
    plot.level("No effect", 0, legend=False)
    return plot


def mark_loss(fit: Fit, years: tuple[int, int]) -> Plot:
    """Assessment Figure 7; Entrainment Figure A1.2."""
    guide = f"{MEDIANS} The numbers are recaptures at another site, out of all recaptures."
    plot = Plot(
        "mark-loss",
        "Marked fish that left their site",
        guide,
        YEAR,
        Axis("Share that left", "percent"),
    )
    seen = fit.table("movement").query("total > 0")
    seen = seen[seen["year"].between(*years)]
    rows = fit.rows("mark_loss").set_index("year").loc[seen["year"]]
    counts = [f"{row.moved}/{row.total}" for row in seen.itertuples()]
    plot.level("Average year", fit.value("mean_mark_loss").median, light=True)
    plot.estimates("Model", rows.index, rows, colour=INK, labels=counts)
    plot.add(
        "points",
        "That year alone",
        seen["year"],
        seen["moved"] / seen["total"],
        light=True,
        dodge=0.25,
    )
    return plot


def variances(fit: Fit) -> Listing:
    """Assessment Table 4."""
    rows = [
        (name, about(fit.rows(quantity)["mean"].item()), span(fit.value(quantity)))
        for name, quantity in (
            ("Year", "sigma_year"),
            ("Site", "sigma_site"),
            ("Process error", "sigma_process"),
        )
        if fit.has(quantity)
    ]
    frame = pd.DataFrame(rows, columns=["Effect", "Mean", "95% interval"])
    return Listing(
        "variances",
        "Variation in capture probability",
        "Standard deviations on the logit scale.",
        frame,
    )
