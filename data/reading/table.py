"""One grid to its tables, with the account of how each was read."""

from dataclasses import dataclass, field, replace

import pandas as pd

from thalweg.data.files.csv_text import unguard
from thalweg.data.kinds import KINDS
from thalweg.data.kinds.schema import NUMERIC, Column, Kind
from thalweg.data.kinds.species import species_code
from thalweg.data.problems import InputError, Problem, plural, quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.cell_units import unit_of_cells
from thalweg.data.reading.checks import check_table
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import GUESS, Match, match_headings, matched_names
from thalweg.data.reading.companions import use_companions
from thalweg.data.reading.coordinates import COORDINATES, read_coordinates
from thalweg.data.reading.dittos import without_ditto_marks
from thalweg.data.reading.doubts import doubt_of
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.layouts import blocks_in
from thalweg.data.reading.numbers import parse_number, proven_mark
from thalweg.data.reading.receipt import Receipt, account, column_uses
from thalweg.data.reading.steering import steer_block, steered_grid
from thalweg.data.reading.stream_column import OWN_STREAM_VARIABLE, names_no_stream, read_streams
from thalweg.data.reading.unused import warn_of_unused
from thalweg.data.reading.values import ColumnReader, blank_column, without_blanks
from thalweg.data.tables.tables import LENGTH_TYPE, Source, Table

# What a whole file can have one value of.
FILLABLE = ("year", "date", "site", "canal", "length_km", "reader", "spawn_year")
OFFERED = "`thalweg check` tries readings, and offers those that work."
_YES_AND_NO = ({"yes", "no"}, {"y", "n"}, {"true", "false"})


