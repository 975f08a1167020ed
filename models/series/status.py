"""How a place stands: its level against its past, any alarm, and the direction if it can be told."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import Floats, interval
from thalweg.models.core.result import Fit
from thalweg.models.series.annual import Annual
from thalweg.models.series.change_points import Shape
from thalweg.models.series.cycle import two_year_cycle
from thalweg.models.series.level import Level, draw_level
from thalweg.models.series.normal_errors import LogSeries, log_series

type Verdict = Literal[
    "falling",
    "probably falling",
    "steady",
    "probably rising",
    "rising",
    "cannot tell",
    "too few years",
]
type Alarm = Literal["", "recent drop", "none found"]
type LevelWord = Literal["", "far below", "below", "usual", "above", "unclear", "never found"]

# The columns of status.csv.
PUBLIC = [
    "stream",
    "first_year",
    "last_year",
    "verdict",
    "shape",
    "alarm",
    "level",
    "standing",
    "rank",
]

STATUS_DRAWS, DROP_DRAWS, MIN_YEARS = 2000, 1000, 3
SURE, PROBABLE, LIKELY = 0.975, 0.9, 0.8
STEADY_WITHIN = 0.03
# So few surveys cannot tell much, and so few since a change cannot show that things have settled.
FEW_SURVEYS, SURVEYS_TO_SETTLE = 5, 7
# A step or a turn is named from this weight on.
NAMED_FROM = 0.3
# A drop is of the last one to three surveys, against a forecast from at least four before them.
MOST_SURVEYS_OF_A_DROP, LEAST_SURVEYS_BEFORE_A_DROP = 3, 4
# It is an alarm if it is at least this deep, and if the forecast gave it less than this chance.
LEAST_DROP, ALARM_CHANCE = 0.4, 0.015
# A drop that falls short of an alarm, but is rarer than this, still rules out a reassuring verdict.
WORRYING_CHANCE = 0.1
# The past is the surveys of so many years or more before the last, and it takes three of them.
PAST_YEARS, LEAST_PAST_SURVEYS, RECENT_SURVEYS = 5, 3, 3
# The level's words, by its ratio to the past.
FAR_BELOW, BELOW, ABOVE, LEAST_USUAL = 0.5, 0.75, 4 / 3, 0.6


@dataclass(frozen=True)
class Status:
    first_year: int
    last_year: int
    verdict: Verdict = "too few years"
    shape: Shape = "line"
    alarm: Alarm = ""
    level: LevelWord = ""
    # The level now, in the unit of the series, with its 95% limits.
    now: float | None = None
    now_lower: float | None = None
    now_upper: float | None = None
    # The level now over that of the past, with its 95% limits.
    ratio: float | None = None
    ratio_lower: float | None = None
    ratio_upper: float | None = None
    # The share of the fish that is lost at the least, by a chance of three in four. Places are ranked by it.
    loss: float = 0.0
    chance_of_decline: float = np.nan
    # The last survey before the step or the turn, and how much of the weight that shape has.
    change_year: int | None = None
    shape_weight: float = 1.0
    # A step's size, as a share of what there was. A turn's change a year until then.
    change: float | None = None
    # The first survey of the drop, or of those that found none; and the drop as a share.
    alarm_year: int | None = None
    drop: float | None = None
    outlier_year: int | None = None
    # Where odd and even years differ: how many times as many fish the odd years have.
    odd_over_even: float | None = None
    stream: str = ""

    @property
    def is_falling(self) -> bool:
        return self.verdict in ("falling", "probably falling")

    @property
    def is_low(self) -> bool:
        return self.level in ("far below", "below")

    @property
    def in_trouble(self) -> bool:
        return bool(self.alarm) or self.is_low or self.is_falling

    @property
    def standing(self) -> str:
        """Return the one phrase that every page and export shows. The first that applies is taken."""
        phrases = {
            "Never found": self.level == "never found",
            "None found": self.alarm == "none found",
            "Far below past": self.level == "far below",
            "Recent drop": self.alarm == "recent drop",
            "Below past": self.level == "below",
            self.verdict.capitalize(): self.is_falling
            or (self.verdict == "rising" and not self.level),
            "Above past": self.level == "above",
            "Usual": self.level == "usual",
            "Unclear": self.level == "unclear",
        }
        return next((phrase for phrase, applies in phrases.items() if applies), "Too few years")

    def row(self) -> dict[str, Any]:
        return asdict(self) | {"standing": self.standing}


def status_in(row: Mapping[str, Any]) -> Status:
    """Read a stored table's row, which may have other columns too, and has NaN for None."""
    names = (field.name for field in fields(Status))
    own = {name: row[name] for name in names if name in row and not pd.isna(row[name])}
    own |= {name: int(value) for name, value in own.items() if name.endswith("_year")}
    return Status(**own)


