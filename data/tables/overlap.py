"""Where the rows of two tables are about the same thing."""

import re
from collections.abc import Sequence

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.schema import Kind
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.tables import Table

# In a table without a key, such as one of fish, these columns say which visit a row belongs to.
_VISIT = ("stream", "river", "canal", "site", "fish", "year", "release_year")
# These say which part of its visit.
_PARTS = ("season", "date", "pass", "reader", "replicate", "swimmer", "observer", "species")


def visit_of(kind: Kind) -> list[str]:
    return [name for name in _VISIT if name in kind.names]


def parts_of(kind: Kind) -> list[str]:
    return [name for name in _PARTS if name in kind.names]


def key_of(kind: Kind) -> list[str]:
    """The columns in which no two rows agree. Monthly readings have a month in place of a date."""
    return [*kind.key, "year", "month"] if "month" in kind.names else list(kind.key)


def filled(values: pd.Series) -> pd.Series:
    return values.notna() & (values != "") if values.dtype == "str" else values.notna()


def hashed(frame: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """A number for each row, equal where the rows agree in these columns."""
    return pd.util.hash_pandas_object(frame[list(columns)].assign(_=0), index=False)


def meets(rows: pd.DataFrame, others: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """Return, for each of `rows`, whether one of `others` may be about the same thing.

    A blank in `rows` rules nothing out, and nor does a column that `others` lack. So a fish that was
    stored with only its year meets one of that year that now has a date.
    """
    columns = [name for name in columns if filled(others[name]).any()]
    given = pd.DataFrame({name: filled(rows[name]) for name in columns}, rows.index)
    found = pd.Series(False, rows.index)
    for _, pattern in given.assign(_=0).drop_duplicates().iterrows():
        alike = (given == pattern[columns]).all(axis=1).to_numpy()
        known = [name for name in columns if pattern[name]]
        found[alike] = hashed(rows[alike], known).isin(hashed(others, known)).to_numpy()
    return found


def _fold_season(name: str) -> str:
    return name.casefold().replace("autumn", "fall")


def seasons_in(frame: pd.DataFrame) -> pd.Series:
    """Return each row's season in one spelling and without its year: `Autumn 2021` is `fall`."""
    bare = {
        name: re.sub(r"(19|20)\d\d([/-]\d+)?", "", _fold_season(name)).strip(" -_/,")
        for name in frame["season"].unique()
    }
    return frame["season"].map(bare).astype("str")


def spelled_like(table: Table, earlier: Sequence[Table]) -> pd.DataFrame:
    """Its rows, with names as the earlier tables spell them: UPPER becomes Upper, and Autumn Fall.

    So are the headings of the user's own variables.
    """
    frame = table.frame
    headings = [name for t in earlier if t.kind == table.kind for name in t.frame]
    known_as = {name.casefold(): name for name in reversed(headings)}
    for own_heading in table.frame:
        heading = known_as.get(own_heading.casefold(), own_heading)
        if heading not in frame and own_heading not in headings:
            frame = frame.rename(columns={own_heading: heading})
    for column in KINDS[table.kind].columns:
        if column.type != "text":
            continue
        name = column.name
        known = [
            text
            for t in earlier
            if name in t.frame and t.kind != "rivers"
            for text in t.frame[name].unique()
        ]
        fold = {"season": _fold_season, "stream": folded}.get(name, str.casefold)
        spelling = {fold(text): text for text in reversed(known)}
        own = {text: spelling.get(fold(text), text) for text in frame[name].unique()}
        if any(text != spelled for text, spelled in own.items()):
            frame = frame.assign(**{name: frame[name].map(own).astype("str")})
    return frame


def visit_names(kind: Kind, rows: pd.DataFrame) -> list[str]:
    """Name each visit, as in `Upper 2021`. A table that has a key is named by that."""
    columns = key_of(kind) or visit_of(kind)
    distinct = rows[columns].drop_duplicates().astype("str").fillna("")
    names = (" ".join(filter(None, row)) for row in distinct.itertuples(index=False))
    return [name or "the whole table" for name in names]
