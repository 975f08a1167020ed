"""Tells apart streams that share a name and lie far from each other."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from thalweg.data.merging.copies import Warn
from thalweg.data.problems import Problem, listed
from thalweg.data.tables.tables import Table

KM_IN_A_DEGREE = 111.2
# Sites of one name with a gap this wide between them are on two streams, if the name is that of a
# small one. A river's sites may well be so far apart, and are only questioned from the wider gap on.
SMALL_STREAM_GAP_KM, RIVER_GAP_KM = 40, 150
_SMALL = re.compile(r"(?i)\b(creek|cr|ck|run|brook|burn|beck|branch|hollow|gulch|ditch|nant)\b")
_POSITION = ["latitude", "longitude"]


def _groups(points: pd.DataFrame, gap_km: float) -> np.ndarray:
    """Number the points, so that those which a chain of shorter gaps joins have one number."""
    east = points["longitude"] * np.cos(np.radians(points["latitude"].mean()))
    km = KM_IN_A_DEGREE * np.c_[points["latitude"], east]
    if np.hypot(*np.ptp(km, axis=0)) < gap_km:
        return np.zeros(len(km), int)
    return np.asarray(scipy.cluster.hierarchy.fclusterdata(km, gap_km, "distance"))


def told_apart(tables: Sequence[Table], warn: Warn) -> list[Table]:
    """Add its position to the name of each namesake but the one with the most sites."""
    located = [t for t in tables if t.kind != "rivers" and {"site", "latitude"} <= set(t.frame)]
    if not located:
        return list(tables)
    sites = pd.concat(t.frame[["stream", "site", *_POSITION]] for t in located).dropna()
    sites = sites[sites["stream"] != ""].groupby(["stream", "site"])[_POSITION].median()
    names, first = dict[tuple[str, str], str](), located[0]
    for stream, own in sites[sites.groupby("stream").transform("size") > 1].groupby("stream"):
        is_small = bool(_SMALL.search(str(stream)))
        group = pd.Series(
            _groups(own, SMALL_STREAM_GAP_KM if is_small else RIVER_GAP_KM), own.index
        )
        if group.nunique() == 1:
            continue
        message = f'the sites of "{stream}" lie far apart. Is it one stream? If not, give each its own name.'
        if is_small:
            others = own[group != group.mode()[0]]
            middle = others.groupby(group).transform("mean").itertuples()
            new = {place: f"{stream} ({north:.1f}, {east:.1f})" for place, north, east in middle}
            names |= new
            called = listed(sorted(set(new.values())))
            message = (
                f'"{stream}" names streams that lie far apart. The others are called {called}.'
            )
        warn(Problem(message, first.file, first.sheet, severity="warning", kind="layout"))
    return [_renamed(table, names) for table in tables]


def _renamed(table: Table, names: dict[tuple[str, str], str]) -> Table:
    if not names or not {"stream", "site"} <= set(table.frame):
        return table
    pairs = zip(table.frame["stream"], table.frame["site"], strict=True)
    stream = pd.Series([names.get(pair, pair[0]) for pair in pairs], table.frame.index, "str")
    return replace(table, frame=table.frame.assign(stream=stream))
