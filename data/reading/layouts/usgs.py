"""Daily flows as the USGS hands them out. Parameter 00060 is discharge, and statistic 00003 its mean."""

import re

import pandas as pd

from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.gauges import NO_FLOW, flows
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, having

_MEAN = re.compile(r"(.*00060_00003|Flow)$")
_EXTREMES = "it has daily extremes of flow, and the daily mean is needed. Download statistic 00003."
_INSTANTS = "it has flows by the minute, and the daily mean is needed. Download daily values."


def _without_mean(sheet: Sheet, said: str) -> list[Block]:
    extremes = re.search(r"00060\D+0000[128]", said)
    return sheet.refused(
        "flows", _EXTREMES if extremes else _INSTANTS if "00060" in said else NO_FLOW
    )


def daily_values(grid: Grid, choices: Choices) -> list[Block]:
    """RDB, in which each site has a header of its own, and the same as dataRetrieval saves it."""
    headed = having("agency_cd", "site_no")
    if not (
        sheet := find_sheet(
            grid, lambda row: headed(row) and {"date", "datetime"} & set(map(plain, row))
        )
    ):
        return []
    (agency,) = sheet.positions("agency_cd")[:1]
    # Headers that repeat the first have been dropped from the rows, so they are found in the grid.
    headers = grid.cells[grid.cells[agency] == "agency_cd"]
    sheet.block.leave_out(sheet.rows[agency].str.fullmatch(r"\d+s|agency_cd"), "headings")
    sheet.block.leave_out(sheet.rows[0].str.startswith("#"), "a comment")
    under = headers.index.searchsorted(sheet.rows.index) - 1
    flow, without = pd.Series("", sheet.rows.index, dtype="str"), pd.Series(False, sheet.rows.index)
    for i, (_, headings) in enumerate(headers.iterrows()):
        means, own = [p for p, h in enumerate(headings) if _MEAN.match(h)], under == i
        for position in means[::-1]:
            flow = flow.mask(own & (sheet.rows[position] != ""), sheet.rows[position])
        if i == 0:
            sheet.block.uses |= dict.fromkeys(means, "flow_m3s")
        if len(means) > 1:
            sheet.block.warn(
                "a site has several series of flow. The first is used, and the others fill its gaps."
            )
        without |= own & (not means)
    if without.all() and len(without):
        return _without_mean(sheet, " ".join(headers.iloc[0]))
    if without.any():
        sheet.block.warn("these rows' site has no daily mean flow.", rows=without.index[without])
    sheet.pass_over(range(len(sheet.headings)))
    long = {
        "station": sheet.column("site_no", use="station"),
        "date": sheet.column("datetime", "date", use="date"),
        # A word in place of a value says why there is none.
        "flow": flow.replace(r"^[A-Za-z*]{3}$", "", regex=True),
    }
    return flows(sheet, pd.DataFrame(long), "cfs")


def water_data(grid: Grid, choices: Choices) -> list[Block]:
    """The Water Data service, with a row for each parameter, statistic and day."""
    if not (sheet := find_sheet(grid, having("monitoring_location_id", "time", "value"))):
        return []
    # A spreadsheet drops the codes' leading zeros.
    parameter, statistic = (
        sheet.column(name, use="which reading it is").replace("", usual).str.zfill(5)
        for name, usual in (("parameter_code", "60"), ("statistic_id", "3"))
    )
    mean = (parameter == "00060") & (statistic == "00003")
    if len(mean) and not mean.any():
        return _without_mean(sheet, " ".join((parameter + "_" + statistic).unique()))
    sheet.block.leave_out(~mean, "not a daily mean flow")
    units = sheet.column("unit_of_measure", use="the unit of flow").unique()
    sheet.pass_over(range(len(sheet.headings)))
    long = {
        "station": sheet.column("monitoring_location_id", use="station").str.removeprefix("USGS-"),
        "date": sheet.column("time", use="date"),
        "flow": sheet.column("value", use="flow_m3s"),
    }
    return flows(sheet, pd.DataFrame(long), next(filter(None, units), "cfs"))
