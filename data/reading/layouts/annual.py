"""Brood tables, and annual totals of fish."""

import re
from dataclasses import replace

import pandas as pd

from thalweg.data.kinds.annual import STOCK_RECRUIT
from thalweg.data.kinds.fish import ABUNDANCE
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import IGNORE, Choices, plain, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import find_block
from thalweg.data.reading.layouts.parts import Sheet, find_sheet
from thalweg.data.reading.numbers import parse_number
from thalweg.data.reading.values import without_blanks

# Returns at an age, as `1.3` (years in fresh water, then at sea) or `Age 4`.
_AGE = re.compile(r"(?i)(age|x|r)?[\W_]*\d[._]\d|age[\W_]*\d\d?")
# A word in a heading: what it counts.
_TOTALS = {"redds": "redds", "redd": "redds"} | dict.fromkeys(
    (
        "escapement",
        "spawners",
        "total",
        "count",
        "population",
        "pop",
        "returns",
        "return",
        "run",
        "adults",
        "n",
        "nhat",
        "number",
        "abundance",
        "estimate",
    ),
    "fish",
)
_PLAINLY = {"escapement", "spawners", "redds", "population", "abundance", "nhat", "estimate"}


def brood_table(grid: Grid, choices: Choices) -> list[Block]:
    """Returns by age and recruits per spawner follow from the recruits, so they are no covariates."""

    def ages(row: list[str]) -> list[int]:
        return [
            p
            for p, heading in enumerate(row)
            if _AGE.fullmatch(heading) and not choices.for_heading(heading)
        ]

    def names(row: list[str]) -> set[str]:
        return matched_names(match_headings(row, STOCK_RECRUIT, choices))

    if not (
        sheet := find_sheet(
            grid, lambda row: len(ages(row)) > 1 and {"brood_year", "spawners"} <= names(row)
        )
    ):
        return []
    block, by_age = sheet.block, ages(sheet.headings)
    ratios = [
        h
        for h in sheet.headings
        if plain(h) in ("rs", "rps", "recruitsperspawner", "returnperspawner", "returnsperspawner")
    ]
    block.kind = STOCK_RECRUIT
    block.meanings = dict.fromkeys([*(sheet.headings[p] for p in by_age), *ratios], IGNORE)
    total = sheet.positions("total", "total return", "total returns", "total recruits")
    if total or "recruits" in names(sheet.headings):
        _warn_of_young_broods(sheet, by_age)
    if "recruits" not in names(sheet.headings):
        if total:
            block.meanings = {**block.meanings, sheet.headings[total[0]]: "recruits"}
            return [block]
        returns = pd.DataFrame(
            {
                p: sheet.take(p, "part of the recruits").map(lambda t: parse_number(t, "."))
                for p in by_age
            }
        ).astype(float)
        summed = returns.sum(axis=1, skipna=False).map("{:.12g}".format, na_action="ignore")
        block.add_column("sum of the ages", "recruits", summed.fillna(""))
        block.warn(
            "recruits are the sum of the returns by age, for the broods that have every age."
        )
    return [block]


def _warn_of_young_broods(sheet: Sheet, by_age: list[int]) -> None:
    returns = sheet.rows[by_age].map(lambda text: parse_number(text, ".")).astype(float)
    main = returns.loc[:, returns.mean() > 0.05 * returns.mean().sum()]
    # From the last brood back, for as long as one of the main ages has yet to return.
    young = (main.fillna(0) == 0).any(axis=1)[::-1].cummin()[::-1] & (returns > 0).any(axis=1)
    if young.any():
        message = "not all ages of these broods have returned, so their recruits may be too few."
        sheet.block.warn(f'{message} A column "exclude" leaves them out.', rows=young.index[young])


def totals(grid: Grid, choices: Choices) -> list[Block]:
    """A year and a number of fish, in a file that is no other table."""
    if choices.kind not in (None, ABUNDANCE.name) or len(grid.cells) > 1000:
        return []

    def is_header(row: list[str]) -> bool:
        names = matched_names(match_headings(row, ABUNDANCE, choices))
        return "year" in names and "density" not in names

    if not (sheet := find_sheet(grid, is_header)):
        return []
    matches = match_headings(sheet.headings, ABUNDANCE, choices)
    spare = [m.heading for m in matches if m.heading and not m.column and not m.ignored]
    numeric = [
        h
        for h in spare
        if all(re.match(r"\d", text) for text in without_blanks(sheet.column(h)) if text)
    ]
    telling = [
        h
        for h in numeric
        if set(words(h)) & set(_TOTALS)
        and not set(words(h))
        & {"per", "km", "length", "weight", "age", "sd", "se", "lower", "upper"}
    ]
    found = telling or (numeric if choices.kind and len(numeric) == 1 else [])
    keys = sheet.rows[[m.position for m in matches if m.column and m.column.name in ABUNDANCE.key]]
    if not found or (
        not choices.kind
        and (_is_other(grid, choices) or (keys.duplicated().any() and not choices.keep))
    ):
        return []
    # A bare "total" among other numbers could be the total of anything.
    if not choices.kind and len(found) < len(numeric) and not _PLAINLY & set(words(found[0])):
        return []
    block = sheet.block
    block.guessed = not choices.kind
    block.is_a_guess = len(words(found[0])) > 1 and bool(found[1:])
    block.kind, block.meanings = ABUNDANCE, {found[0]: "density:as given"}
    if "unit" not in matched_names(matches) and "unit" not in choices.fill:
        unit = (
            next((_TOTALS[word] for word in words(found[0]) if word in _TOTALS), "fish")
            if telling
            else found[0]
        )
        block.original = replace(block)
        block.add_column("unit of the totals", "unit", unit)
    block.notes.append(f'"{found[0]}" is taken as an annual total, not per km.')
    if found[1:]:
        advice = f'To take one of them, give --map "{found[0]}=ignore".'
        block.warn(f'"{found[0]}" is read, and not {quoted(found[1:])}. {advice}')
    return [block]


def _is_other(grid: Grid, choices: Choices) -> bool:
    """Any year makes a table of captures or of series, so those need more to show for it."""
    block = find_block(grid, choices)
    if block.kind is None:
        return False
    names = matched_names(match_headings(block.headings, block.kind, choices))
    if block.kind.name == "series":
        return (
            sum(map(bool, block.headings)) > 3
            or plain(grid.sheet or grid.file.split(".")[0]) == "series"
        )
    return not block.kind.lacking(names) and not (
        block.kind.name == "captures" and names <= {"year", "species", "stream"}
    )
