"""Judges many places at once, and makes the tables and quantities that `streams` and `network` share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import Floats, interval, interval_frame
from thalweg.models.core.result import Fit
from thalweg.models.series.annual import Annual
from thalweg.models.series.scope import Region
from thalweg.models.series.status import Judged, Status, judge, ranked, status_in

AHEAD = np.arange(1, 11)
_SURVEY = ["year", "density", "lower", "upper"]


def place_row(annual: Annual, judged: Judged, stream: str = "") -> dict[str, object]:
    """Return a place's status, with its last survey and its present change a year."""
    last = annual.years.iloc[-1]
    change = interval(np.expm1(judged.level.slope)) if judged.level else [np.nan] * 3
    return replace(judged.status, stream=stream).row() | {
        "surveys": len(annual.years),
        "last": 0.0 if last["none_found"] else last["density"],
        # These are given only where the last survey missed some of the places.
        "last_places": last["places"] if last.get("places", 0) < last.get("of_places", 0) else None,
        **dict(zip(("median", "lower", "upper"), map(float, change), strict=True)),
    }


def level_by_year(judged: Judged) -> pd.DataFrame:
    if judged.level is None:
        return interval_frame(np.zeros((1, 0)), year=[])
    return interval_frame(np.exp(judged.level.path), year=judged.level.years)


def level_quantities(
    annual: Annual, judged: Judged, change_years: int, count: int
) -> dict[str, Floats]:
    """Return `count` draws of each quantity of the level. One that cannot be known is NaN."""
    drawn = {
        "level_ratio": judged.ratio_to_past(),
        "recent_change": judged.change_over(change_years),
    }
    drawn["recent_slope"] = judged.level.slope if judged.level else None
    drawn["outlook"] = (
        judged.outlook(annual, AHEAD.astype(float), np.random.default_rng(0))
        if judged.level
        else None
    )
    return {
        name: np.full((count, len(AHEAD)) if name == "outlook" else count, np.nan)
        if draws is None
        else repeated(draws, count)
        for name, draws in drawn.items()
    }


def repeated(draws: Floats, count: int) -> Floats:
    """Return so many draws, taking them over again if there are fewer."""
    return draws[np.arange(count) % len(draws)]


@dataclass(frozen=True)
class Standings:
    """What is stored of a region, besides its draws."""

    rows: list[dict[str, object]]
    levels: list[pd.DataFrame]

    def add(self, stream: str, annual: Annual) -> Judged:
        judged = judge(annual)
        self.rows.append(place_row(annual, judged, stream))
        self.levels.append(level_by_year(judged).assign(stream=stream))
        return judged

    def tables(self, region: Region, whole: Judged) -> dict[str, pd.DataFrame]:
        return {
            "status": ranked(pd.DataFrame(self.rows)),
            "surveys": surveys_of(region.series),
            "courses": pd.concat(self.levels),
            "region": pd.DataFrame([place_row(region.shared, whole)]),
            "shared_years": region.shared.years[_SURVEY],
            "region_course": level_by_year(whole),
            "without": pd.DataFrame(region.without.items(), columns=["stream", "reason"]),
        }


def surveys_of(series: Mapping[str, Annual]) -> pd.DataFrame:
    each = [annual.years[_SURVEY].assign(stream=stream) for stream, annual in series.items()]
    return pd.concat(each, ignore_index=True)


def streams_of(fit: Fit) -> pd.DataFrame:
    """Return a row for each stream of a region's fit, worst first."""
    rows = fit.table("status")
    if "standing" not in rows:
        # A stored fit may be older than the levels.
        rows = ranked(
            rows.assign(**pd.DataFrame(status_in(row).row() for row in rows.to_dict("records")))
        )
    return rows.reindex(columns=rows.columns.union(["last_places"], sort=False)).sort_values(
        "rank", ignore_index=True
    )


def in_trouble(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[[status_in(row).in_trouble for row in rows.to_dict("records")]]


def region_status(fit: Fit) -> Status:
    return status_in(fit.table("region").iloc[0].to_dict())


def worst_loss(fit: Fit) -> float:
    """Return the greatest share that is lost where there is trouble, in the region or in a stream."""
    places = in_trouble(pd.concat([fit.table("region"), streams_of(fit)], ignore_index=True))
    return float(places["loss"].clip(lower=0.01).max()) if len(places) else 0.0


def unit_of_region(fit: Fit) -> str:
    return str(fit.settings.get("unit") or fit.table("region")["unit"].iloc[0])
