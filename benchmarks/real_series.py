"""The level and the outlook on real series: NOAA's salmon and steelhead, and the Swan's redds.

The data are not shipped. They are read from `../shared/real`, or from the folder given.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import interval
from thalweg.models.series.annual import Annual, as_one_series, from_counts
from thalweg.models.series.status import judge

FILES = {"NOAA": "noaa_spawners.csv", "Swan": "swan_bull_trout_redds.csv"}
ORIGINS, AHEAD = (1995, 2000, 2005), np.array([1.0, 5, 10])
LEAST_SURVEYS, LONG_SERIES, SMOOTHING = 10, 12, 0.4


def series_in(path: Path) -> Iterator[pd.Series]:
    """Yield each stream's counts by year."""
    rows = pd.read_csv(path).rename(columns=str.lower).rename(columns={"redds": "count"})
    for _, own in rows.dropna(subset="count").groupby("stream"):
        yield own.set_index("year")["count"].sort_index()


def annual_of(counts: pd.Series) -> Annual:
    rows = counts.rename("count").reset_index().assign(effort=1.0)
    years = from_counts(rows["year"], rows["count"], rows["effort"])
    return as_one_series(years.assign(stream="", site="", effort=1.0))


def forecasts(every: list[pd.Series]) -> pd.DataFrame:
    """Return, by years ahead, the outlook's error over smoothing's, and the share of intervals that hold."""
    rows, rng = [], np.random.default_rng(0)
    for counts, origin in ((counts, origin) for counts in every for origin in ORIGINS):
        past = counts.loc[:origin]
        if len(past) < LEAST_SURVEYS or origin not in past:
            continue
        if (judged := judge(annual := annual_of(past))).level is None:
            continue
        smoothed = np.log1p(past).ewm(alpha=SMOOTHING, adjust=False).mean().iloc[-1]
        for ahead, median, lower, upper in zip(
            AHEAD, *interval(judged.outlook(annual, AHEAD, rng)), strict=True
        ):
            if (seen := counts.get(origin + int(ahead))) is not None:
                errors = np.abs(np.array([np.log1p(median), smoothed]) - np.log1p(seen))
                rows.append((int(ahead), *errors, lower <= seen <= upper))
    means = (
        pd.DataFrame(rows, columns=["ahead", "own", "smoothing", "held"]).groupby("ahead").mean()
    )
    return means.assign(ratio=means["own"] / means["smoothing"]).round(3)


def levels(every: list[pd.Series], shuffles: int) -> dict[str, str]:
    rng, rows, shuffled = np.random.default_rng(0), [], []
    for counts in every:
        status, logs = judge(annual_of(counts)).status, np.log(counts.clip(lower=0.5))
        left = np.exp(logs.tail(3).mean() - logs.iloc[:-5].mean())
        rows.append((status.level, status.is_low, bool(status.alarm), left))
        for _ in range(shuffles if len(counts) >= LONG_SERIES else 0):
            status = judge(annual_of(pd.Series(rng.permutation(counts), counts.index))).status
            shuffled.append(
                (status.is_low, status.is_low or status.verdict == "falling" or bool(status.alarm))
            )
    found = pd.DataFrame(rows, columns=["level", "low", "alarm", "left"])
    halved, no_fewer = found[found["left"] < 0.5], found[found["left"] > 1]
    low, any_word = np.mean(shuffled, axis=0)
    return {
        "Level unclear (at most 20%)": f"{(found['level'] == 'unclear').mean():.1%} of {len(found)}",
        "Shuffled: a low level (5%)": f"{low:.1%} of {len(shuffled)}",
        "Shuffled: that, falling or an alarm (10%)": f"{any_word:.1%}",
        "Under half: a low level or an alarm (80%)": f"{(halved['low'] | halved['alarm']).sum()} of {len(halved)}",
        "No fewer: a low level (never)": f"{no_fewer['low'].sum()} of {len(no_fewer)}",
    }


def main(folder: Path) -> None:
    for name, file in FILES.items():
        every = list(series_in(folder / file))
        print(
            name,
            forecasts(every),
            *map(": ".join, levels(every, 200 // len(every)).items()),
            sep="\n",
        )


if __name__ == "__main__":
    main(
        Path(sys.argv[1])
        if sys.argv[1:]
        else Path(__file__).resolve().parents[2] / "shared" / "real"
    )
