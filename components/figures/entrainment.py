"""Figures of losses to a canal, year by year."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.components.figures.plot import YEAR, Axis, Exhibit, Plot
from thalweg.components.figures.theme import GREY, INK, RED, SKY, species_colour
from thalweg.data.species import species_name
from thalweg.models.runtime.result import Fit

SHARE = Axis("Share of the population lost", "percent")


def figures(fit: Fit) -> list[Exhibit]:
    return [share_by_year(fit), numbers_by_year(fit)]


def subject(fit: Fit) -> str:
    return (
        f"{species_name(fit.settings['species']).lower()} lost to the {fit.settings['canal']} canal"
    )


def share_by_year(fit: Fit) -> Plot:
    """Entrainment Figures 6, 10, 13 and A2.4."""
    guide = "Medians with 95% intervals. The numbers are each year's salvage count."
    plot = Plot("share-lost", f"Share of {subject(fit)}", guide, YEAR, SHARE)
    years, colour = fit.table("years"), species_colour(fit.settings["species"])
    ends = [years["year"].min() - 0.6, years["year"].max() + 0.6]
    mean = fit.draws("mean_proportion")
    any_year = expit(np.random.default_rng(0).normal(logit(mean), fit.draws("sigma")))
    plot.band("Any one year", ends, np.c_[any_year, any_year], colour=colour, light=True)
    plot.band("Average year", ends, np.c_[mean, mean], colour=colour)
    plot.level("Mean of point estimates", years["share"].mean(), colour=RED, light=True)
    plot.add(
        "points",
        "Point estimate",
        years["year"],
        years["share"],
        colour=RED,
        light=True,
        dodge=0.18,
    )
    rows, counts = fit.rows("proportion"), [f"{count:,}" for count in years["salvage"]]
    plot.estimates("Model", rows["year"], rows, colour=INK, labels=counts)
    return plot


def numbers_by_year(fit: Fit) -> Plot:
    """Entrainment Figures 8, 12, 14 and A2.6."""
    title = f"Number of {subject(fit)}, and in the river"
    guide = "Medians with 95% intervals. The model may shift abundance within its survey error."
    plot = Plot("fish-lost", title, guide, YEAR, Axis("Fish"), shared_y=False)
    lost, river = fit.rows("entrained"), fit.rows("population")
    top, bottom = "Entrained", f"In the river ({fit.settings['reach_km']:g} km)"
    plot.estimates("Entrainment model", lost["year"], lost, colour=INK, panel=top)
    plot.level("Mean", fit.value("mean_entrained").median, colour=GREY, light=True, panel=top)
    plot.estimates("Entrainment model", river["year"], river, colour=INK, panel=bottom, dodge=-0.12)
    years = fit.table("years")
    survey = years[["density", "lower", "upper"]].to_numpy().T * fit.settings["reach_km"]
    plot.add(
        "points", "Abundance estimate", years["year"], *survey, colour=RED, panel=bottom, dodge=0.12
    )
    return plot


def expanded_salvage(salvage: pd.DataFrame, ratio: float, log_sd: float, canal: str) -> Plot:
    guide = f"Salvage times {ratio:.3g}, with the 95% range of that ratio. No model is involved."
    title = f"Fish entrained in the {canal} canal in every year with a rescue"
    plot = Plot("expanded-salvage", title, guide, YEAR, Axis("Fish entrained"))
    entrained, reach = salvage["salvage"] * ratio, np.exp(1.96 * log_sd)
    limits = entrained / reach, entrained * reach
    plot.add("bars", "Expanded salvage", salvage["year"], entrained, *limits, colour=SKY)
    return plot
