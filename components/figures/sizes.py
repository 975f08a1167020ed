"""Figures of condition, tag growth and length modes."""

import numpy as np

from thalweg.components.figures.ages import FISH, LENGTH, by_year, mark_usual
from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREEN, GREY, INK, ORANGE, RED, ordered_colour
from thalweg.components.wording.words import capital, sizes
from thalweg.models.core.arrays import normal_density
from thalweg.models.core.result import Fit
from thalweg.models.growth.condition import BOW_CURVE, yearly_condition

ALL_YEARS = (0, 9999)


def condition_figures(
    fit: Fit,
    size_class: str = "all",
    years: tuple[int, int] = ALL_YEARS,
    own: tuple[float, float] | None = None,
) -> list[Exhibit]:
    made: list[Exhibit] = [
        condition_by_year(fit, size_class, years),
        length_weight(fit, years, own),
    ]
    if fit.has("weight_change"):
        made.append(weight_change(fit, years))
    made.append(condition_of_fish(fit, years))
    if len(outliers := fit.table("outliers")):
        frame = outliers[["row", "year", "length_mm", "weight_g", "expected_g"]]
        frame.columns = ["Row", "Year", "Length (mm)", "Weight (g)", "Expected (g)"]
        made.append(
            Listing(
                "outliers",
                "Likely typing errors",
                "Far from the curve. The filter bar can leave them out.",
                frame,
            )
        )
    return made


def condition_by_year(fit: Fit, size_class: str, years: tuple[int, int]) -> Plot:
    guide = f"{MEDIANS} At 1, fish weigh what the curve of all years gives for their length."
    plot = Plot(
        "condition",
        f"Mean condition, {sizes(size_class)}",
        guide,
        YEAR,
        Axis("Relative condition", from_zero=False),
    )
    rows = fit.rows("condition", size_class=size_class).query("@years[0] <= year <= @years[1]")
    plot.estimates("Condition", rows["year"], rows)
    mark_usual(plot, fit, *yearly_condition(fit, size_class, years))
    return plot


def length_weight(fit: Fit, years: tuple[int, int], own: tuple[float, float] | None) -> Plot:
    """Assessment Figures 23 and 25."""
    plot = Plot(
        "length-weight",
        "Weight against length",
        "Dots are a sample of the fish.",
        LENGTH,
        Axis("Weight (g)"),
    )
    every = fit.table("fish")
    fish, length = (
        every[every["year"].between(*years)],
        np.linspace(every["length_mm"].min(), every["length_mm"].max(), 30),
    )
    plot.add("dots", "Fish", fish["length_mm"], fish["weight_g"], colour=GREY)
    curves = {
        "These fish": ((fit.value("intercept").median, fit.value("exponent").median), BLUE),
    }
    if fit.record.simulated and fit.settings["species"] == "RNTR":
        curves["Bow River rainbow trout, published"] = (BOW_CURVE, ORANGE)
    for name, ((intercept, exponent), colour) in (
        curves | ({"Your curve": (own, GREEN)} if own else {})
    ).items():
        plot.add(
            "line",
            name,
            length,
            np.exp(intercept) * length**exponent,
            colour=colour,
            light=colour != BLUE,
        )
    return plot


def weight_change(fit: Fit, years: tuple[int, int]) -> Plot:
    title = f"Weight of a {fit.settings['fixed_length_mm']:g} mm fish"
    plot = Plot(
        "weight-change",
        title,
        f"{MEDIANS} The date of capture is allowed for.",
        YEAR,
        Axis("Against a typical year", "percent", False),
    )
    rows = fit.rows("weight_change").query("@years[0] <= year <= @years[1]")
    plot.estimates("Change", rows["year"], rows[["median", "lower", "upper"]] / 100)
    plot.level("Typical year", 0, light=True, legend=False)
    return plot


