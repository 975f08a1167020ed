"""Coordinates of sites, and maps of rivers."""

import io
import json
import zipfile

import numpy as np
import pytest

from thalweg.data.inputs import tables_from
from thalweg.data.reading.national_grids import degrees_of
from thalweg.data.reading.reader import read_file
from thalweg.data.tables.rivers import MOST_POINTS
from thalweg.data.updating.plan import Answers, make_plan
from thalweg.data.workspaces import workspaces

ELK = [[-113.7, 47.5], [-113.8, 47.6]]
KML = b"""<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>
<name>Elk</name><LineString><coordinates>-113.7,47.5,0 -113.8,47.6,0</coordinates></LineString>
</Placemark></Document></kml>"""


def geojson(*lines, shape="MultiLineString"):
    geometry = {"type": shape, "coordinates": lines}
    feature = {"type": "Feature", "properties": {"GNIS_Name": "Elk"}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def last_site(headings, *positions):
    """The last row's position, and the warnings. Every count must be kept."""
    rows = [f"S{i};2020;5;{position}" for i, position in enumerate(positions)]
    text = "\n".join([f"Stream;Year;Redds;{headings}", *rows])
    (reading,) = read_file("a.csv", text.encode())
    assert reading.table.frame["count"].sum() == 5 * len(rows)
    point = reading.table.frame[["latitude", "longitude"]].iloc[-1].tolist()
    return point, " ".join(map(str, reading.problems))


def test_utm_agrees_with_known_points():
    # The CN Tower, and the equator on a central meridian.
    assert degrees_of(630084, 4833438, "32617") == pytest.approx((43.642567, -79.387139), abs=2e-5)
    assert degrees_of(500_000, 10_000_000, "32759") == pytest.approx((0, 171))


@pytest.mark.parametrize(
    ("headings", "position"),
    [
        ("Lat;Long", "43,642567;-79,387139"),
        ("Latitude;Longitude", "43°38'33.24\"N;79°23'13.7\"W"),
        ("Latitude;Longitude", "N43 38.554;W079 23.228"),
        ("Latitude (N);Longitude (W)", "43.642567;79.387139"),
        ("UTM Zone;Easting;Northing", "17T;630084;4833438"),
        ("UTM E (zone 17);UTM N (zone 17)", "630084;4833438"),
    ],
)
def test_a_position_may_be_written_in_many_ways(headings, position):
    assert last_site(headings, position) == (pytest.approx([43.642567, -79.387139], abs=2e-5), "")


@pytest.mark.parametrize(
    ("position", "cause", "mended"),
    [
        ("-113.5;47.5", "swapped", True),
        ("47.5;113.5", "lacks its minus sign", True),
        ("0;0", "no position", False),
        ("147.5;-113.5", "out of range", False),
        ("5262000;311000", "UTM", False),
        ("by the bridge;-113.5", "cannot be read", False),
    ],
)
def test_a_bad_position_names_its_cause_and_keeps_the_count(position, cause, mended):
    point, said = last_site("Lat;Long", "47.1;-113.1", "47.2;-113.2", position)
    assert cause in said
    assert point == [47.5, -113.5] if mended else np.isnan(point).all()


def test_utm_needs_a_zone():
    assert "needs its grid" in last_site("Easting;Northing", "311000;5262000")[1]


@pytest.mark.parametrize(
    ("name", "content"),
    [("sites.geojson", geojson(ELK)), ("a.kml", KML), ("a.kmz", zipped("doc.kml", KML))],
)
def test_a_map_is_a_table_of_rivers_that_can_be_stored_and_added_to(name, content, empty_home):
    tables = tables_from(read_file(name, content))
    stored = workspaces.create("Map", tables.all()).tables
    assert stored["rivers"].to_numpy().tolist() == [[1, "Elk", y, x] for x, y in ELK]
    more = tables_from(read_file("b.geojson", geojson([[-113, 47], [-112, 46]], ELK)))
    after = make_plan(stored, more.all(), Answers()).table("rivers")
    assert after.frame["line"].tolist() == [1, 1, 2, 2]


def test_a_large_map_is_thinned_and_keeps_its_ends():
    line = np.linspace(*ELK, 30_000).round(6).tolist()
    rivers = tables_from(read_file("a.geojson", geojson(line)))["rivers"]
    assert MOST_POINTS / 4 < len(rivers) <= MOST_POINTS
    assert rivers["latitude"].iloc[[0, -1]].tolist() == [47.5, 47.6]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.geojson", b"year,count\n2020,4", "neither GeoJSON nor KML"),
        ("a.geojson", geojson(ELK)[:-9], "cut short"),
        ("a.json", b'{"name": "Elk"}', "no features"),
        ("a.geojson", geojson(*ELK, shape="MultiPoint"), "no lines"),
        ("a.geojson", geojson([[311000, 5262000], [311500, 5262500]]), "not degrees"),
        ("a.geojson", geojson([point[::-1] for point in ELK]), "swapped"),
        ("a.geojson", geojson([[1], "x"]), "not pairs of numbers"),
        ("a.kml", KML[:-9], "cut short"),
        ("a.kmz", zipped("photo.jpg", b""), "no KML map inside"),
        ("a.shp", b"\0\0'\n", "a shapefile"),
    ],
)
def test_a_file_that_is_no_map_names_the_cause(name, content, cause):
    with pytest.raises(ValueError, match=cause):
        tables_from(read_file(name, content))
