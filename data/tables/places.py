"""Where a region's streams and rivers lie."""

import pandas as pd

from thalweg.data.tables.tables import Tables

_COLUMNS = ["stream", "latitude", "longitude"]


def stream_positions(tables: Tables) -> pd.DataFrame:
    """Return, by stream, the latitude and longitude of the middle of its sites."""
    kinds = [kind for kind in ("sites", "abundance", "counts") if kind in tables]
    frames = [tables.table(kind).frame[_COLUMNS] for kind in kinds] or [
        pd.DataFrame(columns=_COLUMNS)
    ]
    return pd.concat(frames).dropna().drop_duplicates().groupby("stream").median()


def river_lines(tables: Tables) -> list[list[list[float]]]:
    """Return each line of the map's rivers, as pairs of longitude and latitude."""
    if "rivers" not in tables:
        return []
    lines = tables.table("rivers").frame.groupby("line", sort=False)
    return [line[["longitude", "latitude"]].to_numpy(float).round(5).tolist() for _, line in lines]
