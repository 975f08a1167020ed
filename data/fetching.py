"""Daily flows by station number, from the Water Survey of Canada and the USGS.

This is Thalweg's only use of the internet. Both services follow OGC API - Features: a page of
records, and a link to the next.
"""

import json
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

import pandas as pd

from thalweg.data.csv_text import to_csv
from thalweg.data.kinds.common import CFS
from thalweg.data.problems import InputError, listed, quoted
from thalweg.data.tables import Tables

REPLY_SECONDS, STATION_SECONDS = 30, 180
MOST_STATIONS, MOST_PAGES, MOST_BYTES = 20, 100, 64 * 2**20
_USGS_UNITS = {"ft^3/s": CFS, "ft3/s": CFS, "m^3/s": 1.0, "m3/s": 1.0}


@dataclass(frozen=True)
class Service:
    name: str
    # The environment variable that can name another address, such as a mirror.
    variable: str
    url: str
    station: re.Pattern[str]
    query: Callable[[str], Mapping[str, object]]
    # A record's day, and its flow in m³/s or None.
    flow: Callable[[Mapping[str, Any]], tuple[str, float | None]]
    # The parameter for a span of dates, and a variable that may hold a key.
    period: str
    key: str = ""


def _wsc_flow(record: Mapping[str, Any]) -> tuple[str, float | None]:
    # Kept in single precision, so 38.4 arrives as 38.400001525878906.
    flow = record["DISCHARGE"]
    return record["DATE"][:10], None if flow is None else float(f"{flow:.6g}")


def _usgs_flow(record: Mapping[str, Any]) -> tuple[str, float | None]:
    # A day under ice or without equipment has no number, or this one.
    known = re.fullmatch(r"-?[\d.]+", str(record["value"])) and float(record["value"]) > -999_999
    flow = float(record["value"]) * _USGS_UNITS[record["unit_of_measure"]] if known else None
    return record["time"][:10], flow


SERVICES = (
    Service(
        "the Water Survey of Canada",
        "THALWEG_WSC_URL",
        "https://api.weather.gc.ca/collections/hydrometric-daily-mean/items",
        re.compile(r"\d\d[A-Z]{2}\d{3}"),
        lambda station: {
            "STATION_NUMBER": station,
            "properties": "DATE,DISCHARGE",
            "sortby": "DATE",
            "limit": 10_000,
        },
        _wsc_flow,
        "datetime",
    ),
    Service(
        "the USGS",
        "THALWEG_USGS_URL",
        "https://api.waterdata.usgs.gov/ogcapi/v1/collections/daily/items",
        re.compile(r"\d{8,15}"),
        lambda station: {
            "monitoring_location_id": f"USGS-{station}",
            "parameter_code": "00060",
            "statistic_id": "00003",
            "properties": "time,value,unit_of_measure",
            "limit": 50_000,
        },
        _usgs_flow,
        "time",
        "THALWEG_USGS_KEY",
    ),
)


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
    first, last = first_year or 1850, last_year or time.localtime().tm_year
    if not 1800 <= first <= last <= 2200:
        raise InputError("Give four-digit years, the first no later than the last.")
    period = f"{first}-01-01/{last}-12-31" if first_year or last_year else ""
    rows, warnings = [], []
    for station in stations:
        if not (service := next((s for s in SERVICES if s.station.fullmatch(station)), None)):
            warnings.append(
                f"{quoted([station])} is no station of either service, whose numbers are like 05BH004 and 06191500."
            )
            continue
        days, clashes = _days(service, station, period)
        rows += [(station, day, flow) for day, flow in sorted(days.items())]
        if not days:
            when = f" from {first} to {last}" if period else ""
            warnings.append(
                f"{station} has no daily flows{when} at {service.name}. It may record only the level, or not exist."
            )
        if clashes:
            warnings.append(
                f"{station} has two series of flow on {listed(clashes, 3)}. The first is used."
            )
    if not rows:
        raise InputError(*warnings)
    return to_csv(pd.DataFrame(rows, columns=["station", "date", "flow_m3s"])).encode(), warnings


def _days(service: Service, station: str, period: str) -> tuple[dict[str, float], list[str]]:
    query = {"f": "json", "skipGeometry": "true", **service.query(station)} | (
        {service.period: period} if period else {}
    )
    days: dict[str, float] = {}
    clashes = []
    try:
        for record in _records(
            service, f"{os.environ.get(service.variable) or service.url}?{urlencode(query)}"
        ):
            day, flow = service.flow(record)
            if flow is not None and days.setdefault(day, flow) != flow:
                clashes.append(day)
    except InputError:
        raise
    except HTTPError as error:
        advice = (
            "It limits how often it is asked. Try again in an hour."
            if error.code == 429
            else "Try again later."
        )
        raise InputError(
            f"{station}: {service.name} answered with error {error.code}. {advice}"
        ) from error
    except (OSError, HTTPException) as error:
        raise InputError(
            f"{station}: {service.name} cannot be reached, or took too long. Check the connection, "
            "or download the flows and bring them as a file."
        ) from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{station}: {service.name} sent a reply that Thalweg cannot read."
        ) from error
    return days, clashes


class _NoRedirect(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        return None


def _records(service: Service, url: str) -> Iterator[Mapping[str, Any]]:
    """Every page. The key goes with each request, so none may lead to another host."""
    headers, deadline = {"User-Agent": "Thalweg"}, time.monotonic() + STATION_SECONDS
    if key := os.environ.get(service.key):
        headers["X-Api-Key"] = key
    for _ in range(MOST_PAGES):
        with build_opener(_NoRedirect).open(
            Request(url, headers=headers), timeout=REPLY_SECONDS
        ) as reply:
            content = bytearray()
            while part := reply.read1(2**16):
                content += part
                if time.monotonic() > deadline or len(content) > MOST_BYTES:
                    raise TimeoutError
        page = json.loads(content) if content.strip() else {"features": []}
        yield from (feature["properties"] for feature in page["features"])
        following = next(
            (link.get("href") for link in page.get("links", ()) if link.get("rel") == "next"), None
        )
        if not (page["features"] and following):
            return
        if urlsplit(urljoin(url, following)).netloc != urlsplit(url).netloc:
            break
        url = urlsplit(urljoin(url, following))._replace(scheme=urlsplit(url).scheme).geturl()
    raise InputError(
        f"The pages from {service.name} do not end where they should, so nothing is kept."
    )
