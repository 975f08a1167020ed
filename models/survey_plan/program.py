"""A survey program as it has been: its sites, and how its fish vary between years, sites and passes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.streams import streams_in
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.core.cautions import Caution
from thalweg.models.core.result import Fit
from thalweg.models.series import places
from thalweg.models.series.annual import Annual
from thalweg.models.series.by_place import as_one_place, by_site, survey_behind, with_normal_errors
from thalweg.models.series.line import MOST_AUTOCORRELATION, USUAL_PRIORS, draw_line
from thalweg.models.series.scope import RegionSettings, in_chosen_years, region_of, whole_series
from thalweg.models.series.sources import NETWORK, district_visits
from thalweg.models.series.status import MIN_YEARS, judge
from thalweg.models.survey.design import REMOVAL

RUNS = 2000
# Today's levels and interval are those of so many last surveys.
RECENT_SURVEYS = 5
# Today's design is that of the fullest of so many last surveys.
TODAYS_SURVEYS = 3
FEW_YEARS = 8
NEW_SITES = (
    "These designs draw new sites each year, as the program has. Going back to the same sites would "
    "see a fall sooner."
)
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
    # Whether it draws new places each year, as its designs then do too.
    is_a_sample: bool
    warnings: list[str]


def _own_departures(rows: pd.DataFrame) -> tuple[float, float]:
    """Return the variance of a place's own departures from its year, and their autocorrelation.

    Where the sites are new each year, all that they differ by is such a departure.
    """
    rows = rows.assign(place=rows["name"])
    if rows["place"].nunique() < 2:
        return 0.0, 0.0
    found = places.split(rows)
    if places.is_a_sample(rows):
        return found.survey_variance + found.place_variance, 0.0
    left = found.log - found.place_effect - found.effect[np.searchsorted(found.years, rows["year"])]
    visit = pd.MultiIndex.from_frame(rows[["name", "year"]])
    following = visit.get_indexer(pd.MultiIndex.from_arrays([rows["name"], rows["year"] + 1]))
    if found.survey_variance <= places.LEAST_VARIANCE or not (paired := following >= 0).any():
        return found.survey_variance, 0.0
    correlation = (left[paired] * left[following[paired]]).mean() / (left**2).mean()
    # Taking out a place's mean makes its departures look less alike than they are.
    correlation += 1 / rows.groupby("name").size().mean()
    lasting = correlation * np.mean(found.survey_variance + found.variance) / found.survey_variance
    return found.survey_variance, float(np.clip(lasting, 0, MOST_AUTOCORRELATION))


def _capture(inputs: Inputs, fit: Fit, size_class: str | None) -> tuple[Capture, pd.DataFrame]:
    """Return how the fish are caught, and the visits with their fitted log densities."""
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
    logs = np.log(np.maximum(density, 0.5 / visits["km"].to_numpy()))
    own = (
        logs
        - pd.DataFrame(logs.T).groupby(visits["year"].to_numpy()).transform("mean").to_numpy().T
    )
    values = {
        "log_mean": logs.mean(axis=0),
        "log_sd": 0.0,
        "spread": own.std(axis=0),
        "count": np.nan,
        "exposure": np.nan,
    }
    return capture, visits.assign(
        name=visits["site"], stream="", fish=fish + 0.5, full=full, **values
    )


def _by_place(inputs: Inputs, settings: RegionSettings) -> pd.DataFrame:
    """In a region a place is a stream, which is surveyed at all its sites or not at all."""
    rows = by_site(inputs, settings)
    if settings.abundance_source == NETWORK:
        # A district plans by the site, and knows each by its name.
        visits = district_visits(inputs.tables, settings).rows.drop_duplicates(["stream", "site"])
        names = visits["name"].mask(
            visits["name"].duplicated(keep=False),
            visits["name"] + " (" + (visits["stream"] + " " + visits["site"]).str.strip() + ")",
        )
        rows = rows.merge(visits[["stream", "site"]].assign(name=names), how="left").dropna(
            subset="name"
        )
        has_fish = ~rows["none_found"].groupby(rows["name"]).transform("all")
        return with_normal_errors(rows[has_fish] if has_fish.any() else rows)
    rows = with_normal_errors(rows)
    if not streams_in(inputs.tables):
        return rows.assign(name=rows["site"])
    each = []
    for name, own in rows.groupby("stream"):
        visits = own.groupby("year").size().tail(RECENT_SURVEYS).max()
        each.append(as_one_place(own).assign(name=name, stream=name, site="", visits=visits))
    return pd.concat(each, ignore_index=True)


def _to_be_kept(inputs: Inputs, settings: RegionSettings, rows: pd.DataFrame) -> set[str]:
    """Return the places that no design may drop before others: those in trouble, or under a change."""
    kept = pd.Series(False, rows.index)
    if streams_in(inputs.tables):
        series = region_of(inputs, settings).series
        kept = rows["stream"].isin(
            [name for name, annual in series.items() if judge(annual).status.in_trouble]
        )
    for change in (
        inputs.tables.table("changes").frame.itertuples() if "changes" in inputs.tables else ()
    ):
        on_stream = (rows["stream"].map(folded) == folded(change.stream)) | (not change.stream)
        at_site = rows["site"].map(folded).isin([folded(change.site), ""]) | (not change.site)
        kept |= on_stream & at_site & bool(change.stream or change.site)
    return set(rows.loc[kept, "name"])


def _places(rows: pd.DataFrame, kept: set[str]) -> pd.DataFrame:
    """Order the places with today's first. Among those, the ones to be kept and the longest records lead."""
    rows = rows.assign(variance=rows["log_sd"] ** 2)
    by_name = rows.sort_values("year").groupby("name")
    recent = by_name.tail(RECENT_SURVEYS).groupby("name")
    found = recent[rows.columns.intersection(["fish", "variance"])].median()
    # The last year may have missed a place, or be only partly entered.
    fullest = rows.groupby("year").size().tail(TODAYS_SURVEYS)[::-1].idxmax()
    today = rows[rows["year"] == fullest]
    found["visits"] = by_name["visits"].last() if "visits" in rows else 1
    found["was_surveyed"] = found.index.isin(today["name"])
    found["was_full"] = found.index.isin(
        today["name"][today["full"]] if "full" in today else today["name"]
    )
    found["is_kept"], found["surveys"] = found.index.isin(kept), by_name.size()
    order = ["was_full", "was_surveyed", "is_kept", "surveys"]
    return found.sort_values(order, ascending=False, kind="stable").reset_index()


