"""Several tables of one kind as one."""

from collections.abc import Sequence

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, Problem, listed
from thalweg.data.tables import Source, Table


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
    files = listed(dict.fromkeys(table.file for table in tables), 4)
    simulated = any(table.source.kind == "simulated" for table in tables)
    source = Source("simulated" if simulated else "user", files)
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    return Table(kind.name, frame, source, f"{files} (combined)")


def combine_by_kind(tables: Sequence[Table]) -> list[Table]:
    kinds = dict.fromkeys(table.kind for table in tables)
    return [combine([table for table in tables if table.kind == kind]) for kind in kinds]
