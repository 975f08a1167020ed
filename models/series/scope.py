"""The fish that an analysis is about, where it can be of one river or of a whole region."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, listed
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.models.core.analysis import Given, Inputs, pick, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.cautions import COULD_REVERSE, Caution
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import sampler_setting
from thalweg.models.series import index, places
from thalweg.models.series.annual import (
    PER_KM,
    Annual,
    as_one_series,
    estimates_kind,
    estimates_table,
    from_survey,
    from_values,
    resolve_abundance,
    survey_series,
    table_size_classes,
    unit_of,
    with_places,
)
from thalweg.models.series.sources import (
    INDEX,
    NETWORK,
    SeriesSettings,
    as_fish,
    capture_in,
    district_rows,
    is_index,
    resolve_network,
    series_of,
    source_for,
)
from thalweg.models.survey.settings import AbundanceSettings

# The unit of a series that joins places of very different sizes.
OF_USUAL = "share of the usual level"


class RegionSettings(SeriesSettings):
    chains: int = sampler_setting("chains", 2)


@dataclass(frozen=True)
class Region:
    # By stream. A stream has at least one year.
    series: dict[str, Annual]
    # The years that they share, against a geometric mean of 1.
    shared: Annual
    # The streams that have no series, each with the reason.
    without: dict[str, str]
    warnings: list[str]


def fit_of(stream: str) -> str:
    """Return the name, among the inputs, of a stream's own abundance fit."""
    return f"{stream} abundance".strip()


def resolve_region[S: SeriesSettings](given: Given, settings: S) -> S:
    """Fill in the settings for a series of each stream. One river is a region of one stream."""
    tables, source = given.tables, source_for(given.tables, settings)
    size_class = settings.size_class or "all"
    if source == NETWORK:
        return resolve_network(given, settings)
    if source == "survey":
        species, unit = pick_species(given.use("captures", "sites"), settings.species), PER_KM
        for stream in streams_in(tables) or [tables.stream]:
            own = {"stream": stream, "species": species, "season": settings.season}
            if given.can("abundance", **own):
                given.need_another(fit_of(stream), "abundance", **own)
    elif source == "table":
        given.use(estimates_kind(tables))
        species = pick_species(table := estimates_table(tables), settings.species)
        size_class = pick(
            table, "size_class", settings.size_class, table_size_classes(table, species)
        )
        unit = unit_of(table, species)
    else:
        table = given.use(source)
        species, unit = pick_species(table, settings.species), index.unit_of(table)
    return settings.but(
        abundance_source=source, species=species, size_class=size_class, unit=settings.unit or unit
    )


def resolve_scope[S: SeriesSettings](given: Given, settings: S) -> S:
    """Take a region as `streams` takes it, and one river as `trend` does."""
    tables, source = given.tables, source_for(given.tables, settings)
    if streams_in(tables) or source not in ("survey", "table"):
        return resolve_region(given, settings)
    settings, _ = resolve_abundance(
        given, settings.but(abundance_source=source), preferred_size=">250"
    )
    if source == "survey":
        given.use("captures", "sites")
    unit = PER_KM if source == "survey" else unit_of(estimates_table(tables), settings.species)
    return settings.but(unit=settings.unit or unit)


def series_of_survey(survey: Fit, size_class: str | None) -> Annual:
    sizes = AbundanceSettings.model_validate(survey.settings)
    size_class = sizes.widest if size_class == "all" else size_class
    if size_class not in sizes.labels:
        raise InputError(f'It has no size class "{size_class}", only {listed(sizes.labels, 30)}.')
    return from_survey(survey, *survey_series(survey, size_class))


def within(annual: Annual, settings: SeriesSettings) -> Annual:
    if (chosen := annual.between(settings.first_year, settings.last_year)).years.empty:
        raise InputError("It has no survey of these fish in these years.")
    return chosen


def in_chosen_years(rows: pd.DataFrame, settings: SeriesSettings) -> pd.DataFrame:
    return rows[rows["year"].between(settings.first_year or 0, settings.last_year or 9999)]


