"""Corrects single values of a stored table, or removes rows, as typed on the Data page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from thalweg.data.files.csv_text import to_csv
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, Problem, quoted
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file
from thalweg.data.reading.table import Reading
from thalweg.data.reading.values import without_blanks
from thalweg.data.tables.fish import impossible, uncounted
from thalweg.data.tables.overlap import filled, hashed, key_of, spelled_like
from thalweg.data.tables.table_warnings import after_edits, with_warnings, without_advice
from thalweg.data.tables.tables import Source, Table, Tables
from thalweg.data.updating import following
from thalweg.data.updating.preview import counts_fish
from thalweg.data.workspaces.workspaces import CORRECTED, Update

# Where a warning about a file names the file, one about a typed value has this.
CORRECTION = "A correction"
_UNREADABLE = "it cannot be read so. Type another value, or remove the row."

# By position in the table: what was typed into each changed column, or None to remove the row.
type Edits = Mapping[int, Mapping[str, str] | None]


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Each value as it is shown, and as it would be typed."""

    def column(values: pd.Series) -> pd.Series:
        if values.dtype == "boolean":
            values = values.map({True: "yes", False: "no"})
        elif values.dtype == "float64":
            values = values.map("{:.12g}".format, na_action="ignore")
        return values.astype("str").fillna("")

    return pd.DataFrame({name: column(values) for name, values in frame.items()})


def columns_in_use(table: Table) -> list[str]:
    return [name for name, values in table.frame.items() if filled(values).any()]


class Correction(NamedTuple):
    updates: list[Update]
    # Sentences that say how another table followed.
    notes: list[str]


def correction(shown: Table, tables: Tables, edits: Edits) -> Correction:
    """The edits to one table, with what follows from them for the sites or their fish."""
    kind, current = shown.kind, tables.table(shown.kind)
    after = corrected(shown, current, edits)
    updates = [Update(kind, after)]
    if after is None or kind not in ("captures", "sites") or not {"captures", "sites"} <= {*tables}:
        return Correction(updates, [])
    going = [position for position, typed in edits.items() if typed is None]
    gone = pd.RangeIndex(len(current.frame)).isin(_places_now(shown, current, going).values())
    same_rows = replace(current, frame=current.frame[~gone])
    if kind == "sites":
        other, notes = following.fish_after_renaming(tables.table("captures"), same_rows, after)
    else:
        other, notes = following.sites_after_moves(tables.table("sites"), same_rows, after)
        if any(typed and {"pass", "site", "year", "date"} & {*typed} for typed in edits.values()):
            other, more = following.with_enough_passes(other, after)
            notes += more
    if notes:
        updates.append(Update(other.kind, other))
    if kind == "captures":
        notes += following.left_empty(other, current, same_rows)
    return Correction(updates, notes)


def corrected(shown: Table, current: Table, edits: Edits) -> Table | None:
    """`current` with the edits that were made to `shown`, which may be an older version of it.

    None if no row is left. A row that someone else has changed since is refused. What is doubtful
    in the typed values joins the table's warnings.
    """
    frame, places = current.frame.copy(), _places_now(shown, current, list(edits))
    doubts: dict[int, list[Problem]] = {}
    for position, typed in edits.items():
        if typed is not None:
            values, doubts[position] = _read(shown, position, typed)
            for name, value in values.items():
                frame.iloc[places[position], frame.columns.get_loc(name)] = value
    found = []
    for position, own in doubts.items():
        place = places[position]
        own = own + _doubts_beside_others(current, frame, place, edits[position] or {}, own)
        found += [replace(p, file=CORRECTION, rows=[frame.index[place]]) for p in own]
    going = [places[position] for position, typed in edits.items() if typed is None]
    frame = frame[~pd.RangeIndex(len(frame)).isin(going)]
    kind = KINDS[current.kind]
    if kind.key and (twice := frame.duplicated(key_of(kind), keep=False)).any():
        message = f"There would be two rows for one {kind.row}."
        raise InputError(Problem(message, rows=list(frame.index[twice])))
    if frame.empty:
        return None
    text = current.source.text.removesuffix(CORRECTED) + CORRECTED
    source = Source("simulated" if current.source.kind == "simulated" else "user", text)
    warnings = after_edits(current, changed=list(places.values()), removed=going)
    return with_warnings(replace(current, frame=frame, source=source, warnings=warnings), found)


