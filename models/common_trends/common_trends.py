"""Trends that several annual series share (Columbia's Long-Term Trends)."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from thalweg.data.problems import InputError, MissingTablesError, listed
from thalweg.models.common_trends.readings import summaries
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Names, Settings, Species, sampler_setting, setting
from thalweg.models.indexing.settings import COLUMBIA

MIN_SERIES, MAX_SERIES, MIN_VALUES = 3, 60, 4
REPORTED_TRENDS, SERIES_PER_TREND = 6, 6
TABLES = ("series", "river_readings")


@dataclass(frozen=True)
class Result:
    """An annual quantity of another analysis that can stand as a series."""

    label: str
    quantity: str
    tables: tuple[str, ...]


RESULTS = {
    "abundance": Result("Density", "density", ("captures", "sites")),
    "count-abundance": Result("Index abundance", "abundance", ("captures", "sites")),
    "snorkel": Result("Snorkel density", "density", ("snorkel_counts",)),
    "survival": Result("Survival", "survival", ("captures",)),
    "condition": Result("Condition", "condition", ("captures",)),
    "growth": Result("Growth rate", "k", ("captures",)),
}


class CommonTrendsSettings(Settings):
    results: Names = setting((), "Results included", f"Any of {', '.join(RESULTS)}", "filter")
    species: Species | None = setting(None, "Species", "Of those results", "filter")
    trends: int | None = setting(
        None, "Trends", "One for six series, up to the report's six", ge=1, le=10
    )
    readings_by: Literal["quarter", "year"] = setting(
        "quarter", "Summarise readings by", "Quarters are the report's"
    )
    standardise: bool = setting(
        True, "Standardise the series", "No only if they are on one scale near 1 already"
    )
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 1800)
    tune: int = sampler_setting("tune", 300)
    target_accept: float = sampler_setting("target_accept", 0.85)


@dataclass(frozen=True)
class Series:
    # Every year from the first to the last, by variable.
    values: pd.DataFrame
    trends: int
    warnings: list[str]


def resolve(given: Given, settings: CommonTrendsSettings) -> CommonTrendsSettings:
    if unknown := [name for name in settings.results if name not in RESULTS]:
        raise InputError(
            f'The setting "results" cannot hold "{unknown[0]}". Use {listed(RESULTS, 10, "or")}.'
        )
    kinds = [kind for kind in TABLES if kind in given.tables]
    if not kinds and not settings.results:
        raise MissingTablesError("series")
    for kind in kinds:
        given.use(kind)
    results = tuple(name for name in RESULTS if name in settings.results)
    for name in results:
        given.need(
            name, species=settings.species, **({"by_year": True} if name == "survival" else {})
        )
    return settings.but(results=results)


def _as_series(fit: Fit) -> pd.DataFrame:
    """Turn a fit's annual medians into a table of years by series.

    Where a dimension such as size class has a total, only the total is used. Otherwise each of its
    values becomes a series.
    """
    result = RESULTS[fit.analysis]
    quantity = "river_density" if fit.has("river_density") else result.quantity
    rows = fit.rows(quantity)
    if "year" not in rows or rows["year"].isna().all():
        raise InputError(f"{result.label} is not estimated by year here, so it cannot be a series.")
    label = pd.Series(f"{result.label} {fit.settings['species'] or ''}".strip(), rows.index)
    for name in set(map(str, fit.posterior[quantity].dims[2:])) - {"year"}:
        whole = rows[name] == (rows[name].iloc[-1] if fit.analysis == "abundance" else "all")
        label = label[whole] if whole.any() else label + ", " + rows[name].astype(str)
    return (
        rows.assign(label=label)
        .dropna(subset=["label", "year"])
        .pivot(index="year", columns="label", values="median")
    )


def prepare(inputs: Inputs, settings: CommonTrendsSettings) -> Series:
    parts, warnings = [_as_series(fit) for fit in inputs.fits.values()], list[str]()
    if "series" in inputs.tables:
        parts.append(inputs.tables.table("series").frame.set_index("year"))
    if "river_readings" in inputs.tables:
        readings, warnings = summaries(
            inputs.tables.table("river_readings"), settings.readings_by == "quarter"
        )
        parts.append(readings)
    values = pd.concat([part.set_axis(part.index.astype(int)) for part in parts], axis=1)
    if twice := list(values.columns[values.columns.duplicated()]):
        raise InputError(
            f"Two series are named {listed(twice)}. Rename the one in the series table."
        )
    reasons = {f"Fewer than {MIN_VALUES} years": values.count() < MIN_VALUES}
    reasons["The same value in every year"] = (values.nunique() <= 1) & (
        values.count() >= MIN_VALUES
    )
    for reason, unusable in reasons.items():
        if unusable.any():
            warnings.append(f"{reason}, so left out: {listed(unusable.index[unusable])}.")
            values = values.drop(columns=unusable.index[unusable])
    if not MIN_SERIES <= values.shape[1] <= MAX_SERIES:
        too_many = values.shape[1] > MAX_SERIES
        advice = " Summarise the readings by year, or remove some." if too_many else ""
        raise InputError(
            f"Common trends take {MIN_SERIES} to {MAX_SERIES} series that vary over "
            f"{MIN_VALUES} years or more, and there are {values.shape[1]}.{advice}"
        )
    known = values.dropna(how="all").index
    span = range(known.min(), known.max() + 1)
    warnings += years_left_out(values.index, span, "none of the series that are used has a value")
    values = values.reindex(span)
    if settings.standardise:
        values = (values - values.mean()) / values.std()
    trends = settings.trends or min(REPORTED_TRENDS, -(-values.shape[1] // SERIES_PER_TREND))
    return Series(values, trends, warnings)


COMMON_TRENDS = Analysis(
    name="common-trends",
    title="Common trends",
    version=3,
    settings=CommonTrendsSettings,
    tables="series or river_readings",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.common_trends.common_trends_model",
    quantities={
        "fitted": "Long-term course (SD)",
        "distance": "Distance between two long-term courses (SD)",
        "sigma_trend": "Yearly step of a trend (SD)",
        "sigma": "Scatter about the long-term course (SD)",
    },
    headline=("fitted", "distance", "sigma"),
    method=Method(
        "Dynamic factor analysis described the standardised series as "
        "weighted sums of a few random walks. Series were mapped "
        "by non-metric multidimensional scaling of their long-term distances and short-term correlations.",
        r"""
$$x_{k,y} \sim \text{Normal}(x_{k,y-1}, \sigma_x)$$

$$\text{value}_{v,y} \sim \text{Normal}\left(\sum_k Z_{vk}\,x_{k,y},\ \sigma\right)$$

Long-term distance is the root mean square gap between two fitted series, with one turned over if
that is closer. Short-term distance is $1 - |\rho|$ of their residuals.
""",
        (
            "Series that move together need not affect each other, and with many series some will by chance.",
            "Every series has the same scatter, and estimates are taken without their errors.",
            "The trends and weights themselves are not identified, and are not shown.",
        ),
        f"{COLUMBIA}, Long-Term Trends",
    ),
)
