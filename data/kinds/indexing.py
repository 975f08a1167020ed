"""Tables of fish seen but not caught, and of the river around them."""

from dataclasses import replace

from thalweg.data.kinds.common import (
    DATE,
    KM,
    M3S,
    MM,
    SITE,
    SPECIES,
    STREAM,
    YEAR,
)
from thalweg.data.kinds.schema import Column, Kind

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
RIVER = Column("river", "text", "Name of the river", "stream, waterbody")
RIVER_KM = Column(
    "river_km", "number", "Position along the river", "rkm, river kilometre", sign="any"
)
WIDTH = Column(
    "width_m",
    "number",
    "Useable width",
    "useable width, usable width",
    sign="positive",
    units=METRES,
)
BANK_LENGTH = Column(
    "length_m",
    "number",
    "Length of bank",
    "site length, bank length",
    True,
    sign="positive",
    units=METRES,
)

BOAT_COUNTS = Kind(
    "boat_counts",
    "fish seen from the boat, or batch",
    (
        YEAR,
        replace(SITE, required=True),
        Column(
            "pass", "whole", "Which count of the site that year", "session, run", sign="positive"
        ),
        Column("observer", "text", "Who estimated the length"),
        SPECIES,
        Column(
            "length_mm",
            "number",
            "As estimated",
            "estimated length, fork length, len",
            sign="positive",
            units=MM,
        ),
        Column(
            "count", "whole", "Fish in the batch; blank is 1, and 0 an empty visit", "number, n"
        ),
        Column(
            "counted_km",
            "number",
            "If not the whole site",
            "length counted",
            sign="positive",
            units=KM,
        ),
        STREAM,
    ),
    aliases="boat count, observer counts",
    telltales="estimated",
)

SNORKEL_COUNTS = Kind(
    "snorkel_counts",
    "swimmer's count of a site",
    (
        YEAR,
        replace(SITE, required=True),
        RIVER,
        RIVER_KM,
        BANK_LENGTH,
        WIDTH,
        Column(
            "share_surveyed",
            "number",
            "Of the site; blank is 1",
            "survey proportion",
            sign="positive",
        ),
        Column("design", "text", "Study design, where it has changed", "study design"),
        Column("swimmer", "text", "Who counted", "snorkeler, snorkeller, diver, observer"),
        SPECIES,
        Column(
            "count",
            "whole",
            "Age-1 fish seen, marked ones included",
            "number, n, fish",
            True,
            blank_is_unsampled=True,
        ),
        Column("marked", "whole", "Marked fish present", "marks"),
        Column("resighted", "whole", "Marked fish seen", "resights, resightings"),
    ),
    aliases="snorkel",
    telltales="swimmer, snorkel, resight",
)

BANKS = Kind(
    "banks",
    "stretch of bank, snorkelled or not",
    (RIVER, SITE, RIVER_KM, BANK_LENGTH, WIDTH),
    aliases="shoreline",
    telltales="bank",
)

RIVER_READINGS = Kind(
    "river_readings",
    "reading, at any time step",
    (
        DATE,
        Column("time", "text", "Time of day, if the date does not give it"),
        replace(YEAR, required=False),
        Column("month", "whole", "1 to 12, with a year instead of a date", sign="positive"),
        Column("flow_m3s", "number", "Flow", "discharge, q", sign="any", units=M3S),
        Column(
            "temperature",
            "number",
            "Of the water, in °C; °F is converted",
            "temp, temperature c, water temperature, water temp, temperature f, temp c, temp f",
            sign="any",
        ),
    ),
    aliases="logger, temperatures",
    key=("date", "time"),
    one_of=("date", "month"),
    keeps_other_numbers=True,
    telltales="temp",
)

ALL = (BOAT_COUNTS, SNORKEL_COUNTS, BANKS, RIVER_READINGS)
