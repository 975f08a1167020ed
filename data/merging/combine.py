"""Several tables of one kind, given together, as one."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.merging.copies import Warn, without_copied_visits
from thalweg.data.problems import InputError, Problem, listed
from thalweg.data.tables.fish import says_per_km
from thalweg.data.tables.overlap import filled, hashed, key_of, spelled_like
from thalweg.data.tables.rivers import lines_together
from thalweg.data.tables.table_warnings import carried_over, with_warnings
from thalweg.data.tables.tables import LENGTH_TYPE, Source, Table


def combine(
    tables: Sequence[Table], warn: Warn = lambda _: None, count_twice: bool = False
) -> Table:
    """All their rows. Two like fish in two files are two fish.

    A whole visit that stands in two counts once, unless it is to `count_twice`.
    """
    if len(tables) == 1:
        return tables[0]
    check_same_measure(tables)
    respelled: list[Table] = []
    for table in tables:
        respelled.append(replace(table, frame=spelled_like(table, respelled)))
    found: list[Problem] = []
    if tables[0].kind == "rivers":
        table = joined(respelled, lines_together([table.frame for table in respelled]))
    elif KINDS[tables[0].kind].key:
        table = joined(respelled, _one_row_each(respelled))
        if repeats := sum(len(part.frame) for part in tables) - len(table.frame):
            message = f"{repeats:,} {table.kind} rows stand in two files or sheets, and count once."
            found.append(Problem(message, table.file, severity="warning", kind="layout"))
    else:
        table = joined(respelled, without_copied_visits(respelled, found.append, count_twice))
    for problem in found:
        warn(problem)
    return with_warnings(table, found)


def combine_by_kind(
    tables: Sequence[Table], warn: Warn = lambda _: None, count_twice: bool = False
) -> list[Table]:
    kinds = dict.fromkeys(table.kind for table in tables)
    return [combine([t for t in tables if t.kind == kind], warn, count_twice) for kind in kinds]


def _one_row_each(tables: Sequence[Table]) -> pd.DataFrame:
    """Join tables that have a key, such as the year. One file may fill the blanks of another."""
    kind = KINDS[tables[0].kind]
    frame = pd.concat([table.frame for table in tables], keys=range(len(tables))).drop_duplicates()
    keys = hashed(frame, key_of(kind))
    if not keys.duplicated().any():
        return frame
    if kind.name == "sites":
        # A file for each pass implies the same site each time, with a higher number of passes.
        frame = frame.assign(passes=frame["passes"].groupby(keys.to_numpy()).transform("max"))
        times = (
            frame[["effort_hours", "effort_seconds"]].groupby(keys.to_numpy()).transform("first")
        )
        frame = frame.assign(**times)
    given = pd.DataFrame({name: values.where(filled(values)) for name, values in frame.items()})
    same_key = given.groupby(keys.to_numpy())
    clashes = frame[(same_key.transform("nunique") > 1).any(axis=1)]
    if clashes.empty:
        blank_text = dict.fromkeys(frame.select_dtypes("str"), "")
        return same_key.transform("first").fillna(blank_text)[~keys.duplicated().to_numpy()]
    message = f"another file or sheet gives different values for the same {kind.row}."
    raise InputError(
        *(
            Problem(message, tables[i].file, tables[i].sheet, rows=list(rows.droplevel(0).index))
            for i, rows in clashes.groupby(level=0)
        )
    )


def _counted(table: Table) -> str:
    """`redds` or `fish`, for a table of counts whose heading says which."""
    heading = table.headings.get("count", "") if table.kind == "counts" else ""
    if re.search("(?i)redd", heading):
        return "redds"
    return "fish" if re.search("(?i)weir|fence|ladder|fish|adult", heading) else ""


def _check_same_unit(tables: Sequence[Table]) -> None:
    """An estimate without a unit would take that of its species' other estimates."""
    for totals, densities in itertools.permutations(tables, 2):
        named = totals.frame[totals.frame["unit"] != ""]
        own = densities.frame
        unitless = set(own["species"]) - set(own.loc[own["unit"] != "", "species"])
        units = named.loc[named["species"].isin(unitless), "unit"].unique()
        other_units = [unit for unit in units if not says_per_km(unit)]
        if other_units and says_per_km(densities.headings.get("density", "")):
            raise InputError(
                f"This would mix units: {totals.label} has {other_units[0]}, and {densities.label} "
                "has fish per km. If both count the same thing, give them the same unit in a unit column."
            )


def check_same_measure(tables: Sequence[Table]) -> None:
    """Refuses to join fork lengths with total lengths, redds with fish, or totals with densities."""
    if tables[0].kind == "abundance":
        _check_same_unit(tables)
    counted = {_counted(table): table for table in tables}
    if "redds" in counted and "fish" in counted:
        raise InputError(
            f"This would mix redds and fish in one table of counts: {counted['redds'].label} has "
            f"redds, and {counted['fish'].label} has fish. Keep them apart."
        )
    measured = {t.length_type: t for t in tables if t.length_type and t.frame["length_mm"].any()}
    if len(measured) > 1:
        raise InputError(
            f"This would mix fork and total lengths: {measured['fork'].label} has fork lengths, and "
            f"{measured['total'].label} has total lengths. Convert one first."
        )


def joined(tables: Sequence[Table], frame: pd.DataFrame) -> Table:
    """A table of `frame`, whose rows came from `tables`. They are numbered afresh."""
    names = dict.fromkeys(table.file.removesuffix(" (combined)") for table in tables)
    files = listed(names, 4)[-200:]
    simulated = any(table.source.kind == "simulated" for table in tables)
    source = Source("simulated" if simulated else "user", files)
    headings = dict(tables[-1].headings)
    if length_type := next((table.length_type for table in tables if table.length_type), ""):
        headings[LENGTH_TYPE] = length_type
    if telling := [table for table in tables if _counted(table)]:
        headings["count"] = telling[-1].headings["count"]
    frame = frame.set_axis(pd.RangeIndex(2, len(frame) + 2))
    warnings = carried_over(tables, frame)
    return Table(tables[0].kind, frame, source, f"{files} (combined)", "", headings, warnings)