def condition_of_fish(fit: Fit, years: tuple[int, int]) -> Plot:
    """Assessment Figure 24."""
    guide = "The median fish, and the range of the middle 80%."
    plot = Plot(
        "condition-of-fish",
        "Condition of single fish",
        guide,
        YEAR,
        Axis("Relative condition", from_zero=False),
        columns=3,
        wide=True,
    )
    spread = fit.table("spread").query("@years[0] <= year <= @years[1]")
    classes = [
        name for name in fit.posterior["size_class"].to_numpy().tolist() if name != "all"
    ] or ["all"]
    for i, name in enumerate(classes):
        rows, panel = spread[spread["size_class"] == name], capital(sizes(name))
        plot.estimates(
            panel,
            rows["year"],
            rows,
            colour=ordered_colour(i, len(classes) + 1),
            panel=panel,
            legend=False,
        )
    plot.level("On the curve", 1, light=True, legend=False)
    return plot


def tag_figures(fit: Fit, years: tuple[int, int] = ALL_YEARS) -> list[Exhibit]:
    plot = Plot(
        "increments",
        "Growth against length at release",
        "",
        Axis("Length at release (mm)", from_zero=False),
        Axis("Growth (mm)", from_zero=False),
    )
    fish = fit.table("fish")
    usual = float(fish["years_at_large"].median())
    time = "one year" if f"{usual:.2g}" == "1" else f"{usual:.2g} years"
    plot.guide = (
        f"Typical growth over {time}, with its 95% interval. Dots were out about that long."
    )
    alike = fish[
        fish["years_at_large"].between(0.75 * usual, 1.25 * usual)
        & fish["release_year"].fillna(years[0]).between(*years)
    ]
    length = np.linspace(fish["release_length_mm"].min(), fish["release_length_mm"].max(), 20)
    plot.add(
        "dots",
        "Fish",
        alike["release_length_mm"],
        alike["recapture_length_mm"] - alike["release_length_mm"],
        colour=INK,
    )
    plot.band(
        "Expected",
        length,
        (fit.draws("linf")[:, None] - length) * -np.expm1(-fit.draws("typical_k")[:, None] * usual),
    )
    if not fit.has("sigma_year"):
        return [plot]
    yearly = Plot(
        "k-by-year",
        "Growth coefficient by year",
        f"{MEDIANS} A year runs from the release season.",
        YEAR,
        Axis("K (per year)"),
    )
    rows = fit.rows("k").query("@years[0] <= year <= @years[1]")
    yearly.estimates("K", rows["year"], rows)
    yearly.level("Typical year", fit.value("typical_k").median, light=True)
    return [yearly, plot]


def mixture_figures(fit: Fit, span: tuple[int, int] = ALL_YEARS) -> list[Exhibit]:
    bins = fit.table("bins").query("@span[0] <= year <= @span[1]")
    years, sds = sorted(set(bins["year"])), fit.rows("sd_length").set_index("age")["median"]
    colours = {age: ordered_colour(i, len(sds) + 1) for i, age in enumerate(sds.index)}
    means, shares, cutoffs = (
        by_year(fit, quantity, years) for quantity in ("mean_length", "proportion", "cutoff")
    )
    yearly = Plot(
        "mean-lengths",
        "Mean length of each age class",
        f"{MEDIANS} Hollow points are the cut-offs between classes.",
        YEAR,
        LENGTH,
    )
    for age, rows in means.groupby("age"):
        yearly.estimates(
            f"Age {age}+" if age == sds.index[-1] else f"Age {age}",
            rows["year"],
            rows,
            colour=colours[age],
        )
    yearly.estimates("Cut-off", cutoffs["year"], cutoffs, colour=RED, light=True, dodge=0.2)
    modes = Plot(
        "modes",
        "Lengths and the fitted classes",
        "Bars are the catch. Curves are medians.",
        LENGTH,
        FISH,
        columns=4,
        shared_y=False,
        wide=True,
    )
    for year, own in bins.groupby("year"):
        modes.add(
            "bars",
            "Catch",
            own["length_mm"],
            own["count"],
            colour=GREY,
            light=True,
            panel=str(year),
        )
        for mean, share in zip(
            means[means["year"] == year].itertuples(),
            shares.loc[shares["year"] == year, "median"],
            strict=True,
        ):
            length = mean.median + sds[mean.age] * np.linspace(-3, 3, 19)
            height = (
                share
                * own["count"].sum()
                * own["width_mm"].iloc[0]
                * normal_density(length, mean.median, sds[mean.age])
            )
            modes.add(
                "line", f"Age {mean.age}", length, height, colour=colours[mean.age], panel=str(year)
            )
    return [yearly, modes]
