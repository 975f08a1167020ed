"""Where a site lies: decimal degrees, degrees with minutes and seconds, or a national grid.

No estimate rests on a position, so a bad one is a warning and never costs a row.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from thalweg.data.problems import quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import plain, words
from thalweg.data.reading.columns import Match
from thalweg.data.reading.national_grids import (
    BRITISH_GRID,
    NEW_ZEALAND,
    british_metres,
    degrees_of,
)
from thalweg.data.reading.values import without_blanks

COORDINATES = ("latitude", "longitude")
# A position is mended if it is farther than this from the others, and would then be this near.
FAR_DEGREES, NEAR_DEGREES = 10, 5
EASTINGS_M, NORTHINGS_M = (100_000, 900_000), (0, 10_000_000)
# After a zone, S is the band from 32 to 40 degrees north at these northings, and otherwise south.
BAND_S_NORTHINGS_M = (3_540_000, 4_440_000)
OFF_THE_MAP = "These rows are kept, without a place on the map."

_FIGURE = r"(\d+(?:\.\d*)?)"
_DEGREES = re.compile(
    rf"([-+NSEW]?)\s*{_FIGURE}(?:[\s°º˚d:-]+{_FIGURE}(?:[\s'′’m:-]+{_FIGURE})?)?"
    r"[\s°º˚'′’\"″”]*([NSEW]?)"
)
_ZONE_OR_DATUM = r"(z(one)?\d\d?[a-z]?|nad\d\d|wgs84)*"
_GRID_HEADINGS = {
    "easting": r"(utm)?(z(one)?)?(\d\d?[a-z]?)?easting.*|utm(z?\d\d?[a-z]?)?(e|x|east)m?"
    + _ZONE_OR_DATUM,
    "northing": r"(utm)?(z(one)?)?(\d\d?[a-z]?)?northing.*|utm(z?\d\d?[a-z]?)?(n|y|north)m?"
    + _ZONE_OR_DATUM,
    "zone": r"(utm)?zone|utmz",
    "epsg": r"epsg(code|filledin)?|srid|wkid",
    "reference": r"(surveyranked|site|os)?(ngr|gridref(erence)?)",
}


def parse_degrees(text: str) -> float | None:
    """`-113.5`, `113.5 W`, `113°30'00"W` and `W113 30.0` are all the same."""
    text = text.strip("' ").replace(",", ".").replace("−", "-").replace("–", "-")
    if re.fullmatch(r"-?\d\.\d+[Ee][-+]\d\d?", text):
        return float(text)
    # A spreadsheet may show a negative number in brackets, or with its sign last.
    found = _DEGREES.fullmatch(re.sub(r"^\(([\d.]+)\)$|^([\d.]+)-$", r"-\1\2", text))
    if not found:
        return None
    degrees, minutes, seconds = (float(part or 0) for part in found.group(2, 3, 4))
    if minutes >= 60 or seconds > 60 or (found[3] and degrees % 1):
        return None
    sign = -1 if {found[1], found[5]} & {"-", "S", "W"} else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def grid_columns(headings: Sequence[str]) -> dict[str, int]:
    """Return the positions of the columns that place a site in a grid, if they are enough to."""
    found = {
        name: position
        for position, heading in reversed(list(enumerate(headings)))
        for name, pattern in _GRID_HEADINGS.items()
        if re.fullmatch(pattern, plain(heading))
    }
    return found if {"easting", "northing"} <= set(found) or "reference" in found else {}


def read_coordinates(block: Block, matches: Sequence[Match]) -> dict[str, pd.Series]:
    """The latitude and longitude of each row. A grid serves for the rows that have no degrees."""
    given = {m.column.name: m for m in matches if m.column and m.column.name in COORDINATES}
    points = pd.DataFrame(np.nan, block.rows.index, list(COORDINATES))
    for name, match in given.items():
        points[name] = _degrees(block, match)
    if given:
        heading = " and ".join(match.heading for match in given.values())
        cells = [without_blanks(block.rows[match.position]) != "" for match in given.values()]
        lone = sum(cells) == 1
        message = f"a position needs both a latitude and a longitude. {OFF_THE_MAP}"
        _warn(block, lone, heading, message)
        points.loc[points.isna().any(axis=1)] = np.nan
        points = _checked(block, points, heading)
    if columns := grid_columns(["" if match.ignored else match.heading for match in matches]):
        points = points.fillna(_from_grid(block, columns, points["latitude"].isna()))
    return {name: points[name].round(6) for name in COORDINATES}


def _warn(block: Block, rows: pd.Series, heading: str, message: str) -> None:
    if rows.any():
        block.warn(message, heading, rows.index[rows], kind="layout")


def _degrees(block: Block, match: Match) -> pd.Series:
    text = without_blanks(block.rows[match.position])
    values = text.map({cell: parse_degrees(cell) for cell in text.unique()}).astype(float)
    unread = values.isna() & (text != "")
    message = f"{quoted(text[unread].unique())} cannot be read as degrees, such as 47.5 or 47°30'N."
    _warn(block, unread, match.heading, f"{message} {OFF_THE_MAP}")
    if {"w", "west", "south"} & set(words(match.heading)):
        return -values.abs()
    return values


def _checked(block: Block, points: pd.DataFrame, heading: str) -> pd.DataFrame:
    north, east = points["latitude"].abs(), points["longitude"].abs()
    swapped = north.between(90, 180, inclusive="right") & (east <= 90)
    metres = (north > 10_000) & (east > 10_000)
    faults = {
        "0 and 0 is a point in the Atlantic, and stands for no position.": (north == 0)
        & (east == 0),
        "these are no degrees. If they are UTM, head them easting and northing, and add a column "
        "zone.": metres,
        "out of range: a latitude is within 90 degrees, and a longitude within 180.": (
            ((north > 90) | (east > 180)) & ~swapped & ~metres
        ),
    }
    message = (
        "latitude and longitude are swapped, since no latitude is over 90. They are put right."
    )
    _warn(block, swapped, heading, message)
    points = points.mask(swapped, _swapped(points), axis=0)
    for cause, rows in faults.items():
        _warn(block, rows, heading, f"{cause} {OFF_THE_MAP}")
        points.loc[rows] = np.nan
    # A map's own lines may lie anywhere.
    if block.kind and block.kind.name == "rivers":
        return points
    return _brought_near(block, points, heading)


def _swapped(points: pd.DataFrame) -> pd.DataFrame:
    return points.assign(latitude=points["longitude"], longitude=points["latitude"])


def _brought_near(block: Block, points: pd.DataFrame, heading: str) -> pd.DataFrame:
    """Mends a position far from the rest, where one slip explains it."""
    distinct = points.dropna().drop_duplicates()
    centre = distinct.median()

    def degrees_away(positions: pd.DataFrame) -> pd.Series:
        return ((positions - centre + 180) % 360 - 180).abs().max(axis=1)

    if not (degrees_away(distinct) < NEAR_DEGREES).mean() > 0.5:
        return points
    slips = {"latitude and longitude seem to be swapped": _swapped(points)}
    for name in COORDINATES:
        cause = "lacks its minus sign" if centre[name] < 0 else "has a minus sign too many"
        slips[f"the {name} {cause}"] = points.assign(**{name: -points[name]})
    for cause, mended in slips.items():
        rows = (degrees_away(points) > FAR_DEGREES) & (degrees_away(mended) < NEAR_DEGREES)
        _warn(block, rows, heading, f"far from all the others, because {cause}. It is put right.")
        points = points.mask(rows, mended, axis=0)
    return points


def _metres(text: str) -> float:
    figures = re.sub(r"\s|m?[EN]?$|,(?=\d{3})", "", text).replace(",", ".")
    return float(figures) if re.fullmatch(_FIGURE, figures) else np.nan


def _grid_point(
    easting: str, northing: str, zone: str, epsg: str, reference: str
) -> tuple[float, float] | str:
    """Return a latitude and a longitude, or else why there are none."""
    east_m, north_m = _metres(easting), _metres(northing)
    if epsg and easting:
        return (
            degrees_of(east_m, north_m, epsg)
            or f"these are no position in the grid {quoted([epsg])}."
        )
    if reference:
        metres = british_metres(reference)
        return (
            metres and degrees_of(*metres, BRITISH_GRID)
        ) or "this is no British grid reference, such as SS 920 350."
    if not zone:
        return 'an easting needs its grid. Add a column "zone", such as 11N for UTM, or "epsg", such as 27700.'
    named = re.fullmatch(r"(?:ZONE|UTM)?\s*(\d\d?)(?:\.0)?\s*([C-X]?|NORTH|SOUTH)", zone.upper())
    if not named or not 1 <= int(named[1]) <= 60:
        return f"{quoted([zone])} is no UTM zone, which is 1 to 60 with an optional letter."
    if east_m > EASTINGS_M[1] and EASTINGS_M[0] <= north_m <= EASTINGS_M[1]:
        return "easting and northing seem to be swapped: an easting has six digits."
    if not (
        EASTINGS_M[0] <= east_m <= EASTINGS_M[1] and NORTHINGS_M[0] < north_m <= NORTHINGS_M[1]
    ):
        return "out of range for UTM, where an easting has six digits and a northing up to seven."
    band = named[2]
    in_band_s = BAND_S_NORTHINGS_M[0] <= north_m <= BAND_S_NORTHINGS_M[1]
    south = band == "SOUTH" or "C" <= band <= "M" or (band == "S" and not in_band_s)
    return (
        degrees_of(east_m, north_m, str((32700 if south else 32600) + int(named[1])))
        or "no position."
    )


def _from_grid(block: Block, columns: dict[str, int], wanted: pd.Series) -> pd.DataFrame:
    original, heading = (
        block.original or block,
        block.headings[columns.get("easting", columns.get("reference", 0))],
    )
    for name, position in columns.items():
        if block.headings[position] in original.headings:
            original.uses[original.headings.index(block.headings[position])] = f"grid {name}"
    text = pd.DataFrame({name: without_blanks(block.rows[p]) for name, p in columns.items()})
    if "zone" not in text:
        in_heading = re.search(r"(?i)(?:zone|utm)[\W_]*z?(\d\d?(?:[c-x](?![a-z]))?)", heading)
        text["zone"] = in_heading[1] if in_heading else ""
    if "epsg" not in text:
        in_heading = re.search(r"(?i)epsg\D*(\d+)", heading)
        text["epsg"] = (
            in_heading[1] if in_heading else NEW_ZEALAND if "nztm" in plain(heading) else ""
        )
    text = text.reindex(columns=list(_GRID_HEADINGS), fill_value="")
    text = text[wanted & (text[["easting", "northing", "reference"]] != "").any(axis=1)]
    cells = list(text.itertuples(index=False))
    found = {cell: _grid_point(*cell) for cell in set(cells)}
    each = pd.Series([found[cell] for cell in cells], text.index, dtype=object)
    for cause in sorted({why for why in found.values() if isinstance(why, str)}):
        _warn(block, each == cause, heading, f"{cause} {OFF_THE_MAP}")
    placed = each[np.array([isinstance(point, tuple) for point in each], bool)]
    return pd.DataFrame(placed.tolist(), placed.index, list(COORDINATES), dtype=float)
