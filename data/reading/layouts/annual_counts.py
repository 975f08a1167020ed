"""Redds, fish at a weir and other annual counts: a row each, or a column for each year or stream.

A year and a count could as well be captures, salvage or an annual total. So a file is taken for
counts only if it says so, and has no column that belongs to one of those other tables.
"""

import re
from dataclasses import replace
from pathlib import PurePath

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.annual import COUNTS
from thalweg.data.kinds.species import names_a_fish, split_species
from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import IGNORE, Choices, plain, words
from thalweg.data.reading.columns import match_headings, matched_names
from thalweg.data.reading.coordinates import COORDINATES
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import find_block, kind_from_name
from thalweg.data.reading.layouts.parts import Sheet, sheet_below
from thalweg.data.reading.titles import rate_in
from thalweg.data.reading.values import without_blanks

_REDDS = {"redd", "redds"}
_WEIRS = {"weir", "weirs", "fence", "fishway", "ladder"}
_NUMBER = {"count", "counts", "counted", "number", "no", "n", "of", "total", "fish", "adults"}
_STREAMS = {"creek", "cr", "ck", "crk", "river", "r", "fork", "fk", "brook", "stream", "burn"}
_SITES = {"site", "reach", "section"}
_SUMS = {"total", "totals", "sum", "all", "mean", "average", "avg", "combined"}
# Columns with these words are parts of one count, and are not each a stream.
_SORTS = {"new", "old", "definite", "probable", "possible", "complete", "incomplete", "peak"}
_SORTS |= {"male", "males", "female", "females", "jacks", "wild", "hatchery", "live", "dead"}
_NOT_A_COUNT = re.compile(
    r"\b(estimat\w*|densit\w*|abundance|population|cp?ue|flows?|discharge|temp\w*|length|width"
    r"|depth|days|hours|km|miles|date|sd|se|cv|pct|percent|area|id|utm|easting|northing|zone)\b"
)
# By kind of table, the columns that a table of counts would not have.
_OF_OTHER_TABLES = {
    "captures": {"pass", "length_mm", "weight_g", "tag", "recapture", "marked", "age"},
    "salvage": {"canal"},
    "spawners": {"spawners", "fish_days", "peak_count"},
    "stock_recruit": {"recruits"},
    "abundance": {"density", "lower", "upper", "sd", "cv"},
    "catch_rates": {"fish_per_km"},
    "snorkel_counts": {"swimmer"},
}


def counts(grid: Grid, choices: Choices) -> list[Block]:
    """The table of counts in this grid, if it is one."""
    if choices.kind not in (None, COUNTS.name):
        return []
    for place, row in grid.top.items():
        by_year = _year_columns(row, choices)
        if not by_year and "year" not in {*_names(row, choices), *choices.fill}:
            continue
        if sum(map(bool, row)) < 2:
            continue
        insisted = _insisted(grid, row, choices)
        if not insisted and _is_another_table(grid, row, choices):
            return []
        sheet = sheet_below(grid, place + 1, row)
        title = _title(grid, place)
        if by_year:
            return _column_per_year(sheet, by_year, title, choices, insisted)
        if blocks := _column_per_stream(sheet, title, choices, insisted):
            return blocks
        if blocks := _row_per_count(sheet, title, choices, insisted):
            return blocks
    return []


def _names(row: list[str], choices: Choices) -> set[str]:
    return matched_names(match_headings(row, COUNTS, choices))


def _title(grid: Grid, place: int) -> str:
    """The words of the file's name, the sheet's name and the rows above the headings."""
    above = [cell for i, row in grid.top.items() if i < place for cell in row]
    return " ".join([PurePath(grid.file).stem, grid.sheet, *above])


def _says_counts(text: str) -> bool:
    return bool(set(words(text)) & (_REDDS | _WEIRS))


def _says_otherwise(text: str) -> bool:
    """Whether it speaks of a rate, an estimate or a measurement."""
    return bool(rate_in(text) or _NOT_A_COUNT.search(" ".join(words(text))))


def _insisted(grid: Grid, row: list[str], choices: Choices) -> bool:
    """Whether the user has said that these are counts, or has filled in their template."""
    headings = [plain(heading) for heading in row if heading]
    optional = (*COORDINATES, "sample", "epsg")
    needed = [name for name in COUNTS.names if name not in optional]
    is_template = [heading for heading in headings if heading not in optional] == needed
    return is_template or choices.kind == COUNTS.name or bool(choices.spread("streams", row))


