"""All of a species' visits in a district as one fit, which shares their chance of capture."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.settings import Settings, SizeClass, Species, sampler_setting, setting
from thalweg.models.network.grades import Scale, scales_for
from thalweg.models.series.sources import change_years_setting
from thalweg.models.series.visits import Visits, district_kinds, visits_of
from thalweg.models.survey.settings import season_setting

# It takes so many to tell how visits vary from how sites do.
LEAST_REVISITS = 15


class NetworkSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    season: str | None = season_setting()
    size_class: SizeClass | None = setting(
        None, "Size class", "All, young, older, or such as >100", "filter"
    )
    first_year: int | None = setting(None, "From", "First year of the visits", "filter")
    last_year: int | None = setting(None, "To", "Last year of the visits", "filter")
    change_years: int = change_years_setting()
    draws: int = sampler_setting("draws", 1000)
    tune: int = sampler_setting("tune", 400)
    target_accept: float = sampler_setting("target_accept", 0.85)


@dataclass(frozen=True, eq=False)
class Network:
    visits: Visits
    settings: NetworkSettings
    # The agency's grades that apply, each with the visits of the sizes that it is for.
    scales: list[tuple[Scale, Visits]]

    @cached_property
    def measure(self) -> str:
        """Return the column of effort that the model takes: the area fished, if that is known."""
        return self.visits.measure("area_100m2", "km")

    @cached_property
    def effort(self) -> pd.Series:
        """Return each visit's effort. One that has a length and no area is given the usual width."""
        rows, other = self.visits.rows, {"area_100m2": "km", "km": "area_100m2"}.get(self.measure)
        effort = rows[self.measure]
        return effort.fillna(rows[other] * (effort / rows[other]).median()) if other else effort

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Return the visits that the model is fitted to, with their `effort` and first-pass `count`.

        A stream that never held the species says nothing of its trend, and is left out.
        """
        rows = self.visits.rows.assign(effort=self.effort)
        rows = rows[rows["effort"] > 0].assign(count=rows["first_pass"].fillna(rows["caught"]))
        rows = rows[rows.groupby("stream")["caught"].transform("sum") > 0]
        place = rows.groupby(["stream", "site"]).ngroup()
        return rows.assign(place=place, held=rows["caught"].groupby(place).transform("sum") > 0)

    @property
    def visit_cv_prior(self) -> tuple[float, float]:
        """Return its median and log SD. Without revisits, a site's effect holds most of its visit's too."""
        revisits = len(self.rows) - self.rows["place"].nunique()
        return (0.45, 0.5) if revisits >= max(LEAST_REVISITS, len(self.rows) / 20) else (0.3, 0.1)

    @property
    def years(self) -> np.ndarray:
        return np.unique(self.rows["year"])


def resolve(given: Given, settings: NetworkSettings) -> NetworkSettings:
    kinds = [kind for kind in ("timed_catches", "grades") if kind in given.tables]
    captures = given.use(*district_kinds(given.tables), *kinds)
    return settings.but(
        species=pick_species(captures, settings.species), size_class=settings.size_class or "all"
    )


def prepare(inputs: Inputs, settings: NetworkSettings) -> Network:
    def visits(size_class: str | None) -> Visits:
        every = visits_of(inputs.tables, settings.species, size_class, settings.season)
        chosen = (
            every.rows["year"]
            .between(settings.first_year or 0, settings.last_year or 9999)
            .to_numpy()
        )
        return replace(
            every, rows=every.rows[chosen].reset_index(drop=True), catches=every.catches[chosen]
        )

    # An agency's grades name their own sizes, so a fit of other sizes is ranked without them.
    scales = [
        s
        for s in scales_for(inputs.tables, settings.species)
        if settings.size_class in ("all", s.size_class)
    ]
    network = Network(
        visits(settings.size_class), settings, [(s, visits(s.size_class)) for s in scales]
    )
    if network.rows.empty:
        name = in_a_sentence(settings.species)
        raise InputError(
            f"No {name} were caught at a visit of known size or duration in these years."
        )
    return network


NETWORK = Analysis(
    name="network",
    title="District sites",
    version=1,
    settings=NetworkSettings,
    tables="captures and sites, and any grades",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.network.network_model",
    is_regional=True,
    quantities={
        "year_index": "The year's level at the same sites, against a geometric mean of 1",
        "slope": "The region's line through those years (log scale, per year)",
        "capture": "The chance of capture in a pass",
        "occupancy": "The share of the sites fished that hold the species",
        "typical_catch": "The first-pass catch at a typical site, per unit of effort",
        "sigma_site": "Variation between sites (log scale)",
        "sigma_year": "Variation between years (log scale)",
        "visit_cv": "Variation between visits to a site",
    },
    headline=("slope", "year_index", "capture", "typical_catch"),
    method=Method(
        "All visits were fitted together. The first-pass catch depended on the stream, the site, the year "
        "and the stream's own year, so that a change of sites was no change in the fish. Visits of several "
        "passes gave the chance of capture, which the single passes shared. Each stream's and each site's "
        "standing was judged from its own catches.",
        r"""
For a visit to site $i$ of stream $s$ in year $y$, with the area or length $A$:

$$\log \mu = \log A + a_i + \gamma\,\bar y_i + \lambda\,y + b_y + c_{s,y}$$

The first pass catches a negative binomial number with the mean $\mu$. The sites' effects $a$ vary about their
stream's, and $\bar y_i$ is the site's mean year of visit. The years' departures $b$ and $c$ have heavy tails.
Pass $k$ takes a share of the visit's catch in proportion to $p\,(1 - p)^{k - 1}$, and the logit of $p$ varies
between visits. The fish are those caught, and a Poisson number that were missed.
""",
        (
            "Fish were held out, or marked, between passes, and none came or left meanwhile.",
            "Single passes catch the same share as the first of several, in every year.",
            "A species that is missing from a visit was not caught there.",
        ),
        "the removal method of Carle and Strub 1978, with site and year effects as in Mundlak 1978",
    ),
)
