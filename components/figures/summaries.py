"""The figures of an annual report. They are drawn from the tables of `models/summaries`."""

import pandas as pd

from thalweg.components.figures import summary_tables
from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Plot, Style
from thalweg.components.plotting.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SERIES,
    species_colour,
)
from thalweg.data.kinds.species import species_name
from thalweg.models.core.result import Fit
from thalweg.models.summaries.measures import FEW_FISH

GUIDE = f"With 95% intervals. A hollow point rests on under {FEW_FISH} fish."
MOST_SPECIES, MOST_PANELS, MOST_DOTS = 6, 6, 1500
BIOMASS = Axis("Biomass (kg per km)")
LENGTH = Axis("Length (mm)", from_zero=False)


def figures(fit: Fit) -> list[Exhibit]:
    annual, shares, bins = map(fit.table, ("annual", "shares", "length_frequency"))
    made: list[Exhibit] = []
    if len(annual):
        each = (catch_per_km, young_apart, catch_per_hour, biomass, psd, condition)
        plots = [draw(annual) for draw in each]
        made += [*(plot for plot in plots if plot.layers), summary_tables.all_measures(annual)]
    if len(bins):
        made.append(lengths_by_year(bins))
    if len(shares):
        made.append(species_shares(shares))
    return made


def _add(
    plot: Plot, series: str, annual: pd.DataFrame, quantity: str, colour: str, dodge: float = 0.0
) -> None:
    rows = annual[annual["quantity"] == quantity]
    for small, own in rows.groupby("small_sample"):
        style = Style(colour=colour, dodge=dodge, light=bool(small))
        plot.estimates(f"{series}, small sample" if small else series, own["year"], own, **style)


def catch_per_km(annual: pd.DataFrame) -> Plot:
    plot = Plot("catch-per-km", "Catch on the first pass", GUIDE, YEAR, Axis("Fish per km"))
    _add(plot, "Catch", annual, "catch_per_km", BLUE)
    return plot


def young_apart(annual: pd.DataFrame) -> Plot:
    plot = Plot("young-apart", "Young of the year apart", GUIDE, YEAR, Axis("Fish per km"))
    _add(plot, "Older fish", annual, "older_per_km", BLUE, -0.12)
    _add(plot, "Young of the year", annual, "young_per_km", ORANGE, 0.12)
    return plot


def catch_per_hour(annual: pd.DataFrame) -> Plot:
    plot = Plot("catch-per-hour", "Catch per hour", GUIDE, YEAR, Axis("Fish per hour"))
    _add(plot, "Catch", annual, "catch_per_hour", BLUE)
    return plot


def biomass(annual: pd.DataFrame) -> Plot:
    plot = Plot("biomass", "Biomass at the sites fished", GUIDE, YEAR, BIOMASS)
    _add(plot, "Biomass", annual, "biomass_kg_km", BLUE)
    return plot


def weight_caught(kg_per_km: pd.Series) -> Plot:
    guide = "The weight of the different fish caught on all passes. The biomass is at least this."
    plot = Plot("weight-caught", "Weight of the catch", guide, YEAR, Axis("Caught (kg per km)"))
    plot.add("points", "Caught", kg_per_km.index, kg_per_km, colour=INK)
    return plot


def psd(annual: pd.DataFrame) -> Plot:
    axis = Axis("Percent of stock-length fish")
    plot = Plot("psd", "Proportional size distribution (PSD)", GUIDE, YEAR, axis)
    _add(plot, "Quality", annual, "psd", BLUE, -0.12)
    _add(plot, "Preferred", annual, "psd_preferred", ORANGE, 0.12)
    return plot


def condition(annual: pd.DataFrame) -> Plot:
    axis = Axis("Relative weight", from_zero=False)
    plot = Plot("relative-weight", "Mean relative weight", GUIDE, YEAR, axis)
    _add(plot, "Mean", annual, "relative_weight", BLUE)
    if plot.layers:
        plot.level("Standard", 100, light=True)
    return plot


def condition_by_length(fish: pd.DataFrame, year: int) -> Plot:
    guide = f"A dot for each weighed fish, or for an even sample of them if there are over {MOST_DOTS:,}."
    axis = Axis("Relative weight", from_zero=False)
    plot = Plot("relative-weight-by-length", f"By length, in {year}", guide, LENGTH, axis)
    dots = fish.iloc[:: len(fish) // (MOST_DOTS + 1) + 1]
    plot.add("dots", "Fish", dots["length_mm"], dots["value"])
    plot.level("Standard", 100, light=True)
    return plot


def species_shares(shares: pd.DataFrame) -> Plot:
    guide = "Of the different fish caught on all passes. The table's CSV has the intervals."
    axis = Axis("Share of the catch", "percent", limits=(0, 1))
    plot = Plot("species-shares", "The catch by species", guide, YEAR, axis, stacked=True)
    named = list(shares["species"].unique()[:MOST_SPECIES])
    # Those that have a colour on other pages keep it.
    kept = {code: species_colour(code) for code in named if species_colour(code) != PURPLE}
    spare = (colour for colour in SERIES if colour not in kept.values())
    for species in named:
        own, colour = shares[shares["species"] == species], kept.get(species) or next(spare)
        plot.add("bars", species_name(species), own["year"], own["median"], colour=colour)
    if len(others := shares[~shares["species"].isin(named)].groupby("year")["median"].sum()):
        plot.add("bars", "Other species", others.index, others, colour=GREY)
    return plot


def _add_bins(plot: Plot, bins: pd.DataFrame, any_young: bool, panel: str = "") -> None:
    middle, young = (bins["from_mm"] + bins["under_mm"]) / 2, bins["young_of_year"]
    name = "Older fish" if any_young else "Fish"
    plot.add("bars", name, middle, bins["count"] - young, colour=BLUE, panel=panel)
    if any_young:
        plot.add("bars", "Young of the year", middle, young, colour=ORANGE, panel=panel)


def lengths_in(bins: pd.DataFrame, year: int) -> Plot:
    guide = "The different fish measured on all passes. Gear catches small fish less readily."
    plot = Plot("length-frequency", f"Lengths in {year}", guide, LENGTH, Axis("Fish"), stacked=True)
    own = bins[bins["year"] == year]
    _add_bins(plot, own, own["young_of_year"].any())
    return plot


def lengths_by_year(bins: pd.DataFrame) -> Plot:
    guide = "A strong year class shows as a peak that moves to the right from year to year."
    plot = Plot("lengths-by-year", "Lengths in the latest years", guide, LENGTH, Axis("Fish"))
    years = sorted(bins["year"].unique())[-MOST_PANELS:]
    plot.stacked, plot.wide, plot.columns = True, True, min(len(years), 3)
    for year in years:
        _add_bins(plot, bins[bins["year"] == year], bins["young_of_year"].any(), str(year))
    return plot
