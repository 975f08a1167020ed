"""Log abundance at each site in each year, from captures, estimates, counts or catch rates."""

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import UNNAMED, as_one_river, of_stream, only_stream, streams_in
from thalweg.data.tables.tables import Tables
from thalweg.models.abundance import index
from thalweg.models.abundance.annual import Z95, estimates_table, from_values, stated_errors
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.result import Fit
from thalweg.models.survey import textbook
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.tally import Survey, cached_tally
from thalweg.models.trend.scope import in_chosen_years
from thalweg.models.trend.streams import StreamsSettings

# `log` is of the density or count, and `variance` is that of its own error. Only counts have the last two.
COLUMNS = ["stream", "site", "reach", "year", "log", "variance", "none_found", "count", "effort"]
# A site's textbook estimate is used if its upper limit is under this many times its lower one.
WIDEST_TEXTBOOK = 5


def by_site(inputs: Inputs, settings: StreamsSettings) -> pd.DataFrame:
    """A row for each site and year. A table that names no sites has one, whose name is blank."""
    if settings.abundance_source == "survey":
        parts = [_of_survey(inputs.tables, fit, settings) for fit in inputs.fits.values()]
        rows = pd.concat([part for part in parts if len(part)] or [pd.DataFrame(columns=COLUMNS)])
    elif settings.abundance_source == "counts":
        rows = _of_counts(inputs.tables, settings)
    else:
        rows = _of_estimates(inputs.tables, settings)
    rows = in_chosen_years(rows.reindex(columns=COLUMNS, fill_value=""), settings)
    if rows.empty:
        raise InputError("There is no survey of these fish in these years.")
    if streams_in(inputs.tables):
        rows["stream"] = rows["stream"].replace("", UNNAMED)
    return rows.astype({"year": int}).sort_values(["stream", "site", "year"], ignore_index=True)


def _of_counts(tables: Tables, settings: StreamsSettings) -> pd.DataFrame:
    """Repeated samples of a site in a year make one row."""
    rows = index.rows_of(tables.table("counts"), settings.species).dropna(subset="count")
    usual = rows.groupby(["stream", "site"])["effort"].transform("median")
    rows = rows.assign(effort=rows["effort"].fillna(usual).fillna(1)).astype({"count": float})
    rows = rows.groupby(["stream", "site", "year"], as_index=False)[["count", "effort"]].sum()
    # A year's own count would give low years the least weight, and so pull every mean up.
    typical = rows.groupby(["stream", "site"])["count"].transform("mean")
    return rows.assign(
        log=np.log((rows["count"] + 0.5) / rows["effort"].astype(float)),
        variance=1 / (typical + 0.5),
        none_found=rows["count"] == 0,
    )


def _of_estimates(tables: Tables, settings: StreamsSettings) -> pd.DataFrame:
    if settings.abundance_source == "catch_rates":
        rows = of_species(tables.table("catch_rates").frame, settings.species)
        rows = rows.assign(site=rows["reach"], density=rows["fish_per_km"]).dropna(subset="density")
        log_sd = pd.Series(0.0, rows.index)
    else:
        rows = of_species(estimates_table(tables).frame, settings.species).dropna(subset="density")
        rows = rows[rows["size_class"].replace("", "all") == settings.size_class]
        log_sd = stated_errors(rows)
        log_sd = log_sd.fillna(log_sd.median() if log_sd.notna().any() else 0.0)
    values = from_values(rows["year"], rows["density"], log_sd)
    return rows.assign(
        log=values["log_mean"], variance=values["log_sd"] ** 2, none_found=values["none_found"]
    )


def survey_behind(tables: Tables, fit: Fit, size_class: str | None) -> tuple[Survey, str]:
    """The counts that an abundance fit was made from, and its name for the size class, if it has it."""
    own = of_stream(tables, fit.settings["stream"]) if streams_in(tables) else as_one_river(tables)
    sizes = AbundanceSettings.model_validate(fit.settings)
    survey = cached_tally(own.table("captures"), own.table("sites"), sizes)
    size_class = sizes.widest if size_class == "all" else size_class
    return survey, size_class if size_class in sizes.labels else ""


def _of_survey(tables: Tables, fit: Fit, settings: StreamsSettings) -> pd.DataFrame:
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
        log=np.log(density),
        variance=by_chance + (np.log(spread) / (2 * Z95)).where(known, 0) ** 2,
        none_found=caught == 0,
    )


def as_one_place(rows: pd.DataFrame) -> pd.DataFrame:
    """By year, the mean `log` of several sites, which does not move when one of them is missed."""
    site, year = rows.groupby(["stream", "site"]).ngroup(), rows["year"]
    years = pd.get_dummies(year, dtype=float)
    # Taking each site's mean out of both sides leaves the years alone.
    design = (years - years.groupby(site).transform("mean")).to_numpy()
    logs = (rows["log"] - rows["log"].groupby(site).transform("mean")).to_numpy(float)
    effects = np.linalg.pinv(design.T @ design, hermitian=True, rcond=1e-10) @ design.T @ logs
    by_year = rows.groupby("year")
    return pd.DataFrame(
        {
            "log": effects + rows["log"].groupby(site).mean().mean(),
            "variance": by_year["variance"].mean() / by_year.size(),
            "none_found": by_year["none_found"].all(),
            "sites": by_year.size(),
        }
    ).reset_index()
