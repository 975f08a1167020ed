"""Seeded simulators. Each returns tables that are labelled as simulated."""

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.values import blank_column
from thalweg.data.tables import Source, Table


def simulated(kind: str, frame: pd.DataFrame, what: str = "") -> Table:
    """A table with all the columns and types that the reader would give it."""
    frame = frame.set_axis(pd.RangeIndex(2, len(frame) + 2))
    blanks = {column.name: blank_column(column, frame.index) for column in KINDS[kind].columns}
    typed = {name: frame[name].astype(blanks[name].dtype) for name in frame if name in blanks}
    others = {name: frame[name].astype(float) for name in frame if name not in blanks}
    source = Source("simulated", what or kind.replace("_", " "))
    return Table(kind, pd.DataFrame(blanks | typed | others), source, f"{kind}.csv")
