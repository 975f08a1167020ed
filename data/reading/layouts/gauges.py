"""Daily flows as the Water Survey of Canada and the USGS hand them out."""

import re

import pandas as pd

from thalweg.data.kinds.canals import FLOWS
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.dates import MONTHS
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import Block, kind_from_name
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, having, stacked
from thalweg.data.reading.values import without_blanks

_PARAMETER = ("PARAM", "Parameter", "Parameter/Paramètre")
_STATION = ("ID", "STATION_NUMBER", "station", "station id", "site_no")
_GAUGE = re.compile(r"(?i)(?<![a-z\d])(\d\d[a-z]{2}\d{3}|\d{8,15})(?![a-z\d])")


def _flows(sheet: Sheet, long: pd.DataFrame, unit: str = "m3/s") -> list[Block]:
    long = long[without_blanks(long["flow"]) != ""]
    meanings = {"station": "station", "date": "date", "flow": f"flow_m3s:{unit}"}
    return [sheet.as_block("flows", {name: (ours, long[name]) for name, ours in meanings.items()})]


def _no_flow(sheet: Sheet) -> list[Block]:
    block = Block(sheet.block.grid, FLOWS, sheet.headings, sheet.rows[:0])
    block.report(
        "it holds no flow, only water level or other readings. Download discharge instead."
    )
    return [block]


def _only_flow(sheet: Sheet) -> bool:
    """Drop the rows of other parameters. False if that leaves none."""
    if not sheet.positions(*_PARAMETER) or sheet.rows.empty:
        return True
    is_flow = sheet.column(*_PARAMETER).str.fullmatch(
        r"(?i)1(\.0)?|47|6|.*(discharge|flow|d.bit).*"
    )
    sheet.block.rows = sheet.rows[is_flow]
    return bool(is_flow.any())


def _iso(year: pd.Series, month: pd.Series | str, day: pd.Series | str) -> pd.Series:
    return year + "-" + month + "-" + day


def flow_and_level(grid: Grid, choices: Choices) -> list[Block]:
    """A value column that a parameter column explains, or GeoMet's LEVEL and DISCHARGE."""
    if geomet := find_sheet(grid, having("STATION_NUMBER", "DATE", "LEVEL")):
        flow = geomet.column("DISCHARGE")
        if not geomet.rows.empty and (flow == "").all():
            return _no_flow(geomet)
    parameters = {plain(name) for name in _PARAMETER}
    sheet = find_sheet(grid, lambda row: parameters & set(map(plain, row)) and len(row) < 12)
    if sheet is None:
        return []
    values = {sheet.headings[p]: "flow_m3s:m3/s" for p in sheet.positions("Value", "Value/Valeur")}
    if FLOWS.lacking(matched_names(match_headings(sheet.headings, FLOWS, choices.over(values)))):
        return []
    if not _only_flow(sheet):
        return _no_flow(sheet)
    # The Water Survey's flows are in m³/s, whatever their column has been renamed to.
    unitless = [
        m for m in match_headings(sheet.headings, FLOWS, Choices()) if m.column and not m.unit
    ]
    values |= {m.heading: "flow_m3s:m3/s" for m in unitless if m.column is FLOWS.column("flow_m3s")}
    sheet.block.kind, sheet.block.meanings = FLOWS, values
    return [sheet.block]


def hydat(grid: Grid, choices: Choices) -> list[Block]:
    """The DLY_FLOWS table: a row per month, a column per day."""
    if levels := find_sheet(grid, having("YEAR", "MONTH", "LEVEL1", "LEVEL28")):
        return _no_flow(levels)
    if not (sheet := find_sheet(grid, having("YEAR", "MONTH", "FLOW1", "FLOW28"))):
        return []
    station, year, month = sheet.column(*_STATION), sheet.column("YEAR"), sheet.column("MONTH")
    days = (
        {
            "station": station,
            "date": _iso(year, month, str(day)),
            "flow": sheet.column(f"FLOW{day}"),
        }
        for day in range(1, 32)
    )
    return _flows(sheet, stacked(map(pd.DataFrame, days)))


def day_by_month(grid: Grid, choices: Choices) -> list[Block]:
    """A row per day of the month, a column per month."""
    if not (sheet := find_sheet(grid, having("YEAR", "DD", "Jan", "Dec"))):
        return []
    if not _only_flow(sheet):
        return _no_flow(sheet)
    station, year, day = sheet.column(*_STATION), sheet.column("YEAR"), sheet.column("DD")
    months = (
        {"station": station, "date": _iso(year, str(number), day), "flow": sheet.column(name)}
        for name, number in MONTHS.items()
    )
    return _flows(sheet, stacked(map(pd.DataFrame, months)))


def usgs(grid: Grid, choices: Choices) -> list[Block]:
    """RDB daily values. Parameter 00060 is discharge in cubic feet per second; 00003 its mean."""
    if not (sheet := find_sheet(grid, having("agency_cd", "site_no", "datetime"))):
        return []
    means = [heading for heading in sheet.headings if heading.endswith("00060_00003")]
    if not means:
        return _no_flow(sheet)
    # A line of column widths follows the header, and each further site repeats both.
    sheet.block.rows = sheet.rows[~sheet.column("agency_cd").str.fullmatch(r"\d+s|agency_cd|#.*")]
    # A word in place of a value says why there is none.
    flow = sheet.column(*means).replace(r"^[A-Za-z*]{3}$", "", regex=True)
    long = {"station": sheet.column("site_no"), "date": sheet.column("datetime"), "flow": flow}
    return _flows(sheet, pd.DataFrame(long), "cfs")


def column_per_gauge(grid: Grid, choices: Choices) -> list[Block]:
    """A date column, then columns headed by station number, or by any name in a flows file."""
    named = choices.kind == "flows" or kind_from_name(grid) is FLOWS

    def is_header(row: list[str]) -> bool:
        names = matched_names(match_headings(row, FLOWS, choices))
        return names == {"date"} and (
            any(map(_GAUGE.search, row)) or (named and sum(map(bool, row)) > 2)
        )

    if not (sheet := find_sheet(grid, is_header)):
        return []
    (date, *_) = (m for m in match_headings(sheet.headings, FLOWS, choices) if m.column)
    others = {p: h for p, h in enumerate(sheet.headings) if h and p != date.position}
    gauges = {p: found[0].upper() for p, h in others.items() if (found := _GAUGE.search(h))}
    gauges = gauges or {p: re.sub(r"\s*\(.*\)$", "", heading) for p, heading in others.items()}
    units = {"cfs" if re.search(r"(?i)cfs|ft.?/s", others[p]) else "m3/s" for p in gauges}
    if len(units) > 1:
        sheet.block.report("some gauges are in cfs and others not. Put them in separate files.")
    columns = (
        {"station": g, "date": sheet.rows[date.position], "flow": sheet.rows[p]}
        for p, g in gauges.items()
    )
    (block,) = _flows(sheet, stacked(map(pd.DataFrame, columns)), min(units))
    block.headings[1] = date.heading
    block.meanings = {**block.meanings, date.heading: "date"}
    return [block]
