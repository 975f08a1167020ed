"""Finds the table within a grid: its kind, its header, and the rows and columns that belong."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.fish import HISTORIES
from thalweg.data.problems import Problem, Severity, listed
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import Match, match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.schema import NUMERIC, Kind

HEADER_WITHIN_ROWS = 60
_SUMMARY = r"(?i)(grand |sub-?)?(totals?|sum|average|mean)\s*:?"
_UNITS = {plain(u) for kind in KINDS.values() for c in kind.columns for u in c.units} | {"years"}
_NOTHING = ("", "-")

# Whether the needed columns are there, how many columns match, and how many with a unit.
type Score = tuple[bool, int, int]


@dataclass(eq=False)
class Block:
    """Headings and the text under them. `rows` has a column per heading, numbered from 0."""

    grid: Grid
    kind: Kind | None
    headings: list[str]
    rows: pd.DataFrame
    problems: list[Problem] = field(default_factory=list)
    # What a layout knows its headings to mean, in the form of `Choices.columns`.
    meanings: Mapping[str, str] = field(default_factory=dict)

    def report(
        self, message: str, column: str = "", rows: pd.Index = (), severity: Severity = "error"
    ) -> None:
        place = (self.grid.file, self.grid.sheet, column)
        self.problems.append(Problem(message, *place, list(rows), severity))


def kind_from_name(grid: Grid) -> Kind | None:
    """The kind that the sheet's name holds, or else the file's. The longest spelling wins."""
    for name in (grid.sheet, PurePath(grid.file).stem):
        words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
        found = [
            (len(alias), kind.name)
            for kind in KINDS.values()
            for alias in (kind.name.replace("_", " "), *map(str.strip, kind.aliases.split(",")))
            if alias and f" {alias} " in f" {words} "
        ]
        if found:
            return KINDS[max(found)[1]]
    return None


def header_candidates(grid: Grid) -> list[tuple[int, list[str]]]:
    """Each early row as a header, then each pair of rows: (rows used up, headings)."""
    top: list[list[str]] = grid.cells.head(HEADER_WITHIN_ROWS).to_numpy().tolist()
    candidates = [(i + 1, row) for i, row in enumerate(top)]
    for i, (above, below) in enumerate(itertools.pairwise(top)):
        if sum(map(bool, above)) > 1 and not any(re.match(r"[-\d]", cell) for cell in below):
            joined = [f"{a} {b}".strip() for a, b in zip(above, below, strict=True)]
            candidates.append((i + 2, joined))
    # Rows of data can be told at a glance, and matching them against every kind is slow.
    return [
        c
        for c in candidates
        if sum(cell[:1].isdigit() for cell in c[1]) <= sum(cell[:1].isalpha() for cell in c[1])
    ] or candidates[:1]


def find_block(grid: Grid, choices: Choices) -> Block:
    named = KINDS[choices.kind] if choices.kind else kind_from_name(grid)
    # A name that is nothing but the kind is a statement, not a hint.
    names = {plain(grid.sheet), plain(PurePath(grid.file).stem)}
    exact = bool(choices.kind) or (named is not None and plain(named.name) in names)
    candidates = header_candidates(grid)
    best: dict[Kind, tuple[Score, int, list[str]]] = {}
    for kind in [named] if named and choices.kind else KINDS.values():
        for used, headings in candidates:
            if kind is not named and not kind.suggested_by(headings):
                continue
            matches = match_headings(headings, kind, choices)
            names = matched_names(matches)
            score = (not kind.lacking(names), len(names), sum(bool(m.unit) for m in matches))
            if names and (kind not in best or score > best[kind][0]):
                best[kind] = (score, used, headings)
    chosen = _choose_kind({kind: found[0] for kind, found in best.items()}, named, exact)
    if chosen not in best:
        filled = (grid.cells.head(HEADER_WITHIN_ROWS) != "").sum(axis=1).to_numpy()
        used = int((filled >= 0.6 * filled.max()).argmax()) + 1
        return Block(grid, chosen, grid.cells.iloc[used - 1].tolist(), grid.cells.iloc[used:])
    _, used, headings = best[chosen]
    block = Block(grid, chosen, list(headings), grid.cells.iloc[used:])
    trim(block, chosen, match_headings(headings, chosen, choices))
    return block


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
    drop_notes(block, numeric)
    _refuse_overflow(block)


def _join_units_row(block: Block, numeric: list[int]) -> None:
    first = block.rows.iloc[0]
    numeric = [position for position in numeric if first[position] not in _NOTHING]
    written = [first[position] for position in numeric]
    if written and all(
        plain(cell) in _UNITS or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in written
    ):
        for position in numeric:
            block.headings[position] += f" ({first[position].strip('()[]')})"
        block.rows = block.rows.iloc[1:]


def drop_notes(block: Block, numeric: list[int]) -> None:
    """Blank rows, repeats of the header, totals, and notes under the table."""
    rows = block.rows[~block.rows.isin(_NOTHING).all(axis=1)]
    repeated = pd.Series(True, rows.index)
    for position, heading in enumerate(block.headings):
        repeated &= rows[position].str.lower() == heading.lower()
    block.rows = rows = rows[~repeated]
    if rows.empty:
        return
    first = rows[next(p for p in rows if (rows[p] != "").any())]
    remarks = first.str.startswith("#") & ((rows != "").sum(axis=1) == 1)
    left_out = first.str.fullmatch(_SUMMARY) | remarks
    for number, row in rows.tail(20).iloc[::-1].iterrows():
        if not left_out[number] and not _is_footnote(row, numeric):
            break
        left_out[number] = True
    if left_out.any():
        message = "left out as a total or a note, not data."
        block.report(message, rows=rows.index[left_out], severity="warning")
    block.rows = rows[~left_out]


def _is_footnote(row: pd.Series, numeric: list[int]) -> bool:
    """Words at the left, and no number or date where the table has them."""
    filled = row[row != ""]
    has_value = any(
        re.match(r"[-+]?\d|\w{3,9}\.? \d+,? \d+", row.get(p, "")) for p in numeric or row.index
    )
    return not has_value and len(filled) <= max(1, len(row) // 2) and filled.index[0] <= 1


def _cut_side_table(block: Block, kind: Kind, matches: list[Match]) -> None:
    """A table of another length to the right, beyond an empty column, is a summary."""
    filled = block.rows != ""
    for gap, heading in enumerate(block.headings):
        if heading or filled[gap].any() or kind.lacking(matched_names(matches[:gap])):
            continue
        left, right = filled.iloc[:, :gap].any(axis=1), filled.iloc[:, gap:].any(axis=1)
        if right.any() and not left.equals(right):
            names = listed(f'"{h}"' for h in block.headings[gap:] if h) or "cells"
            block.report(f"left out the {names} beside the table.", severity="warning")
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
