"""Goals such as "at least 680 fish per km over 250 mm", and the abundance that they are judged by."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.abundance.annual import (
    PER_KM,
    Annual,
    from_survey,
    from_table,
    survey_series,
    table_size_classes,
    unit_of,
)
from thalweg.models.core.result import Fit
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


def _from_table(goal: Goal, tables: Tables, species: str | None) -> pd.DataFrame:
    """Return the years of the abundance table that count towards a goal."""
    table = tables.table("abundance")
    sizes = {name.replace(">=", ">"): name for name in table_size_classes(table, species)}
    if goal.size_class not in sizes or unit_of(table, species) != PER_KM:
        raise InputError(
            f"The goal of {goal} cannot be judged: the abundance table has no fish per km of those sizes."
        )
    return from_table(table, species, sizes[goal.size_class])[0]


def density_for(
    goal: Goal, survey: Fit | None, tables: Tables, species: str | None
) -> pd.DataFrame:
    """Return the river-wide fish per km that count towards a goal, as draws by year."""
    if survey:
        return _from_survey(goal, survey, tables.table("captures")).copy(deep=False)
    years = _from_table(goal, tables, species)
    errors = np.random.default_rng(0).lognormal(0, years["log_sd"], (4000, len(years)))
    return pd.DataFrame(years["density"].to_numpy() * errors, columns=years["year"])


def series_for(goal: Goal, survey: Fit | None, tables: Tables, species: str | None) -> Annual:
    """Return the same fish as the annual series that a trend is fitted to."""
    if survey:
        draws = density_for(goal, survey, tables, species).to_numpy()
        return from_survey(survey, survey.table("sites"), draws)
    years = _from_table(goal, tables, species)
    return Annual(years, np.diag(years["log_sd"] ** 2), [])


def chance_met(goal: Goal, density: pd.DataFrame) -> float:
    """Return the chance that the density in the last year surveyed meets the goal."""
    return float((density.iloc[:, -1] >= goal.at_least).mean())
