"""Daily flows as the Water Survey of Canada hands them out, and with a column for each gauge."""

import re
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds.canals import FLOWS
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.dates import MONTHS, date_parts, joined_date
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import supplied
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, having, named_kind, stacked
from thalweg.data.reading.values import without_blanks

_PARAMETER = ("PARAM", "Parameter", "Parameter/Paramètre")
_STATION = ("ID", "STATION_NUMBER", "station", "station id", "site_no")
_GAUGE = re.compile(r"(?i)(?<![a-z\d])(\d\d[a-z]{2}\d{3}|\d{8,15})(?![a-z\d])")
_NOT_FLOW = re.compile(
    r"(?i)level|stage|height|temp|sym|flag|qual|_cd$|^column |^units?$|\b(year|month|week|day|doy|julian)\b"
)
NO_FLOW = "it holds no flow, only water level or other readings. Download discharge instead."
VALUES = "flows"


def flows(sheet: Sheet, long: pd.DataFrame, unit: str = "m3/s") -> list[Block]:
    long = long[without_blanks(long["flow"]) != ""]
    meanings = {"station": "station", "date": "date", "flow": f"flow_m3s:{unit}"}
    sheet.block.notes.append(f"Flows are in {unit}.")
    return [sheet.as_block("flows", {name: (ours, long[name]) for name, ours in meanings.items()})]


def _only_flow(sheet: Sheet) -> bool:
    """Drop the rows of other parameters. False if that leaves none."""
    if not sheet.positions(*_PARAMETER) or sheet.rows.empty:
        return True
    is_flow = sheet.column(*_PARAMETER, use="which reading it is").str.fullmatch(
        r"(?i)1(\.0)?|47|6|.*(discharge|flow|d.bit).*"
    )
    sheet.block.leave_out(~is_flow, "not a flow")
    return bool(is_flow.any())


def _iso(year: pd.Series, month: pd.Series | str, day: pd.Series | str) -> pd.Series:
    return year + "-" + month + "-" + day


def flow_and_level(grid: Grid, choices: Choices) -> list[Block]:
    """A value column that a parameter column explains, or GeoMet's LEVEL and DISCHARGE."""
    if geomet := find_sheet(grid, having("STATION_NUMBER", "DATE", "LEVEL")):
        flow = geomet.column("DISCHARGE")
        if not geomet.rows.empty and (flow == "").all():
            return geomet.refused("flows", NO_FLOW)
    parameters = {plain(name) for name in _PARAMETER}
    sheet = find_sheet(grid, lambda row: parameters & set(map(plain, row)) and len(row) < 12)
    if sheet is None:
        return []
    values = {sheet.headings[p]: "flow_m3s:m3/s" for p in sheet.positions("Value", "Value/Valeur")}
    if (
        not sheet.positions("Date", "Month", "MM")
        and sheet.positions("YEAR")
        and sheet.positions("DD")
    ):
        # Without a month, DD is the day of the year.
        days = map(
            joined_date,
            sheet.column("YEAR", use="part of the date"),
            sheet.column("DD", use="part of the date"),
        )
        sheet.block.original = replace(sheet.block)
        sheet.block.add_column("YEAR, DD", "date", pd.Series(list(days), sheet.rows.index))
        values["YEAR, DD"] = "date"
    if FLOWS.lacking(
        supplied(sheet.headings, choices)
        | matched_names(match_headings(sheet.headings, FLOWS, choices.over(values)))
    ):
        return []
    if not _only_flow(sheet):
        return sheet.refused("flows", NO_FLOW)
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
        return levels.refused("flows", NO_FLOW)
    if not (sheet := find_sheet(grid, having("YEAR", "MONTH", "FLOW1", "FLOW28"))):
        return []
    station = sheet.column(*_STATION, use="station")
    year, month = (sheet.column(name, use="part of the date") for name in ("YEAR", "MONTH"))
    sheet.pass_over(range(len(sheet.headings)))
    days = (
        {
            "station": station,
            "date": _iso(year, month, str(day)),
            "flow": sheet.column(f"FLOW{day}", use="flow_m3s"),
        }
        for day in range(1, 32)
    )
    return flows(sheet, stacked(map(pd.DataFrame, days)))


