"""Which of a workspace's tables holds a species' series, and that series for one river."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import species_in
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Given, Inputs, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.settings import setting
from thalweg.models.series import index
from thalweg.models.series.annual import (
    Z95,
    Annual,
    UsesAbundance,
    abundance_sources,
    annual_density,
    as_one_series,
)
from thalweg.models.series.visits import EFFORTS, Visits, district_kinds, is_a_district, visits_of

Source = Literal["survey", "table", "counts", "catch_rates", "network"]
NETWORK = "network"
INDEX = (
    "This is an index, not a number of fish. It follows the fish only if the share that is counted "
    "or caught has stayed the same."
)


class SeriesSettings(UsesAbundance):
    abundance_source: Source | None = setting(  # type: ignore[assignment]
        None,
        "Abundance from",
        "The survey's fit, a district's sites, an abundance table, or an index",
        "filter",
    )
    first_year: int | None = setting(None, "From", "First year of the series", "filter")
    last_year: int | None = setting(None, "To", "Last year of the series", "filter")
    unit: str | None = setting(None, "Unit", "What the estimates count, for the figures")


def change_years_setting() -> Any:
    return setting(
        10, "Years of the recent change", "Three generations give the IUCN's measure", ge=1, le=200
    )


def trend_sources(tables: Tables, species: str | None) -> list[str]:
    """List the sources that hold the species, the default first. An index comes after any estimate."""
    indices = [
        kind
        for kind in index.VALUES
        if kind in tables
        if not species or species in (species_in(tables.table(kind).frame) or [species])
    ]
    # A stream of a district may lack a species, and then has a series of zeros.
    caught = species_in(tables.whole.table("captures").frame) if is_a_district(tables) else None
    district = (
        [NETWORK]
        if caught is not None and (not species or species in (caught or [species]))
        else []
    )
    others = [
        name for name in abundance_sources(tables, species) if not (district and name == "survey")
    ]
    return [*district, *others, *indices]


def source_for(tables: Tables, settings: SeriesSettings) -> str:
    usual: str = next(iter(trend_sources(tables, settings.species)), "")
    source = settings.abundance_source or usual
    if not source and not trend_sources(tables, None):
        raise MissingTablesError("sites" if "captures" in tables else "abundance")
    return source or trend_sources(tables, None)[0]


def is_index(source: str | None, unit: str | None) -> bool:
    return source in index.VALUES or (source == NETWORK and "catch" in (unit or ""))


def series_measure(visits: Visits) -> str:
    """Return the effort that a district's series are per. That is the km, as elsewhere, if it is known."""
    return visits.measure("km", "area_100m2")


def resolve_network[S: SeriesSettings](given: Given, settings: S) -> S:
    """Take a district's visits. Their fit, which gives the chance of capture, is that of all its streams."""
    given.use(*district_kinds(given.tables))
    whole = given.tables.whole
    species, size_class = (
        pick_species(whole.table("captures"), settings.species),
        settings.size_class or "all",
    )
    visits = visits_of(whole, species, size_class, settings.season)
    measure, unit = series_measure(visits), "first-pass catch"
    if visits.shows_capture and measure in ("km", "area_100m2"):
        given.need_for_the_region(
            NETWORK, species=species, size_class=size_class, season=settings.season
        )
        unit = "fish"
    unit = settings.unit or f"{unit} {EFFORTS[measure]}"
    return settings.but(abundance_source=NETWORK, species=species, size_class=size_class, unit=unit)


def district_visits(tables: Tables, settings: SeriesSettings) -> Visits:
    return visits_of(tables, settings.species, settings.size_class, settings.season)


def district_rows(tables: Tables, settings: SeriesSettings) -> pd.DataFrame:
    """Return the first-pass catches by site and year, per the effort that the series' unit names."""
    visits = district_visits(tables, settings)
    named = (name for name, per in EFFORTS.items() if (settings.unit or "").endswith(per))
    return visits.by_place(next(named, series_measure(visits)))


def capture_in(inputs: Inputs) -> Floats | None:
    """Return draws of a district's chance of capture, if it can be known."""
    return inputs.fits[NETWORK].draws("capture") if NETWORK in inputs.fits else None


def as_fish(annual: Annual, capture: Floats | None) -> Annual:
    """Turn first-pass catches into fish. All years share the error of the chance of capture."""
    if capture is None:
        return replace(annual, warnings=[*annual.warnings, INDEX])
    logs = np.log(capture)
    annual = annual.divided_by(float(np.exp(np.median(logs))))
    own = np.sqrt(np.diag(annual.covariance))
    wider = np.exp(Z95 * (np.hypot(own, logs.std()) - own))
    years = annual.years.assign(
        lower=annual.years["lower"] / wider, upper=annual.years["upper"] * wider
    )
    return replace(annual, years=years)


def series_of(
    inputs: Inputs, settings: SeriesSettings, site: str | None = None, reach: str | None = None
) -> Annual:
    """Return the series of one river, or of one of its sites or reaches."""
    source = settings.abundance_source
    if source == NETWORK:
        rows = district_rows(inputs.tables, settings)
        if (rows := rows[rows["site"] == site] if site else rows).empty:
            raise InputError("There is no visit of known size there.")
        return as_fish(as_one_series(rows), capture_in(inputs))
    if source not in index.VALUES:
        return annual_density(inputs, settings, site or "", reach or "")
    table = inputs.tables.table(source)
    if not index.years_of(table, settings.species, site=site, reach=reach):
        raise table.error("it has no value for these fish and places.")
    annual = index.annual_index(table, settings.species, site=site, reach=reach)
    return replace(annual, warnings=[*annual.warnings, INDEX])
