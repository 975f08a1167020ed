"""A survey program as it has been: its sites, and how its fish vary between years, sites and passes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.data.tables.streams import streams_in
from thalweg.models.abundance.annual import Annual
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.core.cautions import Caution
from thalweg.models.core.result import Fit
from thalweg.models.survey.design import REMOVAL
from thalweg.models.trend.by_place import as_one_place, by_site, survey_behind
from thalweg.models.trend.courses import fit_line
from thalweg.models.trend.scope import in_chosen_years, whole_series
from thalweg.models.trend.sensitivity import MIN_YEARS
from thalweg.models.trend.streams import StreamsSettings
from thalweg.models.trend.trend import USUAL_PRIORS
from thalweg.models.trend.weighing import MOST_AUTOCORRELATION

RUNS, SITE_DRAWS = 2000, 40
# Today's levels and interval are those of so many last surveys.
RECENT_SURVEYS = 5
# Today's design is that of the fullest of so many last surveys.
TODAYS_SURVEYS = 3
FEW_YEARS = 8
OF_THE_REGION = (
    "This is for a fall of the whole region, and fewer surveys would miss one stream's. Choose a stream "
    "to plan for its own."
)


@dataclass(frozen=True)
class Capture:
    """How the fish of a program of removal or of marking are caught."""

    is_removal: bool
    # Of a full visit.
    passes: int
    # On one pass.
    probability: float
    # Recaptures of any size in a full visit, for each fish of the chosen sizes at the site.
    recapture_rate: float
    # Of the logit: the variance of a catch's own error, and that of the step from one year to the next.
    process_variance: float
    year_variance: float
    # The number of equal size classes that the chosen sizes come to. Each has errors of its own.
    classes: float


@dataclass(frozen=True, eq=False)
class SurveyProgram:
    # In the order in which a design takes them: `name`, the `visits` that surveying it takes, whether
    # today's design `was_surveyed` there and `was_full`, and its `fish` or else its error's `variance`.
    places: pd.DataFrame
    # What a place is: a site, or in a region a stream.
    noun: str
    # None where the program has only one kind of visit.
    capture: Capture | None
    # The years surveyed so far, counted from next season. The covariance of their errors as stated, and with
    # what their few places added by chance.
    past_years: Indices
    past_stated: Floats
    past_errors: Floats
    # The usual number of years between its surveys.
    every: int
    # Draws of the SD and autocorrelation of the good and poor years that all places share.
    sigma: Floats
    autocorrelation: Floats
    # Of a place's own departures from those.
    place_variance: float
    place_autocorrelation: float
    warnings: list[str]


def _own_departures(rows: pd.DataFrame, logs: Floats) -> tuple[float, float]:
    """The variance of what places and years leave unexplained, and its covariance with the next year's.

    `logs` has a row for each of `rows`, and a column for each draw.
    """
    years = pd.get_dummies(rows["year"], dtype=float)
    design = (years - years.groupby(rows["name"]).transform("mean")).to_numpy()
    frame = pd.DataFrame(logs, rows.index)
    centred = (frame - frame.groupby(rows["name"]).transform("mean")).to_numpy()
    effects, _, rank, _ = np.linalg.lstsq(design, centred, rcond=1e-8)
    if (freedom := len(rows) - rows["name"].nunique() - rank) < 1:
        return 0.0, 0.0
    left = centred - design @ effects
    variance = float((left**2).sum(axis=0).mean() / freedom)
    place = pd.MultiIndex.from_frame(rows[["name", "year"]])
    following = place.get_indexer(pd.MultiIndex.from_arrays([rows["name"], rows["year"] + 1]))
    if not variance or not (paired := following >= 0).any():
        return variance, 0.0
    correlation = (left[paired] * left[following[paired]]).mean() / (left**2).mean()
    # Taking out a place's mean makes its departures look less alike than they are.
    correlation += 1 / rows.groupby("name").size().mean()
    return variance, float(variance * correlation)


def _capture(
    inputs: Inputs, fit: Fit, size_class: str | None
) -> tuple[Capture, pd.DataFrame, Floats]:
    """Also the visits, and draws of each one's log density."""
    survey, size_class = survey_behind(inputs.tables, fit, size_class)
    visits, inside = survey.visits, survey.settings.classes_in(size_class)
    density = fit.draws("site_density", size_class=size_class)
    fish, full = np.median(density, axis=0) * visits["km"], visits["passes"] > 1
    by_class = np.median(fit.draws("mean_density", size_class=survey.classes), axis=0)[inside]

    def variance_of(sigma: str) -> float:
        return float(np.mean(fit.draws(sigma) ** 2)) if fit.has(sigma) else 0.0

    capture = Capture(
        is_removal=survey.settings.design == REMOVAL,
        passes=round(visits.loc[full, "passes"].median()),
        probability=float(np.clip(survey.unmarked[:, inside, 0].sum() / fish.sum(), 0.001, 0.95)),
        recapture_rate=float((survey.recaptures.sum() + 0.5) / max(fish[full].sum(), 1)),
        process_variance=variance_of("sigma_process"),
        year_variance=variance_of("sigma_year"),
        classes=float(by_class.sum() ** 2 / (by_class**2).sum()),
    )
    some = density[:: max(1, len(density) // SITE_DRAWS)].T
    logs = np.log(np.maximum(some, 0.5 / visits[["km"]].to_numpy()))
    return capture, visits.assign(name=visits["site"], fish=fish + 0.5, full=full), logs


def _by_place(inputs: Inputs, settings: StreamsSettings) -> pd.DataFrame:
    """In a region a place is a stream, which is surveyed as it is today or not at all."""
    rows = by_site(inputs, settings)
    if not streams_in(inputs.tables):
        return rows.assign(name=rows["site"])
    each = (as_one_place(own).assign(name=name) for name, own in rows.groupby("stream"))
    return pd.concat(each, ignore_index=True)


def _places(rows: pd.DataFrame) -> pd.DataFrame:
    """Today's come first, and then those with the longest record."""
    by_name = rows.sort_values("year").groupby("name")
    recent = by_name.tail(RECENT_SURVEYS).groupby("name")
    places = recent[rows.columns.intersection(["fish", "variance"])].median()
    # The last year may have missed a place, or be only partly entered.
    fullest = rows.groupby("year").size().tail(TODAYS_SURVEYS)[::-1].idxmax()
    today = rows[rows["year"] == fullest]
    places["visits"] = by_name["sites"].last() if "sites" in rows else 1
    places["was_surveyed"] = places.index.isin(today["name"])
    places["was_full"] = places.index.isin(
        today["name"][today["full"]] if "full" in today else today["name"]
    )
    places["surveys"] = by_name.size()
    order = ["was_full", "was_surveyed", "surveys"]
    return places.sort_values(order, ascending=False, kind="stable").reset_index()


def program_of(inputs: Inputs, settings: StreamsSettings) -> SurveyProgram:
    is_region, capture = bool(streams_in(inputs.tables)), None
    if settings.abundance_source == "survey" and not is_region:
        (fit,) = inputs.fits.values()
        capture, visits, logs = _capture(inputs, fit, settings.size_class)
        past, rows = whole_series(inputs, settings)[0], in_chosen_years(visits, settings)
        variance, covariance = _own_departures(rows, logs[rows.index])
    else:
        rows = _by_place(inputs, settings)
        variance, covariance = _own_departures(rows, rows[["log"]].to_numpy(float))
        variance = max(variance - rows["variance"].mean(), 0)
        years = as_one_place(rows.assign(stream="", site=rows["name"]))
        past = Annual(years.assign(log_mean=years["log"]), np.diag(years["variance"]), [])
    if (count := len(past.years)) < MIN_YEARS:
        raise InputError(
            f"A plan rests on how the years have varied. That takes three, and there are {count}."
        )
    if past.years["none_found"].tail(2).all():
        raise InputError("The last two surveys found none of these fish, so no fall could be seen.")
    # What a year's few places add by chance is no part of the years that all share.
    by_chance = np.diag(variance / rows.groupby("year").size().to_numpy())
    shared = Annual(past.years, past.covariance + by_chance, [])
    line = fit_line(shared, USUAL_PRIORS, RUNS, np.random.default_rng(0))
    surveyed, warnings = past.years["year"].to_numpy(int), list[str]()
    if is_region:
        warnings.append(Caution(OF_THE_REGION, "weighty"))
    if count < FEW_YEARS:
        warnings.append(
            f"Only {count} years show how much the fish vary, so these chances are rough."
        )
    return SurveyProgram(
        _places(rows),
        "stream" if is_region else "site",
        capture,
        surveyed - surveyed[-1] - 1,
        past.covariance,
        shared.covariance,
        int(np.median(np.diff(surveyed[-RECENT_SURVEYS:]))),
        line.sigma,
        line.autocorrelation,
        variance,
        float(np.clip(covariance / variance, 0, MOST_AUTOCORRELATION)) if variance else 0.0,
        warnings,
    )