@dataclass(eq=False)
class Reading:
    """What one file or sheet was taken to be. There is a table only if there is no error."""

    file: str
    sheet: str = ""
    kind: str | None = None
    table: Table | None = None
    matches: list[Match] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # The first rows as they stand in the file, one column per heading.
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    receipt: Receipt = field(default_factory=Receipt)
    # Why a sheet was not read.
    passed_over: str = ""
    grid: Grid | None = None
    block: Block | None = None
    # The needed columns that it does not have, and the names in the choices that bore on it.
    lacking: list[str] = field(default_factory=list)
    steered: set[str] = field(default_factory=set)

    @property
    def label(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file

    @property
    def size(self) -> str:
        rows = len(self.table.frame) if self.table else 0
        return f"{rows:,} {plural('row', rows)}" if rows else ""

    @property
    def by_product(self) -> bool:
        return bool(self.block and self.block.by_product)

    @property
    def tentative(self) -> bool:
        return self.by_product or bool(self.block and self.block.guessed)

    @property
    def blank(self) -> bool:
        return bool(self.block and self.block.rows.empty)


def read_grid(grid: Grid, choices: Choices) -> list[Reading]:
    grid = without_ditto_marks(grid)
    try:
        steered = steered_grid(grid, choices)
    except InputError as error:
        problems = [replace(problem, sheet=grid.sheet) for problem in error.problems]
        return [Reading(grid.file, grid.sheet, problems=problems, grid=grid)]
    return [_read_block(grid, block, choices) for block in blocks_in(steered, choices)]


def _read_block(grid: Grid, block: Block, choices: Choices) -> Reading:
    reading, kind = Reading(grid.file, grid.sheet, grid=grid, block=block), block.kind
    if block.original is None:
        block.original = replace(block)
    else:
        _pass_on_mapped(block, block.original, choices)
    if kind is None:
        reading.matches = [Match(i, heading) for i, heading in enumerate(block.headings)]
        headings = quoted(filter(None, block.headings), 6)
        block.ask(f"its columns ({headings}) fit no table that Thalweg knows. {OFFERED}")
    else:
        reading.steered = steer_block(block, kind, choices)
        use_companions(block, kind, choices)
        matches = match_headings(block.headings, kind, choices.over(block.meanings))
        matches = [
            Match(m.position, m.heading) if _is(m, "stream") and names_no_stream(block, m) else m
            for m in matches
        ]
        reading.kind, reading.matches = kind.name, _settle_rivals(block, matches)
        reading.lacking = kind.lacking(matched_names(reading.matches))
        _refuse_merged_counts(block, reading.matches)
        reading.table = _table(block, kind, reading.matches, choices)
    columns = column_uses(
        block, reading.matches, set(reading.table.frame) if reading.table else set()
    )
    if block.by_product:
        reading.receipt = Receipt(notes=block.notes)
    else:
        reading.receipt = account(block, grid.cells.index, columns, reading.table)
    if reading.table and not block.by_product:
        spare = [
            c.position
            for c in columns
            if not c.use and c.position >= 0 and c.position not in block.original.uses
            if not (c.match and c.match.ignored) and not choices.for_heading(c.heading)
        ]
        is_steered = choices.kind or any(map(choices.for_heading, block.original.headings))
        if not is_steered and (doubt := doubt_of(block, reading.matches, spare)):
            block.ask(f"{doubt} {OFFERED}")
            reading.table = None
        else:
            warn_of_unused(block, spare, reading.table.frame, matched_names(reading.matches))
    reading.problems, reading.preview = (
        [*grid.warnings, *block.problems],
        block.original.rows.head(50),
    )
    return reading


def _is(match: Match, *names: str) -> bool:
    return match.column is not None and match.column.name in names


def _refuse_merged_counts(block: Block, matches: list[Match]) -> None:
    for column in column_uses(block, matches, set()) if block.grid.merged else ():
        merged = block.grid.merged.get(column.position, [])
        rows = block.rows.index.astype(int).intersection(merged)
        if column.use in ("count", "one of the passes") and len(rows) and not block.by_product:
            block.report(
                "one count is merged over several rows. Give each its own.", column.heading, rows
            )


def _pass_on_mapped(block: Block, original: Block, choices: Choices) -> None:
    """A column that the layout does not know, and the user has given a meaning."""
    for position, heading in enumerate(original.headings):
        chosen = choices.for_heading(heading)
        known = heading in block.headings or original.uses.get(position) or block.by_product
        if chosen and block.kind and chosen[0] in block.kind.names and not known:
            text = original.rows[position].reindex(block.rows.index.astype(int), fill_value="")
            block.add_column(heading, chosen[0], text.set_axis(block.rows.index))


def _settle_rivals(block: Block, matches: list[Match]) -> list[Match]:
    """Where several headings mean one column, keep the best-named one that is fairly full."""
    settled = list(matches)
    for column in dict.fromkeys(match.column for match in matches if match.column):
        rivals = [match for match in matches if match.column is column]
        if len(rivals) == 1:
            continue
        cells = {m.position: without_blanks(block.rows[m.position]) for m in rivals}
        filled = {position: (text != "").sum() for position, text in cells.items()}
        most = max(filled.values())
        # Sites that were fished once often have no pass, and a fuller "run" is then something else.
        enough = min(1, most) if column.name == "pass" else most / 2
        rivals.sort(key=lambda m: (m.rank > 0, filled[m.position] < enough, m.rank))
        winner, *others = rivals
        for other in others:
            settled[other.position] = Match(other.position, other.heading, ignored=True)
            theirs, ours = cells[other.position], cells[winner.position]
            if (
                column.name == "site"
                and block.kind is KINDS["sites"]
                and "name" in plain(other.heading)
            ):
                settled[other.position] = Match(
                    other.position, other.heading, KINDS["sites"].column("name")
                )
                continue
            if column.name in (*COORDINATES, "width_m", "area_m2"):
                continue
            if winner.rank == 0 < other.rank or ((theirs == "") | (theirs == ours)).all():
                continue
            if plain(other.heading) == plain(winner.heading) or (
                other.rank == 0 and other.heading not in block.meanings
            ):
                block.report(f'two columns both mean "{column.name}". Remove one.', other.heading)
            elif column.type != "species":
                only_there = (theirs != "") & (ours == "")
                lost = ", so these rows have none" if only_there.any() else ""
                message = f'not used: "{winner.heading}" was taken as {column.name}{lost}.'
                block.report(message, other.heading, theirs.index[only_there], "warning")
    return settled


def _table(block: Block, kind: Kind, matches: list[Match], choices: Choices) -> Table | None:
    if block.rows.empty and block.failed:
        return None
    for name in kind.lacking(matched_names(matches)):
        ours = name.split(" or ")
        if ours[0] == "length_km":
            name, ours = ours[0], ours[:1]
        fill = (
            f" If all rows have the same, give --fill {ours[-1]}=VALUE."
            if ours[-1] in FILLABLE
            else ""
        )
        block.ask(
            f'the {kind.name} table needs a column "{name}". The headings found are '
            f"{quoted(filter(None, block.headings), 12)}. If one of them is it, give "
            f'--map "HEADING={ours[0]}".{fill}'
        )
    if block.rows.empty:
        block.report("it has headings but no rows.")
        return None
    frame = _parse(block, kind, matches)
    if "species" in kind.names and choices.names:
        names = {species_code(code): species_code(name) for code, name in choices.names.items()}
        frame["species"] = frame["species"].replace(names)
    used = {match.column.name: match for match in matches if match.column}
    if not kind.lacking(set(used)):
        frame = check_table(block, kind, frame, used, choices.several)
    if frame.empty:
        block.report("it has no values.")
    if block.failed:
        return None
    headings = {name: match.heading for name, match in used.items()} | _length_type(block)
    return Table(kind.name, frame, _source(block), block.grid.file, block.grid.sheet, headings)


def _parse(block: Block, kind: Kind, matches: list[Match]) -> pd.DataFrame:
    """A column that is passed over loses its match."""
    numeric = [
        m.position
        for m in matches
        if m.column and m.column.type in NUMERIC and not _is(m, *COORDINATES)
    ]
    mark = proven_mark(text for p in numeric for text in block.rows[p].unique()[:2000])
    parsed = {column.name: blank_column(column, block.rows.index) for column in kind.columns}
    if "latitude" in kind.names:
        parsed |= read_coordinates(block, matches)
    for i, match in enumerate(matches):
        if _is(match, "stream"):
            parsed["stream"] = read_streams(block, match)
        if _is(match, "stream", *COORDINATES):
            continue
        column = match.column or (
            _other_numbers(block, match) if kind.keeps_other_numbers else None
        )
        if column is None:
            continue
        reader, known = ColumnReader(block, match, column, mark), len(block.problems)
        values = reader.read()
        errors = [problem for problem in block.problems[known:] if problem.severity == "error"]
        guessed = match.rank >= GUESS and not column.required and column.name not in kind.one_of
        if errors and (guessed or (column.dispensable and match.rank > 0)):
            message = f"not used as {column.name}: {errors[0].message}"
            block.problems[known:] = [replace(errors[0], message=message, severity="warning")]
            matches[i] = Match(match.position, match.heading, ignored=True)
            continue
        # A covariate of yes and no is kept as 1 and 0.
        parsed[column.name] = (
            values.astype(float) if column.type == "flag" and not match.column else values
        )
        if reader.factors and column.units and match.unit is None:
            # The cells gave the unit, so there is none to ask for.
            matches[i] = replace(match, unit=unit_of_cells(column, reader.factors))
        blank = reader.text == ""
        if column.required and not column.blank_is_unsampled and blank.any():
            block.report("a value is needed here.", match.heading, blank.index[blank])
    return pd.DataFrame(parsed)


def _other_numbers(block: Block, match: Match) -> Column | None:
    """A column of the user's own, if most of what it holds is numbers. A covariate may be yes or no."""
    texts = [text for text in without_blanks(block.rows[match.position]).unique() if text]
    numbers = sum(
        any(parse_number(text.removesuffix("%"), mark) is not None for mark in ".,")
        for text in texts
    )
    is_flag = block.kind is KINDS["covariates"] and {t.lower() for t in texts} in _YES_AND_NO
    if match.ignored or not match.heading or (numbers <= len(texts) / 2 and not is_flag):
        return None
    name = OWN_STREAM_VARIABLE if match.heading == "stream" else unguard(match.heading)
    return Column(name, "flag" if is_flag else "number", "", sign="any")


def _length_type(block: Block) -> dict[str, str]:
    """From a column that says whether the lengths are fork or total lengths."""
    for position, heading in enumerate(block.headings):
        if plain(heading) in ("lengthtype", "lentype", "measurementtype"):
            initials = set(block.rows[position].str[:1].str.upper())
            for initial, name in (("F", "fork"), ("T", "total")):
                if initial in initials:
                    if block.original and heading in block.original.headings:
                        block.original.uses[block.original.headings.index(heading)] = (
                            "type of length"
                        )
                    return {LENGTH_TYPE: name}
    return {}


def _source(block: Block) -> Source:
    for position, heading in enumerate(block.headings):
        if plain(heading) == "source" and (block.rows[position].str.lower() == "simulated").any():
            (block.original or block).uses[position] = "label of simulated data"
            return Source("simulated", block.grid.file)
    return Source("user", block.grid.file)
