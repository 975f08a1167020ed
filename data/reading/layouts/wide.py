"""Tables with a column for each species or year, as reports print them."""

import re
from dataclasses import replace

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import split_species
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts.parts import Sheet, find_sheet, named_kind, sheet_below
from thalweg.data.reading.sums import drop_sums
from thalweg.data.reading.titles import rate_in

VALUES = "values"
# The column that the spread-out cells belong in.
_VALUES = {
    "salvage": "count",
    "catch_rates": "fish_per_km",
    "abundance": "density",
    "captures": "count",
}
_NO_SPECIES = (
    "YEAR DATE SITE PASS CPUE CUE MEAN AVG SUM TOT ALL TEMP TIME COND RKM SEC DAY UTM LAT LON"
)


def _long(
    sheet: Sheet, choices: Choices, spread: dict[int, dict[str, str]], above: str
) -> list[Block]:
    """`spread` says, for each column of values, what its heading tells. `above` is the text over it."""
    rates = {p: rate_in(sheet.headings[p]) for p in spread}
    if any(rates.values()) and not all(rates.values()) and _by_pass(sheet, choices):
        # A rate is of the first pass alone, so the counts of every pass say more.
        sheet.pass_over(p for p, rate in rates.items() if rate)
        spread = {p: told for p, told in spread.items() if not rates[p]}
        rates, above, choices = {}, "", replace(choices, kind="captures")
    elif any(rates.values()):
        # The counts that the rates were made from may stand beside them.
        sheet.pass_over(p for p, rate in rates.items() if not rate)
        spread = {p: told for p, told in spread.items() if rates[p]}
    units = set(filter(None, rates.values())) or set(filter(None, [rate_in(above)]))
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
            sheet.block.is_unsure = True
            ways = "--table salvage, --table catch_rates, --table abundance or --table captures"
            return sheet.refused(
                "salvage", f"it could hold counts, rates or estimates. Say which with {ways}."
            )
    if kind not in _VALUES or (units and _VALUES[kind] == "count"):
        return []
    if len(units) > 1:
        return sheet.refused(kind, "its columns have different units. Put them in separate files.")
    if kind == "captures":
        drop_sums(sheet.block, list(spread))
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


def _by_pass(sheet: Sheet, choices: Choices) -> bool:
    """Whether its rows are of several passes, and may be read as captures."""
    return choices.kind in (None, "captures", "sites") and any(
        match.column and match.column.name == "pass" and sheet.rows[match.position].nunique() > 1
        for match in match_headings(sheet.headings, KINDS["captures"], choices)
    )


def _text_above(grid: Grid, place: int) -> str:
    return " ".join(cell for i, row in grid.top.items() if i < place for cell in row if cell)


def by_species(grid: Grid, choices: Choices) -> list[Block]:
    """A column per species. A canal's name may stand in each heading, or in a row above."""
    for i, row in list(grid.top.items())[:8]:
        found = {p: parts for p, cell in enumerate(row) if (parts := split_species(cell))}
        told = choices.spread("species", row)
        found = dict(sorted(({p: (row[p], "") for p in told} | found).items()))
        if (len(found) < 2 and not told) or any(re.match(r"\d", cell) for cell in row):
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
        _more_species(sheet, spread, choices)
        _fill_groups(sheet, min(spread))
        return _long(sheet, choices, dict(sorted(spread.items())), _text_above(grid, i))
    return []


def _more_species(sheet: Sheet, spread: dict[int, dict[str, str]], choices: Choices) -> None:
    """Numbers beside those of species are a species too if a code heads them. Others may be."""
    known = [match_headings(sheet.headings, KINDS[kind], choices) for kind in (*_VALUES, "sites")]
    spare = [
        p
        for p, heading in enumerate(sheet.headings)
        if p not in spread and not any(of[p].column or of[p].ignored for of in known)
        if heading and sheet.rows[p].str.match(r"\d").mean() > 0.5
        if not re.search(r"(?i)total|\bsum\b|\ball\b|\(.*\)", heading)
        if heading.upper() not in _NO_SPECIES.split()
    ]
    first = min(spread)
    for p in [*(p for p in spare if p > first), *(p for p in spare[::-1] if p < first)]:
        if re.fullmatch(r"[A-Z]{3,4}", sheet.headings[p]) and (p > first or p + 1 in spread):
            beside = max((q for q in spread if q < p), default=p + 1)
            spread[p] = {"species": sheet.headings[p], "canal": spread[beside]["canal"]}
    if doubts := [sheet.headings[p] for p in spare if p not in spread and p >= min(spread) - 1]:
        advice = f'If so, give --spread "species={",".join(doubts)}".'
        sheet.block.warn(f"not used: {quoted(doubts, 6)}, which may be species. {advice}")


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
        labels = {"species", "canal", "reach", "sizeclass", "site", "stream"} & set(map(plain, row))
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
