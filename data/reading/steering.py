"""Applies what the user has said of a file's header row, blanks, rows and missing columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds.schema import Kind
from thalweg.data.kinds.species import species_code
from thalweg.data.problems import listed, quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, column_name, plain
from thalweg.data.reading.columns import Match, match_headings, matched_names
from thalweg.data.reading.dates import parse_date
from thalweg.data.reading.grids import Grid, as_cells, refusal
from thalweg.data.reading.numbers import parse_number
from thalweg.data.reading.values import without_blanks

NOT_KEPT = "not among the rows to keep"
# In a value to fill in: the name of the sheet.
SHEET = "{sheet}"


def steered_grid(grid: Grid, choices: Choices) -> Grid:
    cells = grid.cells
    if codes := [code for code in choices.missing if "=" not in code]:
        cells = cells.apply(lambda text: _blanked(text, codes))
    if choices.header_row == 0:
        names = as_cells(grid.file, [], [column_name(position) for position in cells])
        cells = pd.concat([names, cells.drop(0, errors="ignore")])
    elif choices.header_row:
        if choices.header_row not in cells.index:
            raise refusal(grid.file, f"row {choices.header_row} is empty, so it holds no headings.")
        cells = cells.loc[choices.header_row :]
    return replace(grid, cells=cells, header_first=choices.header_row is not None)


def _same(text: str, wanted: Sequence[str]) -> bool:
    number = parse_number(text, ".")
    return any(
        text.casefold() == value.casefold()
        or (number is not None and number == parse_number(value, "."))
        for value in wanted
    )


def _blanked(text: pd.Series, codes: Sequence[str]) -> pd.Series:
    return text.mask(text.isin([cell for cell in text.unique() if _same(cell, codes)]), "")


def _called(name: str, matches: Sequence[Match]) -> list[Match]:
    """By their heading, or else by our column."""
    theirs = [match for match in matches if plain(match.heading) == plain(name)]
    return theirs or [m for m in matches if m.column and plain(m.column.name) == plain(name)]


def steer_block(block: Block, kind: Kind, choices: Choices) -> set[str]:
    """Returns the names in `choices` that had a bearing on it."""
    matches, applied = match_headings(block.headings, kind, choices.over(block.meanings)), set()
    for code in choices.missing:
        name, sign, value = code.partition("=")
        for match in _called(name, matches) if sign else ():
            block.rows = block.rows.copy(deep=False)
            block.rows[match.position] = _blanked(block.rows[match.position], [value.strip()])
            applied.add(name)
    for name, wanted in choices.keep.items():
        if (text := _to_keep_by(block, name, matches)) is not None:
            _keep(block, name, text, wanted)
            applied.add(name)
    for name, value in choices.fill.items():
        value = value.replace(SHEET, block.grid.sheet)
        if name in kind.names and _fill(block, name, value, matches):
            applied.add(name)
    return applied


def _to_keep_by(block: Block, name: str, matches: Sequence[Match]) -> pd.Series | None:
    if found := _called(name, matches):
        return block.rows[found[0].position]
    if plain(name) == "year" and (dates := _called("date", matches)):
        text = block.rows[dates[0].position]
        days = {cell: parse_date(cell, "dmy") or parse_date(cell, "mdy") for cell in text.unique()}
        return text.map({cell: str(day.year) if day else "" for cell, day in days.items()})
    # A site was fished, whichever of its fish are wanted.
    if block.original is None or (
        block.by_product and re.search("(?i)species|sex|gender|age|stage", name)
    ):
        return None
    for position, heading in enumerate(block.original.headings):
        if plain(heading) == plain(name):
            return (
                block.original.rows[position]
                .reindex(block.rows.index.astype(int))
                .set_axis(block.rows.index)
            )
    return None


def _keep(block: Block, name: str, text: pd.Series, wanted: Sequence[str]) -> None:
    present = [cell for cell in text.dropna().unique() if cell]
    if not any(_same(cell, wanted) for cell in present):
        wanted = [part.strip() for value in wanted for part in value.split(",")]
    codes = set(map(species_code, wanted))
    kept = [cell for cell in present if _same(cell, wanted) or species_code(cell) in codes]
    if not kept:
        block.report(f"no row has {quoted(wanted)}, only {quoted(present, 8) or 'blanks'}.", name)
    elif not block.by_product and (blank := text == "").any():
        block.warn(f"these rows have no {name}, so they are not kept.", name, text.index[blank])
    block.leave_out(~text.isin(kept), NOT_KEPT)


def _fill(block: Block, name: str, value: str, matches: Sequence[Match]) -> bool:
    own = [match for match in matches if match.column and match.column.name == name]
    if name == "year" and not own and "date" in matched_names(matches):
        # Dated rows have a year of their own.
        blank = without_blanks(block.rows[_called("date", matches)[0].position]) == ""
        if blank.any():
            block.add_column(
                "year (filled in)", name, pd.Series(value, blank.index).where(blank, "")
            )
    elif own:
        text = block.rows[own[0].position]
        blank = without_blanks(text) == ""
        block.rows = block.rows.copy(deep=False)
        block.rows[own[0].position] = text.mask(blank, value)
    else:
        blank = pd.Series(True, block.rows.index)
        block.add_column(f"{name} (filled in)", name, value)
    if blank.any():
        block.notes.append(f'{name} is filled in as "{value}" in {blank.sum():,} rows.')
    return bool(blank.any())


def idle(choices: Choices, applied: set[str]) -> list[str]:
    """Complaints about steering that nothing in the input answered to."""
    named = {code.partition("=")[0] for code in choices.missing if "=" in code}
    asked = {"--keep": set(choices.keep), "--missing": named}
    return [
        f"{flag} names {listed(f'"{name}"' for name in sorted(unknown))}, and no table has such a column."
        for flag, names in asked.items()
        if (unknown := names - applied)
    ]