def program_of(inputs: Inputs, settings: RegionSettings) -> SurveyProgram:
    is_region, capture = bool(streams_in(inputs.tables)), None
    if settings.abundance_source == "survey" and not is_region:
        (fit,) = inputs.fits.values()
        capture, visits = _capture(inputs, fit, settings.size_class)
        past, rows = whole_series(inputs, settings)[0], in_chosen_years(visits, settings)
    else:
        rows = _by_place(inputs, settings)
        years = as_one_place(rows.assign(stream="", site=rows["name"]))
        past = Annual(years, np.diag(years["log_sd"] ** 2), [])
    if (count := len(past.years)) < MIN_YEARS:
        raise InputError(
            f"A plan rests on how the years have varied. That takes three, and there are {count}."
        )
    if past.years["none_found"].tail(2).all():
        raise InputError("The last two surveys found none of these fish, so no fall could be seen.")
    variance, autocorrelation = _own_departures(rows)
    if capture:
        # The fit draws each site towards the others, and what that hides is in its draws' spread.
        variance += float(np.mean(rows["spread"] ** 2))
    # What a year's few places add by chance is no part of the years that all share.
    errors = past.covariance + np.diag(variance / rows.groupby("year").size().to_numpy())
    surveyed, logs = past.years["year"].to_numpy(int), past.years["log_mean"].to_numpy(float)
    line = draw_line(
        surveyed.astype(float), logs, errors, USUAL_PRIORS, RUNS, np.random.default_rng(0)
    )
    is_a_sample, warnings = places.is_a_sample(rows.assign(place=rows["name"])), list[str]()
    if is_region:
        warnings.append(Caution(OF_THE_REGION, "weighty"))
    if is_a_sample:
        warnings.append(NEW_SITES)
    if count < FEW_YEARS:
        warnings.append(
            f"Only {count} years show how much the fish vary, so these chances are rough."
        )
    return SurveyProgram(
        _places(rows, _to_be_kept(inputs, settings, rows)),
        "stream" if is_region and settings.abundance_source != NETWORK else "site",
        capture,
        surveyed - surveyed[-1] - 1,
        errors if is_a_sample else past.covariance,
        errors,
        int(np.median(np.diff(surveyed[-RECENT_SURVEYS:]))),
        line.sigma,
        line.autocorrelation,
        variance,
        autocorrelation,
        is_a_sample,
        warnings,
    )
