"""Tables of canals and their flows."""

from dataclasses import replace

from thalweg.data.kinds.common import (
    CANAL,
    DATE,
    M3S,
    SPECIES,
    STREAM,
    YEAR,
)
from thalweg.data.kinds.fish import ABUNDANCE, CAPTURES
from thalweg.data.kinds.schema import Column, Kind

SALVAGE = Kind(
    "salvage",
    "canal, species and year",
    (
        YEAR,
        CANAL,
        SPECIES,
        Column(
            "count",
            "whole",
            "Fish rescued; blank where there was no rescue",
            "salvage, salvaged, rescued, number, n, fish, catch",
            fractions=True,
            required=True,
            blank_is_unsampled=True,
        ),
        STREAM,
    ),
    aliases="rescue, fish rescue",
    key=("stream", "year", "canal", "species"),
)

EXPANSION = Kind(
    "expansion",
    "species, canal and year",
    (
        SPECIES,
        Column("canal", "text", "The canal where it was measured", CANAL.aliases),
        Column(
            "entrained",
            "number",
            "Fish entrained that season",
            "entrainment",
            True,
            sign="positive",
        ),
        Column("salvaged", "number", "Fish rescued at its end", "salvage", True, sign="positive"),
        Column(
            "log_sd", "number", "Error of the ratio, on the log scale", "sdobs", sign="positive"
        ),
        replace(YEAR, required=False, about="When it was measured, if it was more than once"),
    ),
    key=("species", "canal", "year"),
)

FLOWS = Kind(
    "flows",
    "station and day",
    (
        Column(
            "station",
            "text",
            "The gauge",
            "id, station number, station id, station no, gauge, gage, site no",
        ),
        replace(DATE, required=True),
        Column(
            "flow_m3s",
            "number",
            "Daily mean flow",
            "discharge, q, daily flow, mean flow, daily discharge, mean discharge, debit, streamflow",
            required=True,
            blank_is_unsampled=True,
            sign="any",
            units=M3S,
        ),
    ),
    aliases="flow, discharge, hydrometric",
    key=("station", "date"),
)

CANALS = Kind(
    "canals",
    "canal",
    (
        CANAL,
        Column(
            "canal_stations",
            "text",
            "A+B is a sum; A|B is A, or B on days without A",
            required=True,
        ),
        Column("river_stations", "text", "The river above the canal, written alike", required=True),
    ),
    key=("canal",),
)

COVARIATES = Kind(
    "covariates",
    "year (and canal)",
    (YEAR, replace(CANAL, required=False), STREAM),
    aliases="covariate",
    key=("stream", "year", "canal"),
    keeps_other_numbers=True,
)

SALVAGE_LENGTHS = Kind(
    "salvage_lengths",
    "fish measured in a canal, or batch",
    (
        YEAR,
        CANAL,
        SPECIES,
        replace(CAPTURES.column("length_mm"), required=True),
        CAPTURES.column("count"),
        STREAM,
    ),
)

CANAL_SURVEYS = Kind(
    "canal_surveys",
    "estimate of the fish in a canal",
    (
        replace(DATE, required=True),
        replace(CANAL, required=False),
        SPECIES,
        Column(
            "abundance", "number", "Fish present that day", "present", True, blank_is_unsampled=True
        ),
        Column("sd", "number", "Its standard deviation", "se"),
        ABUNDANCE.column("cv"),
    ),
    key=("date", "canal", "species"),
)

RESIDENCE = Kind(
    "residence",
    "tagged fish's stay in a canal",
    (
        replace(CANAL, required=False),
        SPECIES,
        Column(
            "days",
            "number",
            "Days in the surveyed part",
            "residence, residence days",
            True,
            sign="positive",
        ),
    ),
)

ALL = (SALVAGE, EXPANSION, FLOWS, CANALS, COVARIATES, SALVAGE_LENGTHS, CANAL_SURVEYS, RESIDENCE)
