"""Figures of the trend."""

import numpy as np

from thalweg.components.figures.diagnostics import density
from thalweg.components.figures.plot import YEAR, Axis, Exhibit, Plot
from thalweg.components.figures.theme import GREEN, GREY, INK, ORANGE, RED, species_colour
from thalweg.components.words import sizes
from thalweg.data.species import species_name
from thalweg.models.runtime.result import Fit
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow


def figures(fit: Fit) -> list[Exhibit]:
    return [trend(fit), rate_of_change(fit)]


def subject(fit: Fit) -> str:
    return f"{species_name(fit.settings['species'])}, {sizes(fit.settings['size_class'])}"


def trend(fit: Fit) -> Plot:
    """Assessment Figure 14."""
    guide = "Medians with 95% intervals. The pale band adds true variation between years."
    plot = Plot(
        "trend", f"Trend in abundance: {subject(fit).lower()}", guide, YEAR, Axis("Fish per km")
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
    plot = Plot("rate-of-change", "How fast is it changing?", guide, *axes, wide=True)
    change = fit.draws("percent_per_year") / 100
    x, y = density(change, np.linspace(np.quantile(change, 0.002), np.quantile(change, 0.998), 70))
    plot.add("line", "This fit", x, y / y.max(), colour=species_colour(fit.settings["species"]))
    plot.marker("No change", 0)
    if is_about_the_bow(fit):
        for published, colour in zip(PUBLISHED_TRENDS, (GREEN, RED, ORANGE), strict=True):
            plot.marker(published.label, published.change.median, colour=colour, light=True)
    return plot
