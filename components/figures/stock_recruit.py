"""Figures of stock and recruitment."""

import numpy as np

from thalweg.components.figures.plot import Axis, Exhibit, Plot
from thalweg.components.figures.theme import GREY, INK, ORANGE
from thalweg.models.arrays import Floats
from thalweg.models.runtime.result import Fit
from thalweg.models.stock_recruit import curves

SPAWNERS = Axis("Spawners")


def figures(fit: Fit) -> list[Exhibit]:
    return [curve(fit), recruits_per_spawner(fit)]


def _curve_draws(fit: Fit) -> tuple[Floats, Floats]:
    most = fit.table("broods")["spawners"].max()
    spawners = most * 1.08 * np.linspace(0.03, 1, 45) ** 1.7
    a, b = fit.draws("a")[::3, None], fit.draws("b")[::3, None]
    return spawners, curves.recruits(fit.settings["curve"], a, b, spawners)


def _add_broods(plot: Plot, fit: Fit, per_spawner: bool) -> None:
    for used, rows in fit.table("broods").groupby("used"):
        plot.add(
            "points",
            "Brood year" if used else "Left out",
            rows["spawners"],
            rows["recruits"] / (rows["spawners"] if per_spawner else 1),
            labels=rows["brood_year"].tolist(),
            colour=INK if used else GREY,
            light=not used,
        )


def curve(fit: Fit) -> Plot:
    """Gerrard Figure 9."""
    title = f"Recruits against spawners: {curves.CURVE_NAMES[fit.settings['curve']]} curve"
    guide = "The curve is median recruitment, with its 95% interval. The pale band is any one year."
    plot = Plot("stock-recruitment", title, guide, SPAWNERS, Axis("Recruits"))
    spawners, recruits = _curve_draws(fit)
    noise = np.random.default_rng(0).lognormal(0, fit.draws("sigma")[::3])[:, None]
    plot.band("Any one year", spawners, recruits * noise, light=True)
    plot.band("Median recruits", spawners, recruits)
    plot.level("Capacity", fit.value("capacity").median, colour=ORANGE, light=True)
    _add_broods(plot, fit, per_spawner=False)
    return plot


def recruits_per_spawner(fit: Fit) -> Plot:
    """Gerrard Figure 10."""
    guide = "Median and 95% interval. Each spawner yields fewer recruits as the river fills."
    axis = Axis("Recruits per spawner")
    plot = Plot("recruits-per-spawner", "Recruits per spawner", guide, SPAWNERS, axis)
    spawners, recruits = _curve_draws(fit)
    plot.band("Median", spawners, recruits / spawners)
    _add_broods(plot, fit, per_spawner=True)
    return plot
