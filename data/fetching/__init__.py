"""Daily flows by station number, from the Water Survey of Canada and the USGS.

These and the real examples, in `examples.py`, are Thalweg's only uses of the internet.
"""

import os
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date

import pandas as pd

from thalweg.data.fetching.download import station_records
from thalweg.data.fetching.faults import ServiceError
from thalweg.data.fetching.series import coverage_warnings, fullest_series
from thalweg.data.fetching.services import Service, service_of
from thalweg.data.files.csv_text import to_csv
from thalweg.data.problems import InputError, quoted
from thalweg.data.tables.tables import Tables

MOST_STATIONS = 20
EARLIEST_YEAR = 1850
# A service that fails for this many stations in a row is asked for no more.
MOST_FAILURES = 3


def allowed() -> bool:
    return os.environ.get("THALWEG_FETCH", "").lower() not in ("0", "off", "no", "false")


def stations_in(texts: Iterable[str]) -> list[str]:
    """As people type them, or as the canals table joins them."""
    names = (
        name.removeprefix("USGS-")
        for text in texts
        for name in re.split(r"[\s,;+|]+", text.upper())
    )
    return list(dict.fromkeys(filter(None, names)))


def canal_stations(tables: Tables) -> list[str]:
    return stations_in(tables["canals"][["canal_stations", "river_stations"]].to_numpy().ravel())


def fetch_flows(
    stations: list[str], first_year: int | None = None, last_year: int | None = None
) -> tuple[bytes, list[str]]:
    """A flows table as CSV, and warnings. One station that cannot be had does not lose the others."""
    if not allowed():
        raise InputError(
            "Fetching is turned off here, by THALWEG_FETCH. Download the flows instead."
        )
    if not 0 < len(stations) <= MOST_STATIONS:
        raise InputError(f"Give 1 to {MOST_STATIONS} stations, such as 05BH004 or 06191500.")
    if not 1800 <= (first_year or EARLIEST_YEAR) <= (last_year or date.today().year) <= 2200:
        raise InputError("Give four-digit years, the first no later than the last.")
    rows, warnings = [], []
    failures: Counter[Service] = Counter()
    # Why each station is missing, with the stations that share that reason.
    missing: dict[str, list[str]] = {}
    given_up: dict[Service, str] = {}
    for station in stations:
        if not (service := service_of(station)):
            warnings.append(
                f"{quoted([station])} is no station of either service, whose numbers are like 05BH004 and 06191500."
            )
            continue
        if service in given_up:
            missing[given_up[service]].append(station)
            continue
        try:
            flows, remarks = _station_flows(service, station, first_year, last_year)
        except ServiceError as error:
            reason = f"{service.name} {error}"
            missing.setdefault(reason, []).append(station)
            failures[service] += 1
            if error.every_station or failures[service] == MOST_FAILURES:
                given_up[service] = reason
        else:
            failures[service] = 0
            rows += [(station, day.isoformat(), flow) for day, flow in sorted(flows.items())]
            warnings += remarks
    not_fetched = [
        f"{', '.join(names)} could not be fetched: {why}" for why, names in missing.items()
    ]
    if not rows:
        raise InputError(*not_fetched, *warnings)
    table = pd.DataFrame(rows, columns=["station", "date", "flow_m3s"])
    return to_csv(table).encode(), not_fetched + warnings


def _station_flows(
    service: Service, station: str, first_year: int | None, last_year: int | None
) -> tuple[dict[date, float], list[str]]:
    """One station's flows by day, and warnings about them."""
    first, last = first_year or EARLIEST_YEAR, last_year or date.today().year
    period = f"{first}-01-01/{last}-12-31" if first_year or last_year else ""
    got = station_records(service, station, period)
    if all(record.flow_m3s is None for record in got.records):
        when = f" from {first} to {last}" if period else ""
        words = f"{station} has no daily flows{when} at {service.name}. It may record only the level, or not exist."
        return {}, [f"{words} {service.delay}" if first_year and service.delay else words]
    flows, warnings = fullest_series(station, got.records)
    if len(got.records) < got.promised:
        warnings.append(
            f"{station} is incomplete: {service.name} sent {len(got.records):,} of its "
            f"{got.promised:,} records. Fetch it again, or fewer years at a time."
        )
    return flows, warnings + coverage_warnings(service, station, flows, first_year, last_year)
