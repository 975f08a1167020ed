"""Figures of tables of estimates, counts and catch rates, which need no fit."""

import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Plot
from thalweg.components.plotting.theme import species_colour
from thalweg.components.wording.words import capital, sizes
from thalweg.data.kinds.species import in_a_sentence, of_species, species_in, species_name


def annual_estimates(annual: pd.DataFrame, species: str, size_class: str, unit: str) -> Plot:
    title = f"Annual estimates: {in_a_sentence(species)}, {sizes(size_class)}"
    guide = "Medians with 95% intervals. A year without a point had no survey."
    plot = Plot("annual-estimates", title, guide, YEAR, Axis(capital(unit)))
    rows = annual.rename(columns={"density": "median"})
    plot.estimates("Estimate", rows["year"], rows, colour=species_colour(species))
    return plot


def counts(annual: pd.DataFrame, species: str, unit: str) -> Plot:
    guide = "Each year's count, with its 95% Poisson limits. A year without a point had no survey."
    title = f"Counts by year: {in_a_sentence(species)}"
    plot = Plot("counts", title, guide, YEAR, Axis(capital(unit)))
    rows = annual.rename(columns={"density": "median"})
    plot.estimates("Count", rows["year"], rows, colour=species_colour(species))
    return plot


def catch_rates(rates: pd.DataFrame) -> Plot:
    guide = "An index, not abundance: it also rises when crews catch a larger share of the fish."
    axis = Axis("Fish caught per km")
    plot = Plot("catch-rates", "First-pass catch rates", guide, YEAR, axis, columns=3, wide=True)
    for species in species_in(rates) or [""]:
        rows, name = of_species(rates, species).dropna(subset="fish_per_km"), species_name(species)
        colour = species_colour(species)
        plot.add(
            "bars", name, rows["year"], rows["fish_per_km"], colour=colour, panel=name, legend=False
        )
    return plot