def status_of(fit: Fit) -> Status:
    (row,) = fit.table("status").to_dict("records")
    return status_in(row)


def ranked(rows: pd.DataFrame) -> pd.DataFrame:
    """Add each place's `rank`, from 1 for the greatest loss. Those that never had fish come last."""
    loss = rows["loss"].mask(rows["level"] == "never found", -np.inf)
    return rows.assign(rank=loss.rank(method="first", ascending=False).astype(int))


@dataclass(frozen=True)
class Judged:
    status: Status
    # Both are None with under three surveys, and where none found any fish.
    series: LogSeries | None = None
    level: Level | None = None

    def ratio_to_past(self) -> Floats | None:
        """Draw the level now, over its geometric mean in the past surveys, if there are enough."""
        if self.level is None:
            return None
        past = self.level.surveyed[self.level.surveyed <= self.level.surveyed[-1] - PAST_YEARS]
        if len(past) < LEAST_PAST_SURVEYS:
            return None
        return np.asarray(np.exp(self.level.now - self.level.at(past).mean(axis=1)))

    def change_over(self, years: int) -> Floats | None:
        """Draw the change in the level over so many years, or over the whole record if shorter."""
        if self.level is None:
            return None
        return np.asarray(np.expm1(self.level.now - self.level.path[:, -1 - years :][:, 0]))

    def outlook(self, annual: Annual, ahead: Floats, rng: np.random.Generator) -> Floats:
        """Draw the best forecast of what surveys like the last ones would find, so many years ahead."""
        assert self.level is not None
        true = self.level.outlook(ahead, rng) + self.cycle_at(self.status.last_year + ahead)
        recent = annual.years.tail(FEW_SURVEYS)
        usual = recent[["count", "exposure", "log_sd"]].median()
        if recent["count"].isna().any():
            usual["count"], usual["log_sd"] = (
                np.nan,
                recent["log_sd"][recent["count"].isna()].median(),
            )
        return as_surveyed(true, pd.DataFrame([usual] * len(ahead)), rng)

    def cycle_at(self, years: Floats) -> Floats:
        """Return what a two-year cycle adds to the log of these years."""
        return np.asarray(np.log(self.status.odd_over_even or 1) * (np.asarray(years) % 2 - 0.5))


def judge(annual: Annual) -> Judged:
    """Judge a series. The seed is fixed, so it has one status wherever it is shown."""
    years = annual.years["year"].astype(int).tolist()
    found = np.flatnonzero(~annual.years["none_found"].to_numpy(bool))
    status = Status(years[0], years[-1])
    if not len(found):
        verdict: Verdict = "too few years" if len(years) < MIN_YEARS else "cannot tell"
        return Judged(replace(status, level="never found", verdict=verdict))
    if len(years) < MIN_YEARS:
        return Judged(status)
    if cycle := two_year_cycle(annual):
        status = replace(status, odd_over_even=cycle)
        annual = annual.divided_by(np.exp(Judged(status).cycle_at(np.array(years))))

    rng, series = np.random.default_rng(0), log_series(annual)
    level = draw_level(series, STATUS_DRAWS, rng)
    status = _with_shape(status, level)
    drop = _recent_drop(annual, series, rng)
    if found[-1] < len(years) - 2:
        status = replace(status, alarm="none found", alarm_year=years[found[-1] + 1])
    elif drop and drop.chance < ALARM_CHANCE:
        status = replace(status, alarm="recent drop", alarm_year=drop.first_year, drop=drop.share)
    worrying = bool(status.alarm) or (drop is not None and drop.chance < WORRYING_CHANCE)
    now, lower, upper = map(float, interval(np.exp(level.now)))
    status = replace(
        status,
        verdict=_verdict(level, status, worrying),
        chance_of_decline=float(np.mean(level.slope < 0)),
        now=now,
        now_lower=lower,
        now_upper=upper,
        outlier_year=years[max(series.outliers)] if series.outliers else None,
    )
    judged = Judged(status, series, level)
    return replace(judged, status=_with_level(judged, annual))


