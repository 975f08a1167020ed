"""Figures of the trend."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from thalweg.components.figures.diagnostics import density
from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Plot
from thalweg.components.plotting.theme import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    series_colour,
    species_colour,
)
from thalweg.components.words import at_place, capital, sizes
from thalweg.data.species import species_name
from thalweg.models.runtime.result import Fit
from thalweg.models.trend.projection import projected
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow
from thalweg.models.trend.sensitivity import POWER


def figures(fit: Fit) -> list[Exhibit]:
    return [trend(fit), rate_of_change(fit), projection(fit)]


def subject(fit: Fit) -> str:
    return f"{species_name(fit.settings['species'])}, {sizes(fit.settings['size_class'])}"


def where(fit: Fit) -> str:
    return at_place(fit.settings.get("site"), fit.settings.get("reach"))


def trend(fit: Fit) -> Plot:
    """Assessment Figure 14."""
    guide = "Medians with 95% intervals. The pale band adds true variation between years."
    plot = Plot(
        "trend",
        f"Trend in abundance: {subject(fit).lower()}{where(fit)}",
        guide,
        YEAR,
        Axis(capital(fit.settings.get("unit") or "fish per km")),
    )
    colour, annual = species_colour(fit.settings["species"]), fit.table("annual")
    years, line = fit.posterior["year"], fit.draws("expected_density")
    noise = np.random.default_rng(0).lognormal(0, fit.draws("sigma"))[:, None]
    plot.band("Any one year", years, line * noise, colour=colour, light=True)
    plot.band("Trend", years, line, colour=colour)
    for used, rows in annual.rename(columns={"density": "median"}).groupby("used"):
        series = "Annual estimate" if used else "Outside the chosen years"
        plot.estimates(series, rows["year"], rows, colour=INK if used else GREY, light=not used)
    return plot


def rate_of_change(fit: Fit) -> Plot:
    guide = "The posterior: the area left of zero is the chance of a decline."
    axes = Axis("Change per year", "percent", from_zero=False), Axis("Relative probability")
    plot = Plot("rate-of-change", "How fast is it changing?", guide, *axes)
    change = fit.draws("percent_per_year") / 100
    x, y = density(change, np.linspace(np.quantile(change, 0.002), np.quantile(change, 0.998), 70))
    plot.add("line", "This fit", x, y / y.max(), colour=species_colour(fit.settings["species"]))
    plot.marker("No change", 0)
    if is_about_the_bow(fit):
        for published, colour in zip(PUBLISHED_TRENDS, (GREEN, RED, ORANGE), strict=True):
            plot.marker(published.label, published.change.median, colour=colour, light=True)
    return plot


def projection(fit: Fit) -> Plot:
    guide = "If the trend goes on. The dashed lines are falls of 30% and 50%, which COSEWIC uses."
    plot = Plot(
        "projection",
        "The next ten years",
        guide,
        YEAR,
        Axis("Against the last year's trend", "percent"),
    )
    ahead, colour, slope = (
        np.arange(11),
        species_colour(fit.settings["species"]),
        fit.draws("slope")[::3],
    )
    years = int(fit.posterior["year"].max()) + ahead
    plot.band(
        "Any one year",
        years,
        projected(slope, ahead, fit.draws("sigma")[::3]),
        colour=colour,
        light=True,
    )
    plot.band("Trend", years, projected(slope, ahead), colour=colour)
    plot.level("30% fall", 0.7, colour=ORANGE, light=True)
    plot.level("50% fall", 0.5, colour=RED, light=True)
    return plot


def windows(fit: Fit) -> Plot:
    guide = "Median change per year (%). Orange is a fall and blue a rise."
    plot = Plot(
        "windows",
        "The trend for every first and last year",
        guide,
        Axis("Last year", "category"),
        Axis("First year", "category"),
        z_title="Change per year (%)",
    )
    rows = fit.table("windows")
    plot.cells(rows["last_year"], rows["first_year"], (100 * rows["median"]).round(1))
    return plot


def left_out(fit: Fit) -> Plot:
    guide = "Medians with 95% intervals. A year that moves the trend far carries much of it."
    plot = Plot(
        "left-out",
        "The trend with each year left out",
        guide,
        Axis("Year left out", "year"),
        Axis("Change per year", "percent", False),
    )
    plot.estimates("Without that year", fit.table("left_out")["year"], fit.table("left_out"))
    plot.level("With all", fit.value("percent_per_year").median / 100, colour=ORANGE, light=True)
    plot.level("No change", 0)
    return plot


def detection(chances: Mapping[str, pd.Series]) -> Plot:
    guide = "The chance that the trend's 95% interval would lie wholly below zero."
    plot = Plot(
        "detection",
        "Detecting a decline",
        guide,
        Axis("Further years"),
        Axis("Chance of detecting it", "percent", limits=(0, 1.03)),
    )
    for i, (name, chance) in enumerate(chances.items()):
        plot.add("line", name, chance.index, chance, colour=series_colour(i))
    plot.level("80%", POWER, light=True)
    return plot
