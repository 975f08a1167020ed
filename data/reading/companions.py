"""Columns that are no column of the table, but say something about one."""

import pandas as pd

from thalweg.data.kinds.fish import CAPTURES
from thalweg.data.kinds.schema import Kind
from thalweg.data.kinds.species import species_code, species_name
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.cell_units import short_unit
from thalweg.data.reading.choices import APART, IGNORE, Choices, plain, words
from thalweg.data.reading.columns import Match, known_unit, match_headings
from thalweg.data.reading.counts import settle_count
from thalweg.data.reading.dates import WATER_YEAR, calendar_year, date_parts, joined_date, years_of
from thalweg.data.reading.titles import rate_in, unit_in_title
from thalweg.data.reading.values import without_blanks


def use_companions(block: Block, kind: Kind, choices: Choices) -> None:
    if "date" in kind.names:
        _join_date(block, choices)
    matches = match_headings(block.headings, kind, choices.over(block.meanings))
    spare = [match for match in matches if not match.column and not match.ignored]
    for match in spare:
        if {"unit", "units", "uom"} & set(words(match.heading)):
            _apply_unit(block, match, matches)
        elif kind.name == "stock_recruit" and plain(match.heading) == "species":
            _stock_by_species(block, match, matches)
    for match in matches:
        if (choices.for_heading(match.heading) or ("",))[0] == APART:
            _apart(block, match, matches)
        elif match.unit == "distinct":
            _count_distinct(block, match, matches)
    steps = {
        "abundance": (_own_unit, _limits_share_unit),
        "captures": (settle_count,),
        "sites": (_year_from_date,),
    }
    for step in (_units_from_title, *steps.get(kind.name, ())):
        step(block, match_headings(block.headings, kind, choices.over(block.meanings)))


def _apart(block: Block, sort: Match, matches: list[Match]) -> None:
    """Make a species of each run or life stage, as `Chinook spring`."""
    names = block.rows[sort.position]
    for match in (m for m in matches if m.column and m.column.name == "species"):
        named = block.rows[match.position].map(lambda text: species_name(species_code(text)))
        names = named + " " + names
        block.use_up(match.position, "species")
    block.use_up(sort.position, "part of the species")
    block.add_column("species and sort", "species", names)


def _count_distinct(block: Block, code: Match, matches: list[Match]) -> None:
    """Count each name once in its stream and year, however often it was seen."""
    at = {m.column.name: block.rows[m.position] for m in matches if m.column}
    seen = {"code": block.rows[code.position], "stream": at.get("stream", "")}
    again = pd.DataFrame(seen | {"year": years_of(at["year"]) if "year" in at else ""}).duplicated()
    block.set_column(code.position, (~again).astype(int))


def _year_from_date(block: Block, matches: list[Match]) -> None:
    """Give the rows of a sites sheet the years of their dates, if it has no column of years."""
    if any(match.column and match.column.name == "year" for match in matches):
        return
    for match in match_headings(block.headings, CAPTURES, Choices()):
        if match.column and match.column.name == "date":
            dates = block.rows[match.position]
            block.use_up(match.position, "the year")
            block.add_column(f"Year of {match.heading}", "year", years_of(dates))
            return


def _unitless(match: Match) -> bool:
    return match.unit is None or (match.rank == 1 and plain(match.heading) == "density")


def _units_from_title(block: Block, matches: list[Match]) -> None:
    above = [row for row, why in block.left_out.items() if why == "above the headings"]
    title = "; ".join(" ".join(row) for row in block.grid.cells.loc[above].to_numpy().tolist())
    for match in matches:
        if match.column and _unitless(match) and (unit := unit_in_title(title, match.column.name)):
            block.meanings = {**block.meanings, match.heading: f"{match.column.name}:{unit}"}
            block.notes.append(f'"{match.heading}" is in {unit}, as the lines above it say.')


