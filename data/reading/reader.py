"""The one reader behind the dashboard, the commands and `read_tables`.

It takes a whole file: which of its sheets are read, and why the others are not.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, Problem
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.columns import matched_names
from thalweg.data.reading.grids import Grid, check_file_size, text_grid
from thalweg.data.reading.header import kind_from_name
from thalweg.data.reading.layouts.agencies import is_collection
from thalweg.data.reading.layouts.load_form import is_electrofishing, is_form
from thalweg.data.reading.maps import is_map, map_grid
from thalweg.data.reading.r_files import R_SUFFIXES, r_grids
from thalweg.data.reading.steering import NOT_KEPT, SHEET
from thalweg.data.reading.table import Reading, read_grid
from thalweg.data.reading.workbooks import is_workbook, workbook_grids

# As a kind of table: the sheet is not to be read.
SKIP = "skip"
_NAMED_BY_SHEET = {
    "stock_recruit": "stock",
    "flows": "station",
    "catch_rates": "reach",
    "counts": "stream",
}


def read_file(
    file: str,
    content: bytes,
    choices: Choices | None = None,
    for_grid: Callable[[Grid], Choices] | None = None,
) -> list[Reading]:
    """Everything that a file holds, and every problem in it. Bad input never raises.

    `for_grid` gives each sheet choices of its own.
    """
    choices = choices or Choices()
    try:
        check_file_size(file, len(content))
        if is_map(file, content):
            grid = map_grid(file, content)
            skipped = for_grid and for_grid(grid).kind == SKIP
            return _read(grid, Choices(kind=SKIP if skipped else "rivers"))
        if file.lower().endswith(R_SUFFIXES):
            grids = r_grids(file, content)
        elif is_workbook(content):
            grids = workbook_grids(file, content, choices.sheets, choices.unhidden)
        else:
            grids = [text_grid(file, content, choices.encoding)]
    except InputError as error:
        return [Reading(file, problems=error.problems)]
    filled = [grid for grid in grids if not grid.cells.empty]
    if not filled and not any(grid.warnings for grid in grids):
        return [Reading(file, problems=[Problem("it is empty.", file)])]
    own = {
        grid: (for_grid(grid) if for_grid else choices).within(file, grid.sheet) for grid in filled
    }
    found = {grid: _read(grid, own[grid]) for grid in filled}
    if choices.kind and len(filled) > 1:
        found = _that_fit(found, choices)
    if len(grids) > 1:
        found = _without_extras(found)
        _name_by_sheet(found, own)
        _warn_of_unnamed_sites(found)
    readings = [
        reading
        for grid in grids
        for reading in found.get(grid)
        or [_unread(grid, grid.passed_over or "empty", *grid.warnings)]
    ]
    if not filled:
        readings[0].problems = [replace(p, severity="error") for p in readings[0].problems]
    return readings


def _unread(grid: Grid, why: str, *problems: Problem) -> Reading:
    failed = any(problem.severity == "error" for problem in problems)
    return Reading(
        grid.file, grid.sheet, problems=list(problems), passed_over="" if failed else why, grid=grid
    )


def _warned(grid: Grid, why: str) -> list[Reading]:
    return [
        _unread(
            grid,
            why,
            Problem(f"{why}, so it is left out.", grid.file, grid.sheet, severity="warning"),
        )
    ]


def _read(grid: Grid, choices: Choices) -> list[Reading]:
    """A sheet called "2019" or "Pass 2" gives that to fish that lack it."""
    if choices.kind == SKIP:
        return [_unread(grid, "left out by choice")]
    readings = read_grid(grid, choices)
    named = re.fullmatch(r"(?i)(?P<year>(19|20)\d\d)|(pass|run)[ _]?(?P<pass>\d\d?)", grid.sheet)
    if not named or readings[0].kind not in (None, "captures"):
        return readings
    fill = {name: value for name, value in named.groupdict().items() if value}
    if matched_names(readings[0].matches) & {*fill, *(["date"] if "year" in fill else [])}:
        return readings
    filled = read_grid(grid, replace(choices, fill={**fill, **choices.fill}))
    return filled if filled[0].kind == "captures" else readings


def _name_by_sheet(found: dict[Grid, list[Reading]], choices: dict[Grid, Choices]) -> None:
    """Sheets that give other values for the same years are each a stock, gauge, reach or stream."""
    for kind, name in _NAMED_BY_SHEET.items():
        frames = {
            grid: first.table.frame
            for grid, (first, *_) in found.items()
            if first.table and first.kind == kind and not first.table.frame[name].any()
        }
        if len(frames) < 2:
            continue
        if not pd.concat(frames.values()).drop_duplicates().duplicated(list(KINDS[kind].key)).any():
            continue
        for grid in frames:
            own = choices[grid]
            found[grid] = read_grid(grid, replace(own, fill={**own.fill, name: SHEET}))
        first = found[next(iter(frames))][0]
        message = f"each sheet is taken as a {name} of its name. To read only one, give --sheet."
        first.problems.append(Problem(message, first.file, severity="warning", kind="layout"))


def _warn_of_unnamed_sites(found: dict[Grid, list[Reading]]) -> None:
    """Sheets of the same days and passes, and no site, may each be one."""
    fish = [
        (r, r.table.frame[["stream", "year", "date", "pass", "species"]].drop_duplicates())
        for r, *_ in found.values()
        if r.table and r.kind == "captures" and not r.table.frame["site"].any()
    ]
    if len(fish) > 1 and pd.concat(days for _, days in fish).duplicated().any():
        message = (
            f'its sheets are taken as one site. If each is a site, give --fill "site={SHEET}".'
        )
        fish[0][0].problems.append(Problem(message, fish[0][0].file, severity="warning"))


def _that_fit(forced: dict[Grid, list[Reading]], choices: Choices) -> dict[Grid, list[Reading]]:
    """The sheets that are that kind of table by themselves, or else those that could be."""
    natural = {
        grid: {r.kind for r in read_grid(grid, replace(choices, kind=None))} for grid in forced
    }
    complete = [grid for grid, readings in forced.items() if not any(r.lacking for r in readings)]
    fitting = (
        [grid for grid in forced if choices.kind in natural[grid]]
        or [grid for grid in complete if natural[grid] == {None}]
        or complete
        or list(forced)
    )
    return {
        grid: readings if grid in fitting else [_unread(grid, f"not a {choices.kind} table")]
        for grid, readings in forced.items()
    }


def _without_extras(found: dict[Grid, list[Reading]]) -> dict[Grid, list[Reading]]:
    """Notes, blank forms, other surveys and filtered copies are normal beside the data."""
    with_data = [
        g for g, readings in found.items() if readings[0].kind and readings[0].receipt.rows_used
    ]
    forms = [grid for grid in with_data if is_form(grid)]
    electrofished = [grid for grid in forms if is_electrofishing(grid)]
    copies = _copies(found)
    collected = any(map(is_collection, with_data))
    kept = {}
    for grid, readings in found.items():
        first = readings[0]
        if first.passed_over or not with_data:
            kept[grid] = readings
        elif first.kind and not first.receipt.rows_used and first.blank:
            kept[grid] = [
                _unread(
                    grid, NOT_KEPT if NOT_KEPT in first.receipt.left_out else "headings but no rows"
                )
            ]
        elif electrofished and grid in forms and grid not in electrofished:
            kept[grid] = _warned(grid, "not an electrofishing survey")
        elif (
            forms
            and not is_form(grid)
            and not (first.table and kind_from_name(replace(grid, file="")))
        ):
            kept[grid] = [_unread(grid, "a part of the form that holds no fish")]
        elif collected and "individual" in grid.sheet.lower():
            kept[grid] = _warned(grid, "a sample of the fish that the collection sheet counts")
        elif grid in copies:
            kept[grid] = _warned(grid, f'a filtered copy of "{copies[grid].sheet}"')
        else:
            kept[grid] = readings
            if first.kind is None:
                first.problems = [replace(p, severity="warning") for p in first.problems]
            elif first.lacking and len(with_data) > 1:
                others = " ".join(f'--sheet "{g.sheet}"' for g in with_data if g is not grid)
                first.problems.append(
                    Problem(f"to read only the other sheets, give {others}.", grid.file, grid.sheet)
                )
    return kept


def _copies(found: dict[Grid, list[Reading]]) -> dict[Grid, Grid]:
    """Sheets whose fish all stand in a longer one."""
    tables = {
        g: r.table
        for g, readings in found.items()
        for r in readings
        if r.table and r.kind == "captures"
    }
    if len(tables) < 2:
        return {}
    fish = {
        grid: set(pd.util.hash_pandas_object(t.frame, index=False)) for grid, t in tables.items()
    }
    return {grid: other for grid in fish for other in fish if fish[grid] < fish[other]}
