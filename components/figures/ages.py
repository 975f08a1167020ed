"""Figures of length at age, age composition and ageing error."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, INK, ORANGE, RED, ordered_colour, series_colour
from thalweg.components.wording.words import capital, percent, sizes
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Fit
from thalweg.models.growth.growth import length_at, overlap
from thalweg.models.growth.timing import usual_level

LENGTH, AGE, FISH = Axis("Length (mm)"), Axis("Age (years)"), Axis("Fish")


def by_year(fit: Fit, quantity: str, years: list[int]) -> pd.DataFrame:
    """A quantity's rows for these years. A fit of one year has no year column."""
    rows = fit.rows(quantity)
    rows = rows if "year" in rows and rows["year"].notna().all() else rows.assign(year=years[0])
    return rows[rows["year"].isin(years)]


def growth_figures(fit: Fit, years: list[int] | None = None, age: float = 1) -> list[Exhibit]:
    fish = fit.table("fish")
    years = years or sorted(set(fish["year"]))
    fish = fish[fish["year"].isin(years)]
    plots = [size_at_age(fit, years, age), *_for_all_ages(fit, tuple(years)), neighbours(fish, age)]
    return [plot for plot in plots if plot.layers]


@lru_cache(maxsize=16)
def _for_all_ages(fit: Fit, years: tuple[int, ...]) -> list[Plot]:
    """Kept, because they take most of the view's time and choosing an age does not change them."""
    fish = fit.table("fish").query("year in @years")
    return [
        compared_curves(fit, fish),
        parameters(fit, list(years)),
        curves(fit, fish),
        lengths_by_age(fish),
    ]


def size_at_age(fit: Fit, years: list[int], age: float) -> Plot:
    guide = f"{MEDIANS} From each year's curve. A year without ages is a gap."
    plot = Plot(
        "size-at-age",
        f"Mean length at age {age:g}",
        guide,
        YEAR,
        Axis(LENGTH.title, from_zero=False),
    )
    draws = np.hstack([length_at(fit, year, np.array([age])) for year in years])
    plot.add("points", "Length", years, *np.quantile(draws, [0.5, 0.025, 0.975], axis=0))
    mark_usual(plot, fit, years, draws)
    return plot


def mark_usual(plot: Plot, fit: Fit, years: list[int], by_year: Floats) -> None:
    """Draw the level by which the last year is judged. `by_year` is draws by `years`."""
    if (usual := usual_level(fit, years, by_year)) is not None:
        plot.level(f"Usual before {years[-1]}", usual, light=True)


def _ages(fish: pd.DataFrame) -> np.ndarray:
    return np.linspace(fish["age"].min(), fish["age"].max(), 20)


def compared_curves(fit: Fit, fish: pd.DataFrame) -> Plot:
    """Assessment Figure 18b."""
    plot = Plot(
        "compared-curves", "Growth curves compared", "Each year's median curve.", AGE, LENGTH
    )
    years = sorted(set(fish["year"]))
    for i, year in enumerate(years):
        median = np.median(length_at(fit, year, _ages(fish))[::4], axis=0)
        plot.add("line", str(year), _ages(fish), median, colour=ordered_colour(i, len(years)))
    return plot


def parameters(fit: Fit, years: list[int]) -> Plot:
    guide = f"{MEDIANS} The two trade off, so length at age is the safer comparison."
    plot = Plot(
        "parameters",
        "Asymptotic length and K",
        guide,
        YEAR,
        Axis("Estimate", from_zero=False),
        shared_y=False,
    )
    for quantity, panel in (("linf", "Asymptotic length (mm)"), ("k", "K (per year)")):
        rows = by_year(fit, quantity, years)
        plot.estimates("Estimate", rows["year"], rows, panel=panel)
    return plot


def curves(fit: Fit, fish: pd.DataFrame) -> Plot:
    """Assessment Figure 18a."""
    guide = "The median curve with its 95% interval. A dot is a 10 mm class that held aged fish."
    plot = Plot("curves", "Length at age in each year", guide, AGE, LENGTH, columns=4, wide=True)
    for year, own in fish.groupby("year"):
        panel, dots = (
            f"{year} (n = {own['count'].sum():,.0f})",
            own[["age"]].assign(mm=own["length_mm"].round(-1)).drop_duplicates(),
        )
        plot.add("dots", "Fish", dots["age"], dots["mm"], colour=INK, panel=panel)
        plot.band("Curve", _ages(fish), length_at(fit, year, _ages(fish))[::4], panel=panel)
    return plot


