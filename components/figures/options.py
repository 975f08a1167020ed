"""Options side by side, from the tables that `models/options/decision.py` makes."""

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREEN, GREY, INK, ORANGE, series_colour
from thalweg.components.wording.words import (
    about,
    capital,
    chance,
    precise,
    signed_percent,
    sizes,
    with_span,
)
from thalweg.models.core.arrays import Floats, interval
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.options.choices import Option
from thalweg.models.options.decision import GOAL, IF_IT_STOPS
from thalweg.models.options.goals import Goal
from thalweg.models.options.plan import ANY, YEARS, Projection
from thalweg.models.series.annual import Annual
from thalweg.models.series.standings import level_by_year
from thalweg.models.series.status import judge

AHEAD = Axis("Years from now")
MOST_UNKNOWNS = 4


def figures(fit: Fit) -> list[Exhibit]:
    table = fit.table("decision")
    return [
        decision_table(table),
        paths(fit.table("paths")),
        *trade_offs(table),
        unknowns(fit.table("unknowns")),
        inputs(fit.table("inputs")),
    ]


def change(ratio: float) -> str:
    return "0%" if abs(ratio - 1) < 0.0005 else signed_percent(ratio - 1)


def worded(ratio: Estimate) -> str:
    if pd.isna(ratio.median):
        return "none today"
    lower, upper = (change(limit).removesuffix("%").removeprefix("+") for limit in ratio[1:])
    return change(ratio.median) + ("" if lower == upper else f" ({lower}\u00a0to\u00a0{upper})")


def decision_table(table: pd.DataFrame) -> Listing:
    headings = {"spawners": "Spawners", "large": f"Fish over {table['large_mm'].iloc[0]:g} mm"}
    if table["catch_ratio"].notna().any():
        headings["catch"] = "Fish caught"
    if table["harvest_ratio"].notna().any():
        headings["harvest"] = "Fish kept"
    numbers = pd.DataFrame(
        {"Compensation": table["compensation"].map(capital), "Option": table["option"]}
    )
    words = numbers.copy()
    words["Compensation"] += table["compensation_value"].map(lambda value: f" ({about(value)})")
    words["Compensation"] = words["Compensation"].mask(words["Compensation"].duplicated(), "")
    for measure, heading in headings.items():
        ratios = table[[f"{measure}_{part}" for part in ("ratio", "lower", "upper")]].astype(float)
        words[heading] = [worded(Estimate(*row)) for row in ratios.to_numpy()]
        names = [f"{heading}: {part} (%)" for part in ("change", "lower", "upper")]
        numbers[names] = (100 * (ratios - 1)).round(2)
    for name in (name for name in table if name.startswith(GOAL)):
        goes_on = " if the fall goes on" if name + IF_IT_STOPS in table else ""
        words[name.replace(GOAL, "Goal of ") + goes_on] = table[name].map(chance)
        numbers[f"{capital(name)}{goes_on} (%)"] = (100 * table[name]).round(1)
    guide = "Change from today once the stock has settled: medians with 95% intervals."
    if any(name.startswith(GOAL) for name in table):
        guide += f" For a goal, the chance of meeting it in {YEARS} years."
    return Listing("decision-table", "Decision table", guide, words, wide=True, numbers=numbers)


def _panel(level: str) -> str:
    if level == ANY:
        return ""
    return "Compensation as given" if level == "as given" else f"{capital(level)} compensation"


def _colour(position: int) -> str:
    return series_colour(position - 1) if position else GREY


def paths(rows: pd.DataFrame) -> Plot:
    guide = "Spawners under each option, over those that the same good and poor years would give today. Medians."
    axis = Axis("Spawners against today's path", "percent", from_zero=False)
    plot = Plot("paths", f"The next {YEARS} years", guide, AHEAD, axis, wide=True)
    plot.columns, names = rows["compensation"].nunique(), list(rows["option"].unique())
    for (level, name), own in rows.groupby(["compensation", "option"], sort=False):
        colour = _colour(names.index(name))
        plot.add(
            "line", name, own["years_ahead"], own["median"], colour=colour, panel=_panel(level)
        )
    return plot


