"""Capture histories that are not one text column under a heading."""

import re
from collections import defaultdict

import pandas as pd

from thalweg.data.kinds.fish import HISTORIES
from thalweg.data.reading import mark_input
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, column_name, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Sheet, named_kind, sheet_below
from thalweg.data.reading.layouts.passes import numbered

_BINARY = ("0", "1")


def by_group(grid: Grid, choices: Choices) -> list[Block]:
    """Program MARK's counts, one for each group. A negative one is of fish that were not released."""
    headings = grid.cells.iloc[0].tolist()
    if grid.cells.index[0] != 0 or headings[:2] != ["history", f"{mark_input.GROUP} 1"]:
        return []
    sheet = Sheet(Block(grid, None, headings, grid.cells.iloc[1:]))
    groups = [
        p
        for p, h in enumerate(headings)
        if h.startswith(mark_input.GROUP) and not choices.for_heading(h)
    ]
    counts = pd.DataFrame(
        {p: pd.to_numeric(sheet.take(p, "count"), errors="coerce") for p in groups},
        sheet.rows.index,
    )
    if len(groups) > 1:
        advice = f'To leave one out, or if it is a covariate, give --map "{headings[groups[-1]]}=ignore".'
        sheet.block.warn(f"the counts of {len(groups)} groups are added. {advice}")
    if (lost := (counts < 0).any(axis=1)).any():
        sheet.block.warn(
            "these fish were not released again, but count as if they were.", rows=lost.index[lost]
        )
    total = counts.abs().sum(axis=1).map("{:g}".format)
    return [
        sheet.as_block(
            "histories", {"history": ("history", sheet.rows[0]), "count": ("count", total)}
        )
    ]


def without_header(grid: Grid, choices: Choices) -> list[Block]:
    """Histories from the first row on, as text or as a 0/1 column for each occasion."""
    cells = grid.cells.drop(0, errors="ignore")
    start = cells.head(200)
    as_text = start[0].str.fullmatch("[01]{2,}").all() and start[0].str.len().nunique() == 1
    occasions = [0] if as_text else list(start.columns[start.isin(_BINARY).all().cummin()])
    if start.empty or not (as_text or len(occasions) > 1):
        return []
    headings = [column_name(position) for position in cells]
    sheet = Sheet(Block(grid, None, headings, cells))
    history = pd.DataFrame({p: sheet.take(p, "history") for p in occasions}).sum(axis=1)
    columns = {"history": ("history", history)}
    following = len(occasions)
    if following < len(headings) and cells[following].str.fullmatch(r"\d+").all():
        columns[headings[following]] = ("count", cells[following])
        advice = f'If it is not, give --map "{headings[following]}=ignore".'
        if not choices.for_heading(headings[following]):
            sheet.block.warn(
                f"it is taken as the number of fish with each history. {advice}",
                headings[following],
            )
    return [sheet.as_block("histories", columns)]


def _series(headings: list[str], among: list[int]) -> list[int]:
    """The longest run of headings that differ only in a number."""
    runs = defaultdict(list)
    for position in among:
        if found := numbered(headings[position]):
            runs[found[0]].append(position)
        elif re.search(r"\d", headings[position]):
            runs[tuple(w for w in words(headings[position]) if not w.isdigit())].append(position)
    return max(runs.values(), key=len, default=[])


def by_occasion(grid: Grid, choices: Choices) -> list[Block]:
    """A 0/1 column for each occasion."""
    named = named_kind(grid, choices)
    binary = grid.cells.head(200).isin(_BINARY)
    first = int((binary.sum(axis=1) >= 2).to_numpy().argmax())
    if first == 0 or (grid.header_first and first > 1):
        return []
    headings = grid.cells.iloc[first - 1].tolist()
    # With numbers in it, and a row as full above, it is a row of some other table.
    filled = (grid.cells.head(first) != "").sum(axis=1)
    if any(h[:1].isdigit() for h in headings) and (filled.iloc[:-1] >= filled.iloc[-1]).any():
        return []
    told = choices.spread("occasions", headings)
    if named not in (None, HISTORIES.name) and not told:
        return []
    matches = match_headings(headings, HISTORIES, choices)
    others = [m.position for m in matches if m.heading and not m.column and not m.ignored]
    possible = [p for p in others if binary[p].iloc[first:].mean() > 0.5]
    if not told and (len(possible) < 2 or "history" in matched_names(matches)):
        return []
    sheet = sheet_below(grid, first, headings)
    possible = [p for p in possible if sheet.rows[p].isin(_BINARY).all()]
    occasions = told or _series(headings, possible)
    if len(occasions) < 2:
        occasions = possible if len(possible) >= (3 if named else max(3, len(others) - 1)) else []
    # Where most rows hold no fish, they are catches of rare fish and no histories.
    if not told and (
        not occasions
        or (sheet.rows[occasions] == "0").all(axis=1).mean() > 0.5
        or choices.spread("passes", headings)
    ):
        return []
    history = pd.DataFrame({p: sheet.take(p, "an occasion") for p in occasions}).sum(axis=1)
    sheet.pass_over(p for p in others if "total" in words(headings[p]))
    columns = {m.heading: ("", sheet.rows[m.position]) for m in matches if m.column}
    return [sheet.as_block(HISTORIES.name, {"history": ("history", history)} | columns)]
