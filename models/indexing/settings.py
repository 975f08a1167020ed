"""What the steps of an index program share: life stages, and how one step feeds the next."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table
from thalweg.models.core.analysis import pick_species
from thalweg.models.core.settings import Integers, Settings, Species, sampler_setting, setting
from thalweg.models.survey.seasons import pick_season
from thalweg.models.survey.settings import season_setting

COLUMBIA = "Thorley and Hogan 2016, Lower Columbia River Fish Population Indexing Analysis"
USUAL_EDGES = (150, 300)
_STAGES = (("all",), ("subadult", "adult"), ("fry", "subadult", "adult"))

Uncertainty = Literal["carried", "published"]


def uncertainty_setting(published: str) -> Any:
    return setting(
        "carried", "Earlier steps' uncertainty", f"Carried in full, or as published: {published}"
    )


class IndexSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 1200)
    tune: int = sampler_setting("tune", 400)
    target_accept: float = sampler_setting("target_accept", 0.85)


class StageSettings(IndexSettings):
    season: str | None = season_setting("options")
    stage_edges: Integers | None = setting(
        None,
        "Life stage edges (mm)",
        "Longest fry and subadult; one for no fry; none for one stage",
    )

    def stage_of(self, length_mm: pd.Series) -> pd.Series:
        """Return each fish's life stage.

        A length on an edge belongs to the stage below it. A fish without a length has a blank
        stage, unless there is only one stage.
        """
        edges = self.stage_edges or ()
        stages = np.array(_STAGES[len(edges)])[np.searchsorted(edges, length_mm.fillna(0))]
        return pd.Series(stages, length_mm.index, "str").mask(length_mm.isna() & bool(edges), "")

    @property
    def stages(self) -> tuple[str, ...]:
        return _STAGES[len(self.stage_edges or ())]


def resolve_stages[S: StageSettings](captures: Table, settings: S) -> S:
    species, edges = pick_species(captures, settings.species), settings.stage_edges
    if edges is None:
        measured = of_species(captures.frame, species)["length_mm"].notna().any()
        edges = USUAL_EDGES if measured else ()
    if len(edges) > 2 or min(edges, default=1) <= 0:
        raise InputError('The setting "stage_edges" takes at most two lengths, both above zero.')
    season = pick_season(captures, species, settings.season)
    return settings.but(species=species, season=season, stage_edges=edges)
