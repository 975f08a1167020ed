"""Eastings and northings in any grid that has an EPSG code, and British grid references."""

import math
import re
from functools import lru_cache
from typing import Any

BRITISH_GRID, NEW_ZEALAND = "27700", "2193"
# The squares of the British grid are lettered in rows of five from the north-west, without an I.
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


@lru_cache(maxsize=16)
def _transformer(epsg: str) -> Any:
    # Few files need it, and it takes a moment to load.
    import pyproj

    try:
        return pyproj.Transformer.from_crs(f"EPSG:{epsg}", "EPSG:4326", always_xy=True)
    except pyproj.exceptions.CRSError:
        return None


def degrees_of(easting: float, northing: float, epsg: str) -> tuple[float, float] | None:
    """Return the latitude and longitude, or None if the grid is unknown or has no such point."""
    code = re.search(r"\d+", epsg)
    if not (transformer := code and _transformer(code[0])):
        return None
    longitude, latitude = transformer.transform(easting, northing)
    return (latitude, longitude) if math.isfinite(latitude + longitude) else None


def british_metres(reference: str) -> tuple[float, float] | None:
    """Return the easting and northing of a reference such as `SS9201035030` or `SS 920 350`."""
    found = re.fullmatch(r"([HNOST])([A-HJ-Z])((?:\d\d){2,5})", reference.replace(" ", "").upper())
    if not found:
        return None
    (large_row, large_column), (row, column) = (divmod(_LETTERS.index(found[i]), 5) for i in (1, 2))
    half = len(found[3]) // 2
    east, north = (
        int(figures) * 10 ** (5 - half) for figures in (found[3][:half], found[3][half:])
    )
    return 100_000 * (5 * (large_column - 2) + column) + east, 100_000 * (
        19 - 5 * large_row - row
    ) + north
