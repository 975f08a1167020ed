"""What a canal takes today, at which sizes, and how that follows its flow."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Given, Inputs, pick
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.entrainment import published_curve, what_if
from thalweg.models.entrainment.covariates import FLOW, covariates_for
from thalweg.models.entrainment.entrainment import ALL, MIN_YEARS_WITH_COVARIATE, NONE
from thalweg.models.entrainment.salvage import salvage_by_year
from thalweg.models.entrainment.same_sizes import (
    EVERY_SIZE,
    is_in_class,
    is_scaled,
    measured_salvage,
)
from thalweg.models.options.settings import OptionsSettings
from thalweg.models.series.annual import abundance_sources
from thalweg.models.survey.default_edges import usual_edges
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.sizes import class_index

# When more than this share of the salvage is too small for the survey to catch, the canal's cost
# is noticeably overstated.
MANY_FRY = 0.2


# The name, among the inputs, of the entrainment fit that has flow as a covariate.
BY_FLOW = "entrainment by flow"


@dataclass(frozen=True, eq=False)
class Canal:
    name: str
    origin: str
    # Every draw of the share that it takes in the median year, today.
    todays_loss: Floats
    # Every draw of the SD of that share between years, on the logit scale.
    sigma: Floats
    # For each draw of the projection, the position of the canal's own draw.
    picks: Indices
    # None where no effect of flow is supported.
    curve: what_if.FlowCurve | None = None
    flow_m3s: float | None = None

    @property
    def loss(self) -> Floats:
        return self.todays_loss[self.picks]

    def _every_draw_at(self, flow_m3s: float) -> Floats:
        if self.curve is None:
            raise InputError(
                "Nothing here says how a canal's loss follows its flow, so a flow cannot be judged. "
                "Give the share lost instead."
            )
        return self.curve.at(flow_m3s)

    def at(self, flow_m3s: float) -> Floats:
        return self._every_draw_at(flow_m3s)[self.picks]

    def median_at(self, flow_m3s: float | None) -> float:
        return float(
            np.median(self.todays_loss if flow_m3s is None else self._every_draw_at(flow_m3s))
        )


NO_CANAL = Canal("", "", np.zeros(0), np.zeros(0), np.zeros(0, int))


def canals_of(tables: Tables, species: str | None) -> list[str]:
    if "salvage" not in tables or "expansion" not in tables:
        return []
    return sorted(of_species(tables.table("salvage").frame, species)["canal"].unique())


def has_flows(tables: Tables, species: str | None, canal: str) -> bool:
    return _has_flows(tuple(tables.all()), species, canal)


@lru_cache(maxsize=32)
def _has_flows(parts: tuple[Table, ...], species: str | None, canal: str) -> bool:
    tables = Tables(parts)
    try:
        flows = covariates_for(tables, canal).values
    except InputError:
        return False
    years = set(salvage_by_year(tables, species, canal)["year"]) & set(flows.index)
    source = "captures" if abundance_sources(tables, species)[0] == "survey" else "abundance"
    if source in tables:
        years &= set(of_species(tables.table(source).frame, species)["year"])
    return FLOW in flows and len(years) >= MIN_YEARS_WITH_COVARIATE


def resolve_canal(given: Given, settings: OptionsSettings) -> OptionsSettings:
    tables, species = given.tables, settings.species
    if (settings.canal or "").lower() == NONE or not (canals := canals_of(tables, species)):
        return settings.but(canal=NONE, curve=None)
    canal = pick(given.use("salvage", "expansion"), "canal", settings.canal, canals)
    which = {"species": species, "canal": canal, "size_class": EVERY_SIZE}
    can_fit = given.can("entrainment", **which, covariate=NONE)
    wants_report = settings.curve == "published" or not can_fit
    curve = "published" if published_curve.is_for(species, canal) and wants_report else "fitted"
    if curve == "fitted" and can_fit:
        given.need("entrainment", **which, covariate=NONE)
        if has_flows(tables, species, canal):
            given.need_another(BY_FLOW, "entrainment", **which, covariate=ALL)
    if "salvage_lengths" in tables and "captures" in tables:
        given.use("salvage_lengths", "captures")
        if given.can("abundance", species=species):
            given.need("abundance", species=species)
    return settings.but(canal=canal, curve=curve)


def todays_canal(
    inputs: Inputs, settings: OptionsSettings, rng: np.random.Generator
) -> Canal | None:
    curve: what_if.FlowCurve | None
    if settings.curve == "published":
        curve = what_if.published(
            published_curve.DENSITY_PER_KM, published_curve.REACH_KM, settings.report_scale
        )
        origin = "The published flow curve (Korman 2024)"
        sigma = np.full(published_curve.DRAWS, published_curve.SIGMA_WITHOUT_FLOW)
    elif (fit := inputs.fits.get("entrainment")) is None:
        return None
    else:
        curve = what_if.through_todays_loss(fit, inputs.fits.get(BY_FLOW))
        origin, loss = "The fit of entrainment", what_if.model_draws(fit, "mean_proportion", NONE)
        # Without a covariate this is all the variation between years, that of the flow included.
        sigma = what_if.model_draws(fit, "sigma", NONE)
    flow_m3s = None
    if curve:
        flow_m3s = curve.usual_m3s if settings.flow_today_m3s is None else settings.flow_today_m3s
        loss = curve.at(flow_m3s)
    picks = rng.integers(len(loss), size=settings.count)
    return Canal(settings.canal or NONE, origin, loss, sigma, picks, curve, flow_m3s)


def salvaged_lengths(tables: Tables, species: str | None, canal: str) -> pd.Series:
    """Return the number of salvaged fish of each length, summed over the years.

    Measured fish are scaled up to the whole salvage. The result is empty if none was measured.
    """
    return measured_salvage(tables, species, canal).groupby("length_mm")["fish"].sum()


def _river_shares(
    inputs: Inputs, caught: pd.DataFrame, settings: OptionsSettings, rng: np.random.Generator
) -> tuple[tuple[int, ...], Floats, list[str]]:
    """Return the size edges, draws of the share of the river's fish in each class, and warnings."""
    if fit := inputs.fits.get("abundance"):
        survey = AbundanceSettings.model_validate(fit.settings)
        if survey.size_edges and not survey.floor_mm:
            fish = fit.draws("mean_density", size_class=survey.classes)
            fish = rng.choice(fish, settings.count)
            return survey.size_edges, fish / fish.sum(axis=1, keepdims=True), []
    edges = usual_edges(caught, settings.species or "")
    count = caught["count"].fillna(1).to_numpy(float)
    counts = np.bincount(class_index(caught["length_mm"], edges), count, len(edges) + 1)
    warning = (
        "The canal's sizes are set against the survey's catch, for lack of abundance at all sizes. "
        "Gear misses small fish, so the canal's toll on them is overstated, and that on large ones understated."
    )
    return edges, rng.dirichlet(counts + 0.5, settings.count), [warning]