def _series(inputs: Inputs, settings: SeriesSettings, stream: str) -> Annual:
    if settings.abundance_source == "survey":
        if fit_of(stream) not in inputs.fits:
            raise InputError("Its survey allows no estimate of these fish. Its own page says why.")
        return series_of_survey(inputs.fits[fit_of(stream)], settings.size_class)
    if not (tables := of_stream(inputs.tables, stream)):
        raise InputError("It has no rows in this table.")
    return series_of(Inputs(tables), settings)


def doubtful_surveys(inputs: Inputs) -> list[str]:
    doubtful = [
        fit.settings["stream"] or "the river"
        for fit in inputs.fits.values()
        if fit.analysis == "abundance" and set(fit.record.doubts.values()) & set(COULD_REVERSE)
    ]
    words = (
        f"The survey's assumptions are in doubt at {listed(doubtful, 4)}. Their own pages say why."
    )
    return [Caution(words, "weighty")] if doubtful else []


def shared_years(rows: pd.DataFrame) -> Annual:
    """Return the years that places share, each place counting alike.

    Only places that have fish count. One that has lost them counts no more, unless most have.
    """
    rows = with_places(rows).sort_values("year", kind="stable")
    none = rows["none_found"].astype(bool).groupby(rows["place"])
    never = none.transform("all")
    lost = ~never & rows["place"].map(
        none.agg(lambda found: len(found) > 2 and found.tail(2).all())
    ).astype(bool)
    is_a_sample = places.is_a_sample(rows)
    if not (never.all() or is_a_sample):
        is_rare = 2 * rows.loc[lost, "place"].nunique() < rows.loc[~never, "place"].nunique()
        rows = rows[~(never | (lost & is_rare))]
    found = places.split(rows, robust=not is_a_sample)
    effects = pd.Series(np.exp(found.effect - found.effect.mean()))
    years = from_values(
        pd.Series(found.years), effects, pd.Series(np.sqrt(np.diag(found.covariance).clip(0)))
    )
    years["none_found"] = rows["none_found"].astype(bool).groupby(rows["year"]).all().to_numpy()
    return Annual(
        years,
        found.covariance,
        [places.NEW_SITES] if is_a_sample and not places.drift_of_places(rows).any() else [],
    )


def region_of_sites(rows: pd.DataFrame, capture: Floats | None) -> Region:
    """Return a district's streams. The years that they share are those of the sites themselves."""
    if rows.empty:
        raise InputError("There is no visit of known size in these years.")
    series = {
        str(name): as_fish(as_one_series(own), capture) for name, own in rows.groupby("stream")
    }
    has_fish = ~rows["none_found"].groupby(rows["stream"]).transform("all")
    shared = shared_years(rows[has_fish] if has_fish.any() else rows)
    return Region(series, shared, {}, [*shared.warnings, *([INDEX] if capture is None else [])])


def region_of(inputs: Inputs, settings: SeriesSettings) -> Region:
    if settings.abundance_source == NETWORK:
        rows = in_chosen_years(district_rows(inputs.tables, settings), settings)
        return region_of_sites(rows, capture_in(inputs))
    series, without, warnings = {}, {}, doubtful_surveys(inputs)
    for stream in streams_in(inputs.tables) or [settings.stream or ""]:
        try:
            series[stream] = annual = within(_series(inputs, settings, stream), settings)
        except InputError as error:
            without[stream] = str(error)
        else:
            lead = f"{stream}: " if stream else ""
            warnings += [lead + text for text in annual.warnings if text != INDEX]
    if not series:
        raise InputError(f"No stream has a series. {next(iter(without.values()))}")
    warnings += [f"{stream} is left out. {reason}" for stream, reason in without.items()]
    if is_index(settings.abundance_source, settings.unit):
        warnings.append(INDEX)
    rows = pd.concat(
        [annual.years.assign(stream=name, site="") for name, annual in series.items()],
        ignore_index=True,
    )
    return Region(series, shared_years(rows), without, warnings)


def whole_series(inputs: Inputs, settings: SeriesSettings) -> tuple[Annual, str]:
    """Return a river's own series, or the years that a region's streams share, and its unit."""
    if streams_in(inputs.tables):
        region = region_of(inputs, settings)
        return replace(region.shared, warnings=region.warnings), OF_USUAL
    return within(series_of(inputs, settings), settings), settings.unit or PER_KM
