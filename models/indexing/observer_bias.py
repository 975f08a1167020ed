"""How far each observer's estimates of length are out (Columbia's Observer Length Correction)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.settings import setting
from thalweg.models.indexing.settings import COLUMBIA, IndexSettings

UNNAMED = "Unnamed"
CLASSES = 24
# Estimates are grouped by the largest of these steps that is small beside the fish.
STEPS_MM, STEPS_IN_A_FISH = (10, 5, 2, 1, 0.5), 25
FEW_FISH = 30


class ObserverSettings(IndexSettings):
    bias_prior_sd: float = setting(
        0.2, "Bias: prior SD", "Log scale, around no bias", "priors", gt=0
    )
    selectivity_sd: float = setting(
        0.2,
        "Seen against caught: prior SD",
        "Log odds of being seen, at any length. The report takes 0",
        "priors",
        ge=0,
    )


@dataclass(frozen=True)
class Lengths:
    # year, observer, length_mm and count of the estimates
    estimated: pd.DataFrame
    # Year by class: the fish measured.
    measured: Floats
    centres_mm: Floats
    step_mm: float
    years: list[int]
    observers: list[str]
    settings: ObserverSettings
    warnings: list[str]


def seen_fish(table: Table, species: str | None) -> pd.DataFrame:
    fish = of_species(table.frame, species).fillna({"count": 1, "pass": 1})
    fish = fish.assign(observer=fish["observer"].replace("", UNNAMED))
    return fish[fish["count"] > 0].astype({"year": int, "count": float, "pass": int})


def shared_species(tables: Tables, wanted: str | None) -> str:
    """Choose the species from `captures`, or from `boat_counts` if the captures name none."""
    return pick_species(tables.table("captures"), wanted) or pick_species(
        tables.table("boat_counts"), wanted
    )


def lengths_to_compare(
    tables: Tables, species: str | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[int]]:
    """Return the fish with an estimated length, those with a measured one, and years with both."""
    seen = seen_fish(tables.table("boat_counts"), species).dropna(subset="length_mm")
    caught = (
        of_species(tables.table("captures").frame, species)
        .dropna(subset="length_mm")
        .fillna({"count": 1})
    )
    return seen, caught, sorted(map(int, set(seen["year"]) & set(caught["year"])))


def resolve(given: Given, settings: ObserverSettings) -> ObserverSettings:
    given.use("boat_counts", "captures")
    return settings.but(species=shared_species(given.tables, settings.species))


def prepare(inputs: Inputs, settings: ObserverSettings) -> Lengths:
    table, warnings = inputs.tables.table("boat_counts"), []
    seen, caught, years = lengths_to_compare(inputs.tables, settings.species)
    if not years:
        raise table.error("no year has both estimated lengths and measured ones.", "length_mm")
    if unmatched := sorted(set(seen["year"]) - set(years)):
        warnings.append(
            f"No fish was measured in {listed(unmatched)}, so those estimates say nothing of bias."
        )
    observers = sorted(seen["observer"].unique())
    seen, caught = (fish[fish["year"].isin(years)] for fish in (seen, caught))
    totals = seen.groupby("observer")["count"].sum().reindex(observers, fill_value=0)
    if few := list(totals.index[totals < FEW_FISH]):
        warnings.append(
            f"{listed(few)} estimated under {FEW_FISH} lengths, so that bias is poorly known."
        )
    lengths = caught["length_mm"]
    step = next((s for s in STEPS_MM if s * STEPS_IN_A_FISH <= lengths.mean()), STEPS_MM[-1])
    edges = np.linspace(lengths.min() - step / 2, lengths.max() + step / 2, CLASSES + 1)
    measured = [
        np.histogram(own["length_mm"], edges, weights=own["count"].to_numpy(float))[0]
        for _, own in caught.groupby("year")
    ]
    seen["length_mm"] = (seen["length_mm"] / step).round() * step
    estimated = seen.groupby(["year", "observer", "length_mm"])["count"].sum().reset_index()
    return Lengths(
        estimated,
        np.array(measured),
        (edges[1:] + edges[:-1]) / 2,
        float(step),
        years,
        observers,
        settings,
        warnings,
    )


OBSERVER_BIAS = Analysis(
    name="observer-bias",
    title="Observer bias",
    version=4,
    settings=ObserverSettings,
    tables="boat_counts and captures",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.indexing.observer_bias_model",
    quantities={"bias": "Estimated over true length", "error_mm": "Error of one estimate (mm)"},
    headline=("bias", "error_mm"),
    method=Method(
        "Each observer's bias and error in estimating lengths came from comparing their "
        "length frequencies with those of the fish measured in the same years.",
        r"""
$$\text{class}_i \sim \text{Categorical}(\pi_y)$$

$$\text{estimate}_i \sim \text{Normal}(b_o\,\text{length of class}_i,\ \sigma_o)$$

$\pi_y$ has a weak Dirichlet prior and is that of the measured fish, times a smooth random
curve over length. The class is summed out.
""",
        (
            "Fish seen and fish caught in a year have the same lengths, but for a smooth lean to some sizes.",
            "An observer's bias is the same in every year and at every length.",
        ),
        f"{COLUMBIA}, Observer Length Correction",
    ),
)
