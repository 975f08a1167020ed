"""Figures of the trend."""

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
    species_colour,
)
from thalweg.components.wording.words import at_place, capital, sizes
from thalweg.data.kinds.species import species_name
from thalweg.models.core.result import Fit
from thalweg.models.series import sources
from thalweg.models.series.status import Status, status_of
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow

LEVEL_GUIDE = "Each survey, and the true level that they point to, with 95% intervals."


def figures(fit: Fit) -> list[Exhibit]:
    """A fit from before there was a status has only the report's line."""
    if not fit.has_table("status"):
        return [report_line(fit), rate_of_change(fit)]
    if not fit.has("course"):
        return [status(fit)]
    return [status(fit), projection(fit), report_line(fit), rate_of_change(fit), *hindcasts(fit)]


def is_index(fit: Fit) -> bool:
    return sources.is_index(fit.settings["abundance_source"], fit.settings.get("unit"))


def subject(fit: Fit, with_size: bool = True) -> str:
    """Such as `Rainbow trout over 250 mm at Upper`, or `Bull trout redds in Elk Creek`."""
    settings, name = fit.settings, species_name(fit.settings["species"])
    survey = fit.record.built_on.get("abundance")
    if survey and (origin := survey.settings.get("origin")) in ("wild", "stocked"):
        name = f"{capital(origin)} {name.lower()}"
    if is_index(fit):
        counted = "counts" if settings["abundance_source"] == "counts" else "catch rates"
        counted = "redds" if "redds" in settings["unit"] else counted
        name = f"{name} {counted}" if settings["species"] else capital(counted)
    if with_size and settings["size_class"] != "all":
        name += f" {sizes(settings['size_class'])}"
    return name + at_place(settings.get("site"), settings.get("reach") or settings.get("stream"))


def _amount(fit: Fit) -> Axis:
    unit = capital(fit.settings.get("unit") or "fish per km")
    return Axis(f"{unit} (an index)" if is_index(fit) else unit)


def _add_surveys(plot: Plot, fit: Fit) -> None:
    annual = fit.table("annual").rename(columns={"density": "median"})
    series = pd.Series("Survey", annual.index)
    # Where sites take turns, every year is scaled, and so none is marked.
    if "places" in annual and not (partial := annual["places"] < annual["of_places"]).all():
        series[partial] = "Scaled up from some sites"
    series[~annual["used"]] = "Outside the chosen years"
    for name, rows in annual.groupby(series, sort=False):
        colour = INK if rows["used"].all() else GREY
        plot.estimates(str(name), rows["year"], rows, colour=colour, light=name != "Survey")


def status(fit: Fit) -> Plot:
    plot = Plot("trend", subject(fit), LEVEL_GUIDE, YEAR, _amount(fit))
    colour, found = species_colour(fit.settings["species"]), status_of(fit)
    if fit.has("course"):
        plot.band("Level", fit.posterior["year"], fit.draws("course"), colour=colour)
    _add_surveys(plot, fit)
    mark_status(plot, found)
    return plot


def mark_status(plot: Plot, found: Status) -> None:
    if found.alarm_year:
        plot.shade(capital(found.alarm), found.alarm_year - 0.5, found.last_year + 0.5, colour=RED)
    elif found.change_year:
        plot.marker(capital(found.shape), found.change_year + (0.5 if found.shape == "step" else 0))


def report_line(fit: Fit) -> Plot:
    """Assessment Figure 14."""
    guide = "Medians with 95% intervals. The pale band adds true variation between years."
    plot = Plot("line", f"One line through all years: {subject(fit)}", guide, YEAR, _amount(fit))
    colour = species_colour(fit.settings["species"])
    years, line = fit.posterior["year"], fit.draws("expected_density")
    noise = np.random.default_rng(0).lognormal(0, fit.draws("sigma"))[:, None]
    plot.band("Any one year", years, line * noise, colour=colour, light=True)
    plot.band("Line", years, line, colour=colour)
    _add_surveys(plot, fit)
    return plot


def rate_of_change(fit: Fit, of_present_course: bool = False) -> Plot:
    guide = "The shaded area, left of zero, is the chance of a decline."
    axes = Axis("Change per year", "percent", from_zero=False), Axis("Relative probability")
    if of_present_course:
        title, change = "How fast is it changing now?", np.expm1(fit.draws("recent_slope"))
    else:
        title, change = (
            "The slope of one line through all years",
            fit.draws("percent_per_year") / 100,
        )
    plot, colour = (
        Plot("rate-of-change", title, guide, *axes),
        species_colour(fit.settings["species"]),
    )
    least, most = np.quantile(change, [0.004, 0.996])
    x, y = density(change, np.linspace(least, most, 70))
    plot.add("line", "Change per year", x, y := y / y.max(), colour=colour, legend=False)
    if x[0] < 0:
        falling = np.r_[x[x < 0], min(0, x[-1])]
        height = np.interp(falling, x, y)
        plot.add(
            "band", "A decline", falling, height, 0 * height, height, colour=colour, light=True
        )
    plot.marker("No change", 0)
    if is_about_the_bow(fit) and not of_present_course:
        for published, colour in zip(PUBLISHED_TRENDS, (GREEN, RED, ORANGE), strict=True):
            plot.marker(published.label, published.change.median, colour=colour, light=True)
    return plot


def projection(fit: Fit) -> Plot:
    ahead, found = fit.table("ahead"), status_of(fit)
    start, present = found.last_year, found.now or ahead["median"].iloc[0]
    guide = (
        "What a survey would find, with 95% intervals. The dashed lines are 30% and 50% below the "
        f"level of {start}: the falls that COSEWIC uses."
    )
    plot = Plot("projection", f"The ten years from {start}", guide, YEAR, _amount(fit))
    colour = species_colour(fit.settings["species"])
    plot.estimates("Outlook", ahead["year"], ahead, "band", colour=colour)
    _add_surveys(plot, fit)
    plot.level("30% fall", 0.7 * present, colour=ORANGE, light=True)
    plot.level("50% fall", 0.5 * present, colour=RED, light=True)
    return plot


def hindcasts(fit: Fit) -> list[Plot]:
    """None where the record is too short to have made any."""
    if (rows := fit.table("hindcasts")).empty:
        return []
    guide = (
        "Each survey beside the forecast, with its 95% interval, from the data five years before."
    )
    has_zeros = (rows[["observed", "no_change", "lower"]] <= 0).any(axis=None)
    axis = _amount(fit) if has_zeros else Axis(_amount(fit).title, "log")
    plot = Plot("hindcasts", "How past forecasts would have done", guide, YEAR, axis)
    plot.estimates("Forecast", rows["year"], rows, colour=species_colour(fit.settings["species"]))
    plot.add(
        "points", "No change", rows["year"], rows["no_change"], colour=GREY, light=True, dodge=-0.2
    )
    plot.add("points", "Observed", rows["year"], rows["observed"], colour=INK, dodge=0.2)
    return [plot]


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