def _own_unit(block: Block, matches: list[Match]) -> None:
    """Estimates per hectare or per hour have a trend too, though they are no fish per km."""
    named = {match.column.name: match for match in matches if match.column}
    if not (density := named.get("density")) or not density.column or "unit" in named:
        return
    unit = density.unit
    given = [m.heading for m in matches if plain(m.heading) == "units" and not m.ignored]
    if unit and rate_in(unit) and not known_unit(density.column, unit):
        block.add_column("unit of the estimates", "unit", unit)
    elif given and _unitless(density):
        block.meanings = {**block.meanings, given[0]: "unit"}
    else:
        return
    limits = {m.heading: name for name, m in named.items() if unit and m.unit == unit}
    block.meanings = {**block.meanings, **limits, density.heading: "density:as given"}


def _limits_share_unit(block: Block, matches: list[Match]) -> None:
    """Limits and errors without a unit are in that of their estimate."""
    unit = next((m.unit for m in matches if m.column and m.column.name == "density"), None)
    for match in matches:
        if match.column and match.column.name in ("lower", "upper", "sd") and match.rank > 0:
            own = known_unit(match.column, unit or "")
            if own and (match.unit is None or match.rank == 1):
                block.meanings = {**block.meanings, match.heading: f"{match.column.name}:{own}"}


def _consume(block: Block, position: int, use: str) -> None:
    heading, original = block.headings[position], block.original or block
    block.meanings = {**block.meanings, heading: IGNORE}
    if heading in original.headings:
        original.uses[original.headings.index(heading)] = use


def _join_date(block: Block, choices: Choices) -> None:
    parts = date_parts(block.headings)
    if not parts or any(choices.for_heading(block.headings[p]) for p in parts[1:]):
        return
    cells = pd.MultiIndex.from_arrays([without_blanks(block.rows[p]) for p in parts])
    codes, distinct = cells.factorize()
    days = list(distinct)
    if plain(year_heading := block.headings[parts[0]]) in WATER_YEAR:
        days = [(calendar_year(year, month), month, day) for year, month, day in days]
        _consume(block, parts[0], "part of the date")
        block.warn(
            "October to December are taken to fall in the calendar year before, as in North America.",
            year_heading,
        )
    text = pd.Series([joined_date(*day) for day in days], dtype="str").iloc[codes]
    for position in parts[1:]:
        _consume(block, position, "part of the date")
    block.add_column(
        ", ".join(block.headings[p] for p in parts), "date", text.set_axis(block.rows.index)
    )


def _apply_unit(block: Block, units: Match, matches: list[Match]) -> None:
    given = list(
        {short_unit(text).lower(): 0 for text in without_blanks(block.rows[units.position]) if text}
    )
    for match in matches:
        column = match.column
        if not (column and given and all(known_unit(column, unit) for unit in given)):
            continue
        if len({column.units[known_unit(column, unit) or ""] for unit in given}) > 1:
            advice = f'Read one at a time, as with --keep "{units.heading}={given[0]}".'
            block.report(f"it mixes {quoted(given)}. {advice}", units.heading)
        elif _unitless(match) or match.heading in block.meanings:
            block.meanings = {**block.meanings, match.heading: f"{column.name}:{given[0]}"}
            _consume(block, units.position, f"the unit of {match.heading}")
        elif column.units[known_unit(column, given[0]) or ""] == column.units.get(
            known_unit(column, match.unit or "") or ""
        ):
            _consume(block, units.position, f"the unit of {match.heading}")


def _stock_by_species(block: Block, species: Match, matches: list[Match]) -> None:
    names = block.rows[species.position]
    if names.nunique() > 1:
        for match in matches:
            if match.column and match.column.name == "stock":
                names = (block.rows[match.position] + " " + names).str.strip()
                _consume(block, match.position, "stock")
        _consume(block, species.position, "stock")
        block.add_column("stock and species", "stock", names)
