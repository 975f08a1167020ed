"""Goals such as "at least 680 fish per km over 250 mm", and the abundance that they are judged by."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.result import Fit
from thalweg.models.series import index
from thalweg.models.series.annual import (
    PER_KM,
    Annual,
    from_survey,
    from_table,
    survey_series,
    table_size_classes,
    unit_of,
)
from thalweg.models.series.status import judge
from thalweg.models.survey.origin import is_of_origin
from thalweg.models.survey.settings import AbundanceSettings


@dataclass(frozen=True)
class Goal:
    at_least: float
    over_mm: float = 0.0

    @property
    def size_class(self) -> str:
        return f">{self.over_mm:g}" if self.over_mm else "all"

    def __str__(self) -> str:
        sizes = f" over {self.over_mm:g} mm" if self.over_mm else ""
        return f"{round(self.at_least, 1):,g} per km{sizes}"


def goals_for(tables: Tables, species: str | None) -> list[Goal]:
    if "goals" not in tables:
        return []
    rows = tables.table("goals").frame
    each = zip(rows["species"], rows["at_least"], rows["over_mm"].fillna(0), strict=True)
    return list(dict.fromkeys(Goal(*goal) for whose, *goal in each if whose in ("", species)))


@lru_cache(8)
def _from_survey(goal: Goal, fit: Fit, captures: Table) -> pd.DataFrame:
    """Return the survey's fish per km that are long enough for a goal, as draws by year.

    If the goal's length falls inside a size class, the class is split in the same proportion as
    that year's measured fish.
    """
    survey = AbundanceSettings.model_validate(fit.settings)
    if goal.over_mm < survey.floor_mm - 1:
        raise InputError(
            f"The goal of {goal} cannot be judged: fish of {survey.floor_mm} mm and under have no estimate."
        )
    edges = [survey.floor_mm, *survey.edges, np.inf]
    fish = of_species(captures.frame[is_of_origin(captures, survey.origin)], survey.species)
    total = 0
    for name, start, end in zip(survey.classes, edges, edges[1:], strict=False):
        if end <= goal.over_mm:
            continue
        visits, draws = survey_series(fit, name)
        density = pd.DataFrame(draws, columns=visits["year"].unique())
        if start < goal.over_mm:
            within = fish[fish["length_mm"].between(start, end, inclusive="right")]
            if within.empty:
                raise InputError(
                    f"The goal of {goal} cannot be judged: no fish near that length was measured."
                )
            count = within["count"].fillna(1).astype(float)
            over = count * (within["length_mm"] > goal.over_mm)
            share = over.groupby(within["year"]).sum() / count.groupby(within["year"]).sum()
            density *= share.reindex(density.columns).fillna(over.sum() / count.sum()).to_numpy()
        total = total + density
    return pd.DataFrame(total)


def _from_tables(goal: Goal, tables: Tables, species: str | None) -> Annual:
    """Return the annual estimates that count towards a goal or, without any, the catch rates."""
    if "abundance" not in tables and "catch_rates" in tables and not goal.over_mm:
        return index.annual_index(tables.table("catch_rates"), species)
    table = tables.table("abundance")
    sizes = {name.replace(">=", ">"): name for name in table_size_classes(table, species)}
    if goal.size_class not in sizes or unit_of(table, species) != PER_KM:
        raise InputError(
            f"The goal of {goal} cannot be judged: the abundance table has no fish per km of those sizes."
        )
    return from_table(table, species, sizes[goal.size_class])


def series_for(goal: Goal, survey: Fit | None, tables: Tables, species: str | None) -> Annual:
    """Return the river-wide fish per km that count towards a goal, as Trend takes them."""
    if survey is None:
        return _from_tables(goal, tables, species)
    draws = _from_survey(goal, survey, tables.table("captures")).to_numpy()
    return from_survey(survey, survey.table("sites"), draws)


def chance_met(goal: Goal, annual: Annual) -> float:
    """Return the chance that the level now meets the goal. With under three surveys, the last one's."""
    if level := judge(annual).level:
        return float(np.mean(level.now >= np.log(goal.at_least)))
    last = annual.years.iloc[-1]
    return float(ndtr((last["log_mean"] - np.log(goal.at_least)) / max(last["log_sd"], 1e-9)))
