"""What is tried against the fish: the user's covariates, and a short fixed list from daily readings."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.tables import Tables

KINDS = ("covariates", "flows", "river_readings")
MOST_MISSING, LOW_FLOW_DAYS, DAYS_IN_A_MONTH = 0.1, 7, 30.4
# Readings that are further apart than this are monthly ones.
DAILY_WITHIN_DAYS = 3
FLOW_UNIT, OWN_SDS, WARM_DAYS = "m³/s", "SDs", "Warm days"


class Season(NamedTuple):
    name: str
    # In the northern hemisphere. A season belongs to the year in which it ends.
    first_month: int
    months: int


SUMMER, SPRING, WINTER = Season("summer", 7, 3), Season("spring", 4, 3), Season("winter", 12, 3)
WARM_SEASON = Season("summer", 6, 4)
FLOWS = {"Summer low flow": SUMMER, "Spring peak flow": SPRING, "Winter low flow": WINTER}


@dataclass(frozen=True)
class Candidate:
    name: str
    # By year, as they were measured.
    values: pd.Series
    unit: str = ""
    # A flow counts by its logarithm, so that one flood does not outweigh all other years.
    by_logarithm: bool = False

    @property
    def scaled(self) -> pd.Series:
        return np.log(self.values) if self.by_logarithm else self.values


def from_covariates(tables: Tables, stream: str) -> list[Candidate]:
    """A stream's own value goes before a shared one. A region takes the mean of its streams'."""
    rows = tables.table("covariates").frame.astype({"year": int})
    if stream:
        rows = rows[rows["stream"].map(folded).isin(["", folded(stream)])]
    found = []
    for canal, part in rows.groupby("canal"):
        for name in part.columns.drop(["year", "canal", "stream"]):
            values = part.pivot(index="year", columns="stream", values=name).astype(float)
            own = values.drop(columns="", errors="ignore").dropna(axis=1, how="all")
            shared = values.get("", pd.Series(dtype=float))
            label = f"{name} ({canal})" if canal else name
            if own.shape[1] > 1:
                # A river and a creek share no scale, so each stream counts in its own SDs.
                own = own.apply(pd.Series.fillna, value=shared)
                scores = (own - own.mean()) / own.std()
                found.append(Candidate(label, scores.mean(axis=1).dropna(), OWN_SDS))
            else:
                found.append(Candidate(label, own.mean(axis=1).combine_first(shared).dropna()))
    return [candidate for candidate in found if len(candidate.values)]


def river_stations(tables: Tables) -> list[str]:
    """The gauges that are not a canal's, with the greatest flow first."""
    flows = tables.table("flows").frame.groupby("station")["flow_m3s"].median()
    of_canals = set()
    if "canals" in tables:
        named = tables.table("canals").frame["canal_stations"].str.upper().str.split(r"[+|]")
        of_canals = set(named.explode().str.strip())
    return [name for name in flows.sort_values(ascending=False).index if name not in of_canals]


def _by_day(tables: Tables, column: str) -> pd.Series:
    rows = tables.table("river_readings").frame
    month = rows["year"].astype("str") + "-" + rows["month"].astype("str")
    day = rows["date"].fillna(pd.to_datetime(month, format="%Y-%m", errors="coerce"))
    return rows[column].astype(float).groupby(day.dt.normalize()).mean().dropna()


def _is_daily(readings: pd.Series) -> bool:
    return bool(readings.index.diff().median() <= pd.Timedelta(days=DAILY_WITHIN_DAYS))


def _in_season(readings: pd.Series, season: Season, southern: bool) -> dict[int, pd.Series]:
    """By year, for the seasons that lack under a tenth of their readings."""
    first = (season.first_month + 6 * southern - 1) % 12 + 1
    month, year = readings.index.month, readings.index.year
    inside = (month - first) % 12 < season.months
    ends_next_year = (first + season.months > 13) & (month >= first)
    step = readings.index.diff().median().days if _is_daily(readings) else DAYS_IN_A_MONTH
    enough = (1 - MOST_MISSING) * season.months * DAYS_IN_A_MONTH / max(step, 1)
    seasons = readings[inside].groupby((year + ends_next_year)[inside])
    return {int(each): values for each, values in seasons if len(values) >= enough}


def _from_flow(flow: pd.Series, southern: bool) -> list[Candidate]:
    found = []
    for name, season in FLOWS.items():
        seasons, days = _in_season(flow, season, southern), LOW_FLOW_DAYS if _is_daily(flow) else 1
        values = pd.Series(
            {
                year: each.max() if season is SPRING else each.rolling(days).mean().min()
                for year, each in seasons.items()
            },
            dtype=float,
        )
        found.append(Candidate(name, values, FLOW_UNIT, by_logarithm=bool((values > 0).all())))
    return found


def from_readings(
    tables: Tables, station: str | None, warm_c: float, southern: bool
) -> tuple[list[Candidate], list[str]]:
    """Also warnings. A gauge's flows go before a logger's."""
    found, warnings = [], []
    if "flows" in tables and station is not None:
        rows = tables.table("flows").frame
        flow = rows[rows["station"] == station].set_index("date")["flow_m3s"].astype(float)
        if len(flow := flow.dropna().sort_index()) > 1:
            found += _from_flow(flow, southern)
        if others := [name for name in river_stations(tables) if name != station]:
            warnings.append(f"The flows are those of {station}, and not of {listed(others)}.")
    if "river_readings" in tables:
        if not found and len(flow := _by_day(tables, "flow_m3s")) > 1:
            found += _from_flow(flow, southern)
        if len(temperature := _by_day(tables, "temperature")) > 1 and _is_daily(temperature):
            seasons = _in_season(temperature, WARM_SEASON, southern)
            length = WARM_SEASON.months * DAYS_IN_A_MONTH
            days = {year: round((each > warm_c).mean() * length) for year, each in seasons.items()}
            found.append(Candidate(WARM_DAYS, pd.Series(days, dtype=float), "days"))
        elif len(temperature):
            warnings.append("Warm days are not tried, since they need daily temperatures.")
    return found, warnings
