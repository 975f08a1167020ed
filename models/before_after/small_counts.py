"""Logs for counts that are too small to have a fair one."""

import numpy as np
import pandas as pd
from scipy.special import gammaln

from thalweg.models.abundance.places import usual_rates
from thalweg.models.core.arrays import Floats

LEAST_EXPECTED, LARGE = 0.05, 60


def _mean_log(expected: Floats) -> tuple[Floats, Floats]:
    """Of a Poisson count and a half: its mean log, and how fast that moves with the log of `expected`."""
    counts, small = np.arange(3.0 * LARGE), expected.clip(max=LARGE)[:, None]
    chances = np.exp(counts * np.log(small) - small - gammaln(counts + 1))
    mean, slope = (
        chances @ np.log(counts + 0.5),
        (chances * (counts - small)) @ np.log(counts + 0.5),
    )
    return np.where(expected < LARGE, mean, np.log(expected)), np.where(expected < LARGE, slope, 1)


def with_fair_logs(sites: pd.DataFrame) -> pd.DataFrame:
    """The log of a count and a half hardly falls once counts are near zero, which would pass for a change.

    So each count is set against the one expected of its site, year and side of the change. Its log is
    then the expected one's, moved by as much as the count suggests.
    """
    side = sites.assign(after=sites["year"] >= sites["since"]).groupby(["stream", "site", "after"])
    place, year = side.ngroup().to_numpy(), pd.factorize(sites["year"])[0]
    count, effort = (sites[name].to_numpy(float) for name in ("count", "effort"))
    rate = usual_rates(count, effort, place, year, least=0.5)[place] * effort
    level = np.maximum(np.bincount(year, count), 0.5) / np.bincount(year, rate)
    expected = (rate * level[year]).clip(LEAST_EXPECTED)
    mean, slope = _mean_log(expected)
    log = np.log(expected / effort) + (np.log(count + 0.5) - mean) / slope
    return sites.assign(log=log, variance=1 / expected)
