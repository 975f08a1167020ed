"""Their headings to our columns and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from thalweg.data.kinds.schema import Column, Kind
from thalweg.data.reading.choices import (
    APART,
    DATE_ORDERS,
    DECIMAL_MARKS,
    IGNORE,
    SPREADS,
    Choices,
    plain,
    words,
)
from thalweg.data.reading.titles import rate_in

# From this rank on, a match is a guess, and gives way if the column cannot be read.
GUESS = 100
_FILLERS = ("fish", "measured", "individual")


@dataclass(frozen=True)
class Match:
    """What one column of the user's file was taken to be."""

    position: int
    heading: str
    column: Column | None = None
    # As the heading or the user gave it; it may be one that the column does not know.
    unit: str | None = None
    hints: tuple[str, ...] = ()
    # 0 if the user chose it, 1 for our own name, more for later aliases.
    rank: int = 0
    ignored: bool = False


@cache
def _spellings(kind: Kind) -> dict[str, tuple[Column, str | None, int]]:
    spellings: dict[str, tuple[Column, str | None, int]] = {}
    for column in kind.columns:
        spellings[plain(column.name)] = (column, next(iter(column.units), None), 1)
    for column in kind.columns:
        stem = column.name.removesuffix("_" + plain(next(iter(column.units), "")))
        aliases = enumerate(filter(None, (stem, *column.aliases.split(","))), 2)
        for rank, alias in (*aliases, *enumerate(filter(None, column.guesses.split(",")), GUESS)):
            spellings.setdefault(plain(alias), (column, None, rank))
            for unit in column.units:
                spellings.setdefault(plain(alias + unit), (column, unit, rank))
                spellings.setdefault(plain(f"{alias} in {unit}"), (column, unit, rank))
        for unit in column.units:
            if unit.startswith("fish") and column.required:
                spellings.setdefault(plain(unit.replace("/", " per ")), (column, unit, GUESS))
    return spellings


def _recognise(position: int, heading: str, kind: Kind) -> Match:
    spellings = _spellings(kind)
    if found := spellings.get(plain(heading)):
        return Match(position, heading, found[0], found[1], rank=found[2])
    aside = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", heading, re.DOTALL)
    if aside and (found := spellings.get(plain(aside[1]))):
        column, unit, rank = found
        return Match(position, heading, column, aside[2] if column.units else unit, rank=rank + 50)
    # Loggers write `Temp, °F (serial number)` and `Date Time, GMT-07:00`.
    if (found := spellings.get(plain(heading.split(",")[0]))) and found[0].name in (
        "date",
        "temperature",
    ):
        return Match(position, heading, found[0], rank=found[2] + 50)
    rate = rate_in(heading)
    if rate and re.match(r"(?i)(fish|trout|number|no|n|#)\W*(/|per|_per)", heading):
        for column in kind.columns:
            if column.required and "fish/km" in column.units:
                return Match(position, heading, column, rate, rank=GUESS)
    # `fishTotalLength` is a length, but a fish number is no count.
    found = spellings.get("".join(word for word in words(heading) if word not in _FILLERS))
    if found and (found[0].units or found[0].name == "age") and not kind.keeps_other_numbers:
        return Match(position, heading, found[0], found[1], rank=found[2] + GUESS)
    if cut := _cut_short(heading, kind):
        return Match(position, heading, cut, rank=3 * GUESS)
    return Match(position, heading)


def _cut_short(heading: str, kind: Kind) -> Column | None:
    """A shapefile cuts headings to ten characters, as in `Pass_Numbe`."""
    if len(heading) != 10 or "_" not in heading.strip("_") or kind.keeps_other_numbers:
        return None
    columns = {
        column
        for spelling, (column, unit, _) in _spellings(kind).items()
        if unit is None and spelling.startswith(plain(heading))
    }
    return columns.pop() if len(columns) == 1 else None


def _chosen(guess: Match, name: str, hints: list[str], kind: Kind) -> Match:
    if plain(name) in (IGNORE, APART) or name in SPREADS.values():
        return Match(guess.position, guess.heading, ignored=True)
    target = _recognise(guess.position, name, kind)
    if target.column is None:
        return guess
    formats = tuple(h for h in hints if h in DATE_ORDERS or h in DECIMAL_MARKS)
    # A unit in their heading outranks the one that our column's name happens to carry.
    words = re.split(r"[\s_()\[\]]+", guess.heading)
    theirs = [u for u in target.column.units if plain(u) in map(plain, words[1:])]
    named = [target.unit] if target.rank > 1 else []
    units = [*(h for h in hints if h not in formats), *named, *theirs, target.unit]
    unit = next(filter(None, units), None)
    return Match(guess.position, guess.heading, target.column, unit, formats)


def match_headings(headings: Sequence[str], kind: Kind, choices: Choices) -> list[Match]:
    """One match per heading. Several may name the same column; the reader settles that."""
    matches = []
    for position, heading in enumerate(headings):
        match = _recognise(position, heading, kind)
        if heading and (choice := choices.for_heading(heading)):
            match = _chosen(match, *choice, kind)
        matches.append(match)
    return matches


def names_a_column(name: str, kind: Kind) -> bool:
    return (
        plain(name) in (IGNORE, APART)
        or name in SPREADS.values()
        or _recognise(0, name, kind).column is not None
    )


def matched_names(matches: Sequence[Match]) -> set[str]:
    return {match.column.name for match in matches if match.column}


def known_unit(column: Column, unit: str) -> str | None:
    """The column's own spelling of a unit."""
    return next((name for name in column.units if plain(name) == plain(unit)), None)