def _is_another_table(grid: Grid, row: list[str], choices: Choices) -> bool:
    if kind_from_name(grid) and not ("stream" in _names(row, choices) and _REDDS & _words_in(row)):
        return True
    return any(
        telling & matched_names(match_headings(row, KINDS[kind], choices))
        for kind, telling in _OF_OTHER_TABLES.items()
    )


def _words_in(row: list[str]) -> set[str]:
    return set(words(" ".join(row)))


def _named_counts(grid: Grid) -> bool:
    return COUNTS.name in (plain(grid.sheet), plain(PurePath(grid.file).stem))


def _spare_numbers(sheet: Sheet, choices: Choices) -> list[int]:
    """The columns that mostly hold numbers, and are none of the table's own."""
    spare = []
    for match in match_headings(sheet.headings, COUNTS, choices):
        cells = without_blanks(sheet.rows[match.position])
        numeric = cells[cells != ""].str.fullmatch(r"\d[\d,. ]*").mean() >= 0.5
        if match.heading and not match.column and not match.ignored and numeric:
            spare.append(match.position)
    return spare


def _all_whole(sheet: Sheet, positions: list[int]) -> bool:
    fraction = r"\d*[.,](?!0+$|\d{3}$)\d+"
    return not any(sheet.rows[p].str.fullmatch(fraction).any() for p in positions)


def _row_per_count(sheet: Sheet, title: str, choices: Choices, insisted: bool) -> list[Block]:
    grid, names = sheet.block.grid, _names(sheet.headings, choices)
    matches = match_headings(sheet.headings, COUNTS, choices)
    ours = [m for m in matches if m.column and m.column.name == "count"]
    found = [m.heading for m in sorted(ours, key=lambda match: match.rank)]
    spare = [sheet.headings[p] for p in _spare_numbers(sheet, choices)]
    spare = [heading for heading in spare if not _says_otherwise(heading)]
    said = insisted or _named_counts(grid) or (_says_counts(title) and not rate_in(title))
    if not any(match.rank == 0 for match in ours):
        telling = [h for h in (*found, *spare) if _says_counts(h)]
        telling.sort(key=lambda heading: "total" not in words(heading))
        found = telling or found
    if "count" in choices.fill and not ours:
        return [find_block(grid, replace(choices, kind=COUNTS.name))] if insisted else []
    if not found and said:
        found = [h for h in spare if len(spare) == 1 or set(words(h)) & (_NUMBER - {"of", "no"})]
    if not found or rate_in(found[0]):
        return []
    position = sheet.headings.index(found[0])
    if not (said or _says_counts(found[0])):
        keys = [m.position for m in matches if m.column and m.column.name in COUNTS.key]
        # A bare count by site or species is a catch, which belongs with a table of sites.
        is_catch = names & {"site", "species"} or sheet.rows[keys].duplicated().any()
        if "stream" not in names or is_catch:
            return []
    # Fractions are estimates, which are read as annual totals.
    if not insisted and "stream" not in names and not _all_whole(sheet, [position]):
        return []
    meanings = {found[0]: "count"} | dict.fromkeys(found[1:], IGNORE)
    block = find_block(grid, replace(choices.over(meanings), kind=COUNTS.name))
    block.meanings = meanings
    block.is_a_guess = not ours and "total" not in words(found[0])
    if found[1:]:
        advice = f'To read another, give --map "{found[1]}=count".'
        block.warn(f'"{found[0]}" is read as the count, and not {quoted(found[1:])}. {advice}')
    return [block]


def _year_columns(row: list[str], choices: Choices) -> dict[int, dict[str, str]]:
    """By position, the year of each column that is headed by one, as `2019` or `Redds 2019` is."""
    told, years = choices.spread("years", row), {}
    for position in told or range(len(row)):
        heading = words(row[position])
        own = [word for word in heading if re.fullmatch(r"(18|19|20)\d\d", word)]
        bare = set(heading) <= {*own, "x", "y", "yr", *_REDDS, *_WEIRS, *_NUMBER}
        # A year may have a remark, as `2021 (partial)` has.
        if len(own) == 1 and (told or bare or re.fullmatch(r"\d{4} ?\([a-z. ]+\)", row[position])):
            years[position] = {"year": own[0]}
    labelled = bool(_names(row, choices) & {"stream", "site", "species"})
    if told or (years and labelled) or (len(years) > 2 and 0 not in years and not row[0]):
        return years
    return {}


