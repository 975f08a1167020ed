"""Log abundance at each site in each year, from captures, estimates, counts or catch rates."""

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.data.tables.streams import UNNAMED, as_one_river, of_stream, only_stream, streams_in
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.result import Fit
from thalweg.models.series import index, places
from thalweg.models.series.annual import (
    Z95,
    estimates_by_place,
    estimates_table,
    from_counts,
    with_places,
)
from thalweg.models.series.scope import in_chosen_years
from thalweg.models.series.small_counts import LARGE_COUNT
from thalweg.models.series.sources import NETWORK, SeriesSettings, district_rows
from thalweg.models.survey import textbook
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.tally import Survey, cached_tally

COLUMNS = [
    "stream",
    "site",
    "reach",
    "year",
    "log_mean",
    "log_sd",
    "none_found",
    "count",
    "exposure",
]
# A site's textbook estimate is used if its upper limit is under this many times its lower one.
WIDEST_TEXTBOOK = 5


def by_site(inputs: Inputs, settings: SeriesSettings) -> pd.DataFrame:
    """Return a row for each site and year. A table that names no sites has one, whose name is blank."""
    source, tables = settings.abundance_source, inputs.tables
    if source == "survey":
        parts = [_of_survey(tables, fit, settings) for fit in inputs.fits.values()]
        rows = pd.concat([part for part in parts if len(part)] or [pd.DataFrame(columns=COLUMNS)])
    elif source == NETWORK:
        rows = district_rows(tables, settings)
    elif source in index.VALUES:
        rows = index.by_place(tables.table(source), settings.species)
        rows = _samples_added_up(rows) if source == "counts" else rows.assign(reach=rows["site"])
    else:
        rows = estimates_by_place(estimates_table(tables), settings.species, settings.size_class)
    rows = in_chosen_years(rows.reindex(columns=COLUMNS, fill_value=""), settings)
    if rows.empty:
        raise InputError("There is no survey of these fish in these years.")
    if streams_in(tables):
        rows["stream"] = rows["stream"].replace("", UNNAMED)
    return rows.astype({"year": int}).sort_values(["stream", "site", "year"], ignore_index=True)


def _samples_added_up(rows: pd.DataFrame) -> pd.DataFrame:
    """Make one row of the repeated samples of a site in a year."""
    rows = rows.groupby(["stream", "site", "year"], as_index=False)[["count", "exposure"]].sum()
    return from_counts(rows["year"], rows["count"], rows["exposure"]).assign(
        stream=rows["stream"], site=rows["site"]
    )


def survey_behind(tables: Tables, fit: Fit, size_class: str | None) -> tuple[Survey, str]:
    """Return the counts that an abundance fit was made from, and its name for the size class, if it has it."""
    own = of_stream(tables, fit.settings["stream"]) if streams_in(tables) else as_one_river(tables)
    sizes = AbundanceSettings.model_validate(fit.settings)
    survey = cached_tally(own.table("captures"), own.table("sites"), sizes)
    size_class = sizes.widest if size_class == "all" else size_class
    return survey, size_class if size_class in sizes.labels else ""


def _of_survey(tables: Tables, fit: Fit, settings: SeriesSettings) -> pd.DataFrame:
    """The fit draws each site towards the others, which would hide a change at some of them.

    So a site has its textbook estimate. Where that is too vague, it has its catch, scaled up as the
    fit scales such visits in that year.
    """
    survey, size_class = survey_behind(tables, fit, settings.size_class)
    if not size_class:
        return pd.DataFrame()
    visits = textbook.by_visit(survey, size_class)
    caught = pd.Series(survey.unmarked[:, survey.settings.classes_in(size_class)].sum(axis=(1, 2)))
    fitted = np.median(fit.draws("site_density", size_class=size_class), axis=0) * visits["km"]
    alike = [visits["year"], visits["passes"]]
    scale = (fitted + 0.5).groupby(alike).transform("sum")
    scale /= (caught + 0.5).groupby(alike).transform("sum")
    spread = visits["textbook_upper"] / visits["textbook_lower"]
    known = spread < WIDEST_TEXTBOOK
    density = visits["textbook"].where(known, (caught + 0.5) * scale / visits["km"])
    by_chance = 1 / (caught.groupby(visits["site"]).transform("mean") + 0.5)
    return visits.assign(
        stream=fit.settings["stream"] or only_stream(tables),
        reach=survey.visits["reach"],
        log_mean=np.log(density),
        log_sd=np.sqrt(by_chance + (np.log(spread) / (2 * Z95)).where(known, 0) ** 2),
        count=np.nan,
        exposure=np.nan,
        none_found=caught == 0,
    )


def with_normal_errors(rows: pd.DataFrame, apart: pd.Series | None = None) -> pd.DataFrame:
    """Give small counts a log and a normal error. `apart` marks years in which a site is like another."""
    if not (rows["count"] < LARGE_COUNT).any():
        return rows.assign(count=np.nan)
    place = with_places(rows)["place"]
    found = places.split(rows.assign(place=place if apart is None else 2 * place + apart))
    return rows.assign(log_mean=found.log, log_sd=np.sqrt(found.variance), count=np.nan)


def as_one_place(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the mean log of several sites by year, which does not move when one of them is missed."""
    rows, by_year = with_places(rows), rows.groupby("year")
    logs = places.split(rows).effect if rows["place"].nunique() > 1 else by_year["log_mean"].mean()
    return pd.DataFrame(
        {
            "log_mean": logs,
            "log_sd": np.sqrt((rows["log_sd"] ** 2).groupby(rows["year"]).mean() / by_year.size()),
            "none_found": by_year["none_found"].all(),
            "count": np.nan,
            "exposure": np.nan,
        }
    ).reset_index()
