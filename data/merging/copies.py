"""Fish that stand in two files, as when a master workbook lies beside the files that it came from."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.schema import Kind
from thalweg.data.problems import Problem, listed
from thalweg.data.tables.overlap import filled, hashed, parts_of, visit_names, visit_of
from thalweg.data.tables.tables import Table

# Two files can hold a like fish or two by chance, but seldom this many different rows and no other.
LEAST_ROWS_OF_A_COPY = 3
# A later master workbook may add a forgotten fish or mend a length. Its visit is still a copy if
# this share of the rows of each is in the other, and those have this many different values.
LEAST_SHARE_OF_A_NEAR_COPY, LEAST_ROWS_OF_A_NEAR_COPY = 0.9, 8

type Warn = Callable[[Problem], None]


def without_copied_visits(tables: Sequence[Table], warn: Warn, count_twice: bool) -> pd.DataFrame:
    """All their rows, with a visit that two of them hold taken once, unless it is to `count_twice`."""
    kind, frames = KINDS[tables[0].kind], [table.frame.reset_index(drop=True) for table in tables]
    places = [[name for name in visit_of(kind) if filled(frame[name]).any()] for frame in frames]
    visits = [set(hashed(frame, named)) for frame, named in zip(frames, places, strict=True)]
    for i, j in itertools.combinations(range(len(tables)), 2):
        if places[i] == places[j] and visits[i].isdisjoint(visits[j]):
            continue
        visit = [name for name in places[i] if name in places[j]]
        differing, copies, outdated = _shared_rows(kind, frames[i], frames[j], visit)
        where = (tables[j].file, tables[j].sheet)
        if len(different := frames[j].loc[differing]):
            message = (
                f"{tables[i].label} also has rows for {listed(visit_names(kind, different), 4)}. "
                "Both count, as different fish. If one corrects the other, leave the older one out."
            )
            warn(Problem(message, *where, severity="warning"))
        if copies.empty:
            continue
        again = frames[j].loc[copies.index]
        message = (
            f"{len(again):,} {kind.name} rows stand in two files or sheets: {tables[i].label} has "
            f"the very same for {listed(visit_names(kind, again), 4)}. "
        )
        if count_twice:
            message += "Both count, as different fish."
        else:
            message += (
                "They count once, which is too few if they are different fish, as of two boats."
            )
            frames[i] = _completed(frames[i], again.set_axis(copies.to_numpy()))
            frames[i], frames[j] = (
                frames[i].drop(outdated[0]),
                frames[j].drop(copies.index).drop(outdated[1]),
            )
            if mended := len(outdated[0]) + len(outdated[1]):
                message += f" {mended:,} of the shorter one's rows differ there, and are left out."
        warn(Problem(message, *where, severity="warning", kind="copy"))
    return pd.concat(frames)


def _shared_rows(
    kind: Kind, earlier: pd.DataFrame, later: pd.DataFrame, visit: list[str]
) -> tuple[pd.Index, pd.Series, tuple[pd.Index, pd.Index]]:
    """Compare the catches that both tables hold, and return three things.

    These are the later rows of catches that differ; for each copied row, the earlier row that it
    repeats; and each table's rows that a fuller copy of their visit lacks.
    """
    one, other = _comparable(earlier, later, visit)
    catch = [*visit, *parts_of(kind)]
    catches = hashed(one, catch), hashed(other, catch)
    one, other = one[catches[0].isin(catches[1])], other[catches[1].isin(catches[0])]
    ours, theirs = _numbered(one, visit), _numbered(other, visit)

    pairs = theirs.merge(
        ours.drop(columns="visit"), on=["values", "repeat"], suffixes=("", " repeated")
    )
    in_ours, in_theirs, in_both = (rows["visit"].value_counts() for rows in (ours, theirs, pairs))
    in_ours, in_theirs = in_ours.reindex(in_both.index), in_theirs.reindex(in_both.index)
    share, sizes = (
        in_both / np.maximum(in_ours, in_theirs),
        pairs.groupby("visit")["values"].nunique(),
    )
    near = (share >= LEAST_SHARE_OF_A_NEAR_COPY) & (
        sizes.reindex(share.index) >= LEAST_ROWS_OF_A_NEAR_COPY
    )
    pairs = pairs[pairs["visit"].isin(share.index[(share == 1) | near])]
    if pairs["values"].nunique() < LEAST_ROWS_OF_A_COPY:
        pairs = pairs.iloc[:0]
    copied = in_both.index.isin(pairs["visit"])
    earlier_is_shorter = ours["visit"].isin(share.index[copied & (in_ours <= in_theirs)])
    later_is_shorter = theirs["visit"].isin(share.index[copied & (in_ours > in_theirs)])
    outdated = (
        ours.index[earlier_is_shorter].difference(pairs["row repeated"]),
        theirs.index[later_is_shorter].difference(pairs["row"]),
    )
    different = theirs.index[~theirs["visit"].isin(pairs["visit"])]
    return different, pairs.set_index("row")["row repeated"], outdated


def _comparable(
    one: pd.DataFrame, other: pd.DataFrame, visit: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both with a number for each value, which is 0 where either lacks the column for a whole visit.

    So fish with only their year are like the same fish with their dates.
    """
    columns = [name for name in one if name in other]
    frames = [frame[columns] for frame in (one, other)]
    if "count" in columns:
        frames = [frame.assign(count=frame["count"].fillna(1)) for frame in frames]
    visits = [hashed(frame, visit).to_numpy() for frame in frames]
    given = [
        pd.DataFrame({name: filled(frame[name]) for name in columns}).groupby(own).any()
        for frame, own in zip(frames, visits, strict=True)
    ]

    def numbers(frame: pd.DataFrame, own: np.ndarray) -> pd.DataFrame:
        ours, theirs = (side.reindex(own, fill_value=False).to_numpy(bool) for side in given)
        compared = (ours & theirs) | np.isin(columns, visit)
        return pd.DataFrame({name: hashed(frame, [name]) for name in columns}) * compared

    return numbers(frames[0], visits[0]), numbers(frames[1], visits[1])


def _numbered(rows: pd.DataFrame, visit: list[str]) -> pd.DataFrame:
    """Return each row's label, its visit, its values, and how many like rows come before it."""
    values = hashed(rows, list(rows))
    parts = {"visit": hashed(rows, visit), "values": values}
    return pd.DataFrame(parts).assign(repeat=values.groupby(values).cumcount(), row=rows.index)


def _completed(frame: pd.DataFrame, copies: pd.DataFrame) -> pd.DataFrame:
    """Fill in what only the copies give, such as the date. They are indexed as the rows they repeat."""
    frame = frame.copy()
    for name in frame.columns.intersection(copies.columns):
        gained = copies.index[filled(copies[name]) & ~filled(frame.loc[copies.index, name])]
        frame.loc[gained, name] = copies.loc[gained, name]
    return frame
