"""A series on the log scale with normal errors, though it has small counts or an outlier."""

from dataclasses import dataclass

import numpy as np

from thalweg.models.core.arrays import Floats
from thalweg.models.series import small_counts
from thalweg.models.series.annual import Annual
from thalweg.models.series.kernel import contrasts_of, leave_one_out
from thalweg.models.series.variation import variation_of

# The odds beforehand that a survey is an outlier, and the SD by which such a survey is out.
OUTLIER_ODDS, OUTLIER_SD = 0.004, 1.5
LEAST_SURVEYS_FOR_AN_OUTLIER, ROUNDS = 5, 4
# The prior SDs of the plain line against which each survey is set.
LEVEL_SD, SLOPE_SD = 10.0, 0.1


@dataclass(frozen=True)
class LogSeries:
    years: Floats
    logs: Floats
    # The covariance of the errors of the logs.
    errors: Floats
    # The positions of the surveys that are out of line with the rest, and so have a wide error.
    outliers: tuple[int, ...] = ()
    # How much this measure varies between years, against numbers of fish.
    scale: float = 1.0

    def only(self, which: np.ndarray) -> "LogSeries":
        outliers = np.flatnonzero(np.isin(np.flatnonzero(which), self.outliers))
        errors = self.errors[np.ix_(which, which)]
        return LogSeries(self.years[which], self.logs[which], errors, tuple(outliers), self.scale)


def log_series(annual: Annual, with_outliers: bool = True) -> LogSeries:
    """Give each survey a log and a normal error.

    A low last survey may be the start of trouble, so it is an outlier only if there were others like it.
    """
    years, count, exposure = (
        annual.years[n].to_numpy(float) for n in ("year", "count", "exposure")
    )
    logs, counted = annual.years["log_mean"].to_numpy(float, copy=True), np.isfinite(count)
    # The stated errors hold a count's own, which is worked out afresh here.
    stated = np.where(counted, np.minimum(np.diag(annual.covariance), 1 / np.fmax(count, 1)), 0)
    shared, own = annual.covariance - np.diag(stated), np.zeros(len(years))
    logs[counted], own[counted] = small_counts.first_guess(count[counted], exposure[counted])
    small, extra = count < small_counts.LARGE_COUNT, np.zeros(len(years))
    time, outliers = years - years.mean(), list[int]()
    line = LEVEL_SD**2 + SLOPE_SD**2 * np.outer(time, time)
    for _ in range(ROUNDS):
        errors = shared + np.diag(own + extra)
        grid = variation_of(years, logs, errors)
        contrasts = contrasts_of(grid.patterns, grid.sigmas, errors + line)
        weight, distance, variance = leave_one_out(contrasts, grid.log_prior, logs - logs.mean())
        gap = np.tensordot(weight, distance, 2)
        odds = OUTLIER_ODDS * np.tensordot(weight, _outlier_ratio(distance, variance), 2)
        odds[outliers] = 0
        if gap[-1] < 0 and not (gap[outliers] < 0).any():
            odds[-1] = 0
        if with_outliers and len(years) >= LEAST_SURVEYS_FOR_AN_OUTLIER and odds.max() > 1:
            outliers.append(int(odds.argmax()))
            extra[outliers[-1]] = max(OUTLIER_SD, abs(gap[outliers[-1]])) ** 2
        elif small.any():
            spread = np.tensordot(weight, variance + (distance - gap) ** 2, 2) - own
            others = (logs - gap)[small], spread[small].clip(1e-3)
            logs[small], own[small] = small_counts.matched(count[small], exposure[small], *others)
        else:
            break
    return LogSeries(years, logs, shared + np.diag(own + extra), tuple(outliers))


def _outlier_ratio(distance: Floats, variance: Floats) -> Floats:
    """Return how many times likelier each distance is for an outlier than for an ordinary survey."""
    wider = variance + OUTLIER_SD**2
    log_ratio = 0.5 * (np.log(variance / wider) + distance**2 * (1 / variance - 1 / wider))
    return np.asarray(np.exp(log_ratio.clip(max=200)))