def _with_level(judged: Judged, annual: Annual) -> Status:
    status, ratio = judged.status, judged.ratio_to_past()
    left = (
        1 + np.asarray(judged.change_over(len(annual.years) + PAST_YEARS))
        if ratio is None
        else ratio
    )
    # Only half of a drop counts, since a few poor surveys may not last.
    loss = max(1 - float(np.quantile(left, 0.75)), (status.drop or 0) / 2 or -np.inf)
    status = replace(status, loss=max(loss, 0.99) if status.alarm == "none found" else loss)
    if ratio is None:
        return status
    median, lower, upper = map(float, interval(ratio))
    logs, years = annual.years["log_mean"], annual.years["year"]
    # However the model reads them, surveys that are as good as the past's are not called low.
    seen_lower = (
        logs.tail(RECENT_SURVEYS).mean() < logs[years <= status.last_year - PAST_YEARS].mean()
    )
    word: LevelWord = "usual" if np.mean(ratio > LEAST_USUAL) >= LIKELY else "unclear"
    if median < BELOW and np.mean(ratio < 1) >= PROBABLE and seen_lower:
        word = "far below" if median < FAR_BELOW else "below"
    elif median >= ABOVE and np.mean(ratio > 1) >= PROBABLE:
        word = "above"
    return replace(status, level=word, ratio=median, ratio_lower=lower, ratio_upper=upper)


def _verdict(level: Level, status: Status, worrying: bool) -> Verdict:
    falling = np.mean(level.slope < 0)
    if falling >= PROBABLE:
        return "falling" if falling >= SURE else "probably falling"
    if falling <= 1 - PROBABLE and not worrying:
        return "rising" if falling <= 1 - SURE else "probably rising"
    settled = np.sum(level.surveyed > (status.change_year or 0)) >= SURVEYS_TO_SETTLE
    is_flat = np.mean(np.abs(np.expm1(level.slope)) <= STEADY_WITHIN) >= PROBABLE
    if is_flat and not worrying and (settled or status.shape == "line"):
        return "steady"
    return "too few years" if len(level.surveyed) < FEW_SURVEYS else "cannot tell"


def _with_shape(status: Status, level: Level) -> Status:
    step, turn = level.shape == "step", level.shape == "turn"
    if max(step.mean(), turn.mean()) < NAMED_FROM:
        return replace(status, shape_weight=float(np.mean(level.shape == "line")))
    own = step if step.mean() > turn.mean() else turn
    change = int(np.bincount(level.change[own]).argmax())
    size = (level.jump if own is step else level.slope_before)[own & (level.change == change)]
    return replace(
        status,
        shape="step" if own is step else "turn",
        shape_weight=float(own.mean()),
        change_year=int(level.surveyed[change]),
        change=float(np.expm1(np.median(size))),
    )


def as_surveyed(true_logs: Floats, surveys: pd.DataFrame, rng: np.random.Generator) -> Floats:
    """Draw what these surveys would find of the true numbers, with their own errors."""
    counted = surveys["count"].notna().to_numpy()
    found = np.exp(rng.normal(true_logs, surveys["log_sd"].to_numpy(float)))
    exposure = surveys["exposure"].to_numpy(float)[counted]
    found[:, counted] = (
        rng.poisson((np.exp(true_logs[:, counted]) * exposure).clip(max=1e15)) / exposure
    )
    return np.asarray(found)


@dataclass(frozen=True)
class _Drop:
    first_year: int
    share: float
    # The chance of so low a result, by the forecast from the earlier years.
    chance: float


def _recent_drop(annual: Annual, series: LogSeries, rng: np.random.Generator) -> _Drop | None:
    """Return the least likely of the deep drops in the last one, two or three surveys.

    A drop is over once the last survey is nearly back where they were.
    """
    surveys, density, drops = len(annual.years), annual.years["density"].to_numpy(float), []
    for recent in range(1, min(MOST_SURVEYS_OF_A_DROP, surveys - LEAST_SURVEYS_BEFORE_A_DROP) + 1):
        seen = density[-recent:].mean()
        # Most places end near where they were, and need no further fit.
        if seen > (1 - LEAST_DROP) * density[:-recent][-5:].max():
            continue
        past = draw_level(
            series.only(np.arange(surveys) < surveys - recent), DROP_DRAWS, rng, lines_only=True
        )
        ahead = series.years[-recent:] - past.surveyed[-1]
        foretold = as_surveyed(past.if_it_goes_on(ahead, rng), annual.years.tail(recent), rng).mean(
            axis=1
        )
        # A rise that levels off is below its forecast too, but is no drop.
        usual = min(np.median(foretold), np.exp(np.median(past.now)))
        is_over = density[-1] > (1 - LEAST_DROP / 2) * usual
        if usual > 0 and seen <= (1 - LEAST_DROP) * usual and not is_over:
            chance = float(np.mean(foretold <= seen))
            drops.append(_Drop(int(series.years[-recent]), float(1 - seen / usual), chance))
    # Of drops that are as unlikely as each other, the longest says best when it began.
    return min(drops[::-1], key=lambda drop: max(drop.chance, 0.002), default=None)
