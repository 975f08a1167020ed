"""The two gauge services: how each is asked for a station's flows, and what its records mean."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from thalweg.data.kinds.common import CFS

# By a word in a service's qualifier: what a warning calls such a day.
QUALIFIERS = {
    "provisional": "provisional and open to revision",
    "ice": "affected by ice",
    "estimated": "estimated",
    "partial": "measured for only part of the day",
}
_USGS_UNITS = {"ft^3/s": CFS, "ft3/s": CFS, "m^3/s": 1.0, "m3/s": 1.0}
_USGS_NO_VALUE = -999_999


@dataclass(frozen=True)
class DailyFlow:
    """One record of a service. A day under ice or without equipment may have no flow."""

    day: date
    flow_m3s: float | None
    qualifiers: frozenset[str]
    # A USGS station may keep several time series, as of two sensors or two channels.
    series: str = ""


@dataclass(frozen=True, kw_only=True)
class Website:
    """A place that Thalweg downloads from."""

    name: str
    url: str
    # The environment variable that can name another address, such as a mirror.
    url_variable: str
    # The environment variable that may hold a key, if the website takes one.
    key_variable: str = ""

    def address(self) -> str:
        return os.environ.get(self.url_variable) or self.url


@dataclass(frozen=True, kw_only=True)
class Service(Website):
    station_pattern: re.Pattern[str]
    query: Callable[[str], Mapping[str, object]]
    # The query's parameter for a span of dates.
    period_parameter: str
    read: Callable[[Mapping[str, Any]], DailyFlow]
    # Why a station that is still running may have no recent flows there.
    delay: str = ""


def _qualifiers(*remarks: object) -> frozenset[str]:
    """A remark is a phrase such as "Ice Conditions", a list such as ["ICE"], or None."""
    return frozenset(re.findall("[a-z]+", str(remarks).lower())).intersection(QUALIFIERS)


def _read_wsc(record: Mapping[str, Any]) -> DailyFlow:
    flow = record["DISCHARGE"]
    if flow is not None:
        # It is kept in single precision, so 38.4 arrives as 38.400001525878906.
        flow = float(f"{flow:.6g}")
    qualifiers = _qualifiers(record.get("DISCHARGE_SYMBOL_EN"))
    return DailyFlow(date.fromisoformat(record["DATE"][:10]), flow, qualifiers)


def _read_usgs(record: Mapping[str, Any]) -> DailyFlow:
    flow, value = None, record["value"]
    if re.fullmatch(r"-?[\d.]+", str(value)) and float(value) > _USGS_NO_VALUE:
        flow = float(value) * _USGS_UNITS[record["unit_of_measure"]]
    qualifiers = _qualifiers(record.get("approval_status"), record.get("qualifier"))
    series = str(record.get("time_series_id") or "")
    return DailyFlow(date.fromisoformat(record["time"][:10]), flow, qualifiers, series)


SERVICES = (
    Service(
        name="the Water Survey of Canada",
        url="https://api.weather.gc.ca/collections/hydrometric-daily-mean/items",
        url_variable="THALWEG_WSC_URL",
        station_pattern=re.compile(r"\d\d[A-Z]{2}\d{3}"),
        query=lambda station: {
            "STATION_NUMBER": station,
            "properties": "DATE,DISCHARGE,DISCHARGE_SYMBOL_EN",
            "sortby": "DATE",
            "limit": 10_000,
        },
        period_parameter="datetime",
        read=_read_wsc,
        delay="The Water Survey's reviewed archive runs a year or more behind.",
    ),
    Service(
        name="the USGS",
        url="https://api.waterdata.usgs.gov/ogcapi/v1/collections/daily/items",
        url_variable="THALWEG_USGS_URL",
        station_pattern=re.compile(r"\d{8,15}"),
        query=lambda station: {
            "monitoring_location_id": f"USGS-{station}",
            "parameter_code": "00060",  # discharge
            "statistic_id": "00003",  # daily mean
            "properties": "time,value,unit_of_measure,time_series_id,approval_status,qualifier",
            "limit": 50_000,
        },
        period_parameter="time",
        read=_read_usgs,
        key_variable="THALWEG_USGS_KEY",
    ),
)


def service_of(station: str) -> Service | None:
    """The form of a station's number tells whose it is."""
    return next((s for s in SERVICES if s.station_pattern.fullmatch(station)), None)