def trade_offs(table: pd.DataFrame) -> list[Plot]:
    against = {
        "catch": (
            Axis("Change in fish caught", "percent", False),
            table["catch_ratio"].astype(float) - 1,
        ),
        "water": (
            Axis("Canal flow given up (m³/s)", from_zero=False),
            table["water_given_up_m3s"].astype(float),
        ),
    }
    plots, spawners = [], Axis("Change in spawners", "percent", False)
    for name, (axis, x) in against.items():
        if not x.std() > 1e-9:
            continue
        title = f"Spawners against {'catch' if name == 'catch' else 'water given up'}"
        guide = "Medians. Filled points are for weak compensation, and hollow ones for strong."
        plot = Plot(f"against-{name}", title, guide, axis, spawners)
        for i, (option, rows) in enumerate(table.groupby("option", sort=False)):
            for level in ("weak", "strong"):
                own = rows[rows["compensation"] == level]
                series, colour = option if level == "weak" else f"{option} (strong)", _colour(i)
                point = x[own.index], own["spawners_ratio"] - 1
                plot.add(
                    "points",
                    series,
                    *point,
                    colour=colour,
                    light=level == "strong",
                    legend=level == "weak",
                )
        plots.append(plot)
    return plots


def one_option(plan: Projection, option: Option) -> Plot:
    guide = f"{MEDIANS} The bands hold good and poor years too, which both paths share."
    axis = Axis("Spawners against today's usual number", "percent")
    plot = Plot("projection", f"The next {YEARS} years", guide, AHEAD, axis)
    years = np.arange(YEARS + 1)
    plot.band("As today", years, plan.path(plan.today.option, "spawners", ANY), colour=GREY)
    plot.band("With this option", years, plan.path(option, "spawners", ANY), colour=BLUE)
    return plot


def unknowns(rows: pd.DataFrame) -> Plot:
    rows = rows.head(MOST_UNKNOWNS)
    guide = "Nothing here is uncertain."
    if len(rows):
        guide = (
            f"The lead in spawners of “{rows['best'][0]}” over “{rows['next'][0]}”, in the lowest and "
            "the highest fifth of each unknown. Below zero, the other wins."
        )
    axes = Axis("Unknown", "category"), Axis("Lead, as a share of today's spawners", "percent")
    plot = Plot("unknowns", "What the choice hangs on", guide, *axes)
    if len(rows):
        names = rows["input"].str.removesuffix(" (mm)")
        plot.add("points", "If it is low", names, rows["lead_when_low"], light=True, dodge=-0.06)
        plot.add("points", "If it is high", names, rows["lead_when_high"], dodge=0.06)
    plot.level("No lead", 0, light=True, legend=False)
    return plot


def inputs(rows: pd.DataFrame) -> Listing:
    values = [
        precise(row.median)
        if row.lower == row.upper
        else with_span(Estimate(row.median, row.lower, row.upper), precise)
        for row in rows.itertuples()
    ]
    words = pd.DataFrame({"Input": rows["input"], "Value": values, "Comes from": rows["origin"]})
    return Listing(
        "inputs", "Where each input came from", MEDIANS, words, True, rows.rename(columns=capital)
    )


def goal(wanted: Goal, annual: Annual, position: int = 0) -> Plot:
    guide = f"{MEDIANS} The goal is judged by the level, since a single survey is noisy."
    title = f"Against the goal of {wanted}"
    plot = Plot(f"goal-{position + 1}", title, guide, YEAR, Axis("Fish per km"))
    if len(level := level_by_year(judge(annual))):
        plot.estimates("Level", level["year"], level, "band")
    surveys = annual.years.rename(columns={"density": "median"})
    plot.estimates("Survey", surveys["year"], surveys, colour=INK)
    plot.level("Goal", wanted.at_least, colour=GREEN)
    return plot


def losses_by_size(fish: pd.DataFrame, adults: pd.DataFrame) -> Plot:
    guide = f"{MEDIANS} An adult equivalent is a fish that was mature, or would have lived to be."
    axes = Axis("Length", "category"), Axis("Fish a year")
    plot = Plot("losses-by-size", "Canal losses by size", guide, *axes)
    series: dict[str, tuple[Floats, str]] = {
        "Fish lost": (fish.to_numpy(), BLUE),
        "Adult equivalents": (adults.to_numpy(), ORANGE),
    }
    for (name, (draws, colour)), dodge in zip(series.items(), (-0.1, 0.1), strict=True):
        plot.add(
            "points",
            name,
            [capital(sizes(c)) for c in fish],
            *interval(draws),
            colour=colour,
            dodge=dodge,
        )
    return plot
