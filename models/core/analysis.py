"""The shape of an analysis: resolve, prepare, build, sample, summarise."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import pandas as pd
import xarray as xr

from thalweg.data.kinds.species import species_in
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.arrays import Floats
from thalweg.models.core.facts import Fact
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Settings


class Given(Protocol):
    """What `resolve` works from. What it takes through `use` and `need` goes into the fit."""

    tables: Tables

    def use(self, *kinds: str) -> Table:
        """Take these tables, and return the first."""

    def need(self, analysis: str, **settings: object) -> Any:
        """Ask for another fit to be made first, and return its settings in full."""

    def need_another(self, name: str, analysis: str, **settings: object) -> Any:
        """Ask for a second fit of one analysis, which goes by `name` among the inputs."""

    def need_for_the_region(self, analysis: str, **settings: object) -> Any:
        """Ask for a fit of all the streams together, though this analysis may be of one."""

    def can(self, analysis: str, **settings: object) -> bool:
        """Whether that fit could be made, as far as is known before any is."""

    def assume(self, fact: Fact) -> None:
        """Go on without this fact. A page asks for it instead, and a fit warns of it."""

    def pass_over(self, warning: str) -> None:
        """Have the fit say that a table which was given plays no part in it."""


@dataclass(frozen=True)
class Inputs:
    tables: Tables
    fits: Mapping[str, Fit] = field(default_factory=dict)


@dataclass
class Summary:
    """What a model hands to the store."""

    # Named quantities, with dimensions chain and draw first.
    posterior: xr.Dataset
    # Draws from the priors of quantities that have one of their own.
    priors: Mapping[str, Floats] = field(default_factory=dict)
    # What the figures need besides draws. `check` is the posterior predictive check.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Method:
    """An analysis in words, for the Model drawer and for briefings. `equations` is Markdown with LaTeX."""

    summary: str
    equations: str
    assumptions: Sequence[str]
    citation: str


@dataclass(frozen=True)
class Analysis[S: Settings, P]:
    name: str
    title: str
    # Raise it whenever the same input would give other results: it is part of a fit's key.
    version: int
    settings: type[S]
    tables: str
    # Fills in the settings that were left to the data.
    resolve: Callable[[Given, S], S]
    prepare: Callable[[Inputs, S], P]
    # The module with `build` and `estimate`. It imports PyMC, so only a fit may import it.
    model: str
    # Quantity: its name in words.
    quantities: Mapping[str, str]
    # The quantities on which convergence is judged.
    headline: Sequence[str]
    method: Method
    # If False, the model's module has only `estimate`, which is given `Draws` in place of a
    # `Sampler`. It must not import PyMC, and a fit then never loads it.
    needs_sampler: bool = True
    # Whether it keeps several streams apart. Any other takes them as one river.
    is_regional: bool = False


def pick(table: Table, column: str, wanted: str | None, present: Sequence[str]) -> str:
    """The wanted value as the table spells it, or its first one if none is wanted."""
    present = [value for value in dict.fromkeys(present) if value]
    if not wanted or not present:
        return wanted or next(iter(present), "")
    for value in present:
        if value.casefold() == wanted.casefold():
            return value
    raise table.error(f'there is no "{wanted}", only {listed(present)}.', column)


def pick_species(table: Table, wanted: str | None) -> str:
    return pick(table, "species", wanted, species_in(table.frame))