def _column_per_year(
    sheet: Sheet, years: dict[int, dict[str, str]], title: str, choices: Choices, insisted: bool
) -> list[Block]:
    names = _names(sheet.headings, choices)
    headings = " ".join(sheet.headings[position] for position in years)
    said = _named_counts(sheet.block.grid) or _says_counts(f"{title} {headings}")
    if not insisted:
        likely = said or ("stream" in names and not _says_otherwise(title))
        if not likely or rate_in(title) or not _all_whole(sheet, list(years)):
            return []
    if not names & {"stream", "site", "species"} and 0 not in years:
        sheet.block.meanings = {sheet.headings[0]: "stream"}
    sheet.pass_over(p for p, heading in enumerate(sheet.headings) if set(words(heading)) & _SUMS)
    return [_gathered(sheet, years, f"{title} {headings}")]


def _may_be_a_place(heading: str) -> bool:
    """Whether a column could hold one place's counts, as `Dead Horse Creek` does and `Dead` not."""
    name = [word for word in words(heading) if word not in _REDDS | _NUMBER]
    ends_as_a_stream = bool(set(name[-1:]) & _STREAMS)
    is_part_of_a_count = bool(set(words(heading)) & _SORTS) and not ends_as_a_stream
    return not is_part_of_a_count and not _says_otherwise(heading)


def _column_per_stream(sheet: Sheet, title: str, choices: Choices, insisted: bool) -> list[Block]:
    """The columns may also be the sites of one stream, or species."""
    told, names = choices.spread("streams", sheet.headings), _names(sheet.headings, choices)
    if insisted and (fish := choices.spread("species", sheet.headings)):
        return [_gathered(sheet, {p: {"species": sheet.headings[p]} for p in fish}, title)]
    names |= set(choices.fill)
    spare = _spare_numbers(sheet, choices)
    sums = [p for p in spare if set(words(sheet.headings[p])) & _SUMS]
    positions = told or [p for p in spare if p not in sums and _may_be_a_place(sheet.headings[p])]
    if telling := [p for p in positions if _says_counts(sheet.headings[p]) and not told]:
        positions = telling
    if not told and ("count" in names or len(positions) < 2):
        return []
    headings = [sheet.headings[position] for position in positions]
    said = _named_counts(sheet.block.grid) or _says_counts(" ".join([title, *headings]))
    if not insisted:
        streams = sum(bool(set(words(heading)[1:]) & _STREAMS) for heading in headings)
        likely = said or (2 * streams > len(headings) and not _says_otherwise(title))
        if not likely or rate_in(title) or not _all_whole(sheet, positions):
            return []
    spread = {}
    for position, heading in zip(positions, headings, strict=True):
        name = re.sub(r"(?i)[\W_]*(?<![a-z])(redds?|counts?)(?![a-z])[\W_]*", " ", heading).strip()
        if not told and (species := split_species(name)) and not species[1]:
            spread[position] = {"species": species[0]}
        elif "stream" in names or (not told and set(words(name)) & _SITES):
            spread[position] = {"site": name}
        else:
            spread[position] = {"stream": name}
    if len({column for own in spread.values() for column in own}) > 1:
        # A stream may be named after a fish.
        spread = {p: {"stream": heading} for p, heading in zip(positions, headings, strict=True)}
    sheet.pass_over(p for p in sums if p not in spread)
    odd = [
        heading
        for p, heading in zip(positions, headings, strict=True)
        if "species" not in spread[p] and not set(words(heading)) & (_STREAMS | _SITES)
        if names_a_fish(heading)
        or ("species" in names and len(set(sheet.rows[p])) == 1)
        or plain(heading).endswith(("id", "code"))
    ]
    if odd and not told:
        sheet.block.ask(f"{quoted(odd)} may be no stream. `thalweg check` offers other readings.")
    return [_gathered(sheet, spread, " ".join([title, *headings]))]


def _gathered(sheet: Sheet, spread: dict[int, dict[str, str]], text: str) -> Block:
    """A row for each filled cell. The heading of the counts says what `text` says was counted."""
    long, columns = sheet.gathered(spread, "count")
    columns = {h: (sheet.block.meanings.get(h, ""), cells) for h, (_, cells) in columns.items()}
    for name in next(iter(spread.values())):
        columns[f"{name} in the heading"] = (name, long[name])
    heading = "count"
    if set(words(text)) & _REDDS:
        heading = "redds"
    elif set(words(text)) & _WEIRS:
        heading = "weir count"
    block = sheet.as_block(COUNTS.name, {**columns, heading: ("count", long["value"])})
    block.notes.append("A blank is a year that was not counted, and 0 is a count.")
    return block
