"""Figures of losses to a canal, year by year."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from thalweg.components.figures import covariates
from thalweg.components.figures.covariates import SHARE, model_rows
from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import GREY, INK, ORANGE, RED, SKY, species_colour
from thalweg.components.wording.words import sizes
from thalweg.data.kinds.species import in_a_sentence
from thalweg.models.core.result import Fit
from thalweg.models.entrainment.entrainment import ALL, NONE
from thalweg.models.entrainment.same_sizes import is_scaled
from thalweg.models.entrainment.what_if import model_draws


def figures(fit: Fit) -> list[Exhibit]:
    chosen = fit.settings["covariate"]
    shown = NONE if chosen == ALL else chosen
    made: list[Exhibit] = [share_by_year(fit, shown), numbers_by_year(fit, shown)]
    if chosen != NONE:
        best = (
            fit.table("comparison")
            .query("covariate != @NONE")
            .nlargest(1, "loo")["covariate"]
            .item()
        )
        made += [
            covariates.share_against(fit, best),
            covariates.effects(fit),
            covariates.comparison(fit),
        ]
    return made


def subject(fit: Fit) -> str:
    fish = in_a_sentence(fit.settings["species"])
    which = f" {sizes(fit.settings['size_class'])}" if is_scaled(fit) else ""
    return f"{fish}{which} lost to the {fit.settings['canal']} canal"


def salvage_table(salvage: pd.DataFrame) -> Listing:
    """Entrainment Table 1."""
    columns = (salvage["canal"] + ": " + salvage["species"].map(in_a_sentence)).rename(None)
    counts = salvage["count"].groupby([salvage["year"], columns]).sum(min_count=1).unstack()
    frame = counts.rename_axis("Year").round().astype("Int64").reset_index()
    return Listing("salvage", "Fish salvaged", "A blank is a year without a rescue.", frame, True)


def share_history(fit: Fit, covariate: str) -> Plot:
    plot = Plot("share", f"Share of {subject(fit)}", "Medians with 95% intervals.", YEAR, SHARE)
    rows = model_rows(fit, "proportion", covariate)
    plot.estimates("Each year", rows["year"], rows, colour=INK)
    mean = float(np.median(model_draws(fit, "mean_proportion", covariate)))
    plot.level("Average year", mean, colour=species_colour(fit.settings["species"]))
    return plot


def share_by_year(fit: Fit, covariate: str) -> Plot:
    """Entrainment Figures 6, 10, 13 and A2.4."""
    guide = "Medians with 95% intervals. The numbers are each year's salvage count."
    plot = Plot("share-lost", "The share beside its salvage counts", guide, YEAR, SHARE)
    years, colour = fit.table("years"), species_colour(fit.settings["species"])
    ends = [years["year"].min() - 0.6, years["year"].max() + 0.6]
    mean = model_draws(fit, "mean_proportion", covariate)
    if covariate == NONE:
        any_year = expit(
            np.random.default_rng(0).normal(logit(mean), model_draws(fit, "sigma", covariate))
        )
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
        dodge=0.25,
    )
    rows, counts = (
        model_rows(fit, "proportion", covariate),
        [f"{count:,}" for count in years["salvage"]],
    )
    plot.estimates("Model", rows["year"], rows, colour=INK, labels=counts)
    return plot


def numbers_by_year(fit: Fit, covariate: str) -> Plot:
    """Entrainment Figures 8, 12, 14 and A2.6."""
    guide = "Medians with 95% intervals. The model may shift abundance within its survey error."
    plot = Plot(
        "fish-lost", "Fish lost, and fish in the river", guide, YEAR, Axis("Fish"), shared_y=False
    )
    lost, river, mean = (
        model_rows(fit, q, covariate) for q in ("entrained", "population", "mean_entrained")
    )
    top, bottom = "Entrained", f"In the river ({fit.settings['reach_km']:g} km)"
    plot.estimates("Entrainment model", lost["year"], lost, colour=INK, panel=top)
    plot.level("Mean", mean["median"].item(), colour=GREY, light=True, panel=top)
    plot.estimates("Entrainment model", river["year"], river, colour=INK, panel=bottom, dodge=-0.17)
    years = fit.table("years")
    median, lower, upper = (
        years[["density", "lower", "upper"]].to_numpy().T * fit.settings["reach_km"]
    )
    plot.add(
        "points",
        "Abundance estimate",
        years["year"],
        median,
        lower,
        upper,
        colour=RED,
        panel=bottom,
        dodge=0.17,
    )
    return plot


def expanded_salvage(salvage: pd.DataFrame, ratio: float, log_sd: float, canal: str) -> Plot:
    guide = f"Salvage times {ratio:.3g}, with the 95% range of that ratio. No model is involved."
    plot = Plot(
        "expanded-salvage",
        f"Every year with a rescue at {canal}",
        guide,
        YEAR,
        Axis("Fish entrained"),
    )
    entrained, reach = salvage["salvage"] * ratio, np.exp(1.96 * log_sd)
    plot.add(
        "bars",
        "Expanded salvage",
        salvage["year"],
        entrained,
        entrained / reach,
        entrained * reach,
        colour=SKY,
    )
    return plot


def length_frequencies(river: pd.Series, canal: pd.Series) -> Plot:
    """Entrainment Figures 3 and A2.2."""
    guide = "In 25 mm bins. Small salvaged fish are weighted up for those that were not measured."
    plot = Plot(
        "lengths",
        "Lengths in the river and in the canal",
        guide,
        Axis("Length (mm)"),
        Axis("Share of fish", "percent"),
    )
    plot.add("bars", "River survey", river.index, river, colour=SKY)
    plot.add("bars", "Canal salvage", canal.index, canal, colour=ORANGE, light=True)
    return plot


def arrivals(fit: Fit) -> list[Exhibit]:
    guide = "The curve is the median with its 95% interval. Points are surveys, with theirs."
    axes = Axis("Date", "date"), Axis("Fish in the canal")
    plot = Plot("arrivals", f"Fish present through {fit.settings['year']}", guide, *axes)
    curve, surveys = fit.table("curve"), fit.table("surveys")
    dates = pd.Timestamp(fit.settings["year"], 1, 1) + pd.to_timedelta(curve["day"] - 1, "D")
    plot.estimates("Fitted", dates.dt.strftime("%Y-%m-%d"), curve, "band")
    seen, reach = surveys["abundance"], np.exp(1.96 * surveys["log_sd"])
    plot.add("points", "Survey", surveys["date"], seen, seen / reach, seen * reach, colour=INK)
    return [plot]
