"""Several tables of one kind as one."""

from collections.abc import Sequence

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, Problem, listed
from thalweg.data.reading.choices import plain
from thalweg.data.tables import Source, Table

# What makes rows of a table without a key records of the same occasion.
_OCCASION = ("year", "release_year", "date", "season", "canal", "site", "pass", "species")


def combine(tables: Sequence[Table]) -> Table:
    """All their rows. A row that an earlier table already holds is not counted again."""
    if len(tables) == 1:
        return tables[0]
    kind = KINDS[tables[0].kind]
    frame = pd.concat([table.frame for table in tables], keys=range(len(tables)))
    # Two like fish in one table are two fish, so number the copies within each table.
    content = pd.util.hash_pandas_object(frame, index=False)
    copy = content.groupby([frame.index.get_level_values(0), content.to_numpy()]).cumcount()
    frame = frame[~pd.DataFrame({"content": content, "copy": copy}).duplicated().to_numpy()]
    if kind.key and (clashes := frame[frame.duplicated(list(kind.key), keep=False)]).size:
        message = f"another file or sheet gives different values for the same {kind.row}."
        raise InputError(
            *(
                Problem(
                    message, tables[i].file, tables[i].sheet, rows=list(rows.droplevel(0).index)
                )
                for i, rows in clashes.groupby(level=0)
            )
        )
    return _merged(tables, frame)


def append(old: Table, new: Table) -> Table:
    """The new rows take the place of old ones for the same thing, so nothing is doubled."""
    kind = KINDS[old.kind]
    same = list(kind.key) or [name for name in _OCCASION if name in kind.names]
    # Undated or unnumbered rows can only be matched on what both tables say.
    same = [
        name
        for name in same
        if all((t.frame[name].notna() & (t.frame[name] != "")).any() for t in (old, new))
    ]
    if not same and not kind.key:
        return combine([old, new])
    before, after = (
        pd.util.hash_pandas_object(t.frame[same].assign(all=0), index=False) for t in (old, new)
    )
    return _merged([old, new], pd.concat([old.frame[~before.isin(after)], new.frame]))


def _merged(tables: Sequence[Table], frame: pd.DataFrame) -> Table:
    lengths = [plain(table.headings.get("length_mm", "")) for table in tables]
    if all(
        any(heading.startswith(starts) for heading in lengths)
        for starts in (("fork", "fl"), ("total", "tl"))
    ):
        raise InputError(
            f"{listed(t.file for t in tables)} mix fork and total lengths. Convert one first."
        )
    files = listed(dict.fromkeys(table.file.removesuffix(" (combined)") for table in tables), 4)[
        -200:
    ]
    simulated = any(table.source.kind == "simulated" for table in tables)
    source = Source("simulated" if simulated else "user", files)
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    return Table(tables[0].kind, frame, source, f"{files} (combined)", headings=tables[-1].headings)


def combine_by_kind(tables: Sequence[Table]) -> list[Table]:
    kinds = dict.fromkeys(table.kind for table in tables)
    return [combine([table for table in tables if table.kind == kind]) for kind in kinds]
