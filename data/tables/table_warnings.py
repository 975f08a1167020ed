"""Keeps the reader's warnings with a table, for as long as the rows that they are about remain."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import Problem
from thalweg.data.tables.overlap import hashed, key_of
from thalweg.data.tables.tables import Table, TableWarning

_FLAG = re.compile(r"(?<!\S)--[a-z]")


def without_advice(message: str) -> str:
    """The sentences before the first that names a flag, which means nothing on a page."""
    # The user's own words stand in quotes, and may hold a full stop or two dashes.
    ours = re.sub(r'"[^"]*"', lambda quote: "x" * len(quote[0]), message)
    if not (flag := _FLAG.search(ours)):
        return message
    return message[: ours.rfind(". ", 0, flag.start()) + 1]


def with_warnings(table: Table, problems: Iterable[Problem]) -> Table:
    """The table, carrying those of its file's problems that say something about the data."""
    warnings = list(table.warnings)
    for problem in problems:
        message = without_advice(problem.message)
        if problem.severity != "warning" or problem.kind or not (message and problem.file):
            continue
        text = str(replace(problem, message=message))
        rows = table.frame.index.astype(int).isin(problem.rows)
        if rows.any():
            warnings.append(TableWarning(text, whole_file=False).on(rows))
        else:
            warnings.append(TableWarning(text, whole_file=True).on(np.ones(len(rows), bool)))
    return replace(table, warnings=tuple(dict.fromkeys(warnings)))


def carried_over(tables: Sequence[Table], frame: pd.DataFrame) -> tuple[TableWarning, ...]:
    """The warnings that still hold for `frame`, whose rows came from `tables`.

    A row that stands in several tables is taken to come from the last. So a mended file, added
    in place of the first, does not inherit its warnings.
    """
    if not any(table.warnings for table in tables):
        return ()
    kind = KINDS[tables[0].kind]
    rows = hashed(frame, kind.names)
    theirs = [hashed(table.frame, kind.names) for table in tables]
    source = np.full(len(frame), -1)
    for i, own in enumerate(theirs):
        source[rows.isin(own).to_numpy()] = i
    kept = []
    for i, table in enumerate(tables):
        for warning in table.warnings:
            before = warning.mask(len(table.frame))
            now = rows.isin(theirs[i][before]).to_numpy() & (source == i)
            if kind.key:
                # A row whose blanks were filled from another table came from both.
                keys = hashed(table.frame[before], key_of(kind))
                now |= hashed(frame, key_of(kind)).isin(keys).to_numpy() & (source == -1)
            if now.any():
                kept.append(warning.on(now))
    return tuple(kept)


def after_edits(
    table: Table, changed: Sequence[int] = (), removed: Sequence[int] = ()
) -> tuple[TableWarning, ...]:
    """The warnings that still hold once the rows at these positions are corrected or removed."""
    kept = []
    for warning in table.warnings:
        rows = warning.mask(len(table.frame))
        if not warning.whole_file:
            rows[list(changed)] = False
        rows = np.delete(rows, list(removed))
        if rows.any():
            kept.append(warning.on(rows))
    return tuple(kept)
