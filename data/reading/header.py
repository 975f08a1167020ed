"""Finds the table within a grid: its kind, its header, and the rows and columns that belong."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.annual import COUNTS
from thalweg.data.kinds.fish import HISTORIES
from thalweg.data.kinds.maps import RIVERS
from thalweg.data.kinds.schema import NUMERIC, Kind
from thalweg.data.problems import listed
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, column_name, plain
from thalweg.data.reading.columns import Match, match_headings, matched_names
from thalweg.data.reading.dates import date_parts
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.sums import drop_sums

_SUMMARY = r"(?i)(grand |sub-?)?(totals?|sum|average|mean)\s*:?"
_UNITS = {plain(u) for kind in KINDS.values() for c in kind.columns for u in c.units} | {"years"}
_WHEN = {"year", "date", "broodyear", "spawnyear"}
# Many tables have a year and a count, or "counts" in their name. `annual_counts.py` tells that kind.
_TOLD_BY_HEADINGS = [kind for kind in KINDS.values() if kind not in (COUNTS, RIVERS)]
# Nearly any table can have these, so they do not tell which it is.
_WHERE = {"stream", "latitude", "longitude", "epsg", "name", "width_m", "effort_seconds"}
_NOTHING = ("", "-")
_NOTE_MARK = r"(?i)[*†‡¹²³]|\[\w\]|(foot)?notes?\b|sources?\s*:|n\.?b\b"

# Whether the needed columns are there, how many columns match, and how many with a unit.
type Score = tuple[bool, int, int]


def kind_from_name(grid: Grid) -> Kind | None:
    """The kind that the sheet's name holds, or else the file's. The longest spelling wins."""
    for name in (grid.sheet, PurePath(grid.file).stem):
        words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
        found = [
            (len(alias), kind.name)
            for kind in _TOLD_BY_HEADINGS
            for alias in (kind.name.replace("_", " "), *map(str.strip, kind.aliases.split(",")))
            if alias and f" {alias} " in f" {words} "
        ]
        if found:
            return KINDS[max(found)[1]]
    return None


def header_candidates(grid: Grid) -> list[tuple[int, list[str]]]:
    """Each early row as a header, then each pair of rows: (rows used up, headings)."""
    candidates = [(i + 1, row) for i, row in grid.top.items()]
    for (_, above), (i, below) in itertools.pairwise(grid.top.items()):
        if sum(map(bool, above)) > 1 and not any(re.match(r"[-\d]", cell) for cell in below):
            joined = [
                a if a == b else f"{a} {b}".strip() for a, b in zip(above, below, strict=True)
            ]
            candidates.append((i + 1, joined))
    # Rows of data can be told at a glance, and matching them against every kind is slow.
    return [c for c in candidates if _could_be_headings(c[1])] or candidates[:1]


def _could_be_headings(row: list[str]) -> bool:
    mostly_words = sum(cell[:1].isdigit() for cell in row) <= sum(
        cell[:1].isalpha() for cell in row
    )
    return mostly_words or any(plain(cell) in _WHEN for cell in row)


def headed(grid: Grid, used: int, headings: Sequence[str], kind: Kind | None = None) -> Block:
    """The rows below the first `used`. A column with values and no heading is called by its letter."""
    rows = grid.cells.iloc[used:]
    number = grid.cells.index[used - 1]
    width = grid.widths[number] if grid.widths and number else len(headings)
    named = [
        heading or (column_name(p) if p < width and (rows[p] != "").any() else "")
        for p, heading in enumerate(headings)
    ]
    block = Block(grid, kind, named, rows)
    block.account_for(grid.cells.index[: used - 1], "above the headings")
    block.account_for([number], "headings")
    above = grid.cells.iloc[: used - 1]
    full = above.index[(above != "").sum(axis=1) >= max(3, sum(map(bool, named)))]
    if len(full) > 3:
        message = f"these rows are left out, since row {number} is taken for the headings."
        block.warn(f"{message} If it is not, name the right one with --header-row.", rows=full)
    return block


def _heads_a_map(row: list[str]) -> bool:
    return {plain(cell) for cell in row if cell} - {"source"} | {"stream"} == set(RIVERS.names)


def find_block(grid: Grid, choices: Choices) -> Block:
    if not choices.kind and any(_heads_a_map(row) for row in grid.top.values()):
        choices = replace(choices, kind=RIVERS.name)
    named = KINDS[choices.kind] if choices.kind else kind_from_name(grid)
    # A name that is nothing but the kind is a statement, not a hint.
    names = {plain(grid.sheet), plain(PurePath(grid.file).stem)}
    exact = bool(choices.kind) or (named is not None and plain(named.name) in names)
    candidates = header_candidates(grid)
    best: dict[Kind, tuple[Score, int, list[str]]] = {}
    for kind in [named] if named and choices.kind else _TOLD_BY_HEADINGS:
        for used, headings in candidates:
            if kind is not named and not kind.suggested_by(headings):
                continue
            matches = match_headings(headings, kind, choices)
            names = matched_names(matches)
            complete = not kind.lacking(names | supplied(headings, choices))
            if not choices.kind:
                names -= _WHERE if complete or kind.name != "abundance" else {*_WHERE, "site"}
            score = (complete, len(names), sum(bool(m.unit) for m in matches))
            if names and (kind not in best or score > best[kind][0]):
                best[kind] = (score, used, headings)
    chosen = _choose_kind({kind: found[0] for kind, found in best.items()}, named, exact)
    if chosen not in best:
        filled = {i: sum(map(bool, row)) for i, row in grid.top.items()} or {0: 1}
        used = next(i for i, count in filled.items() if count >= 0.6 * max(filled.values())) + 1
        return headed(grid, used, grid.cells.iloc[used - 1].tolist(), chosen)
    _, used, headings = best[chosen]
    block = headed(grid, used, headings, chosen)
    if headings != grid.top[used - 1]:
        block.account_for(grid.cells.index[used - 2 : used], "headings")
    trim(block, chosen, match_headings(block.headings, chosen, choices))
    return block


def supplied(headings: Sequence[str], choices: Choices) -> set[str]:
    """Our columns that will be there without a heading of their own."""
    return {*choices.fill, *(["date"] if date_parts(headings) else [])}


def _choose_kind(scores: dict[Kind, Score], named: Kind | None, insist: bool) -> Kind | None:
    """The name decides, unless the columns fit another kind clearly better, or fit it not at all."""
    worth = {kind: matched + 1.5 * complete for kind, (complete, matched, _) in scores.items()}
    if scores.get(HISTORIES, (False,))[0]:
        worth[HISTORIES] += 0.5  # a column of histories is enough by itself
    ranked = sorted(worth, key=lambda kind: (worth[kind], scores[kind][2]), reverse=True)
    best = next((kind for kind in ranked if worth[kind] >= 3), None)
    if named and (insist or worth.get(named, 0) >= 2):
        return (
            best if best and scores[best][0] and worth[best] > worth.get(named, 0) + 2.5 else named
        )
    return best


def trim(block: Block, kind: Kind, matches: list[Match]) -> None:
    """Cut away what surrounds the table, and say what was cut."""
    _cut_side_table(block, kind, matches)
    numeric = [m.position for m in matches if m.column and m.column.type in (*NUMERIC, "date")]
    numeric = [position for position in numeric if position < len(block.headings)]
    if numeric and len(block.rows) > 1:
        _join_units_row(block, numeric)
    # An option may be nothing but its name.
    drop_notes(block, numeric, bare_names=kind.name == "options")
    _refuse_overflow(block)
    counts = [m.position for m in matches if m.column and m.column.name == "count"]
    if kind.name == "captures" and counts and counts[0] < len(block.headings):
        drop_sums(block, counts[:1])


def _join_units_row(block: Block, numeric: list[int]) -> None:
    first = block.rows.iloc[0]
    numeric = [position for position in numeric if first[position] not in _NOTHING]
    written = [first[position] for position in numeric]
    if written and all(
        plain(cell) in _UNITS or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in written
    ):
        for position in numeric:
            unit = first[position].strip("()[]")
            # The heading may have its unit already.
            if not re.search(rf"(?i)[(\[]{re.escape(unit)}[)\]]$", block.headings[position]):
                block.headings[position] += f" ({unit})"
        block.account_for(block.rows.index[:1], "headings")
        block.rows = block.rows.iloc[1:]


def drop_notes(block: Block, numeric: list[int], bare_names: bool = False) -> None:
    """Blank rows, repeats of the header, totals, and notes under the table.

    With `bare_names`, a row of words alone is data unless it reads as a note.
    """
    block.leave_out(block.rows.isin(_NOTHING).all(axis=1), "nothing in the table's columns")
    repeated = pd.Series(True, block.rows.index)
    for position, heading in enumerate(block.headings):
        if repeated.any() and heading != column_name(position):
            repeated &= block.rows[position].str.lower() == heading.lower()
    block.leave_out(
        repeated & any(h != column_name(p) for p, h in enumerate(block.headings)), "headings"
    )
    if (rows := block.rows).empty:
        return
    first = rows[next(p for p in rows if (rows[p] != "").any())]
    if first.str.startswith("#").any():
        block.leave_out(first.str.startswith("#") & ((rows != "").sum(axis=1) == 1), "a comment")
        rows = block.rows
    left_out = first[rows.index].str.fullmatch(_SUMMARY)
    for position in rows.columns[:4]:
        left_out |= rows[position].str.lower().isin(("grand total", "subtotal"))
    for number, row in rows.tail(20).iloc[::-1].iterrows():
        note = _is_footnote(row, numeric)
        if bare_names:
            note = number != rows.index[0] and _reads_as_note(rows, number, numeric)
        if not left_out[number] and not note:
            break
        left_out[number] = True
    if left_out.any():
        message = "left out as a total or a note, not data."
        block.warn(message, rows=rows.index[left_out], kind="layout")
    block.leave_out(left_out, "a total or a note")


def _is_footnote(row: pd.Series, numeric: list[int]) -> bool:
    """Words at the left, and no number or date where the table has them."""
    filled = row[row != ""]
    has_value = any(
        re.match(r"[-+]?[.,]?\d|\w{3,9}\.? \d+,? \d+", row.get(p, "")) for p in numeric or row.index
    )
    return not has_value and len(filled) <= max(1, len(row) // 2) and filled.index[0] <= 1


def _reads_as_note(rows: pd.DataFrame, number: int, numeric: list[int]) -> bool:
    """It has no values, and it or a bare row above it is marked as a note, is a sentence, or
    stands apart from the table.
    """
    for above in rows.index[rows.index <= number][:0:-1]:
        row = rows.loc[above]
        if any(re.fullmatch(r"[<>≤≥=]*\s*[\d.,]+\s*\S*", row[p]) for p in numeric):
            return False
        text = " ".join(filter(None, row))
        length = len(row[row != ""].iloc[0].split())
        sentence = (length >= 4 and text.endswith(".")) or length >= 10
        apart = above - 1 not in rows.index and length >= 3
        if sentence or apart or re.match(_NOTE_MARK, text):
            return True
    return False


def _cut_side_table(block: Block, kind: Kind, matches: list[Match]) -> None:
    """A table of another length to the right, beyond an empty column, is a summary."""
    filled = block.rows != ""
    for gap, heading in enumerate(block.headings):
        if heading or filled[gap].any() or kind.lacking(matched_names(matches[:gap])):
            continue
        left, right = filled.iloc[:, :gap].any(axis=1), filled.iloc[:, gap:].any(axis=1)
        if right.any() and not left.equals(right):
            names = listed(f'"{h}"' for h in block.headings[gap:] if h) or "cells"
            block.warn(f"left out the {names} beside the table.", kind="layout")
            block.beside = [heading for heading in block.headings[gap:] if heading]
            block.headings, block.rows = block.headings[:gap], block.rows.iloc[:, :gap]
            return


def _refuse_overflow(block: Block) -> None:
    """In a text file, a value past the last heading means that its row has slipped."""
    width = max(i for i, heading in enumerate(block.headings) if plain(heading)) + 1
    over = (block.rows.iloc[:, width:] != "").any(axis=1)
    if block.grid.separator and over.any():
        block.report(
            "more values than headings. Put quotes around a value that holds the separator.",
            rows=block.rows.index[over],
        )
