"""The status of every stream in a region, and the trend that they share."""

from dataclasses import dataclass
from typing import Literal

from thalweg.data.problems import InputError, MissingTablesError, listed
from thalweg.data.tables.streams import of_stream, streams_in
from thalweg.data.tables.tables import Tables
from thalweg.models.abundance import index
from thalweg.models.abundance.annual import (
    PER_KM,
    Annual,
    UsesAbundance,
    estimates_kind,
    estimates_table,
    from_survey,
    survey_series,
    table_size_classes,
    unit_of,
)
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.cautions import COULD_REVERSE, Caution
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import sampler_setting, setting
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.trend.trend import INDEX, TrendSettings, series_of, trend_sources


class StreamsSettings(UsesAbundance):
    abundance_source: Literal["survey", "table", "counts", "catch_rates"] | None = setting(  # type: ignore[assignment]
        None, "Abundance from", "The survey's fits, an abundance table, or an index", "filter"
    )
    first_year: int | None = setting(None, "From", "First year of the trends", "filter")
    last_year: int | None = setting(None, "To", "Last year of the trends", "filter")
    unit: str | None = setting(None, "Unit", "What the estimates count, for the figures")
    chains: int = sampler_setting("chains", 2)


@dataclass(frozen=True)
class Region:
    # By stream. A stream has at least one year.
    series: dict[str, Annual]
    # The streams that have no series, each with the reason.
    without: dict[str, str]
    warnings: list[str]


def fit_of(stream: str) -> str:
    """The name, among the inputs, of a stream's own abundance fit."""
    return f"{stream} abundance".strip()


def _names(tables: Tables) -> list[str]:
    """One river is a region of one stream."""
    return streams_in(tables) or [tables.stream]


def resolve(given: Given, settings: StreamsSettings) -> StreamsSettings:
    tables = given.tables
    source = settings.abundance_source or [*trend_sources(tables, settings.species), ""][0]
    if not source:
        raise MissingTablesError("sites" if "captures" in tables else "abundance")
    size_class = settings.size_class or "all"
    if source == "survey":
        species, unit = pick_species(given.use("captures", "sites"), settings.species), PER_KM
        for stream in _names(tables):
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
        species, unit = (
            pick_species(table := given.use(source), settings.species),
            index.unit_of(table),
        )
    return settings.but(
        abundance_source=source, species=species, size_class=size_class, unit=settings.unit or unit
    )


def series_of_survey(survey: Fit, size_class: str | None) -> Annual:
    sizes = AbundanceSettings.model_validate(survey.settings)
    size_class = sizes.widest if size_class == "all" else size_class
    if size_class not in sizes.labels:
        raise InputError(f'It has no size class "{size_class}", only {listed(sizes.labels, 30)}.')
    return from_survey(survey, *survey_series(survey, size_class))


def within(annual: Annual, settings: StreamsSettings) -> Annual:
    chosen = annual.years["year"].between(settings.first_year or 0, settings.last_year or 9999)
    if not chosen.any():
        raise InputError("It has no survey of these fish in these years.")
    return annual.only(chosen.to_numpy())


def _series(inputs: Inputs, settings: StreamsSettings, stream: str) -> Annual:
    if settings.abundance_source == "survey":
        if fit_of(stream) not in inputs.fits:
            raise InputError("Its survey allows no estimate of these fish. Its own page says why.")
        return series_of_survey(inputs.fits[fit_of(stream)], settings.size_class)
    tables = of_stream(inputs.tables, stream)
    if not tables:
        raise InputError("It has no rows in this table.")
    same = settings.model_dump(include={"species", "size_class", "abundance_source"})
    return series_of(Inputs(tables), TrendSettings(**same))


def doubtful_surveys(inputs: Inputs) -> list[str]:
    doubtful = [
        fit.settings["stream"] or "the river"
        for fit in inputs.fits.values()
        if set(fit.record.doubts.values()) & set(COULD_REVERSE)
    ]
    words = (
        f"The survey's assumptions are in doubt at {listed(doubtful, 4)}. Their own pages say why."
    )
    return [Caution(words, "weighty")] if doubtful else []


def prepare(inputs: Inputs, settings: StreamsSettings) -> Region:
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
    if settings.abundance_source in index.VALUES:
        warnings.append(INDEX)
    return Region(series, without, warnings)


STREAMS = Analysis(
    name="streams",
    title="Streams",
    version=1,
    settings=StreamsSettings,
    tables="counts, abundance, or captures and sites, with a stream column",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.trend.streams_model",
    needs_sampler=False,
    is_regional=True,
    quantities={
        "slope": "Each stream's one line through all years (log scale, per year)",
        "recent_slope": "The slope of each stream's present course (log scale, per year)",
        "regional_slope": "One line through the years that the streams share (log scale, per year)",
        "regional_recent_slope": "The slope of the present course of those shared years",
        "last_survey": "Each stream's last estimate or count",
    },
    headline=("last_survey", "slope", "recent_slope", "regional_slope"),
    method=Method(
        "Each stream's status was judged from its own surveys, as on its own Trend page, so that one "
        "collapse is never averaged away. A doubtful drop was looked at again with the region's good and poor "
        "years taken out. The region's trend is that of the year effects which the "
        "streams share, each stream having a level of its own.",
        r"""
Each stream has the model of Trend. For the region, stream $s$ has a level $a_s$, and all share a year effect $b_y$:

$$\log \hat D_{s,y} = a_s + b_y + \epsilon_{s,y}$$

The $b_y$ are found by least squares. With their errors, they are then a series for the same model.
""",
        (
            "Each stream has changed course at most once.",
            "Streams count alike towards the region's trend, whatever their size.",
            "Streams share good and poor years, so their verdicts are not independent of each other.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.3, for the line",
    ),
)
