"""Draws of a series' true level in every year, and of what later surveys would find.

    log abundance = trend + random walk + the year's departure + the survey's error

The first two are the level. `definition.py` has the same model in PyMC.
"""

from dataclasses import dataclass

import numpy as np

from thalweg.models.core.arrays import MOST_LOG, Floats, Indices
from thalweg.models.series import variation
from thalweg.models.series.change_points import design, trends_of
from thalweg.models.series.kernel import Contrasts, Posterior, contrasts_of, regress
from thalweg.models.series.normal_errors import OUTLIER_SD, LogSeries
from thalweg.models.series.variation import Variation, autocorrelated, random_walk

# Coming years are outliers as often as past ones were, as if the record had this many more.
OUTLIERS_UNSEEN = 0.4
# On real rivers a trend seldom goes on for long, and fish more often drift back towards their usual
# level. So in the outlook the present slope goes on with this chance. Otherwise the level goes up to
# this share of the way back to its mean, over about so many years.
GOES_ON, MOST_RETURN, RETURN_YEARS = 0.2, 0.8, 5
TAILS = 6


@dataclass(frozen=True)
class Level:
    """Everything is on the log scale, with a row for each draw."""

    surveyed: Floats
    # By calendar year, from the first survey's to the last's.
    path: Floats
    shape: np.ndarray
    # The position of the last survey before the change point.
    change: Indices
    # The slope before the change point, the jump there, and the slope now.
    slope_before: Floats
    jump: Floats
    slope: Floats
    step_sd: Floats
    departure_sd: Floats
    autocorrelation: Floats
    # How far the true number stood from the level, in the year of the last survey.
    last_departure: Floats
    # The chance that a coming year is an outlier.
    outlier_chance: float

    @property
    def years(self) -> Indices:
        return np.arange(int(self.surveyed[0]), int(self.surveyed[-1]) + 1)

    @property
    def now(self) -> Floats:
        return self.path[:, -1]

    def at(self, years: Floats) -> Floats:
        return self.path[:, (np.asarray(years) - self.surveyed[0]).astype(int)]

    def _chance_ahead(self, ahead: Floats, rng: np.random.Generator) -> Floats:
        """Draw the walk and the departures of the years ahead. The last departure fades."""
        departure, walk, paths = self.last_departure, np.zeros(len(self.slope)), []
        for gap in np.diff(ahead, prepend=0):
            kept, new = self.autocorrelation**gap, rng.normal(size=(2, len(walk)))
            departure = kept * departure + np.sqrt(1 - kept**2) * self.departure_sd * new[0]
            walk = walk + np.sqrt(gap) * self.step_sd * new[1]
            is_outlier = rng.random(len(walk)) < self.outlier_chance
            paths.append(walk + departure + is_outlier * rng.normal(0, OUTLIER_SD, len(walk)))
        return np.array(paths).T

    def if_it_goes_on(self, ahead: Floats, rng: np.random.Generator) -> Floats:
        """Draw the true numbers so many years ahead, if the present slope goes on."""
        expected = self.now[:, None] + np.outer(self.slope, ahead)
        return np.asarray((expected + self._chance_ahead(ahead, rng)).clip(max=MOST_LOG))

    def outlook(self, ahead: Floats, rng: np.random.Generator) -> Floats:
        """Draw the best forecast of the true numbers, so many years ahead."""
        count = len(self.slope)
        back = (self.at(self.surveyed).mean(axis=1) - self.now) * rng.uniform(0, MOST_RETURN, count)
        returning = np.outer(back, 1 - np.exp(-ahead / RETURN_YEARS))
        change = np.where(rng.random((count, 1)) < GOES_ON, np.outer(self.slope, ahead), returning)
        expected = self.now[:, None] + change
        # Real rivers change in ways that their past has not shown, so the tails are those of a t.
        wider = np.sqrt(TAILS / rng.chisquare(TAILS, (count, 1)))
        return np.asarray((expected + wider * self._chance_ahead(ahead, rng)).clip(max=MOST_LOG))


def weigh(series: LogSeries, lines_only: bool = False) -> tuple[Posterior, Variation, Contrasts]:
    """Weigh every trend at every point of the grid. The level's coefficient is about the mean log."""
    years, trends = series.years, trends_of(len(series.years), lines_only)
    grid = variation.variation_of(years, series.logs, series.errors)
    contrasts = contrasts_of(grid.patterns, grid.sigmas, series.errors)
    posterior = regress(
        contrasts,
        grid.log_prior[..., None] + np.log(trends.weight),
        (series.logs - series.logs.mean())[None],
        design(years[trends.change], years),
        trends.prior_sd,
        trends.prior_mean,
    )
    return posterior, grid, contrasts


def draw_level(
    series: LogSeries, count: int, rng: np.random.Generator, lines_only: bool = False
) -> Level:
    years, trends = series.years, trends_of(len(series.years), lines_only)
    posterior, grid, contrasts = weigh(series, lines_only)
    (pattern, sigma, trend), coefficients = posterior.draw(count, rng)
    every_year, surveyed = np.arange(years[0], years[-1] + 1), (years - years[0]).astype(int)
    level, before, jump, after = coefficients.T[:, :, None]
    since = every_year - years[trends.change[trend], None]
    path = series.logs.mean() + level + np.where(since > 0, jump + after * since, before * since)
    step_sd = variation.STEP_SD[pattern] * grid.sigmas[sigma]
    departure_sd = variation.DEPARTURE_SD[pattern] * grid.sigmas[sigma]

    # A walk, departures and errors are drawn from their priors. Then each takes its share of what
    # they leave unexplained, which makes them draws from the posterior (Matheron's rule).
    path[:, 1:] += step_sd[:, None] * rng.normal(size=(count, len(every_year) - 1)).cumsum(axis=1)
    variances, axes = np.linalg.eigh(series.errors)
    errors = rng.normal(size=(count, len(years))) @ (axes * np.sqrt(variances.clip(0))).T
    unexplained = series.logs - path[:, surveyed] - errors
    walk, last_departure = random_walk(years, every_year, years[0]), np.zeros(count)
    for each in np.unique(pattern):
        own = np.flatnonzero(pattern == each)
        correlation = autocorrelated(years, variation.AUTOCORRELATION[each])
        departures = rng.normal(size=(len(own), len(years))) @ np.linalg.cholesky(correlation).T
        departures *= departure_sd[own, None]
        pull = contrasts.solve(each, sigma[own], unexplained[own] - departures)
        path[own] += step_sd[own, None] ** 2 * pull @ walk
        last_departure[own] = departures[:, -1] + departure_sd[own] ** 2 * (pull @ correlation[-1])

    shape = trends.shape[trend]
    return Level(
        years,
        path,
        shape,
        change=trends.change[trend],
        slope_before=before[:, 0],
        jump=jump[:, 0],
        slope=np.where(shape == "line", before[:, 0], after[:, 0]),
        step_sd=step_sd,
        departure_sd=departure_sd,
        autocorrelation=variation.AUTOCORRELATION[pattern],
        last_departure=last_departure,
        outlier_chance=(len(series.outliers) + OUTLIERS_UNSEEN) / len(years),
    )
