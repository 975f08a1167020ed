"""Which covariates go with good and poor years, once the trend and runs of years are allowed for."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, MissingTablesError, listed
from thalweg.data.tables.streams import only_stream
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Names, setting
from thalweg.models.drivers import candidates, sizes
from thalweg.models.drivers.candidates import Candidate
from thalweg.models.series.annual import Annual
from thalweg.models.series.normal_errors import LogSeries, log_series
from thalweg.models.series.scope import RegionSettings, resolve_scope, whole_series

LEAST_YEARS = 6
LINK, CANNOT_TELL = "link", "cannot tell"


class DriversSettings(RegionSettings):
    response: Literal["abundance", "length_at_age", "young_length", "condition"] = setting(
        "abundance", "Response", "What is to be explained", "filter"
    )
    age: int | None = setting(
        None, "Age", "For length at age; by default that of most years", "filter", ge=0
    )
    covariates: Names = setting((), "Covariates to try", "By default all. Fewer give more power")
    most_lag: int = setting(2, "Longest lag", "In years, before the survey's", ge=0, le=8)
    station: str | None = setting(None, "Gauge", "Of the daily flows; by default the largest")
    warm_c: float = setting(18.0, "A warm day is over (°C)", "Its mean water temperature")
    southern: bool | None = setting(None, "Southern hemisphere", "Its seasons are six months later")


@dataclass(frozen=True)
class Trial:
    """One covariate at one lag."""

    candidate: Candidate
    lag: int
    # By survey: the covariate in SDs from its mean, `lag` years earlier. It is NaN where unknown.
    standardised: Floats
    mean: float
    sd: float

    @property
    def known(self) -> np.ndarray:
        return np.isfinite(self.standardised)


@dataclass(frozen=True)
class Trials:
    annual: Annual
    series: LogSeries
    unit: str
    trials: list[Trial]
    warnings: list[str]


def is_southern(tables: Tables) -> bool:
    kinds = [kind for kind in ("sites", "abundance", "counts") if kind in tables]
    return any((tables.table(kind).frame["latitude"] < 0).any() for kind in kinds)


def _resolve_size(given: Given, settings: DriversSettings) -> DriversSettings:
    species, age = pick_species(captures := given.use("captures"), settings.species), None
    if settings.response == "length_at_age":
        age = (
            sizes.usual_age(sizes.fish_of(captures, species))
            if settings.age is None
            else settings.age
        )
    return settings.but(
        species=species, age=age, size_class="all", unit=sizes.UNITS[settings.response]
    )


def resolve(given: Given, settings: DriversSettings) -> DriversSettings:
    tables, is_of_size = given.tables, settings.response != "abundance"
    settings = _resolve_size(given, settings) if is_of_size else resolve_scope(given, settings)
    if kinds := [
        kind for kind in (*candidates.KINDS, *(["sites"] if is_of_size else [])) if kind in tables
    ]:
        given.use(*kinds)
    else:
        raise MissingTablesError("covariates")
    if "flows" in tables:
        if "canals" in tables:
            given.use("canals")
        flows, stations = tables.table("flows"), candidates.river_stations(tables)
        if settings.station:
            stations = [pick(flows, "station", settings.station, flows.frame["station"].unique())]
        settings = settings.but(station=next(iter(stations), None))
    if settings.southern is None:
        settings = settings.but(southern=is_southern(tables))
    return settings


def _candidates(tables: Tables, settings: DriversSettings) -> tuple[list[Candidate], list[str]]:
    found, warnings = candidates.from_readings(
        tables, settings.station, settings.warm_c, bool(settings.southern)
    )
    if "covariates" in tables:
        found += candidates.from_covariates(tables, settings.stream or only_stream(tables))
    if settings.response != "abundance":
        found += sizes.density(tables, settings.species)
    # The user's own column goes before a fixed candidate of the same name.
    by_name = {candidate.name.casefold(): candidate for candidate in found}
    if unknown := [name for name in settings.covariates if name.casefold() not in by_name]:
        known = listed((candidate.name for candidate in found), 20)
        raise InputError(f'There is no covariate "{unknown[0]}", only {known}.')
    wanted = dict.fromkeys(name.casefold() for name in settings.covariates) or by_name
    return [by_name[name] for name in wanted], warnings


def _trials(candidate: Candidate, years: pd.Series, most_lag: int) -> list[Trial]:
    values = candidate.scaled
    span = values[(values.index >= years.min() - most_lag) & (values.index <= years.max())]
    trials = []
    for lag in range(most_lag + 1):
        then = values.reindex(years - lag).to_numpy(float)
        if len(known := then[np.isfinite(then)]) >= LEAST_YEARS and np.ptp(known) > 0:
            mean, sd = float(span.mean()), float(span.std())
            trials.append(Trial(candidate, lag, (then - mean) / sd, mean, sd))
    return trials


def prepare(inputs: Inputs, settings: DriversSettings) -> Trials:
    series = None
    if settings.response == "abundance":
        annual, unit = whole_series(inputs, settings)
    else:
        span, unit = (settings.first_year or 0, settings.last_year or 9999), settings.unit or ""
        captures = inputs.tables.table("captures")
        annual, series = sizes.size_series(
            captures, settings.species, settings.response, settings.age, span
        )
    years = annual.years["year"]
    if len(years) < LEAST_YEARS:
        raise InputError(f"This needs six years of surveys, and there are only {len(years)}.")
    if annual.years["none_found"].all():
        raise InputError("No survey found any of these fish.")
    found, warnings = _candidates(inputs.tables, settings)
    trials = []
    for candidate in found:
        if own := _trials(candidate, years, settings.most_lag):
            known = years[np.any([trial.known for trial in own], axis=0)]
            warnings += years_left_out(years, known, f"“{candidate.name}” has no value for them")
        else:
            why = "it does not vary, or has under six years in common with the surveys"
            warnings.append(f"“{candidate.name}” is not tried: {why}.")
        trials += own
    if not trials:
        raise InputError(
            "No covariate varies over six or more of the years that were surveyed. "
            "From daily readings, a season counts if under a tenth of it is missing."
        )
    series = series or log_series(annual, with_outliers=False)
    return Trials(annual, series, unit, trials, [*warnings, *annual.warnings])


DRIVERS = Analysis(
    name="drivers",
    title="Drivers",
    version=2,
    settings=DriversSettings,
    tables="those of the trend, or captures for growth, with covariates, daily flows or river readings",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.drivers.drivers_model",
    needs_sampler=False,
    is_regional=True,
    quantities={
        "effect": "The change in the log of the response for one SD of the covariate",
        "slope": "The slope with no covariate (log scale, per year)",
        "slope_with": "The slope beside the covariate (log scale, per year)",
        "forecast": "The year after the last survey, with no covariate",
        "forecast_with": "That year, with the covariate at its mean",
    },
    headline=("effect", "slope"),
    method=Method(
        "Each covariate was added in turn to a line through log abundance, in the survey's own year and "
        "in earlier ones. The line and a random walk stayed in, so that two things "
        "which merely drift were not linked. A link had to stand out among all that was tried, and to "
        "hold with any one year left out, and beside any one step in the fish. Length and condition "
        "were each year's mean, with the day of its survey fitted beside the covariate.",
        r"""
For the covariate $x$, in SDs from its mean, at a lag of $k$ years:

$$\log D_y = \lambda_0 + \lambda\,(y - \bar y) + \beta\,x_{y-k} + \epsilon_y$$

$$\log \hat D_y \sim \text{Normal}(\log D_y, s_y)$$

$\epsilon$ is a random walk and a yearly departure, as in the status of Trend. The prior
of $\beta$ is $\text{Normal}(0, 1)$. Among $m$ trials, a link needs a chance under $0.025 / m$ that
$\beta$ has the other sign.
""",
        (
            "A link says what goes with poor years. It does not show the cause.",
            "Log abundance changes in a straight line with the covariate, or with the logarithm of a flow.",
            "Sites and streams share their years, so the evidence is the number of years.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.3, for the line",
    ),
)
