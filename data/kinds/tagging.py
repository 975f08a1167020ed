"""Tables of a tag study: the fish that were released, and their reads at antennas."""

from dataclasses import replace

from thalweg.data.kinds.common import CANAL, DATE, SITE, SPECIES
from thalweg.data.kinds.fish import CAPTURES, SITES
from thalweg.data.kinds.schema import Column, Kind

# Biomark's readers test their antennas with tags that begin so.
TEST_TAG = "3E7."
_TAG = CAPTURES.column("tag")
TAG = replace(_TAG, about="The tag's code", aliases=f"{_TAG.aliases}, hex tag id", required=True)

RELEASES = Kind(
    "releases",
    "tagged fish that was released",
    (
        TAG,
        replace(DATE, required=True, aliases=f"{DATE.aliases}, release date, date released"),
        SPECIES,
        CAPTURES.column("length_mm"),
        replace(SITE, aliases=f"{SITE.aliases}, release site"),
        SITES.column("river_km"),
    ),
    telltales="release date, release_date, date released",
)

DETECTIONS = Kind(
    "detections",
    "read of a tag at an antenna",
    (
        TAG,
        Column(
            "time",
            "text",
            "Its date and time",
            "date time, timestamp, detected, detection time, scan date, date",
            True,
        ),
        Column("antenna", "text", "The antenna", "antenna id, ant, antenna name", True),
        Column("array", "text", "Antennas of one array count as one", "array name, array id"),
        replace(CANAL, required=False),
    ),
    aliases="reads",
    telltales="antenna",
)

ALL = (RELEASES, DETECTIONS)
