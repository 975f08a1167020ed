"""Finds the stored fish that a new file repeats, even under a mended date or another site's name."""

import pandas as pd

from thalweg.data.tables.overlap import filled, hashed

# The columns that describe a fish itself, and not where or when it was caught.
MEASURES = ("species", "pass", "length_mm", "weight_g", "tag", "count")
# Two catches share some lengths by chance. A visit is repeated if this share of its rows comes again.
LEAST_SHARE_OF_A_VISIT = 0.8
# Two visits with exactly the same lengths, of at least this many sizes, are the same fish.
LEAST_SIZES_OF_A_TWIN = 8


def shared_columns(one: pd.DataFrame, other: pd.DataFrame, names: list[str]) -> list[str]:
    """Return those of the named columns in which both tables have values."""
    return [n for n in names if n in one and filled(one[n]).any() and filled(other[n]).any()]


def paired(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Return whether each row has a like one among the others. Each of those is used only once."""
    ours, theirs = hashed(rows, columns), hashed(others, columns)
    return ours.groupby(ours).cumcount() < ours.map(theirs.value_counts()).fillna(0)


def twins(stored: pd.DataFrame, new: pd.DataFrame, visit: list[str]) -> pd.Series:
    """Return which stored rows are of a visit that comes again, known by its lengths alone.

    Tallies have the same length classes at every visit, so their counts must agree too.
    """
    if "length_mm" not in stored:
        return pd.Series(False, stored.index)

    def fingerprints(frame: pd.DataFrame) -> pd.Series:
        lengths, visits = frame["length_mm"].round(1), hashed(frame, visit).to_numpy()
        fish = pd.DataFrame({"length": lengths, "count": frame.get("count", 1)}).fillna(1)
        sums = hashed(fish, list(fish)).groupby(visits).transform("sum")
        return sums[lengths.groupby(visits).transform("nunique") >= LEAST_SIZES_OF_A_TWIN]

    known = fingerprints(stored)
    return pd.Series(stored.index.isin(known.index[known.isin(fingerprints(new))]), stored.index)


def repeated(stored: pd.DataFrame, new: pd.DataFrame, visit: list[str]) -> pd.Series:
    """Return which stored rows the new ones repeat.

    Fish are looked for at their own visit first. Once the file is known to repeat some visits, the
    rest are looked for under another site's name, and then among the fish that those visits gained.
    """
    ours, theirs = stored.reset_index(drop=True), new.reset_index(drop=True)
    measures, visit = shared_columns(ours, theirs, [*MEASURES]), shared_columns(ours, theirs, visit)
    found = twins(ours, theirs, visit)
    if not {"length_mm", "count"} & set(measures):
        return found.set_axis(stored.index)
    spare = ~twins(theirs, ours, visit)

    def look(same: list[str], among: pd.Series) -> None:
        rows, columns = ours[~found], [*same, *measures]
        again = paired(rows, theirs[among], columns)
        share = again.groupby(hashed(rows, visit).to_numpy()).transform("mean")
        rows = rows[again & (share >= LEAST_SHARE_OF_A_VISIT)]
        found.loc[rows.index] = True
        spare.loc[theirs[among].index[paired(theirs[among], rows, columns)]] = False

    look(visit, spare)
    if found.any():
        look([name for name in visit if name != "site"], spare)
        gained = hashed(theirs, visit).isin(hashed(ours[found], visit))
        look([name for name in visit if name != "year"], spare & gained)
    return found.set_axis(stored.index)
