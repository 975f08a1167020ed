"""Files, workbooks and folders to one set of tables."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from thalweg.data.examples.example import credited, example_tables
from thalweg.data.files.csv_text import to_csv
from thalweg.data.kinds import KINDS
from thalweg.data.merging.across_tables import (
    spelled_alike,
    warn_of_unplaced,
    with_only_stream,
    with_years,
)
from thalweg.data.merging.combine import combine_by_kind
from thalweg.data.merging.namesakes import told_apart
from thalweg.data.problems import InputError, InputWarning, Problem, listed
from thalweg.data.reading.choices import SEVERAL, SPREADS, Choices, plain
from thalweg.data.reading.columns import names_a_column
from thalweg.data.reading.grids import check_file_size
from thalweg.data.reading.header import kind_from_name
from thalweg.data.reading.maps import MAP_SUFFIXES
from thalweg.data.reading.r_files import R_SUFFIXES
from thalweg.data.reading.reader import read_file
from thalweg.data.reading.scope import read_each
from thalweg.data.reading.steering import idle
from thalweg.data.reading.table import Reading
from thalweg.data.tables.table_warnings import with_warnings
from thalweg.data.tables.tables import Tables

type PathLike = str | os.PathLike[str]

SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".tab",
    ".rdb",
    ".inp",
    ".log",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    *MAP_SUFFIXES,
    *R_SUFFIXES,
)


def read_tables(
    *inputs: PathLike | Iterable[PathLike],
    table: str | None = None,
    sheet: str | Iterable[str] | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    fill: Mapping[str, object] | None = None,
    missing: object = None,
    keep: Mapping[str, object] | None = None,
    spread: Mapping[str, Iterable[str]] | None = None,
    several: str | None = None,
    species: Mapping[str, str] | None = None,
) -> Tables:
    """Read survey files into tidy, checked tables.

    Parameters
    ----------
    *inputs
        Files, workbooks or folders of them. With none, the example's tables are returned.
    table
        The kind of table that the input is, such as "counts", if its headings do not show it.
    sheet
        The sheets of a workbook to read. By default, all that hold a table.
    columns
        What the user's headings mean, as in `{"Len": "length_mm:cm"}`.
    encoding
        The encoding of a text file that is not UTF-8.
    header_row
        The row that holds the headings, from 1.
    fill
        Values that all rows share and the file lacks, as in `{"year": 1980}`.
    missing
        Codes that stand for a blank, as in `[-999, "weight=0"]`.
    keep
        The rows to keep, as in `{"site": "Upper"}`.
    spread
        Columns that are one variable laid out across, as in `{"passes": ["first", "second"]}`.
    several
        What to do with rows for one place and year: "add" them, or take the "peak".
    species
        The names of species that the file gives as codes, as in `{"LL": "Brown trout"}`.

    Returns
    -------
    A mapping from each kind of table to a DataFrame.

    Raises
    ------
    ValueError
        If an input cannot be read. The message lists every problem.

    Examples
    --------
    >>> from tempfile import mkdtemp
    >>> redds = Path(mkdtemp(), "redds.csv")
    >>> _ = redds.write_text("Stream,Year,Redds\\nElk Creek,2023,41\\nElk Creek,2024,37")
    >>> read_tables(redds)["counts"]["count"].tolist()
    [41, 37]
    """
    if not inputs:
        return example_tables()
    paths = [p for i in inputs for p in ([i] if isinstance(i, str | os.PathLike) else i)]
    choices = chosen(
        table, sheet, columns, encoding, header_row, fill, missing, keep, spread, several, species
    )
    readings = read_inputs(paths, choices)
    doubts: list[Problem] = []
    tables = tables_from(readings, doubts.append)
    for problem in doubts:
        warnings.warn(str(problem), InputWarning, stacklevel=2)
    return tables


def _several(value: object) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return () if value is None else (str(value),)
    return tuple(map(str, value))


def chosen(
    table: str | None = None,
    sheet: object = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    fill: Mapping[str, object] | None = None,
    missing: object = None,
    keep: Mapping[str, object] | None = None,
    spread: Mapping[str, Iterable[str]] | None = None,
    several: str | None = None,
    species: Mapping[str, str] | None = None,
) -> Choices:
    """From the arguments of `read_tables`, or the flags of a command."""
    if several not in (None, *SEVERAL):
        raise InputError(
            f'With several rows, choose {listed(SEVERAL, last="or")}, and not "{several}".'
        )
    meanings = dict(columns or {})
    for name, headings in (spread or {}).items():
        if name not in SPREADS:
            raise InputError(
                f'Columns cannot be spread as "{name}", only as {listed(SPREADS, last="or")}.'
            )
        for heading in headings.split(",") if isinstance(headings, str) else headings:
            meanings[str(heading).strip()] = SPREADS[name]
    codes = [
        part.strip()
        for code in _several(missing)
        for part in ([code] if "=" in code else code.split(","))
    ]
    return Choices(
        table,
        _several(sheet),
        encoding,
        meanings,
        header_row,
        {plain_name(name): str(value) for name, value in (fill or {}).items()},
        tuple(filter(None, codes)),
        {name: _several(values) for name, values in (keep or {}).items()},
        several=several,
        names=species or {},
    )


def plain_name(name: str) -> str:
    """Of one of our columns, however it was written."""
    for kind in KINDS.values():
        for column in kind.names:
            if plain(column) == plain(name):
                return column
    raise InputError(f'No table has a column "{name}" to fill. `thalweg example` writes templates.')


def read_inputs(paths: Iterable[PathLike], choices: Choices) -> list[Reading]:
    _check_choices(choices)
    given = list(map(Path, paths))
    several = len(given) > 1 or any(path.is_dir() for path in given)
    files = [(path, file) for path in given for file in _files_in(path)]
    readers = [partial(_read_path, file, several=several) for _, file in files]
    found: dict[Path, list[Reading]] = {path: [] for path in given}
    for (path, _), own in zip(files, read_each(readers, choices), strict=True):
        found[path] += own
    readings = [
        reading
        for path, own in found.items()
        for reading in (_of_folder(path, own) if path.is_dir() else own)
    ]
    if all(reading.table for reading in readings if reading.kind):
        applied = {name for reading in readings for name in reading.steered}
        for complaint in idle(choices, applied):
            next(r for r in readings if not r.passed_over).problems.append(Problem(complaint))
    return readings


def tables_from(
    readings: Sequence[Reading],
    warn: Callable[[Problem], None] = lambda _: None,
    count_twice: bool = False,
    stored: Tables | None = None,
) -> Tables:
    """The readings' tables, or an error that lists all that is wrong with them.

    With `count_twice`, a visit that is the very same in two files is of different fish. Sites
    without a year take those of the `stored` fish, if the readings have no fish.
    """
    # Sites that a file of fish implies, and what only looks like totals, give way to the real table.
    own = {reading.kind for reading in readings if not reading.tentative}
    for reading in (r for r in readings if r.tentative and r.kind in own and not r.by_product):
        warn(
            Problem(
                f"it is left out, since there is another {reading.kind} table.",
                reading.file,
                reading.sheet,
                severity="warning",
            )
        )
    readings = [r for r in readings if not (r.tentative and r.kind in own)]
    problems = list({str(p): p for reading in readings for p in reading.problems}.values())
    for problem in problems:
        if problem.severity == "warning":
            warn(problem)
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(*errors)
    tables = [with_warnings(r.table, r.problems) for r in readings if r.table]
    tables = spelled_alike(tables, warn)
    fish = [table for table in tables if table.kind == "captures"]
    if not fish and stored and "captures" in stored:
        fish = [stored.table("captures")]
    tables = [with_years(table, fish, warn) for table in tables]
    tables = combine_by_kind([with_only_stream(t, tables) for t in tables], warn, count_twice)
    tables = told_apart(tables, warn)
    warn_of_unplaced(tables, warn)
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


def _read_among(name: str, content: bytes, choices: Choices) -> list[Reading]:
    """Among several files, one that is plainly another kind of table stays that."""
    natural = read_file(name, content, replace(choices, kind=None))
    usable = [reading for reading in natural if reading.kind and not reading.lacking]
    if any(reading.kind == choices.kind for reading in usable):
        return natural
    forced = read_file(name, content, choices)
    named = any(r.grid and (kind := kind_from_name(r.grid)) and kind.name == r.kind for r in usable)
    return natural if usable and (named or any(reading.lacking for reading in forced)) else forced


def _files_in(path: Path) -> list[Path]:
    """What cannot be listed is taken for a file, whose reading then says what is wrong."""
    try:
        # Names that start with these are hidden files and Excel's lock files.
        files = [p for p in sorted(path.iterdir()) if not p.name.startswith((".", "~$"))]
    except OSError:
        return [path]
    return [p for p in files if p.is_file() and p.suffix.lower() in SUFFIXES]


def _read_path(path: Path, choices: Choices, several: bool) -> list[Reading]:
    try:
        check_file_size(path.name, path.stat().st_size)
        read = _read_among if several and choices.kind else read_file
        return read(path.name, path.read_bytes(), choices)
    except InputError as error:
        return [Reading(path.name, problems=error.problems)]
    except OSError as error:
        return [Reading(str(path), problems=[Problem(f"{error.strerror}.", str(path))])]


def _of_folder(path: Path, readings: list[Reading]) -> list[Reading]:
    if not any(reading.kind for reading in readings):
        return readings or [Reading(str(path), problems=[Problem("it holds no table.", str(path))])]
    # A folder often holds other tables too. They are named, and stop nothing.
    for reading in readings:
        if reading.kind is None and reading.matches:
            reading.problems = [replace(p, severity="warning") for p in reading.problems]
    return readings
