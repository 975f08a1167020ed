"""The figures of an index program: fidelity, efficiency, observers and totals."""

import numpy as np
from scipy.special import expit

from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Plot
from thalweg.components.plotting.theme import BLUE, INK, ORANGE, ordered_colour, series_colour
from thalweg.components.wording.words import capital
from thalweg.models.core.result import Fit
from thalweg.models.indexing.site_fidelity import BIN_MM, standardised

_STAGE_COLOURS = {"fry": series_colour(2), "subadult": ORANGE}


def stages(fit: Fit) -> list[str]:
    return list(fit.estimates["life_stage"].dropna().unique())


def stage_name(stage: str) -> str:
    return "All sizes" if stage == "all" else capital(stage)


def fidelity_figures(fit: Fit) -> list[Exhibit]:
    guide = "The line is the median, with its 95% band. Points are shares of the recaptures, with their number."
    axes = (
        Axis("Length (mm)", from_zero=False),
        Axis("Recaptured at the same site", "percent", limits=(0, 1.1)),
    )
    plot, fish = Plot("fidelity", "Site fidelity by length", guide, *axes), fit.table("fish")
    measured = fish.dropna()
    if measured["length_mm"].nunique() < 2:
        plot.x, plot.guide = Axis("Fish", "category"), MEDIANS
        plot.estimates("Fidelity", ["All"], fit.rows("fidelity"))
        return [plot]
    length = np.linspace(measured["length_mm"].min(), measured["length_mm"].max(), 60)
    slope = np.outer(fit.draws("length_effect"), standardised(length, fish))
    plot.band("Fitted", length, expit(fit.draws("intercept")[:, None] + slope))
    bins = measured.groupby(measured["length_mm"] // BIN_MM)
    means = bins.mean()
    plot.add(
        "points",
        "Observed",
        means["length_mm"],
        means["stayed"],
        colour=INK,
        labels=list(bins.size()),
    )
    return [plot]


def efficiency_figures(fit: Fit) -> list[Exhibit]:
    guide = f"{MEDIANS} First sessions have no tagged fish, and show the typical range."
    plot = Plot(
        "efficiency", "Capture efficiency by session", guide, YEAR, Axis("Efficiency", "percent")
    )
    for stage in stages(fit):
        sessions, panel = (
            fit.rows("efficiency", life_stage=stage).groupby("pass"),
            stage_name(stage),
        )
        for i, (session, rows) in enumerate(sessions):
            dodge = 0.7 * ((i + 0.5) / len(sessions) - 0.5)
            plot.estimates(
                f"Session {session}",
                rows["year"],
                rows,
                colour=ordered_colour(i, len(sessions)),
                dodge=dodge,
                panel=panel,
            )
    return [plot]


def observer_figures(fit: Fit) -> list[Exhibit]:
    who = Axis("Observer", "category")
    bias = Plot(
        "bias",
        "Bias in estimated lengths",
        f"{MEDIANS} Below 100% an observer underestimates.",
        who,
        Axis("Estimated over true length", "percent", from_zero=False),
    )
    bias.estimates("Bias", fit.rows("bias")["observer"], fit.rows("bias"))
    bias.level("No bias", 1, light=True)
    error = Plot("error", "Error of one estimate", MEDIANS, who, Axis("Standard deviation (mm)"))
    error.estimates("Error", fit.rows("error_mm")["observer"], fit.rows("error_mm"))
    return [bias, error, _corrected_lengths(fit)]


def _corrected_lengths(fit: Fit) -> Plot:
    guide = "Share of fish at or under each length. Corrected estimates should follow the measured fish."
    plot = Plot(
        "corrected",
        "Lengths before and after correction",
        guide,
        Axis("Length (mm)"),
        Axis("Share of fish", "percent"),
    )
    seen, measured = fit.table("estimated"), fit.table("measured")
    factor = seen["observer"].map(fit.rows("bias").set_index("observer")["median"])
    for name, length, count, colour in (
        ("Measured", measured["length_mm"], measured["count"], INK),
        ("As estimated", seen["length_mm"], seen["count"], ORANGE),
        ("Corrected", (seen["length_mm"] / factor).round(-1), seen["count"], BLUE),
    ):
        share = count.groupby(length).sum() / count.sum()
        plot.add("line", name, share.index, share.cumsum() - share / 2, colour=colour)
    return plot


def count_figures(fit: Fit, years: tuple[int, int] = (0, 9999)) -> list[Exhibit]:
    sites = f"{fit.table('sites')['length_km'].sum():.3g} km of sites"
    plots = {
        "abundance": Plot(
            "index",
            "Abundance by year and life stage",
            f"{MEDIANS} Totals cover {sites}.",
            YEAR,
            Axis("Fish"),
        ),
        "site_density": Plot(
            "site-density",
            "Density by site in a typical year",
            MEDIANS,
            Axis("Site", "category"),
            Axis("Fish per km"),
        ),
        "evenness": Plot(
            "evenness",
            "Shannon evenness",
            f"{MEDIANS} At 100% every site holds as many fish.",
            YEAR,
            Axis("Evenness", "percent", from_zero=False),
        ),
    }
    for quantity, plot in plots.items():
        for i, stage in enumerate(stages(fit)):
            rows, x = fit.rows(quantity, life_stage=stage), "year" if plot.x is YEAR else "site"
            rows = rows[rows["year"].between(*years)] if x == "year" else rows
            dodge = 0.22 * (i - (len(stages(fit)) - 1) / 2)
            plot.estimates(
                stage_name(stage),
                rows[x],
                rows,
                colour=_STAGE_COLOURS.get(stage, BLUE),
                dodge=dodge,
            )
    return [plot for quantity, plot in plots.items() if fit.has(quantity)]
