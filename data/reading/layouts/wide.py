"""Tables with a column per species, year or occasion, as reports print them."""

import re

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import HEADER_WITHIN_ROWS, Block, kind_from_name
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, sheet_below, stacked
from thalweg.data.reading.values import without_blanks
from thalweg.data.species import split_species

# The column that the spread-out cells belong in.
_VALUES = {"salvage": "count", "catch_rates": "fish_per_km", "abundance": "density"}


def _named(grid: Grid, choices: Choices) -> str | None:
    kind = kind_from_name(grid)
    return choices.kind or (kind.name if kind else None)


def _long(sheet: Sheet, choices: Choices, spread: dict[int, dict[str, str]]) -> list[Block]:
    """`spread` says, for each column of values, what its heading tells."""
    labels = {p: h for p, h in enumerate(sheet.headings) if h and p not in spread}
    kind = _named(sheet.block.grid, choices)
    if kind is None:
        words = " ".join(sheet.headings).lower()
        canals = "canal" in words or len({told.get("canal") for told in spread.values()}) > 1
        kind = "catch_rates" if re.search(r"\bcp?ue\b", words) else "salvage" if canals else None
    if kind is None:
        sheet.block.kind = KINDS["salvage"]
        sheet.block.rows = sheet.rows[:0]
        sheet.block.report(
            "it could hold salvage, catch_rates or abundance. Say which with --table, or in its name."
        )
        return [sheet.block]
    if kind not in _VALUES:
        return []
    parts = (
        sheet.rows[list(labels)].assign(value=sheet.rows[p], **told) for p, told in spread.items()
    )
    long = stacked(parts)
    long = long[without_blanks(long["value"]) != ""]
    columns = {heading: ("", long[p]) for p, heading in labels.items()}
    present = matched_names(match_headings(list(columns), KINDS[kind], choices))
    for name in ("year", "species", "canal"):
        if name in long and name in KINDS[kind].names and name not in present:
            columns[name] = (name, long[name])
    return [sheet.as_block(kind, columns | {"values": (_VALUES[kind], long["value"])})]


def by_species(grid: Grid, choices: Choices) -> list[Block]:
    """A column per species. A canal's name may stand in each heading, or in a row above."""
    top: list[list[str]] = grid.cells.head(HEADER_WITHIN_ROWS).to_numpy().tolist()
    for i, row in enumerate(top[:8]):
        found = {p: parts for p, cell in enumerate(row) if (parts := split_species(cell))}
        above = top[i - 1] if i else [""] * len(row)
        headings = [cell or over for cell, over in zip(row, above, strict=True)]
        has_year = "year" in matched_names(match_headings(headings, KINDS["salvage"], choices))
        if len(found) < 2 or not has_year or any(re.match(r"\d", cell) for cell in row):
            continue
        spread, group = {}, ""
        for p, (species, rest) in found.items():
            # A merged cell holds its text only in its first column.
            group = above[p] or group
            spread[p] = {"species": species, "canal": group or rest}
        return _long(sheet_below(grid, i + 1, headings), choices, spread)
    return []


def by_year(grid: Grid, choices: Choices) -> list[Block]:
    def years(row: list[str]) -> dict[int, dict[str, str]]:
        return {
            p: {"year": cell} for p, cell in enumerate(row) if re.fullmatch(r"(19|20)\d\d", cell)
        }

    def is_header(row: list[str]) -> bool:
        labels = {"species", "canal", "reach", "sizeclass"} & set(map(plain, row))
        return len(years(row)) > 1 and bool(labels) and not any(re.match(r"\d", c) for c in row[:1])

    if not (sheet := find_sheet(grid, is_header)):
        return []
    spread = years(sheet.headings)
    for position in range(min(spread)):
        # Reports name a group on its first row only.
        sheet.rows[position] = (
            sheet.rows[position].mask(sheet.rows[position] == "").ffill().fillna("")
        )
    return _long(sheet, choices, spread)


def by_occasion(grid: Grid, choices: Choices) -> list[Block]:
    """Capture histories with a 0/1 column per occasion."""
    kind, named = KINDS["histories"], _named(grid, choices)
    if named not in (None, kind.name) or grid.cells.shape[1] < 3:
        return []
    binary = grid.cells.head(200).isin(["0", "1"])
    first = int((binary.sum(axis=1) >= 3).to_numpy().argmax())
    if first == 0:
        return []
    sheet = sheet_below(grid, first, grid.cells.iloc[first - 1].tolist())
    matches = match_headings(sheet.headings, kind, choices)
    others = [m.position for m in matches if m.heading and not m.column and not m.ignored]
    occasions = [p for p in others if sheet.rows[p].isin(["0", "1"]).all()]
    if "history" in matched_names(matches) or len(occasions) < (
        3 if named else max(3, len(others) - 1)
    ):
        return []
    history: pd.Series = sheet.rows[occasions].sum(axis=1)
    columns = {m.heading: ("", sheet.rows[m.position]) for m in matches if m.column}
    return [sheet.as_block(kind.name, {"history": ("history", history)} | columns)]
