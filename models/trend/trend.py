"""The trend of annual estimates or counts: the report's line, and the river's status."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.settings import sampler_setting, setting
from thalweg.models.series import index
from thalweg.models.series.annual import (
    PER_KM,
    Annual,
    estimates_table,
    resolve_abundance,
    too_few_years,
    unit_of,
)
from thalweg.models.series.line import USUAL_PRIORS
from thalweg.models.series.sources import (
    NETWORK,
    SeriesSettings,
    change_years_setting,
    district_rows,
    resolve_network,
    series_of,
    source_for,
)
from thalweg.models.series.status import MIN_YEARS
from thalweg.models.survey.resolving import surveyed

COVARIATES_UNUSED = (
    "The covariates table plays no part in the trend. The drivers analysis, under “Why?”, tries it."
)


class TrendSettings(SeriesSettings):
    site: str | None = setting(None, "Site", "One site of the survey or the counts", "filter")
    reach: str | None = setting(
        None, "Reach", "One reach of the survey or the catch rates", "filter"
    )
    change_years: int = change_years_setting()
    slope_prior_sd: float = setting(
        USUAL_PRIORS[0],
        "Slope: prior SD",
        "Of a normal around zero, per year on the log scale",
        "priors",
        gt=0,
    )
    sigma_prior_sd: float = setting(
        USUAL_PRIORS[1],
        "Variation between years: prior SD",
        "Of a half-normal, log scale",
        "priors",
        gt=0,
    )
    draws: int = sampler_setting("draws", 2500)
    target_accept: float = sampler_setting("target_accept", 0.95)


@dataclass(frozen=True)
class TrendData:
    # Every year with an estimate, and those between the first and last year chosen.
    every: Annual
    chosen: Annual
    settings: TrendSettings

    @property
    def used(self) -> pd.DataFrame:
        return self.chosen.years

    @property
    def annual(self) -> pd.DataFrame:
        return self.every.years.assign(used=self.every.years["year"].isin(self.used["year"]))

    @property
    def warnings(self) -> list[str]:
        return self.every.warnings

    @property
    def years_from_middle(self) -> Floats:
        return np.asarray(self.used["year"] - self.used["year"].mean(), float)

    @property
    def is_of_counts(self) -> bool:
        return bool(self.used["count"].notna().all())

    @property
    def priors(self) -> tuple[float, float]:
        return self.settings.slope_prior_sd, self.settings.sigma_prior_sd


def resolve(given: Given, settings: TrendSettings) -> TrendSettings:
    if "covariates" in given.tables:
        given.pass_over(COVARIATES_UNUSED)
    source = source_for(given.tables, settings)
    if source == NETWORK:
        settings = resolve_network(given, settings)
        rows, unit = district_rows(given.tables, settings), settings.unit
        if settings.site:
            settings = settings.but(
                site=pick(given.use("captures"), "site", settings.site, rows["site"])
            )
            rows = rows[rows["site"] == settings.site]
        years = rows["year"].tolist()
    elif source in index.VALUES:
        settings, years = _resolve_index(given, settings, source)
        unit = index.unit_of(given.tables.table(source))
    else:
        settings, years = resolve_abundance(given, settings, preferred_size=">250")
        if settings.site or settings.reach:
            settings, years = _resolve_place(given, settings)
        in_table = settings.abundance_source == "table"
        unit = unit_of(estimates_table(given.tables), settings.species) if in_table else PER_KM
    return settings.but(
        unit=settings.unit or unit,
        first_year=settings.first_year or min(years, default=0),
        last_year=settings.last_year or max(years, default=0),
    )


def _resolve_index(
    given: Given, settings: TrendSettings, kind: str
) -> tuple[TrendSettings, list[int]]:
    table = given.use(kind)
    species, places = pick_species(table, settings.species), dict[str, str]()
    for column in ("site", "reach"):
        wanted = getattr(settings, column)
        present = index.rows_of(table, species, **places).get(column, pd.Series(dtype="str"))
        if wanted and not present.any():
            raise table.error(f"it names no {column}.")
        if wanted:
            places[column] = pick(table, column, wanted, present)
    if settings.size_class not in (None, "all"):
        raise table.error("it has no size classes.")
    resolved = settings.but(abundance_source=kind, species=species, size_class="all", **places)
    return resolved, index.years_of(table, species, **places)


def _resolve_place(given: Given, settings: TrendSettings) -> tuple[TrendSettings, list[int]]:
    if settings.abundance_source != "survey" or (settings.site and settings.reach):
        raise InputError("Choose either a site or a reach, with abundance from the survey.")
    survey = given.need("abundance", species=settings.species, season=settings.season)
    visits, column = surveyed(given.tables, survey), "site" if settings.site else "reach"
    if not visits[column].any():
        raise given.tables.table("sites").error("it names no reach.")
    name = pick(
        given.tables.table("sites"), column, settings.site or settings.reach, visits[column]
    )
    years = visits.loc[visits[column] == name, "year"]
    return settings.but(**{column: name}), sorted(map(int, years.unique()))


def prepare(inputs: Inputs, settings: TrendSettings) -> TrendData:
    every = series_of(inputs, settings, settings.site, settings.reach)
    chosen = every.between(settings.first_year, settings.last_year)
    span = f"{settings.first_year} to {settings.last_year}"
    if len(chosen.years) < MIN_YEARS:
        message = f"a trend needs at least three years, and {span} has {len(chosen.years)}."
        raise too_few_years(inputs, chosen.years, message)
    return TrendData(every, chosen, settings)


TREND = Analysis(
    name="trend",
    title="Trend",
    version=6,
    settings=TrendSettings,
    tables="abundance, or captures and sites, or spawners, counts or catch_rates",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.trend.trend_model",
    quantities={
        "slope": "The slope (log scale, per year)",
        "recent_slope": "The slope of the present course (log scale, per year)",
        "course": "The true level in each year, in the unit of the estimates",
        "level_ratio": "The level now, over its geometric mean in the surveys of five or more years before",
        "recent_change": "The change in the level over the last years, as a share",
        "outlook": "The best forecast of what a survey would find",
        "last_survey": "The last estimate or count",
        "percent_per_year": "Change per year (%)",
        "sigma": "Variation between years (log scale)",
        "expected_density": "The trend line, in the unit of the estimates",
        "projection": "The trend line, as a share of its last year",
        "projection_any_year": "The same, with variation between years",
        "slope_autocorrelated": "The slope, where good years follow good years",
        "sigma_autocorrelated": "Variation between years, in that model",
        "autocorrelation": "Autocorrelation of one year with the next",
        "last_departure": "The last year's departure from that model's line (log scale)",
        "forecast": "If the present course goes on, in the unit of the estimates",
    },
    headline=("slope", "sigma", "slope_autocorrelated", "recent_slope", "last_survey"),
    method=Method(
        "The true level was taken to follow a line, a step or a turn, each weighted by how well it fits, "
        "and a random walk besides. Each year also had a departure of its own, and each survey counted by "
        "its own error. The last three surveys were checked against a forecast from those before. The "
        "report's single line through all years was fitted too.",
        r"""
The report's line, for the annual estimate $\hat D_y$ with its error $s_y$:

$$\log D_y = \lambda_0 + \lambda\,(y - \bar y) + \epsilon_y, \qquad \epsilon_y \sim \text{Normal}(0, \sigma)$$

$$\log \hat D_y \sim \text{Normal}(\log D_y, s_y)$$

Counts are negative binomial around the line times their effort. The status has a level $L$, whose
trend may change after a year $\tau$, by a jump $\delta$ or to another slope:

$$L_y = \lambda_0 + \lambda_1 \min(y - \tau, 0) + [y > \tau]\,(\delta + \lambda_2\,(y - \tau)) + w_y$$

$w$ is a random walk, and $\log D_y$ is $L_y$ with the year's own departure.
""",
        (
            "The level describes the present, and is no forecast. Fish that were far below have often come back.",
            "The estimates are of the same population in every year.",
            "Their errors are lognormal, and independent unless a survey's fit shows how they are linked.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.3",
    ),
)