def day_by_month(grid: Grid, choices: Choices) -> list[Block]:
    """A row per day of the month, a column per month."""
    if not (sheet := find_sheet(grid, having("YEAR", "DD", "Jan", "Dec"))):
        return []
    if not _only_flow(sheet):
        return sheet.refused("flows", NO_FLOW)
    station = sheet.column(*_STATION, use="station")
    year, day = (sheet.column(name, use="part of the date") for name in ("YEAR", "DD"))
    sheet.pass_over(range(len(sheet.headings)))
    months = (
        {
            "station": station,
            "date": _iso(year, str(number), day),
            "flow": sheet.column(name, use="flow_m3s"),
        }
        for name, number in MONTHS.items()
    )
    return flows(sheet, stacked(map(pd.DataFrame, months)))


def _gauges(sheet: Sheet, others: list[int], named: bool) -> dict[int, str]:
    """By position, the station of each column that holds flows."""
    numeric = [
        p
        for p in others
        if not _NOT_FLOW.search(sheet.headings[p])
        if without_blanks(sheet.rows[p].head(500)).str.match(r"$|[-.\d]").mean() > 0.5
    ]
    by_number = any(_GAUGE.search(sheet.headings[p]) for p in numeric)
    return {
        p: _station(sheet.headings[p])
        for p in numeric
        if re.search(r"\d{3}", sheet.headings[p]) or (named and not by_number)
    }


def _station(heading: str) -> str:
    return (
        found[0].upper()
        if (found := _GAUGE.search(heading))
        else re.sub(r"\s*\(.*\)$", "", heading)
    )


def column_per_gauge(grid: Grid, choices: Choices) -> list[Block]:
    """A date column, then columns headed by station number, or by any name in a flows file."""
    named = named_kind(grid, choices) == "flows"

    def is_header(row: list[str]) -> bool:
        names = matched_names(match_headings(row, FLOWS, choices)) | supplied(row, choices)
        if choices.spread("gauges", row):
            return "date" in names
        return names == {"date"} and (
            any(map(_GAUGE.search, row)) or (named and sum(map(bool, row)) > 2)
        )

    if not (sheet := find_sheet(grid, is_header)):
        return []
    others = [
        m.position
        for m in match_headings(sheet.headings, FLOWS, choices)
        if m.heading and not m.column and not m.ignored
    ]
    told = {p: _station(sheet.headings[p]) for p in choices.spread("gauges", sheet.headings)}
    if not (
        gauges := told
        or _gauges(sheet, [p for p in others if p not in date_parts(sheet.headings)], named)
    ):
        return []
    above = " ".join(cell for row in grid.top.values() for cell in row if not re.match(r"\d", cell))
    said = {p: (choices.for_heading(sheet.headings[p]) or ("", []))[1] for p in gauges}
    units = {_unit_in(" ".join(said[p])) or _unit_in(sheet.headings[p]) for p in gauges}
    if len(units - {None}) > 1 or units == {"cfs", None}:
        sheet.block.ask("some gauges are in cfs and others not. Put them in separate files.")
    in_column = any(plain(heading) in ("unit", "units") for heading in sheet.headings)
    unit = min(filter(None, units), default=None) or (None if in_column else _unit_in(above))
    if (
        not unit
        and not in_column
        and not all(re.match(r"\d\d[A-Z]{2}", name) for name in gauges.values())
    ):
        sheet.block.warn(
            f'no unit is given, so flows are taken as m³/s. If not, give --map "{VALUES}=flow_m3s:cfs".'
        )
    long, columns = sheet.gathered(
        {p: {"station": name} for p, name in gauges.items()}, "one of the gauges"
    )
    own = {
        "station in the heading": ("station", long["station"]),
        VALUES: (f"flow_m3s:{unit or 'm3/s'}", long["value"]),
    }
    return [sheet.as_block("flows", {**columns, **own})]


def _unit_in(text: str) -> str | None:
    if re.search(r"(?i)cfs|ft.?.?/s|cubic f", text):
        return "cfs"
    return "m3/s" if re.search(r"(?i)cms|m.?.?/s|m3s|cumec|cubic m", text) else None
