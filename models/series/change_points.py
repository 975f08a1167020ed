"""The trends that a series may have followed, and what is believed of them beforehand.

Each has a change point. Log abundance has one slope up to that year, may then jump, and has another
slope afterwards. A line is a trend whose change point is its last year.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from thalweg.models.core.arrays import Floats, Indices

type Shape = Literal["line", "step", "turn"]


class Normal(NamedTuple):
    mean: float
    sd: float


NOTHING, LEVEL = Normal(0, 0), Normal(0, 10)
# Slopes, a year on the log scale.
FLAT, GENTLE, MODERATE, ANY_SLOPE = (Normal(0, sd) for sd in (0.015, 0.06, 0.15, 0.3))
COLLAPSING = Normal(-0.4, 0.2)
# Jumps, on the log scale. A jump too small to matter is left to the random walk.
HALVING, CRASH, RISE = Normal(-0.75, 0.25), Normal(-2.2, 1.3), Normal(1, 0.5)


@dataclass(frozen=True)
class Kind:
    shape: Shape
    # Its prior weight against the other kinds. `benchmarks/status.py` shows what these give.
    weight: float
    before: Normal
    jump: Normal
    after: Normal
    least_surveys_after: int = 3


# Many series have no trend, and most slopes are gentle. The last line keeps a steep one from being shrunk.
LINES = (
    Kind("line", 0.12, Normal(0, 0.003), NOTHING, NOTHING),
    Kind("line", 0.6, GENTLE, NOTHING, NOTHING),
    Kind("line", 0.12, ANY_SLOPE, NOTHING, NOTHING),
)
CHANGES = (
    Kind("step", 0.07, FLAT, HALVING, FLAT),
    Kind("step", 0.02, MODERATE, CRASH, GENTLE, least_surveys_after=2),
    Kind("step", 0.02, FLAT, RISE, FLAT),
    Kind("turn", 0.06, MODERATE, NOTHING, MODERATE),
    # Good years have given way to a long, slow fall.
    Kind("turn", 0.1, Normal(0.04, 0.04), NOTHING, Normal(-0.08, 0.04), least_surveys_after=6),
    Kind("turn", 0.03, MODERATE, NOTHING, COLLAPSING),
)
LEAST_SURVEYS_BEFORE = 3
# A short record has had few years in which to change, so a kind's weight is shared among at least this many.
USUAL_YEARS_OF_CHANGE = 12


@dataclass(frozen=True)
class Trends:
    """A row for each trend. The four coefficients are level, slope before, jump and slope after."""

    shape: np.ndarray
    # The position of the last survey before the change.
    change: Indices
    weight: Floats
    prior_mean: Floats
    prior_sd: Floats


@lru_cache(maxsize=128)
def trends_of(surveys: int, lines_only: bool = False) -> Trends:
    rows = [(line, surveys - 1, line.weight) for line in LINES]
    for kind in CHANGES if surveys >= LEAST_SURVEYS_BEFORE + 2 and not lines_only else ():
        places = range(LEAST_SURVEYS_BEFORE - 1, surveys - kind.least_surveys_after)
        share = kind.weight / max(len(places), USUAL_YEARS_OF_CHANGE)
        rows += [(kind, place, share) for place in places]
    kinds, change, weight = zip(*rows, strict=True)
    priors = np.array([(LEVEL, kind.before, kind.jump, kind.after) for kind in kinds], float)
    shapes = np.array([kind.shape for kind in kinds])
    return Trends(shapes, np.array(change), np.array(weight), priors[..., 0], priors[..., 1])


def design(change_years: Floats, years: Floats) -> Floats:
    """Return, by change point and year, what each of the four coefficients is multiplied by."""
    since = years - change_years[:, None]
    return np.stack([np.ones(since.shape), since.clip(max=0), since > 0, since.clip(0)], axis=-1)
