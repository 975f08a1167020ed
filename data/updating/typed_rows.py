"""How the goals or life history that were typed for one species and stream join the stored rows."""

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.overlap import hashed
from thalweg.data.tables.streams import UNNAMED, as_one_river, of_stream, only_stream, streams_in
from thalweg.data.tables.tables import Tables


def as_on_the_form(tables: Tables, stream: str) -> Tables:
    return of_stream(tables, stream) if stream else as_one_river(tables)


def with_typed_rows(
    tables: Tables, kind: str, typed: pd.DataFrame, species: str, stream: str
) -> pd.DataFrame:
    """The whole table, in which `typed` takes the place of the rows that the form showed."""
    stream = "" if stream == UNNAMED else stream
    own = typed_frame(KINDS[kind], typed.assign(species=species, stream=stream))
    if kind not in tables:
        return own
    old = tables.table(kind).frame
    # A row that names no species was on the form, and is this one's from now on.
    shown = old["species"].isin([species, ""])
    if streams_in(tables) or len(set(old["stream"]) - {""}) > 1:
        shown &= old["stream"].isin([stream or only_stream(tables), ""])
    if not stream:
        return pd.concat([old[~shown], own])

    def same(rows: pd.DataFrame, others: pd.DataFrame, names: list[str]) -> pd.Series:
        blank_as_zero = {"over_mm": 0}
        ours, theirs = (hashed(frame.fillna(blank_as_zero), names) for frame in (rows, others))
        return ours.isin(theirs)

    # Rows that name no stream are every stream's. One that this stream drops stays with the others.
    shared, named = old[shown & (old["stream"] == "")], old[~shown]
    values = [name for name in old if name not in ("species", "stream")]
    still_here = same(shared, own, [name for name in KINDS[kind].key if name in values])
    others = [name for name in streams_in(tables) if name not in (stream, UNNAMED)]
    handed_on = [shared[~still_here].assign(stream=name) for name in others]
    rows = pd.concat([named, shared[still_here], *handed_on, own[~same(own, shared, values)]])
    return rows.drop_duplicates(list(KINDS[kind].key))
