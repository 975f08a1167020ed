"""The lines of a map, as a table of points in drawing order."""

from collections.abc import Sequence

import pandas as pd

MOST_POINTS = 20_000
# Lines keep both their ends, so that they still meet. This many leaves room for their bends.
MOST_LINES = MOST_POINTS // 4
# About a metre.
FINEST_DEGREES = 1e-5


def thinned(points: pd.DataFrame) -> pd.DataFrame:
    """Keep at most `MOST_POINTS`, evenly spaced. Of a great many lines, the shortest are left out."""
    if len(points) <= MOST_POINTS:
        return points
    steps = points[["latitude", "longitude"]].groupby(points["line"]).diff().fillna(0)
    along = (steps**2).sum(axis=1).pow(0.5).groupby(points["line"]).cumsum()
    kept = points["line"].isin(along.groupby(points["line"]).max().nlargest(MOST_LINES).index)
    points, along = points[kept], along[kept]
    ends = ~points["line"].duplicated() | ~points["line"].duplicated(keep="last")
    room = MOST_POINTS - int(ends.sum())
    spacing = max(along.groupby(points["line"]).max().sum() / room, FINEST_DEGREES)
    return points[ends | ((along // spacing).diff() > 0)]


def lines_together(maps: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The lines of several maps, numbered afresh. One that stands in two is kept once."""
    points = pd.concat(maps, keys=range(len(maps)), names=["map", None]).reset_index(level="map")
    points = points.reset_index(drop=True)
    line = points.groupby(["map", "line"], sort=False).ngroup()
    hashes = pd.util.hash_pandas_object(points[["latitude", "longitude"]], index=False)
    shapes = hashes.groupby(line).sum()
    points = points.assign(line=(line + 1).astype("Int64")).drop(columns="map")
    return thinned(points[line.isin(shapes.drop_duplicates().index)])