def _binned(lengths: ArrayLike, counts: ArrayLike, width: float) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each class that has fish, and their number."""
    classes, which = np.unique(np.ceil(np.asarray(lengths) / width), return_inverse=True)
    return (classes - 0.5) * width, np.bincount(which, np.asarray(counts, float))


def lengths_by_age(fish: pd.DataFrame) -> Plot:
    """Assessment Figure 16."""
    plot = Plot(
        "lengths-by-age",
        "Lengths at each age",
        "All chosen years together.",
        LENGTH,
        FISH,
        columns=4,
        shared_y=False,
        wide=True,
    )
    width = 25 if fish["length_mm"].max() > 300 else 5
    for age, own in list(fish.groupby(fish["age"] // 1))[:12]:
        panel = f"Age {age:g} (n = {own['count'].sum():,.0f})"
        plot.add("bars", "Fish", *_binned(own["length_mm"], own["count"], width), panel=panel)
        plot.marker(
            "Median",
            float(np.median(own["length_mm"].repeat(own["count"].astype(int)))),
            colour=RED,
            panel=panel,
        )
    return plot


def neighbours(fish: pd.DataFrame, age: float) -> Plot:
    """Assessment Figure 17."""
    guide = "Overlap is the share of these fish that are in 50 mm classes holding both ages."
    plot = Plot(
        "overlap",
        f"Age {age:g} against age {age + 1:g}",
        guide,
        LENGTH,
        FISH,
        columns=4,
        shared_y=False,
        wide=True,
    )
    for year, own in fish[fish["age"].isin([age, age + 1])].groupby("year"):
        panel = f"{year}: overlap {percent(overlap(own, age))}"
        ages, *columns = (own[name].to_numpy(float) for name in ("age", "length_mm", "count"))
        for value in np.unique(ages):
            lengths, counts = (column[ages == value] for column in columns)
            plot.add(
                "bars",
                f"Age {value:g}",
                *_binned(lengths, counts, 50),
                colour=BLUE if value == age else ORANGE,
                light=True,
                panel=panel,
            )
    return plot


def composition_figures(fit: Fit, year: int | None = None, size_class: str = "") -> list[Exhibit]:
    aged = fit.table("aged")
    year, made = year or int(aged["year"].max()), list[Exhibit]()
    if fit.has("density"):
        made += [
            abundance_by_age(fit),
            *(through_time(fit, q) for q in ("recruitment", "survival") if fit.has(q)),
        ]
    wanted = aged[aged["year"] == year][["size_class", "aged", "more"]].set_axis(
        ["Size class (mm)", "Aged", "More needed"], axis=1
    )
    advice = Listing(
        "more-ages",
        f"Fish still to age in {year}",
        "To reach the Assessment's 20 in each size class.",
        wanted,
    )
    return [
        *made,
        one_class(fit, size_class or aged["size_class"].iloc[0]),
        advice,
        both_methods(fit, year),
        stacked_ages(fit),
    ]


def _age_colours(fit: Fit) -> dict[int, str]:
    ages = fit.posterior["age"].to_numpy().tolist()
    return {age: ordered_colour(min(i, 7), min(len(ages), 8)) for i, age in enumerate(ages)}


def abundance_by_age(fit: Fit) -> Plot:
    """Assessment Figure 22."""
    guide = f"{MEDIANS} They carry the errors of both abundance and age."
    plot = Plot(
        "abundance-by-age",
        "Abundance by age",
        guide,
        Axis(AGE.title, "category"),
        Axis("Fish per km"),
        columns=5,
    )
    for year, rows in fit.rows("density").groupby("year"):
        plot.estimates("Fish per km", rows["age"], rows, "bars", panel=str(year))
    return plot


def through_time(fit: Fit, quantity: str) -> Plot:
    title, axis = {
        "recruitment": ("Recruitment at age 1", Axis("Fish per km")),
        "survival": (
            f"Catch-curve survival from age {fit.settings['survival_from_age']}",
            Axis("Survival a year", "percent"),
        ),
    }[quantity]
    plot = Plot(quantity, title, f"{MEDIANS} A year without ages is a gap.", YEAR, axis)
    plot.estimates(title, fit.rows(quantity)["year"], fit.rows(quantity))
    return plot


def one_class(fit: Fit, size_class: str) -> Plot:
    axis = Axis("Share of the size class", "percent", limits=(0, 1))
    plot = Plot(
        "one-class",
        f"Ages of fish {sizes(size_class)}",
        "Medians, from the growth curves.",
        YEAR,
        axis,
        stacked=True,
    )
    for age, rows in fit.rows("proportion", method="growth curve", size_class=size_class).groupby(
        "age"
    ):
        if rows["median"].max() > 0.005:
            plot.add(
                "bars", f"Age {age}", rows["year"], rows["median"], colour=_age_colours(fit)[age]
            )
    return plot


def both_methods(fit: Fit, year: int) -> Plot:
    """Assessment Figures 20 and 21."""
    guide = f"{MEDIANS} The multinomial uses only the aged fish of each class."
    axes = Axis(AGE.title, "category"), Axis("Share of the class", "percent", limits=(0, 1.05))
    plot = Plot(
        "both-methods", f"Ages within size classes in {year}", guide, *axes, columns=3, wide=True
    )
    for (size_class, method), rows in fit.rows("proportion", year=year).groupby(
        ["size_class", "method"], sort=False
    ):
        curve = method == "growth curve"
        plot.estimates(
            capital(method),
            rows["age"],
            rows,
            "bars",
            colour=BLUE if curve else ORANGE,
            panel=capital(sizes(size_class)),
        )
    return plot


def stacked_ages(fit: Fit) -> Plot:
    """Assessment Figure 19."""
    axes = Axis("Size class (mm)", "category"), Axis("Share of the class", "percent", limits=(0, 1))
    plot = Plot(
        "stacked-ages",
        "Ages within size classes in every year",
        "Medians, from the growth curves.",
        *axes,
        columns=3,
        wide=True,
        stacked=True,
    )
    for (year, age), rows in fit.rows("proportion", method="growth curve").groupby(["year", "age"]):
        if rows["median"].max() > 0.005:
            plot.add(
                "bars",
                f"Age {age}",
                rows["size_class"],
                rows["median"],
                colour=_age_colours(fit)[age],
                panel=str(year),
            )
    return plot


def ageing_figures(fit: Fit) -> list[Exhibit]:
    made: list[Exhibit] = (
        [scale_against_otolith(fit.table("pairs"))] if fit.has_table("pairs") else []
    )
    if fit.has("bias"):
        made.append(readers(fit))
    if fit.has_table("readings"):
        made.append(reader_estimates(fit))
    return made


def scale_against_otolith(pairs: pd.DataFrame) -> Plot:
    """Assessment Figure 15."""
    plot = Plot(
        "scale-otolith",
        "Scale against otolith ages",
        "The numbers are fish.",
        Axis("Scale age"),
        Axis("Otolith age"),
    )
    ends = np.array([pairs["scale_age"].min(), pairs["scale_age"].max()])
    plot.add("line", "Equal ages", ends, ends, colour=INK, light=True)
    if ends[1] > ends[0]:
        plot.add(
            "line",
            "Best fit",
            ends,
            np.polyval(np.polyfit(pairs["scale_age"], pairs["otolith_age"], 1), ends),
            colour=RED,
        )
    counts = pairs.groupby(["scale_age", "otolith_age"]).size().reset_index()
    plot.add(
        "points", "Fish", counts["scale_age"], counts["otolith_age"], labels=counts[0].tolist()
    )
    return plot


def readers(fit: Fit) -> Plot:
    guide = "Mean error against the known age, or the readers' average where none is known."
    plot = Plot(
        "readers", "Each reader's error by age", guide, AGE, Axis("Error (years)", from_zero=False)
    )
    plot.level("No error", 0, legend=False)
    for i, (reader, own) in enumerate(fit.table("readings").groupby("reader")):
        error = (own["age"] - own["reference"]).groupby(own["reference"]).agg(["mean", "sem"])
        reach = 1.96 * error["sem"]
        plot.add(
            "points",
            reader,
            error.index,
            error["mean"],
            error["mean"] - reach,
            error["mean"] + reach,
            colour=series_colour(i),
            dodge=0.08 * i,
        )
    return plot


def reader_estimates(fit: Fit) -> Plot:
    axes = Axis("Reader", "category"), Axis("Years", from_zero=False)
    plot = Plot("reader-estimates", "Bias and precision", MEDIANS, *axes, columns=2, shared_y=False)
    for quantity, panel in (("bias", "Mean error"), ("repeat_sd", "SD of repeated readings")):
        if len(rows := fit.rows(quantity)):
            plot.estimates("Estimate", rows["reader"], rows, panel=panel)
    plot.level("None", 0, legend=False)
    return plot
