"""A GeoJSON, KML or KMZ file of rivers to a grid, with a row for each point of each line."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from thalweg.data.kinds.maps import RIVERS
from thalweg.data.problems import Problem
from thalweg.data.reading.choices import plain
from thalweg.data.reading.grids import Grid, as_cells, refusal
from thalweg.data.tables.rivers import thinned

MAP_SUFFIXES = (".geojson", ".kml", ".kmz")
_OTHER_FORMATS = {".shp": "a shapefile", ".gpkg": "a GeoPackage", ".gpx": "a GPX file"}
_EXPORT = "Export the rivers as GeoJSON or KML, in WGS 84 (EPSG:4326)."
# A million points take about half a gigabyte to read, and all but a few thousand are then dropped.
MOST_POINTS_READ, MOST_BYTES_READ = 1_000_000, 50 * 2**20
# The properties that may hold a river's name, best first.
_NAMES = ("stream", "streamname", "gnisname", "name", "nameen", "river", "rivername", "waterbody")
# By type of GeoJSON geometry: how deep its lines lie among its coordinates.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}

# A name, and the longitude and latitude of each point.
type Line = tuple[str, list[Any]]


def is_map(file: str, content: bytes) -> bool:
    """Whether it is meant as one, by its name or by how it starts."""
    if PurePath(file).suffix.lower() in (*MAP_SUFFIXES, ".json", *_OTHER_FORMATS):
        return True
    start = content[:2000].removeprefix(b"\xef\xbb\xbf")
    return bool(re.match(rb'(?s)\s*(<.*<kml|<kml|\{.*"(FeatureCollection|coordinates)")', start))


def map_grid(file: str, content: bytes) -> Grid:
    points = _points(file, _lines(file, content))
    kept, warnings = thinned(points), []
    if len(kept) < len(points):
        message = f"its {len(points):,} points are thinned to {len(kept):,}, to draw quickly."
        if dropped := points["line"].nunique() - kept["line"].nunique():
            message += f" The {dropped:,} shortest lines are left out."
        warnings.append(Problem(message, file, severity="warning", kind="layout"))
    rows = [
        (str(line), stream, f"{latitude:.6f}", f"{longitude:.6f}")
        for line, stream, latitude, longitude in kept[RIVERS.names].itertuples(index=False)
    ]
    return Grid(as_cells(file, rows, RIVERS.names), file, warnings=warnings, header_first=True)


def _lines(file: str, content: bytes) -> list[Line]:
    suffix = PurePath(file).suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise refusal(file, f"it is {_OTHER_FORMATS[suffix]}, which cannot be read. {_EXPORT}")
    if content.startswith(b"PK"):
        return [line for document in _unpacked(file, content) for line in _kml(file, document)]
    start = content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    _check_size(file, len(content), content.count(b","))
    if start.startswith(b"<"):
        return _kml(file, content)
    if start.startswith((b"{", b"[")):
        return _geojson(file, content)
    if not start:
        raise refusal(file, "it is empty.")
    message = "it is named as a map, but holds neither GeoJSON nor KML."
    raise refusal(file, f"{message} If it is a table, save it as CSV. {_EXPORT}")


def _check_size(file: str, size: int, commas: int = 0) -> None:
    """Refuse a map that is too large before it is parsed. A point has one comma or more."""
    if size > MOST_BYTES_READ or commas > 2 * MOST_POINTS_READ:
        limit = f"{MOST_POINTS_READ:,} points or {MOST_BYTES_READ // 2**20} MB unpacked"
        raise refusal(
            file, f"a map may have up to {limit}. Clip or simplify it, and export it again."
        )


def _points(file: str, lines: list[Line]) -> pd.DataFrame:
    lines = [(name, points) for name, points in lines if len(points) > 1]
    if not lines:
        message = "it has no lines, so no rivers to draw. Points are not read from a map:"
        raise refusal(file, f"{message} give sites a latitude and a longitude in their table.")
    try:
        degrees = np.array([point[:2] for _, points in lines for point in points], float)
        longitude, latitude = degrees.T
    except (TypeError, ValueError, KeyError, OverflowError) as error:
        raise refusal(file, "some of its points are not pairs of numbers.") from error
    if not (np.abs(degrees) <= 360).all():
        raise refusal(file, f"its coordinates are not degrees, and may be UTM metres. {_EXPORT}")
    if (np.abs(latitude) > 90).any():
        message = "it has latitudes over 90, so they seem to be swapped with the longitudes."
        raise refusal(file, f"{message} A map file gives the longitude first.")
    sizes = [len(points) for _, points in lines]
    return pd.DataFrame(
        {
            "line": np.repeat(np.arange(1, len(lines) + 1), sizes),
            "stream": np.repeat(np.array([name for name, _ in lines], object), sizes),
            "latitude": latitude,
            "longitude": (longitude + 180) % 360 - 180,
        }
    )


def _name_among(properties: dict[str, Any]) -> str:
    named = {plain(key): value for key, value in properties.items() if isinstance(value, str)}
    name = next((named[key] for key in _NAMES if named.get(key, "").strip()), "")
    # An export may cut a name in the middle of a character.
    return name.encode(errors="ignore").decode().strip()


def _geojson(file: str, content: bytes) -> list[Line]:
    try:
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252", errors="replace"))
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise refusal(file, f"its JSON is broken or cut short{where}. Export it again.") from error
    if not isinstance(document, dict) or not {
        "features",
        "geometry",
        "geometries",
        "coordinates",
    } & set(document):
        raise refusal(file, f"it is JSON, but no GeoJSON map: it has no features. {_EXPORT}")
    if "geometryType" in document:
        raise refusal(file, f"it is Esri's JSON, and not GeoJSON. {_EXPORT}")
    try:
        return list(_lines_within(document, ""))
    except (TypeError, AttributeError, RecursionError) as error:
        raise refusal(file, f"its features are not laid out as GeoJSON's. {_EXPORT}") from error


def _lines_within(item: dict[str, Any], name: str) -> Iterator[Line]:
    """The outline of a lake or a wide river is a line too."""
    name = _name_among(item.get("properties") or {}) or name
    parts = [*item.get("features", []), *item.get("geometries", []), item.get("geometry")]
    for part in filter(None, parts):
        yield from _lines_within(part, name)
    if item.get("type") in _DEPTHS:
        lines = [item.get("coordinates") or []]
        for _ in range(_DEPTHS[item["type"]]):
            lines = [inner for outer in lines for inner in outer]
        yield from ((name, list(line)) for line in lines)


def _unpacked(file: str, content: bytes) -> list[bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            _check_size(file, sum(archive.getinfo(name).file_size for name in names))
            documents = [archive.read(name) for name in names if not name.startswith("__MACOSX")]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise refusal(file, "it is a damaged or locked KMZ archive. Export it again.") from error
    if not documents:
        raise refusal(file, f"it is an archive with no KML map inside. {_EXPORT}")
    _check_size(file, 0, sum(document.count(b",") for document in documents))
    return documents


def _kml(file: str, content: bytes) -> list[Line]:
    if re.search(rb"(?i)<html", content[:2000].partition(b"<kml")[0]):
        raise refusal(file, "it is a web page, and no map. Download the map itself.")
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise refusal(
            file, f"its XML is broken or cut short ({error}). Export it again."
        ) from error
    if not root.tag.endswith(("kml", "Document", "Folder", "Placemark")):
        raise refusal(file, f"it is XML, but no KML map. {_EXPORT}")
    lines = []
    for mark in (element for element in root.iter() if element.tag.endswith("Placemark")):
        fields = {e.get("name", ""): e.text for e in mark.iterfind(".//{*}SimpleData")}
        name = _name_among(fields) or (mark.findtext("{*}name") or "").strip()
        for shape in ("LineString", "LinearRing"):
            for element in mark.iterfind(f".//{{*}}{shape}/{{*}}coordinates"):
                points = re.sub(r",\s+", ",", element.text or "").split()
                lines.append((name, [point.split(",") for point in points]))
        for track in mark.iterfind(".//{*}Track"):
            lines.append(
                (name, [(point.text or "").split() for point in track.iterfind("{*}coord")])
            )
    if not lines and root.find(".//{*}NetworkLink") is not None:
        raise refusal(file, f"it only links to a map elsewhere, which is not fetched. {_EXPORT}")
    return lines
