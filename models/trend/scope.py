"""The fish that an analysis is about, where it can be of one river or of a whole region."""

from dataclasses import replace
from typing import cast

import pandas as pd

from thalweg.data.problems import MissingTablesError
from thalweg.data.tables.streams import streams_in
from thalweg.models.abundance import index
from thalweg.models.abundance.annual import (
    PER_KM,
    Annual,
    estimates_table,
    resolve_abundance,
    unit_of,
)
from thalweg.models.core.analysis import Given, Inputs
from thalweg.models.trend import streams
from thalweg.models.trend.streams import StreamsSettings, within
from thalweg.models.trend.streams_model import shared_years, surveys_of
from thalweg.models.trend.trend import INDEX, TrendSettings, series_of, trend_sources

# The unit of a series that joins places of very different sizes.
OF_USUAL = "share of the usual level"


def resolve_scope[S: StreamsSettings](given: Given, settings: S) -> S:
    """A region is taken as `streams` takes it, and one river as `trend` does."""
    tables = given.tables
    source = settings.abundance_source or [*trend_sources(tables, settings.species), ""][0]
    if not source:
        raise MissingTablesError("sites" if "captures" in tables else "abundance")
    if streams_in(tables) or source in index.VALUES:
        return cast(S, streams.resolve(given, settings))
    settings, _ = resolve_abundance(given, settings, preferred_size=">250")
    if source == "survey":
        given.use("captures", "sites")
    unit = PER_KM if source == "survey" else unit_of(estimates_table(tables), settings.species)
    return settings.but(unit=settings.unit or unit)


def _series(inputs: Inputs, settings: StreamsSettings, reach: str | None = None) -> Annual:
    same = settings.model_dump(include={"species", "size_class", "abundance_source"})
    return series_of(inputs, TrendSettings(**same, reach=reach))


def _reaches(inputs: Inputs, settings: StreamsSettings) -> list[str]:
    if settings.abundance_source != "catch_rates":
        return []
    rows = index.rows_of(inputs.tables.table("catch_rates"), settings.species)
    return list(rows.dropna(subset="fish_per_km")["reach"].unique())


def whole_series(inputs: Inputs, settings: StreamsSettings) -> tuple[Annual, str]:
    """A river's own series, or the years that a region's streams share. Also its unit."""
    if streams_in(inputs.tables):
        region = streams.prepare(inputs, settings)
        return replace(shared_years(surveys_of(region.series)), warnings=region.warnings), OF_USUAL
    if len(reaches := _reaches(inputs, settings)) > 1:
        each = {reach: _series(inputs, settings, reach) for reach in reaches}
        return within(replace(shared_years(surveys_of(each)), warnings=[INDEX]), settings), OF_USUAL
    return within(_series(inputs, settings), settings), settings.unit or PER_KM


def in_chosen_years(rows: pd.DataFrame, settings: StreamsSettings) -> pd.DataFrame:
    return rows[rows["year"].between(settings.first_year or 0, settings.last_year or 9999)]
