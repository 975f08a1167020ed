"""The one way to tell places from years, though not every place is surveyed every year.

    log value = the place's effect + the year's effect + the survey's own departure + its error

Places are random effects, so a program that draws new sites each year has years too.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from thalweg.data.problems import years_in_words
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.core.cautions import Caution
from thalweg.models.series import small_counts

# The rows that this module takes have these columns. `log_mean` and `log_sd` are a value's log and
# that log's own error. Where the value is a Poisson count, `count` holds it, and `exposure` is the
# count to expect at a value of 1.
COLUMNS = ["place", "year", "log_mean", "log_sd", "count", "exposure"]
ROUNDS = 15
# The variances with which the fit starts, and the least and most that it allows.
START, LEAST_VARIANCE, ANY_PLACE = 0.2, 1e-4, 400.0
# Departures have the tails of a t distribution with so many degrees of freedom, if they are to be
# robust. One stream's collapse is then no poor year for its region.
ROBUST_FREEDOM = 3
# With this many revisited places, a move to poorer or richer places can be told from a trend.
LEAST_REVISITED = 5
# The program has moved if its places' mean years hold this share of the variance of all its years.
# The term for that has a normal prior with this SD.
LEAST_DRIFT, DRIFT_SD = 0.15, 0.3
NEW_SITES = (
    "Hardly any site was surveyed twice, so the trend assumes that new sites are like the old."
)
NO_LINK = (
    "Some years have no place in common with the others, so a change may be only a change of place."
)


@dataclass(frozen=True)
class Split:
    years: Indices
    # By year: its effect, on the scale of the typical place, and the covariance of its errors.
    effect: Floats
    covariance: Floats
    # By row: its place's effect, and its log and error once small counts are allowed for.
    place_effect: Floats
    log: Floats
    variance: Floats
    # Between places, and of a survey's own departure. Without revisits only their sum is known.
    place_variance: float
    survey_variance: float


def revisited_share(rows: pd.DataFrame) -> float:
    """Return the share of the rows whose place was surveyed in another year too."""
    return float((rows.groupby("place")["year"].transform("nunique") > 1).mean())


def is_a_sample(rows: pd.DataFrame) -> bool:
    """Return whether the program mostly draws several new places each year."""
    return revisited_share(rows) < 0.5 and rows.groupby("year")["place"].nunique().median() >= 3


def is_linked(rows: pd.DataFrame) -> bool:
    """Return whether places that were surveyed more than once tie all the years together."""
    place, year = (pd.factorize(rows[name])[0] for name in ("place", "year"))
    size = place.max() + year.max() + 2
    # Named in full, SciPy loads its parts when they are first used, and not while the server starts.
    links = scipy.sparse.coo_array(
        (np.ones(len(rows)), (place, year + place.max() + 1)), (size, size)
    )
    return bool(scipy.sparse.csgraph.connected_components(links, directed=False)[0] == 1)


def drift_of_places(rows: pd.DataFrame) -> Floats:
    """Return, for each row, its place's mean year of survey against that of all places.

    A term for this keeps a move to poorer places from passing for a decline (Mundlak 1978). It is
    zero where too few places were revisited to tell the two apart, and where they only take turns.
    """
    years = rows["year"].astype(float).groupby(rows["place"])
    drift = np.asarray(years.transform("mean") - years.mean().mean(), float)
    takes_turns = drift.var() < LEAST_DRIFT * rows["year"].astype(float).var(ddof=0)
    return 0 * drift if takes_turns or (years.nunique() > 1).sum() < LEAST_REVISITED else drift


def split(rows: pd.DataFrame, robust: bool = False) -> Split:
    """Find the effects of places and years by weighted least squares, and their variances in turn."""
    place, (year, years) = pd.factorize(rows["place"])[0], pd.factorize(rows["year"], sort=True)
    log, error, count, exposure = (rows[name].to_numpy(float, copy=True) for name in COLUMNS[2:])
    error = error**2
    counted, small = np.isfinite(count), count < small_counts.LARGE_COUNT
    log[counted], error[counted] = small_counts.first_guess(count[counted], exposure[counted])
    # Where the same places keep coming back, each is compared with itself alone.
    fixed = revisited_share(rows) > 0.5 and is_linked(rows)
    terms = np.c_[np.eye(len(years))[year], np.zeros(len(rows)) if fixed else drift_of_places(rows)]
    members = scipy.sparse.csr_array((np.ones(len(rows)), (place, np.arange(len(rows)))))
    between, within, tails = (ANY_PLACE if fixed else START), START, np.ones(len(rows))
    for _ in range(ROUNDS):
        weight = 1 / (within * tails + error)
        by_place, total = members @ (terms * weight[:, None]), members @ weight + 1 / between
        information = terms.T @ (terms * weight[:, None]) - by_place.T @ (by_place / total[:, None])
        covariance = np.linalg.inv(information + np.diag([*[1e-9] * len(years), DRIFT_SD**-2]))
        coefficients = covariance @ (
            terms.T @ (weight * log) - by_place.T @ (members @ (weight * log) / total)
        )
        effects = members @ (weight * (log - terms @ coefficients)) / total
        fitted = terms @ coefficients + effects[place]

        # How unsure each fitted value is, through its year and through its place.
        apart = terms - (by_place / total[:, None])[place]
        unsure = (apart @ covariance * apart).sum(axis=1) + 1 / total[place]
        left, kept = log - fitted, (1 - weight * unsure).clip(1e-6)
        # Both variances move to where the departures that they explain match their degrees of freedom.
        freedom = np.sum(weight * tails * kept)
        if kept.sum() > 0.5:
            within = max(within * np.sum(tails * (weight * left) ** 2) / freedom, LEAST_VARIANCE)
        if not fixed:
            shares = by_place / total[:, None]
            known = 1 - (1 / total + (shares @ covariance * shares).sum(axis=1)) / between
            between = (np.sum(effects**2) + START) / (known.sum() + 1)
        if robust:
            tails = (
                np.maximum(1, (ROBUST_FREEDOM + left**2 / (within + error)) / (ROBUST_FREEDOM + 1))
                ** 1.5
            )
        if small.any():
            # What the other rows say of this one, with its own pull taken out.
            centre, spread = log - left / kept, 1 / (weight * kept) - error
            others = centre[small], spread[small].clip(1e-3, 9)
            log[small], error[small] = small_counts.matched(count[small], exposure[small], *others)

    centred = np.eye(len(years)) - 1 / len(years)
    place_effect = effects[place] + terms[:, -1] * coefficients[-1]
    return Split(
        np.asarray(years, int),
        coefficients[:-1],
        centred @ covariance[:-1, :-1] @ centred,
        place_effect,
        log,
        error,
        place_variance=float(np.var(effects)) if fixed else between,
        survey_variance=within if kept.sum() > 0.5 else 0.0,
    )


def warnings_of_places(rows: pd.DataFrame) -> list[str]:
    by_year = rows.groupby("year")["place"].nunique()
    if not (partial := by_year < rows["place"].nunique()).any():
        return []
    if is_a_sample(rows):
        return [] if drift_of_places(rows).any() else [NEW_SITES]
    if not is_linked(rows):
        return [Caution(NO_LINK, "weighty")]
    return [
        f"Not every place was surveyed in {years_in_words(by_year.index[partial])}. Those years are "
        "scaled up by the usual share of the places that were."
    ]
