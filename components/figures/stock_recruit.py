"""Figures of stock and recruitment."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    series_colour,
)
from thalweg.components.wording.words import about, precise, span
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.stock_recruit import curves
from thalweg.models.stock_recruit.age_ratio import change_in_recruits
from thalweg.models.stock_recruit.predictions import parameters
from thalweg.models.stock_recruit.stock_recruit import STOCK_RECRUIT
from thalweg.models.stock_recruit.target import Bounds, all_bounds, only_bounds

SPAWNERS, RECRUITS = Axis("Spawners"), Axis("Recruits")
THIN = 4


def figures(fit: Fit) -> list[Exhibit]:
    return [curve(fit), recruits_per_spawner(fit), recruits_by_year(fit)]


def _curve_draws(fit: Fit, standardised: float = 0) -> tuple[Floats, Floats]:
    spawners = fit.table("broods")["spawners"].max() * 1.08 * np.linspace(0.03, 1, 36) ** 1.7
    a, b = parameters(fit, standardised)
    return spawners, curves.recruits(
        fit.settings["curve"], a[::THIN, None], b[::THIN, None], spawners
    )


def _add_broods(plot: Plot, fit: Fit, per_spawner: bool = False) -> None:
    broods = fit.table("broods")
    if per_spawner:
        broods = broods[broods["spawners"] > 0]
    for used, rows in broods.groupby("used"):
        value = rows["recruits"] / (rows["spawners"] if per_spawner else 1)
        reach = np.exp(1.96 * rows["log_sd"])
        lower, upper = (value / reach, value * reach) if rows["log_sd"].any() else (None, None)
        labels, series = rows["brood_year"].tolist(), "Brood year" if used else "Left out"
        plot.add(
            "points",
            series,
            rows["spawners"],
            value,
            lower,
            upper,
            labels=labels,
            colour=INK if used else GREY,
            light=not used,
        )


def curve(fit: Fit, standardised: float = 0) -> Plot:
    """Gerrard Figure 9."""
    title = f"Recruits against spawners: {curves.CURVE_NAMES[fit.settings['curve']]} curve"
    guide = "The curve is median recruitment, with its 95% interval. The pale band is any one year."
    plot = Plot("stock-recruitment", title, guide, SPAWNERS, RECRUITS)
    spawners, recruits = _curve_draws(fit, standardised)
    noise = np.random.default_rng(0).lognormal(0, fit.draws("sigma")[::THIN])[:, None]
    plot.band("Any one year", spawners, recruits * noise, light=True)
    plot.band("Median recruits", spawners, recruits)
    capacity = curves.capacity(fit.settings["curve"], *parameters(fit, standardised))
    if not all_bounds(fit, {"capacity": capacity}):
        plot.level("Capacity", float(np.median(capacity)), colour=ORANGE, light=True)
    _add_broods(plot, fit)
    return plot


def recruits_per_spawner(fit: Fit, standardised: float = 0) -> Plot:
    """Gerrard Figure 10."""
    guide = "Median and 95% interval. Each spawner yields fewer recruits as the river fills."
    plot = Plot(
        "recruits-per-spawner",
        "Recruits per spawner",
        guide,
        SPAWNERS,
        Axis("Recruits per spawner"),
    )
    spawners, recruits = _curve_draws(fit, standardised)
    if only_bounds(fit):
        # Below the fewest spawners seen, the prior alone would set the scale.
        seen = spawners >= 0.8 * fit.table("broods").query("spawners > 0")["spawners"].min()
        spawners, recruits = spawners[seen], recruits[:, seen]
    plot.band("Median", spawners, recruits / spawners)
    _add_broods(plot, fit, per_spawner=True)
    return plot


def recruits_by_year(fit: Fit) -> Plot:
    """Gerrard Figure 7, by brood year."""
    plot = Plot(
        "recruits",
        "Recruits by brood year",
        "With 95% intervals where an SD is given.",
        Axis("Brood year", "year"),
        RECRUITS,
    )
    rows = fit.table("broods")
    cv = rows["recruits_sd"].astype(float) / rows["recruits"].where(rows["recruits"] > 0)
    reach = np.exp(1.96 * np.sqrt(np.log1p(cv**2)))
    plot.add(
        "points",
        "Recruits",
        rows["brood_year"],
        rows["recruits"],
        rows["recruits"] / reach,
        rows["recruits"] * reach,
    )
    return plot


def bound(bounds: Bounds) -> str:
    """Rounded outwards, so that it claims no more than the data do."""
    if bounds.most < np.inf:
        step = 10 ** np.floor(np.log10(max(bounds.most, 1e-9)) - 1)
        return f"fewer than {about(np.ceil(bounds.most / step) * step)}"
    if bounds.least > 0:
        step = 10 ** np.floor(np.log10(bounds.least) - 1)
        return f"more than {about(np.floor(bounds.least / step) * step)}"
    return "unknown"


def reference_table(points: Mapping[str, Floats], bounds: Mapping[str, Bounds]) -> Listing:
    rows = []
    for name, draws in points.items():
        estimate = Estimate.of(draws)
        said = precise(estimate.median), span(estimate, precise)
        if name in bounds:
            said = "Not fixed by the data", bound(bounds[name])
        rows.append((STOCK_RECRUIT.quantities[name], *said))
    frame = pd.DataFrame(rows, columns=["Reference point", "Median", "95% interval"])
    guide = "Worked out draw by draw, on the median curve."
    return Listing("reference-points", "Reference points", guide, frame)


def spawners_through_time(
    series: pd.DataFrame, points: Mapping[str, Floats], bounds: Mapping[str, Bounds]
) -> Plot:
    """Gerrard Figure 8."""
    guide = (
        "Dashed lines are the medians of the reference points, or the bounds that the data give."
    )
    plot = Plot("spawners", "Spawners through time", guide, YEAR, SPAWNERS, wide=True)
    for (basis, rows), colour in zip(series.groupby("basis"), (SKY, BLUE, GREY), strict=False):
        plot.add("bars", basis, rows["year"], rows["spawners"], colour=colour)
    lines = {
        "spawners_50": ("Limit: 50% of capacity", RED),
        "spawners_80": ("Target: 80% of capacity", GREEN),
        "spawners_msy": ("Most yield", PURPLE),
    }
    for name, (label, colour) in lines.items():
        if (known := bounds.get(name)) and known.most < np.inf:
            plot.level(f"{label}: at most this", known.most, colour=colour, light=True)
        elif known and known.least:
            plot.level(f"{label}: at least this", known.least, colour=colour, light=True)
        elif name in points and not known:
            plot.level(label, float(np.median(points[name])), colour=colour, light=True)
    return plot


def compared(name: str, title: str, fits: Mapping[str, Fit]) -> Plot:
    plot = Plot(name, title, "Each fit's median curve.", SPAWNERS, RECRUITS)
    for i, (label, fit) in enumerate(fits.items()):
        spawners, recruits = _curve_draws(fit)
        plot.add("line", label, spawners, np.median(recruits, axis=0), colour=series_colour(i))
    _add_broods(plot, next(iter(fits.values())))
    return plot


def age_ratio_figures(fit: Fit) -> list[Exhibit]:
    guide = "Median and 95% interval, with the year before held at a 10% loss."
    axes = Axis("Egg loss (%)"), Axis("Change in age-1 fish", "percent", from_zero=False)
    change, losses = (
        Plot("egg-loss", "Age-1 fish against egg loss", guide, *axes),
        np.linspace(3, 50, 32),
    )
    change.band("Change from a 10% loss", losses, change_in_recruits(fit.draws("effect"), losses))
    change.level("No change", 0, light=True, legend=False)
    axes = (
        Axis("Log ratio of this brood's egg loss to the last", from_zero=False),
        Axis("Age-1 share", "percent"),
    )
    shares, years = (
        Plot("age-ratios", "The share of age-1 fish", "Each point is a spawn year.", *axes),
        fit.table("years"),
    )
    grid = np.linspace(years["log_ratio"].min(), years["log_ratio"].max(), 20)
    shares.band(
        "Fitted",
        grid,
        1 / (1 + np.exp(-fit.draws("intercept")[:, None] - np.outer(fit.draws("effect"), grid))),
    )
    shares.add(
        "points",
        "Observed",
        years["log_ratio"],
        years["age1"] / years["total"],
        colour=INK,
        labels=years["spawn_year"].tolist(),
    )
    return [change, shares]
