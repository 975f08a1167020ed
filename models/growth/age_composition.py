"""Ages within size classes, and abundance by age (Assessment 2.4.2)."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Integers, Settings, Species, sampler_setting, setting
from thalweg.models.growth.fish import FishSettings, measured_fish
from thalweg.models.survey.default_edges import usual_edges

# The number of fish that the Assessment advises ageing in each size class and year.
AGES_WANTED = 20


class CompositionSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    weights: Literal["estimated", "equal"] = setting(
        "estimated", "How common each age is", "From the year's lengths, or equal as published"
    )
    size_edges: Integers | None = setting(
        None, "Size edges (mm)", "Those of the abundance fit, where there is one"
    )
    survival_from_age: int = setting(
        2, "Catch curve from age", "The first age that is fully surveyed", ge=0
    )
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 600)


@dataclass(frozen=True)
class Composition:
    # Every measured fish of the years with ages; `age` is whole, and blank for most.
    fish: pd.DataFrame
    growth: Fit
    abundance: Fit | None
    settings: CompositionSettings


def resolve(given: Given, settings: CompositionSettings) -> CompositionSettings:
    table = given.use("captures")
    species, edges = pick_species(table, settings.species), settings.size_edges
    origin = None
    if "sites" in given.tables:
        survey = given.need("abundance", species=species, size_edges=edges)
        edges, origin = survey.size_edges, survey.origin
    given.need("growth", species=species, origin=origin)
    return settings.but(
        species=species,
        size_edges=usual_edges(of_species(table.frame, species), species)
        if edges is None
        else edges,
    )


def prepare(inputs: Inputs, settings: CompositionSettings) -> Composition:
    growth = inputs.fits["growth"]
    chosen = FishSettings(
        species=settings.species,
        origin=growth.settings["origin"],
        exclude_months=growth.settings["exclude_months"],
    )
    fish = measured_fish(inputs.tables.table("captures"), chosen)
    fish = fish[fish["year"].isin(growth.table("fish")["year"])]
    return Composition(
        fish.assign(age=fish["age"] // 1), growth, inputs.fits.get("abundance"), settings
    )


AGE_COMPOSITION = Analysis(
    name="age-composition",
    title="Age composition",
    version=4,
    settings=CompositionSettings,
    tables="captures with lengths and ages, and sites for abundance by age",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.growth.age_composition_model",
    needs_sampler=False,
    quantities={
        "proportion": "Share of a size class that is of an age",
        "density": "Fish per km",
        "recruitment": "Age-1 fish per km",
        "survival": "Catch-curve survival",
    },
    headline=("proportion", "density"),
    method=Method(
        "The ages within each size class were found from the growth curves, and by a multinomial "
        "on the aged fish alone. The first were multiplied by abundance, draw by draw.",
        r"""
$$P(a \mid l) \propto w_a\,P(l \mid a)$$

$$N_a = \sum_l N_l\,P(a \mid l)$$

$P(l \mid a)$ is the normal share of age $a$ in size class $l$, and $w_a$ how common that age is.
""",
        (
            "Fish may be chosen for ageing by their length, but not by their age.",
            "Within a size class, all ages are equally catchable.",
            "The catch curve takes recruitment and survival as steady.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.4.2",
    ),
)
