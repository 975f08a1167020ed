"""The 12 covariates of Entrainment Table 2 from daily flows, or a table of annual ones."""

import re
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from thalweg.data.problems import MissingTablesError, listed
from thalweg.data.tables.tables import Table, Tables

# The canal operates on a day when it carries more than this. Less is seepage past closed gates.
OPERATING_M3S = 0.5
MAX_MISSING_SHARE = 0.1
FLOW = "CQ_4-10"
# Months, and whether only operating days count.
WINDOWS = {"4-10": (4, 10, True), "6-8": (6, 8, False), "8-10": (8, 10, True)}
_WHEN = {"4-10": "April to October", "6-8": "June to August", "8-10": "August to October"}
_WHAT = {
    "BQ": "River flow, {} (m³/s)",
    "CQ": "Canal flow, {} (m³/s)",
    "CBQ": "Share diverted, {}",
}
DESCRIPTIONS = {
    f"{a}_{w}": what.format(when) for a, what in _WHAT.items() for w, when in _WHEN.items()
} | {
    "DoD_Tot": "Days of diversion",
    "DoD_Jun": "Days of diversion before June",
    "DoD_Sep15": "Days of diversion after September 15",
}


def label(name: str) -> str:
    """Describe a covariate in words, without its unit. A user's own covariate keeps its heading."""
    return DESCRIPTIONS.get(name, name).removesuffix(" (m³/s)")


def expected_sign(name: str) -> int:
    """Return the sign that a covariate's effect should have, or 0 for a user's own covariate.

    More diversion should lose more fish, and more river flow fewer.
    """
    return 0 if name not in DESCRIPTIONS else -1 if name.startswith("BQ") else 1


@dataclass(frozen=True)
class Covariates:
    # Indexed by year, a column per covariate.
    values: pd.DataFrame
    # Years left out for missing days.
    incomplete: tuple[int, ...] = ()


def covariate_kinds(tables: Tables) -> list[str]:
    """Name the tables that covariates come from: annual values if given, otherwise daily flows."""
    return ["covariates"] if "covariates" in tables else ["flows", "canals"]


def covariates_for(tables: Tables, canal: str) -> Covariates:
    if "covariates" not in tables:
        if "flows" not in tables:
            raise MissingTablesError(*(kind for kind in ("flows", "canals") if kind not in tables))
        return _from_flows(tables.table("flows"), tables.table("canals"), canal)
    table = tables.table("covariates")
    rows = table.frame[table.frame["canal"].str.casefold().isin(["", canal.casefold()])]
    values = (
        rows.sort_values("stream", ascending=False, kind="stable")
        .drop(columns=["canal", "stream"])
        .astype({"year": int})
        .groupby("year")
        .first()
        .dropna(axis=1, how="all")
    )
    if values.empty:
        raise table.error(f"there are no covariates for {canal}.")
    return Covariates(values)


@lru_cache(maxsize=16)
def daily_flows(flows: Table, canals: Table, canal: str) -> pd.DataFrame:
    """Return daily `canal` and `river` flows, for every year in which the canal has a reading."""
    rows = canals.frame[canals.frame["canal"].str.casefold() == canal.casefold()]
    if rows.empty:
        raise canals.error(f"there is no row for {canal}.", "canal")
    gauges = flows.frame.pivot(index="date", columns="station", values="flow_m3s")

    def series(column: str) -> pd.Series:
        total = 0
        for term in re.sub(r"\s", " ", rows[column].iloc[0]).upper().split("+"):
            names = [name.strip() for name in term.split("|")]
            if not (known := [name for name in names if name in gauges]):
                raise canals.error(
                    f"the flows table has no station {listed(names, last='or')}.",
                    column,
                    rows.index,
                )
            total += gauges[known].bfill(axis=1).iloc[:, 0]
        return total

    daily = pd.DataFrame({"canal": series("canal_stations"), "river": series("river_stations")})
    years = daily.dropna(subset="canal").index.year
    days = pd.date_range(f"{years.min()}-01-01", f"{years.max()}-12-31", unit="s")
    return daily.reindex(days[days.year.isin(years)])


def _in_season(daily: pd.DataFrame) -> pd.Series:
    """Flag the days on which the canal's gauge should have a reading.

    The season runs from a year's first reading to its last, or between the gauge's usual dates if
    those reach further. It always covers June to August. A seasonal gauge's winter is outside the
    season, and so does not count as missing.
    """
    day = pd.Series(100 * daily.index.month + daily.index.day, daily.index)
    read = day.where(daily["canal"].notna() & day.between(401, 1031)).groupby(daily.index.year)
    first = (
        read.transform("min").fillna(601).clip(upper=min(601, read.min().quantile(0.5, "higher")))
    )
    last = read.transform("max").fillna(831).clip(lower=max(831, read.max().quantile(0.5, "lower")))
    return day.between(first, last)


@lru_cache(maxsize=16)
def _from_flows(flows: Table, canals: Table, canal: str) -> Covariates:
    daily = daily_flows(flows, canals, canal)
    year, month, season = daily.index.year, daily.index.month, _in_season(daily)
    # Across a gap within the season, the canal is taken to go on as it was.
    known = daily["canal"].fillna(daily["canal"].groupby(year).ffill().where(season))
    operating, values = known > OPERATING_M3S, dict[str, pd.Series]()
    incomplete = pd.Series(False, year.unique())
    for name, (first, last, operating_only) in WINDOWS.items():
        window = season & (month >= first) & (month <= last)
        counted = window & (operating | (not operating_only))
        missing = daily["canal"].isna() | (counted & daily["river"].isna())
        incomplete |= missing[window].groupby(year[window]).mean() > MAX_MISSING_SHARE
        means = daily[counted].groupby(year[counted]).mean()
        values |= {f"BQ_{name}": means["river"], f"CQ_{name}": means["canal"]}
        values[f"CBQ_{name}"] = means["canal"] / means["river"]
    spans = {"Tot": True, "Jun": month < 6, "Sep15": 100 * month + daily.index.day > 915}
    values |= {
        f"DoD_{name}": (operating & span).groupby(year).sum() for name, span in spans.items()
    }
    frame = pd.DataFrame(values)[list(DESCRIPTIONS)].astype(float).rename_axis("year")
    return Covariates(frame[~incomplete], tuple(map(int, incomplete.index[incomplete])))
