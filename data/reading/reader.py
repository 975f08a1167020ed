"""The one reader behind the dashboard, the commands and `read_tables`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from thalweg.data.csv_text import unguard
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, Problem, listed, quoted
from thalweg.data.reading.checks import check_table
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import Match, match_headings
from thalweg.data.reading.grids import Grid, read_grids
from thalweg.data.reading.header import Block, find_block
from thalweg.data.reading.layouts import special_blocks
from thalweg.data.reading.numbers import parse_number, proven_mark
from thalweg.data.reading.values import ColumnReader, blank_column, without_blanks
from thalweg.data.schema import NUMERIC, Column, Kind
from thalweg.data.tables import Source, Table


@dataclass(eq=False)
class Reading:
    """What one file or sheet was taken to be. There is a table only if there is no error."""

    file: str
    sheet: str = ""
    kind: str | None = None
    table: Table | None = None
    matches: list[Match] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # The first rows as they stand in the file, one column per match.
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def label(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file


def read_file(
    file: str,
    content: bytes,
    choices: Choices | None = None,
    by_sheet: Mapping[str, Choices] | None = None,
) -> list[Reading]:
    """Everything that a file holds, and every problem in it. Bad input never raises."""
    choices = choices or Choices()
    try:
        grids = [grid for grid in read_grids(file, content, choices) if not grid.cells.empty]
    except InputError as error:
        return [Reading(file, problems=error.problems)]
    if not grids:
        return [Reading(file, problems=[Problem("it is empty.", file)])]
    readings = [
        reading
        for grid in grids
        for reading in read_grid(grid, (by_sheet or {}).get(grid.sheet, choices))
    ]
    readings = _without_copies(readings)
    if any(reading.kind for reading in readings):
        # A sheet of notes beside the data is normal.
        for reading in readings:
            if reading.kind is None:
                reading.problems = [replace(p, severity="warning") for p in reading.problems]
    return readings


def _without_copies(readings: list[Reading]) -> list[Reading]:
    """A sheet whose fish all stand in a longer one is a filtered copy, and none of it is read."""
    fish = {
        reading.sheet: set(pd.util.hash_pandas_object(reading.table.frame, index=False))
        for reading in readings
        if reading.table and reading.kind == "captures" and reading.sheet
    }
    copies = {sheet: other for sheet in fish for other in fish if fish[sheet] < fish[other]}
    notes = [
        Reading(
            file,
            sheet,
            problems=[Problem(f'a filtered copy of "{other}", so it is left out.', file, sheet)],
        )
        for sheet, other in copies.items()
        for file in [readings[0].file]
    ]
    return [reading for reading in readings if reading.sheet not in copies] + notes


def read_grid(grid: Grid, choices: Choices) -> list[Reading]:
    blocks = special_blocks(grid, choices) or [find_block(grid, choices)]
    return [_read_block(block, choices.over(block.meanings)) for block in blocks]


def _read_block(block: Block, choices: Choices) -> Reading:
    grid, kind = block.grid, block.kind
    table = None
    if kind is None:
        matches = [Match(i, heading) for i, heading in enumerate(block.headings)]
        block.report(
            f"its columns ({quoted(filter(None, block.headings), 6)}) fit no table that Thalweg "
            f"knows. Name the file or sheet after one, or give --table: {listed(KINDS, 30, 'or')}."
        )
    else:
        matches = _settle_rivals(block, match_headings(block.headings, kind, choices))
        table = _table(block, kind, matches)
    problems = [*grid.warnings, *block.problems]
    name = kind.name if kind else None
    return Reading(grid.file, grid.sheet, name, table, matches, problems, block.rows.head(50))


def _settle_rivals(block: Block, matches: list[Match]) -> list[Match]:
    """Where several headings mean one column, keep the best-named one that holds something."""
    settled = list(matches)
    for column in dict.fromkeys(match.column for match in matches if match.column):
        rivals = [match for match in matches if match.column is column]
        if len(rivals) == 1:
            continue
        cells = {m.position: without_blanks(block.rows[m.position]) for m in rivals}
        rivals.sort(key=lambda m: (m.rank > 0, not (cells[m.position] != "").any(), m.rank))
        winner, *others = rivals
        for other in others:
            settled[other.position] = Match(other.position, other.heading, ignored=True)
            theirs, ours = cells[other.position], cells[winner.position]
            if winner.rank == 0 < other.rank or ((theirs == "") | (theirs == ours)).all():
                continue
            if plain(other.heading) == plain(winner.heading) or other.rank == 0:
                block.report(f'two columns both mean "{column.name}". Remove one.', other.heading)
            elif column.type != "species":
                only_there = (theirs != "") & (ours == "")
                lost = ", so these rows have none" if only_there.any() else ""
                message = f'not used: "{winner.heading}" was taken as {column.name}{lost}.'
                block.report(message, other.heading, theirs.index[only_there], "warning")
    return settled


def _table(block: Block, kind: Kind, matches: list[Match]) -> Table | None:
    if block.rows.empty and any(problem.severity == "error" for problem in block.problems):
        return None
    used = {match.column.name: match for match in matches if match.column}
    for name in kind.lacking(set(used)):
        block.report(
            f'the {kind.name} table needs a column "{name}". The headings found are '
            f"{quoted(filter(None, block.headings), 12)}. Rename one, or give "
            f'--map "their heading={name.split(" ")[0]}".'
        )
    if block.rows.empty:
        block.report("it has headings but no rows.")
        return None
    frame = _parse(block, kind, matches)
    if not kind.lacking(set(used)):
        frame = check_table(block, kind, frame, used)
    if frame.empty:
        block.report("it has no values.")
    if any(problem.severity == "error" for problem in block.problems):
        return None
    headings = {name: match.heading for name, match in used.items()}
    return Table(kind.name, frame, _source(block), block.grid.file, block.grid.sheet, headings)


def _parse(block: Block, kind: Kind, matches: list[Match]) -> pd.DataFrame:
    numeric = [m.position for m in matches if m.column and m.column.type in NUMERIC]
    mark = proven_mark(text for p in numeric for text in block.rows[p].unique()[:2000])
    parsed = {column.name: blank_column(column, block.rows.index) for column in kind.columns}
    for match in matches:
        column = match.column or (
            _other_numbers(block, match) if kind.keeps_other_numbers else None
        )
        if column is None:
            continue
        reader, known = ColumnReader(block, match, column, mark), len(block.problems)
        values = reader.read()
        if column.dispensable and match.rank > 0 and (found := block.problems[known:]):
            block.problems[known:] = [
                replace(p, message=f"{p.message} The column is not used.", severity="warning")
                for p in found
            ]
            continue
        parsed[column.name] = values
        blank = reader.text == ""
        if column.required and not column.blank_is_unsampled and blank.any():
            block.report("a value is needed here.", match.heading, blank.index[blank])
    return pd.DataFrame(parsed)


def _other_numbers(block: Block, match: Match) -> Column | None:
    """A column of the user's own, if most of what it holds is numbers."""
    texts = [text for text in without_blanks(block.rows[match.position]).unique() if text]
    numbers = sum(any(parse_number(text, mark) is not None for mark in ".,") for text in texts)
    if match.ignored or not match.heading or numbers <= len(texts) / 2:
        return None
    return Column(unguard(match.heading), "number", "", sign="any")


def _source(block: Block) -> Source:
    for position, heading in enumerate(block.headings):
        if plain(heading) == "source" and (block.rows[position].str.lower() == "simulated").any():
            return Source("simulated", block.grid.file)
    return Source("user", block.grid.file)
