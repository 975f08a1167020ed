"""Files, workbooks and folders to one set of tables."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from thalweg.data.combine import combine_by_kind
from thalweg.data.csv_text import to_csv
from thalweg.data.example import credited, example_tables
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, InputWarning, Problem, listed
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.columns import names_a_column
from thalweg.data.reading.grids import check_file_size
from thalweg.data.reading.reader import Reading, read_file
from thalweg.data.tables import Tables

type PathLike = str | os.PathLike[str]

SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".rdb", ".xlsx", ".xlsm", ".xls", ".ods")


def read_tables(
    *inputs: PathLike | Iterable[PathLike],
    table: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Tables:
    """Read files, workbooks or folders of them; with none, the example.

    The result maps each kind of table to a DataFrame. `table` says which kind the input
    is, `sheet` picks one sheet, and `columns` maps the user's headings as `--map` does.
    Bad input raises a `ValueError` that lists every problem.
    """
    if not inputs:
        return example_tables()
    paths = [p for i in inputs for p in ([i] if isinstance(i, str | os.PathLike) else i)]
    readings = read_inputs(paths, Choices(table, sheet, encoding, columns or {}))
    doubts: list[Problem] = []
    tables = tables_from(readings, doubts.append)
    for problem in doubts:
        warnings.warn(str(problem), InputWarning, stacklevel=2)
    return tables


def read_inputs(paths: Iterable[PathLike], choices: Choices) -> list[Reading]:
    _check_choices(choices)
    return [reading for path in paths for reading in _read_path(Path(path), choices)]


def tables_from(
    readings: Sequence[Reading], warn: Callable[[Problem], None] = lambda _: None
) -> Tables:
    """The readings' tables, or an error that lists all that is wrong with them."""
    problems = list({str(p): p for reading in readings for p in reading.problems}.values())
    for problem in problems:
        if problem.severity == "warning":
            warn(problem)
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(*errors)
    parts = [reading.table for reading in readings if reading.table]
    tables = combine_by_kind(parts)
    for table in tables:
        if repeats := sum(len(p.frame) for p in parts if p.kind == table.kind) - len(table.frame):
            message = f"{repeats:,} {table.kind} rows stand in two files or sheets, and count once."
            warn(Problem(message, table.file, severity="warning"))
    return Tables(map(credited, tables))


def as_tables(frames: Mapping[str, pd.DataFrame]) -> Tables:
    """DataFrames keyed by kind go through the same checks as files."""
    if isinstance(frames, Tables):
        return frames
    readings = []
    for kind, frame in frames.items():
        _check_choices(Choices(kind))
        readings += read_file(f"{kind} (DataFrame)", to_csv(frame).encode(), Choices(kind))
    return tables_from(readings)


def _check_choices(choices: Choices) -> None:
    if choices.kind and choices.kind not in KINDS:
        raise InputError(f'"{choices.kind}" is no kind of table. Use {listed(KINDS, 30, "or")}.')
    for ours in choices.columns.values():
        name = ours.split(":")[0]
        if not any(names_a_column(name, kind) for kind in KINDS.values()):
            raise InputError(f'No table has a column "{name}". `thalweg example` writes templates.')


def _read_path(path: Path, choices: Choices) -> list[Reading]:
    try:
        if not path.is_dir():
            check_file_size(path.name, path.stat().st_size)
            return read_file(path.name, path.read_bytes(), choices)
        # Names that start with these are hidden files and Excel's lock files.
        files = [p for p in sorted(path.iterdir()) if not p.name.startswith((".", "~$"))]
    except InputError as error:
        return [Reading(path.name, problems=error.problems)]
    except OSError as error:
        return [Reading(str(path), problems=[Problem(f"{error.strerror}.", str(path))])]
    files = [p for p in files if p.is_file() and p.suffix.lower() in SUFFIXES]
    readings = [reading for file in files for reading in _read_path(file, choices)]
    if not any(reading.kind for reading in readings):
        return readings or [Reading(str(path), problems=[Problem("it holds no table.", str(path))])]
    # A folder often holds other tables too. They are named, and stop nothing.
    for reading in readings:
        if reading.kind is None and reading.matches:
            reading.problems = [replace(p, severity="warning") for p in reading.problems]
    return readings
