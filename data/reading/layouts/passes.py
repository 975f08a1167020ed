"""A row for each site and a column for each pass."""

from collections import defaultdict

import pandas as pd

from thalweg.data.kinds.fish import CAPTURES
from thalweg.data.kinds.species import split_species
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import IGNORE, Choices, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.occasions import ORDINALS
from thalweg.data.reading.layouts.parts import (
    Columns,
    Sheet,
    is_place,
    joined,
    named_kind,
    sheet_below,
    site_heading,
)
from thalweg.data.reading.sums import drop_sums

_PASS = {"pass", "run", "removal", "haul", "shock", "sweep", "catch", "depletion"}
_FILLERS = {
    "c",
    "p",
    "r",
    "n",
    "no",
    "count",
    "fish",
    "num",
    "number",
    "caught",
    "x",
    "ef",
    "st",
    "nd",
    "rd",
    "th",
}


def numbered(heading: str) -> tuple[tuple[str, ...], int] | None:
    """`Pass 2`, `2nd pass` and `second pass` as their other words and 2."""
    parts = words(heading)
    numbers = [word for word in parts if word.isdecimal() or word in ORDINALS]
    if len(numbers) != 1:
        return None
    number = int(numbers[0]) if numbers[0].isdecimal() else ORDINALS.index(numbers[0]) + 1
    return tuple(w for w in parts if w != numbers[0] and w not in ("st", "nd", "rd", "th")), number


def _pass_columns(headings: list[str], choices: Choices) -> dict[int, dict[str, str]]:
    """By position: the pass, and the species if the heading names one."""
    runs: dict[tuple[str, tuple[str, ...]], dict[int, int]] = defaultdict(dict)
    told = choices.spread("passes", headings)
    for position in told or range(len(headings)):
        species, rest = split_species(headings[position].replace("_", " ")) or (
            "",
            headings[position],
        )
        found = numbered(rest)
        if told:
            runs[species, ()][position] = len(runs[species, ()]) + 1
        elif (
            found
            and set(found[0]) <= _PASS | _FILLERS
            and not choices.for_heading(headings[position])
        ):
            # A bare "4th" goes on from "3rd pass".
            before = [
                stem for (own, stem), run in runs.items() if position - 1 in run and own == species
            ]
            stem = before[0] if before and not found[0] and found[1] > 1 else found[0]
            runs[species, stem][position] = found[1]
    whole = {
        key: run
        for key, run in runs.items()
        if sorted(run.values()) == list(range(1, len(run) + 1)) and (told or len(run) > 1)
    }
    return {
        position: {"pass": str(number), "species": species}
        for (species, stem), run in whole.items()
        if stem == max((other for _, other in whole), key=lambda own: bool(_PASS & set(own)))
        for position, number in run.items()
    }


def place_columns(sheet: Sheet, columns: Columns, choices: Choices) -> Columns:
    """Without a site column, the stream and section together are the site."""
    present = matched_names(match_headings(list(columns), CAPTURES, choices))
    places = [heading for heading in sheet.headings if heading in columns and is_place(heading)]
    places = [heading for heading in places if not choices.for_heading(heading)]
    if "site" in present or not places:
        return columns
    site = joined([columns[heading][1] for heading in places])
    # The stream's column serves as that too.
    streams = [m.heading for m in match_headings(places, CAPTURES, choices) if m.column]
    used_up = [heading for heading in places if heading not in streams]
    sheet.block.uses |= {sheet.headings.index(heading): "site" for heading in used_up}
    kept = {heading: column for heading, column in columns.items() if heading not in used_up}
    return {site_heading(places): ("site", site)} | kept


def _under_species(above: list[str] | None, row: list[str]) -> list[str]:
    """Where each species is named over a set of passes, the headings with its name."""
    if not above or len(set(filter(None, row))) == sum(map(bool, row)):
        return row
    names = pd.Series([cell or None for cell in above]).ffill().fillna("")
    return [
        f"{name} {cell}" if split_species(name) and numbered(cell) else cell
        for name, cell in zip(names, row, strict=True)
    ]


def by_pass(grid: Grid, choices: Choices) -> list[Block]:
    def is_header(row: list[str]) -> bool:
        found = _pass_columns(row, choices)
        stated = choices.spread("passes", row) or any(
            _PASS & set(words(row[p])) or words(row[p])[0] in ORDINALS for p in found
        )
        # Bare numbers could be ages or months too.
        names = matched_names(match_headings(row, CAPTURES, choices)) if found else set()
        return (
            bool(found)
            and "pass" not in names
            and bool(stated or (len(found) <= 6 and names & {"site", "date"}))
        )

    told = any(choices.spread("passes", row) for row in grid.top.values())
    if not (told or named_kind(grid, choices) in (None, "captures", "sites", "abundance")):
        return []
    rows = ((i, _under_species(grid.top.get(i - 1), row)) for i, row in grid.top.items())
    if not (found := next(((i, row) for i, row in rows if is_header(row)), None)):
        return []
    sheet = sheet_below(grid, found[0] + 1, found[1])
    passes = _pass_columns(sheet.headings, choices)
    headings = [sheet.headings[position] for position in passes]
    if len(set(headings)) < len(headings):
        return sheet.refused("captures", "several passes have one heading. Give each its own.")
    drop_sums(sheet.block, list(passes))
    if not told and not _PASS & set(words(headings[0])):
        sheet.block.warn(f"{quoted(headings, 6)} are taken as the catches of successive passes.")
    long, columns = sheet.gathered(passes, "one of the passes")
    # A total, or a number of anything else, is no count of these fish.
    for match in match_headings(list(columns), CAPTURES, choices):
        if (match.column and match.column.name == "count") or "total" in words(match.heading)[:1]:
            columns = {**columns, match.heading: (IGNORE, columns[match.heading][1])}
    own = {"pass": ("pass", long["pass"]), "catch of a pass": ("count", long["value"])}
    if long["species"].any():
        own["species in the heading"] = ("species", long["species"])
    return [sheet.as_block("captures", {**place_columns(sheet, columns, choices), **own})]
