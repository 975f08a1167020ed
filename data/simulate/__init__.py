"""Seeded simulators. Each returns tables that are labelled as simulated."""

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.tables import Source, Table


def simulated(kind: str, frame: pd.DataFrame, what: str = "") -> Table:
    source = Source("simulated", what or kind.replace("_", " "))
    return Table(kind, typed_frame(KINDS[kind], frame), source, f"{kind}.csv")
