"""Several places as one series, though not every place is surveyed every year."""

import numpy as np
import pandas as pd
import scipy

from thalweg.data.problems import years_in_words
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.core.cautions import Caution

BALANCING_ROUNDS = 200


def places_and_years(rows: pd.DataFrame) -> tuple[Indices, Indices]:
    """For each row, a number for its place and one for its year. Rows must be in order of year."""
    return rows.groupby(["stream", "site"]).ngroup().to_numpy(), pd.factorize(rows["year"])[0]


def usual_rates(
    value: Floats, effort: Floats, place: Indices, year: Indices, least: float
) -> Floats:
    """Solves value = the year's level x the place's rate x effort, balanced to the totals of both.

    `least`, such as half a fish, keeps a place that never had any from counting for nothing.
    """
    rate, total = np.ones(place.max(initial=0) + 1), np.bincount(year, value)
    for _ in range(BALANCING_ROUNDS if len(rate) > 1 else 0):
        level = total / np.bincount(year, rate[place] * effort)
        rate = (np.bincount(place, value) + least) / (
            np.bincount(place, level[year] * effort) + least
        )
    return rate


def warnings_of_places(rows: pd.DataFrame, place: Indices, year: Indices) -> list[str]:
    if rows.empty:
        return []
    years = rows["year"].unique()
    size = len(years) + place.max() + 1
    # Named in full, SciPy loads its parts when they are first used, and not while the server starts.
    links = scipy.sparse.coo_array((np.ones(len(rows)), (year, place + len(years))), (size, size))
    if scipy.sparse.csgraph.connected_components(links, directed=False)[0] > 1:
        words = "Some years have no place in common with the others, so a change may be only a change of place."
        return [Caution(words, "weighty")]
    places_by_year = pd.Series(place).groupby(year).nunique().to_numpy()
    if (partial := places_by_year <= place.max()).any():
        return [
            f"Not every place was surveyed in {years_in_words(years[partial])}. Those years allow for "
            "that by the usual share of the places that were."
        ]
    return []


def mean_of_places(rows: pd.DataFrame, log_sd: pd.Series) -> tuple[pd.DataFrame, list[str]]:
    """By year: the mean `density` over all the places, and its `log_sd`. Also warnings.

    The error is that of the places' scatter about their usual shares, or their own if that is larger.
    """
    place, year = places_and_years(rows)
    density, ones = rows["density"].to_numpy(float), np.ones(len(rows))
    rate = usual_rates(density, ones, place, year, least=1e-3 * max(density.mean(), 1e-9))
    rate = (rate / rate.mean())[place]
    level = np.bincount(year, density) / np.bincount(year, rate)
    expected = level[year] * rate
    freedom, seen = len(rows) - place.max() - len(level), expected > 0
    misfit = np.sum((density[seen] / expected[seen] - 1) ** 2)
    variance = np.maximum(
        np.log1p(misfit / freedom) if freedom > 0 else 0, log_sd.to_numpy(float) ** 2
    )
    error = np.sqrt(np.bincount(year, variance * rate**2)) / np.bincount(year, rate)
    years = pd.DataFrame({"year": rows["year"].unique(), "density": level, "log_sd": error})
    return years, warnings_of_places(rows, place, year)