def selectivity(
    inputs: Inputs, settings: OptionsSettings, rng: np.random.Generator
) -> tuple[tuple[int, ...], Floats, list[str]] | None:
    """Return the size edges, draws of the canal's selectivity for each size class, and warnings.

    Selectivity is the share of a class that is lost, divided by the share of the fish that the
    canal's loss is of. The result is None without lengths from both the canal and the river.
    """
    if "salvage_lengths" not in inputs.tables:
        return None
    salvaged = salvaged_lengths(inputs.tables, settings.species, settings.canal or "")
    caught = of_species(inputs.tables.table("captures").frame, settings.species)
    if salvaged.empty or (caught := caught.dropna(subset="length_mm")).empty:
        return None
    edges, in_river, warnings = _river_shares(inputs, caught, settings, rng)
    counts = np.bincount(class_index(salvaged.index, edges), salvaged, len(edges) + 1)
    if (
        salvaged[salvaged.index < caught["length_mm"].quantile(0.001)].sum()
        > MANY_FRY * counts.sum()
    ):
        warnings.append(
            "Many salvaged fish are smaller than the survey catches. They count as yearlings, "
            "which overstates what the canal costs."
        )
    in_canal, in_river = rng.dirichlet(counts + 0.01, settings.count), np.maximum(in_river, 1e-4)
    by_class = in_canal / in_river
    if (fit := inputs.fits.get("entrainment")) and is_scaled(fit):
        # The fitted loss is of only some sizes, so those must average a selectivity of one.
        fitted = is_in_class(caught["length_mm"], fit.settings["size_class"])
        part = fitted.groupby(class_index(caught["length_mm"], edges)).mean()
        if (part := part.reindex(range(len(counts)), fill_value=0).to_numpy(float)).any():
            by_class /= ((in_canal @ part) / (in_river @ part))[:, None]
    return edges, by_class, warnings
