"""Tables with a column for each species or year, as reports print them."""

import re

from thalweg.data.kinds import KINDS
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, named_kind, sheet_below
from thalweg.data.species import split_species

VALUES = "values"
# The column that the spread-out cells belong in.
_VALUES = {
    "salvage": "count",
    "catch_rates": "fish_per_km",
    "abundance": "density",
    "captures": "count",
}
_PER = re.compile(
    r"(?i)(?:/|\bper[\W_]*|_per_?)\s*(\d*\s*(?:km|m|ft|miles?|mi|s|sec|min|h|hr|hour|ha)(?:\^?[2²])?)(?![a-z])"
)


def _rate_in(text: str) -> str | None:
    """`CPUE (fish/100m)` as `fish/100m`."""
    found = _PER.search(text)
    return (
        f"fish/{re.sub('^mi(les)?$', 'mile', found[1].replace(' ', '').lower())}" if found else None
    )


def _long(
    sheet: Sheet, choices: Choices, spread: dict[int, dict[str, str]], above: str
) -> list[Block]:
    """`spread` says, for each column of values, what its heading tells. `above` is the text over it."""
    rates = {p: _rate_in(sheet.headings[p]) for p in spread}
    if any(rates.values()):
        # The counts that the rates were made from may stand beside them.
        sheet.pass_over(p for p, rate in rates.items() if not rate)
        spread = {p: told for p, told in spread.items() if rates[p]}
    units = set(filter(None, rates.values())) or set(filter(None, [_rate_in(above)]))
    said, kind = (
        f"{above} {' '.join(sheet.headings)}".lower(),
        named_kind(sheet.block.grid, choices),
    )
    if kind is None:
        canals = (
            "canal" in " ".join(sheet.headings).lower()
            or len({told.get("canal") for told in spread.values()}) > 1
        )
        if units and re.search("abundance|estimate|population|density", said):
            kind = "abundance"
        elif units or re.search(r"\bcp?ue\b", said):
            kind = "catch_rates"
        elif "pass" in matched_names(match_headings(sheet.headings, KINDS["captures"], choices)):
            kind = "captures"
        elif canals:
            kind = "salvage"
        else:
            ways = "--table salvage, --table catch_rates, --table abundance or --table captures"
            return sheet.refused(
                "salvage", f"it could hold counts, rates or estimates. Say which with {ways}."
            )
    if kind not in _VALUES or (units and _VALUES[kind] == "count"):
        return []
    if len(units) > 1:
        return sheet.refused(kind, "its columns have different units. Put them in separate files.")
    long, columns = sheet.gathered(spread, _VALUES[kind])
    present = matched_names(match_headings(list(columns), KINDS[kind], choices))
    told = [
        name for name in ("year", "species", "canal") if name in long and name in KINDS[kind].names
    ]
    own = {
        f"{name} in the heading": (name, long[name])
        for name in told
        if name not in present and long[name].any()
    }
    if not units and _VALUES[kind] != "count":
        advice = f'If not, give --map "{VALUES}={_VALUES[kind]}:fish/100m" or the like.'
        sheet.block.warn(f"no unit is given, so the values are taken as fish per km. {advice}")
    sheet.block.notes += [f"The values are in {unit}." for unit in units]
    return [
        sheet.as_block(
            kind, {**columns, **own, VALUES: (":".join([_VALUES[kind], *units]), long["value"])}
        )
    ]


def _text_above(grid: Grid, place: int) -> str:
    return " ".join(cell for i, row in grid.top.items() if i < place for cell in row if cell)


def by_species(grid: Grid, choices: Choices) -> list[Block]:
    """A column per species. A canal's name may stand in each heading, or in a row above."""
    for i, row in list(grid.top.items())[:8]:
        found = {p: parts for p, cell in enumerate(row) if (parts := split_species(cell))}
        if len(found) < 2 or any(re.match(r"\d", cell) for cell in row):
            continue
        above = grid.top.get(i - 1, [""] * len(row))
        headings = [cell or over for cell, over in zip(row, above, strict=True)]
        dated = matched_names(match_headings(headings, KINDS["captures"], choices)) | set(
            choices.fill
        )
        if not dated & {"year", "date"}:
            continue
        spread, group = {}, ""
        for p, (species, rest) in found.items():
            # A cell merged across holds its text only in its first column.
            group = above[p] or group
            spread[p] = {"species": species, "canal": group or rest}
        sheet = sheet_below(grid, i + 1, headings)
        # A column that stands among those of species, and is headed by a code, is a species too.
        for p in range(min(found), len(row)):
            if (
                p not in found
                and re.fullmatch(r"[A-Z]{4}", row[p])
                and row[p] not in ("YEAR", "DATE", "SITE", "PASS", "CPUE", "MEAN", "TEMP", "TIME")
            ):
                spread[p] = {
                    "species": row[p],
                    "canal": spread[max(q for q in found if q < p)]["canal"],
                }
        _fill_groups(sheet, min(spread))
        return _long(sheet, choices, dict(sorted(spread.items())), _text_above(grid, i))
    return []


def _fill_groups(sheet: Sheet, columns: int) -> None:
    """Reports name a group on its first row only."""
    for position in range(columns):
        if not {"year", "date"} & set(words(sheet.headings[position])):
            text = sheet.rows[position]
            sheet.rows[position] = text.mask(text == "").ffill().fillna("")


def by_year(grid: Grid, choices: Choices) -> list[Block]:
    def years(row: list[str]) -> dict[int, dict[str, str]]:
        told = choices.spread("years", row)
        pattern = r".*?((?:18|19|20)\d\d).*" if told else r"[XY]?((?:19|20)\d\d)"
        return {
            p: {"year": m[1]}
            for p in told or range(len(row))
            if (m := re.fullmatch(pattern, row[p]))
        }

    def is_header(row: list[str]) -> bool:
        labels = {"species", "canal", "reach", "sizeclass", "site"} & set(map(plain, row))
        headed = len(years(row)) > 1 and bool(labels) and not re.match(r"\d", row[0])
        return headed or bool(choices.spread("years", row) and years(row))

    if not (sheet := find_sheet(grid, is_header)):
        return []
    spread = years(sheet.headings)
    _fill_groups(sheet, min(spread))
    return _long(
        sheet,
        choices,
        spread,
        _text_above(grid, next(i for i, row in grid.top.items() if is_header(row))),
    )