def _doubts_beside_others(
    before: Table, frame: pd.DataFrame, place: int, typed: Mapping[str, str], known: list[Problem]
) -> list[Problem]:
    """What a corrected row cannot show when it is read alone."""
    row, doubts = frame.iloc[place], {}
    for name in typed:
        if filled(frame[name].iloc[[place]]).any() or not counts_fish(before):
            continue
        if name == "count":
            unknown = before.kind == "captures" and uncounted(frame).iloc[place]
            taken = "this catch is unknown" if unknown else "the row is taken as one fish"
            doubts[name] = (
                f"the count of {before.frame['count'].iloc[place]} was cleared, so {taken}."
            )
        elif name in ("site", "pass", "species"):
            doubts[name] = f"the {name} was cleared, so analyses that need it leave these fish out."
    measured = before.kind == "captures" and {"length_mm", "weight_g"} & {*typed}
    if measured and not known and impossible(frame).iloc[place]:
        doubts["length_mm"] = (
            f"a fish of {row['length_mm']:,.5g} mm is far from the others of its species, in length "
            "or in weight. It counts as caught, but not towards growth or condition."
        )
    return [Problem(message, column=name, severity="warning") for name, message in doubts.items()]


def _places_now(shown: Table, current: Table, positions: list[int]) -> dict[int, int]:
    """Where each of the shown rows stands in the current table."""
    columns = [name for name in shown.frame if name in current.frame]
    then, now = (hashed(table.frame, columns).to_numpy() for table in (shown, current))
    places = {}
    for position in positions:
        like_then, like_now = ((rows == then[position]).nonzero()[0] for rows in (then, now))
        if len(then) == len(now) and position in like_now:
            places[position] = position
        elif len(like_now) >= len(like_then):
            places[position] = int(like_now[like_then.searchsorted(position)])
        else:
            raise InputError(
                f"Someone else has changed row {int(shown.frame.index[position])} since you "
                "opened the table. Reload the page to see it."
            )
    return places


def _read(
    table: Table, position: int, typed: Mapping[str, str]
) -> tuple[dict[str, object], list[Problem]]:
    """The typed values, read and checked in their row as they would be in a file, and its warnings."""
    row = as_text(table.frame.iloc[[position]]).assign(**typed)
    changed = list(typed)
    if table.kind == "captures" and row["date"].any():
        if "year" in typed and "date" not in typed:
            # The same day of the corrected year.
            row["date"], changed = row["year"] + row["date"].str[4:], ["date", *changed]
        elif "date" in typed and "year" not in typed:
            row["year"], changed = "", ["year", *changed]
    number, reading = int(table.frame.index[position]), _read_row(table, row)
    if reading.table is None or len(reading.table.frame) != 1:
        errors = [problem for problem in reading.problems if problem.severity == "error"]
        raise InputError(
            *(
                Problem(without_advice(p.message) or _UNREADABLE, column=p.column, rows=[number])
                for p in errors or [Problem(_UNREADABLE)]
            )
        )
    read = spelled_like(reading.table, [table])
    for name in typed:
        if without_blanks(row[name]).any() and not (name in read and filled(read[name]).any()):
            message = (
                f"{quoted(row[name])} is no value that can be kept here. Type another, or clear "
                "the cell if there is none."
            )
            raise InputError(Problem(message, column=name, rows=[number]))
    doubts = [problem for problem in reading.problems if problem.severity == "warning"]
    if doubts:
        # What any lone row of this table would be told is not about the typed values.
        untouched = _read_row(table, as_text(table.frame.iloc[[position]])).problems
        usual = {p.message for p in untouched if p.column not in typed}
        doubts = [problem for problem in doubts if problem.message not in usual]
    return {name: read.iloc[0].get(name) for name in changed}, doubts


def _read_row(table: Table, row: pd.DataFrame) -> Reading:
    kind = KINDS[table.kind]
    needed = [column.name for column in kind.columns if column.required]
    used = [name for name in row if name in needed or row[name].any()]
    # Typed values are metric, so no unit is asked for.
    units = {
        name: f"{name}:{next(iter(kind.column(name).units))}"
        for name in used
        if name in kind.names and kind.column(name).units and name.endswith(("_mm", "_g", "_km"))
    }
    choices = Choices(kind.name, columns=units, header_row=1)
    return read_file("typed", to_csv(row[used]).encode(), choices)[0]
