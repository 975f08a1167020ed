"""The table behind the map."""

from dataclasses import replace

from thalweg.data.kinds.common import LATITUDE, LONGITUDE, STREAM
from thalweg.data.kinds.schema import Column, Kind

RIVERS = Kind(
    "rivers",
    "point of a line on the map",
    (
        Column("line", "whole", "The same number for all the points of one line", required=True),
        replace(STREAM, about="Name of the stream, if it has one"),
        replace(LATITUDE, required=True),
        replace(LONGITUDE, required=True),
    ),
)

ALL = (RIVERS,)
