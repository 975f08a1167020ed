"""Where the fish that count towards a goal stand today, and whether they are falling."""

from dataclasses import dataclass

import numpy as np

from thalweg.models.core.arrays import Floats
from thalweg.models.series.annual import Annual
from thalweg.models.series.status import Status, judge

# One or two surveys fix the usual level only to about this, on the log scale.
LOG_SD_OF_ONE_YEAR = 0.3
# From this chance of a decline on, it is carried forward, though Trend may have no verdict yet.
LIKELY_ENOUGH = 0.8
LEAST_SHARE_GOING_DOWN = 0.02
# A slope gentler than this, a year on the log scale, is no fall that could go on.
LEAST_FALL = 0.02


@dataclass(frozen=True)
class Outlook:
    # Draws of today's fish per km, apart from this year's being a good or a poor one.
    level: Floats
    # Draws of the slope of the decline, a year on the log scale. All are zero unless `falling`.
    decline: Floats
    # None where there are too few surveys for one.
    status: Status | None = None

    @property
    def falling(self) -> bool:
        return self.status is not None and _is_falling(self.status)


def _is_falling(status: Status) -> bool:
    return bool(status.alarm) or status.chance_of_decline >= LIKELY_ENOUGH


def outlook_of(annual: Annual, count: int, rng: np.random.Generator) -> Outlook:
    """Judge the series as the Trend tab does, and return `count` draws."""
    judged = judge(annual)
    if (level := judged.level) is None:
        last = annual.years.iloc[-1]
        log_sd = np.hypot(last["log_sd"], LOG_SD_OF_ONE_YEAR)
        return Outlook(last["density"] * rng.lognormal(0, log_sd, count), np.zeros(count))
    if not _is_falling(judged.status):
        return Outlook(np.exp(np.resize(level.now, count)), np.zeros(count), judged.status)
    # Both chances take it that there is a fall, so they rest on the trends that are still going down.
    # After an alarm there may be next to none of those, and then no recovery is counted on.
    going_down = (level.slope < -LEAST_FALL) & (level.shape != "step")
    among = (
        np.flatnonzero(going_down)
        if going_down.mean() > LEAST_SHARE_GOING_DOWN
        else len(going_down)
    )
    decline = level.slope[rng.choice(among, count)].clip(max=0)
    return Outlook(np.exp(np.resize(level.now, count)), decline, judged.status)
