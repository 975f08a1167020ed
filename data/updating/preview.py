"""A table as it is and as it will be, in the numbers that a biologist can check."""

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import species_name
from thalweg.data.tables.fish import uncounted
from thalweg.data.tables.overlap import parts_of, visit_of
from thalweg.data.tables.tables import Table
from thalweg.data.updating import repeats
from thalweg.data.workspaces.workspaces import Workspace

NOW, AFTER = "now", "after"
_NAMED = ("stream", "site", "species", "canal", "station", "stock", "reach", "river", "season")


def counts_fish(table: Table) -> bool:
    """Whether each row is a fish or a batch of them."""
    return table.kind in ("captures", "boat_counts", "salvage_lengths", "histories")


def _fish(table: Table, by: list[str]) -> pd.Series:
    frame = table.frame
    fish = frame["count"].fillna(1)
    if table.kind == "captures":
        fish = fish.mask(uncounted(frame), 0)
    return fish.groupby([frame[name].astype("str").fillna("") for name in by]).sum()


def _compared(before: Table, after: Table, by: list[str]) -> pd.DataFrame:
    both = pd.concat({NOW: _fish(before, by), AFTER: _fish(after, by)}, axis=1)
    return both.fillna(0).astype(int).sort_index().reset_index()


def fish_by_visit(before: Table, after: Table) -> pd.DataFrame:
    """By year and place, the fish `now` and `after`."""
    places = visit_of(KINDS[before.kind])[::-1]
    if "stream" in places and not any(table.frame["stream"].any() for table in (before, after)):
        places.remove("stream")
    return _compared(before, after, places)


def fish_by_species(before: Table, after: Table) -> pd.DataFrame:
    both = _compared(before, after, ["species"])
    return both.assign(species=both["species"].map(species_name))


def new_names(before: Table, after: Table) -> dict[str, list[str]]:
    """By column, the names that the stored table does not have. A misspelled site shows here."""
    found = {}
    for column in _NAMED:
        if column in KINDS[before.kind].names:
            names = sorted(set(after.frame[column].unique()) - {"", *before.frame[column].unique()})
            if names:
                found[column] = list(map(species_name, names)) if column == "species" else names
    return found


def _lacking(rows: pd.DataFrame, others: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    columns = repeats.shared_columns(rows, others, names)
    return rows[~repeats.paired(rows, others, columns)]


def lost_rows(before: Table, after: Table) -> pd.DataFrame:
    """Return the stored rows that will not come back as they are, in the columns that tell fish apart."""
    kind = KINDS[before.kind]
    names = list(dict.fromkeys([*visit_of(kind), *parts_of(kind), *repeats.MEASURES]))
    rows = _lacking(before.frame, after.frame, kind.names if kind.key else names)
    return rows[repeats.shared_columns(rows, rows, kind.names if kind.key else names)]


def lost_corrections(workspace: Workspace, before: Table, after: Table) -> pd.DataFrame:
    """Return the rows that someone corrected or removed by hand, and that the new rows would undo.

    The column `typed` says which of the two was done.
    """
    names, lost = KINDS[before.kind].names, []
    going, coming = (
        _lacking(a.frame, b.frame, names) for a, b in ((before, after), (after, before))
    )
    for old, corrected in workspace.typed_corrections(before.kind):
        typed = _lacking(corrected.frame, old.frame, names)
        lost.append(typed.drop(_lacking(typed, going, names).index).assign(typed="corrected"))
        removed = old.frame.loc[old.frame.index.difference(corrected.frame.index)]
        lost.append(removed.drop(_lacking(removed, coming, names).index).assign(typed="removed"))
    rows = pd.concat([before.frame.iloc[:0].assign(typed=""), *lost]).drop_duplicates()
    return rows[["typed", *repeats.shared_columns(rows, rows, names)]]
