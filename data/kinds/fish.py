"""Tables of fish caught, and of estimates made from them."""

from dataclasses import replace

from thalweg.data.kinds.common import (
    DATE,
    EPSG,
    FORK_LENGTH,
    GRAMS,
    KM,
    LATITUDE,
    LONGITUDE,
    MM,
    PER_KM,
    SITE,
    SPECIES,
    STREAM,
    TOTAL_LENGTH,
    YEAR,
    YEARS,
)
from thalweg.data.kinds.schema import Column, Kind

SEASON = Column("season", "text", "Which of a year's surveys", "survey season, sampling season")

NAME = Column("name", "text", "What pages call the site, where `site` is an ID")
SECONDS = Column(
    "effort_seconds",
    "number",
    "Time fished, in seconds",
    "time s, seconds, effort s, effort sec, effort secs",
    dispensable=True,
)

CAPTURES = Kind(
    "captures",
    "fish caught, or batch",
    (
        DATE,
        replace(YEAR, required=False),
        SEASON,
        SITE,
        Column(
            "pass",
            "whole",
            "From 1",
            "pass number, pass no, run, session, occasion",
            sign="positive",
            guesses="pass num, run no, run number, removal pass, effort number, haul pass, "
            "haul or pass, haul no pass no, haul number pass number",
        ),
        SPECIES,
        Column(
            "length_mm",
            "number",
            "Fork or total length",
            f"{FORK_LENGTH}, {TOTAL_LENGTH}, len, fish length, length 1",
            sign="positive",
            units=MM,
            guesses="size bin, length bin, length group",
        ),
        Column(
            "weight_g",
            "number",
            "Weight",
            "wt, mass, wgt, fish weight",
            sign="positive",
            units=GRAMS,
            guesses="w, wght, wet weight, body weight, total weight, body mass",
        ),
        Column(
            "tag",
            "tag",
            "The tag that it carried or was given",
            "tag number, tag no, tag id, tag code, pit, pit tag, pit number, pit tag number, floy, floy tag",
        ),
        Column("recapture", "flag", "Yes if it was marked already", "recap, recaptured"),
        Column(
            "marked",
            "flag",
            "Yes if it was given a mark, such as a fin clip",
            "mark applied, mark given, new mark, clipped, fin clipped",
            dispensable=True,
            words=("marked, clip, clipped", "unmarked, unclipped"),
        ),
        Column("released", "flag", "No if it was kept out of the site until the survey ended"),
        Column(
            "dead",
            "flag",
            "Yes if it died",
            "mort, morts, mortality, ef mortality, died, killed",
            dispensable=True,
            words=("dead, d, mort, m, died, killed", "alive, a, live, l"),
        ),
        Column(
            "count",
            "whole",
            "Fish in the batch; blank is 1",
            "number, n, no of fish, catch, number caught",
            guesses="number of fish, num fish, n fish, num fish caught, num caught, no caught, n caught, "
            "fish caught, number captured, captured count, fish count, individual count, quantity, qty, "
            "bulk fish count, total count, total number, total num, total caught",
        ),
        Column(
            "age",
            "number",
            "Years",
            "age years, age yr",
            guesses="total age, final age",
            cell_units=YEARS,
        ),
        Column("scale_age", "number", "Years, read from scales", "scale, scales, age scale"),
        Column(
            "otolith_age",
            "number",
            "Years, read from otoliths",
            "otolith, otoliths, oto age, otoage, age otolith",
        ),
        Column("sex", "text", "Sex", "gender"),
        Column(
            "origin",
            "text",
            "Wild or stocked",
            "fish origin, origin code, rear type, rearing type, rearing origin, wild or hatchery, "
            "hatchery or wild, wild hatchery, hatchery wild, wild or stocked, stocked or wild, "
            "wild stocked, stocked wild",
            guesses="rearing, rear, w h, h w, wild, hatchery, stocked, is wild, is hatchery, "
            "is stocked, hatchery origin",
        ),
        STREAM,
    ),
    aliases="capture, fish, fish data, catch, catches, electrofishing",
    one_of=("date", "year"),
)

SITES = Kind(
    "sites",
    "site fished in a year",
    (
        replace(YEAR, about="Calendar year; without this column, every year", required=False),
        replace(SITE, required=True),
        Column(
            "length_km",
            "number",
            "Length of river fished",
            "site length, distance, reach length, km, length fished",
            guesses="section length, station length, transect length, distance fished, "
            "survey length, site reach length, survey site length, ef length, length sampled",
            sign="positive",
            units=KM,
        ),
        Column(
            "passes",
            "whole",
            "Passes fished",
            "number of passes, no of passes, n passes",
            sign="positive",
        ),
        SEASON,
        Column("reach", "text", "The stretch of river that it lies in", "reach name, section"),
        Column(
            "river_km",
            "number",
            "Where it lies along the river",
            "rkm, river kilometre, river kilometer",
            sign="any",
            units=KM,
            dispensable=True,
        ),
        Column(
            "effort_hours",
            "number",
            "Time fished on the first pass",
            "fishing time, shock time, shocking time, electrofishing time, time fished, "
            "shock, shocking, electrofishing, ef",
            units={"hours": 1.0, "h": 1.0, "hr": 1.0, "hrs": 1.0}
            | dict.fromkeys(("minutes", "min"), 1 / 60)
            | dict.fromkeys(("seconds", "secs", "sec", "s"), 1 / 3600),
            dispensable=True,
        ),
        STREAM,
        LATITUDE,
        LONGITUDE,
        NAME,
        Column(
            "width_m",
            "number",
            "Mean wetted width",
            "fished width, wetted width, mean width, mean wetted width, survey width, ef width",
            sign="positive",
            units={"m": 1.0, "ft": 0.3048},
            dispensable=True,
        ),
        Column(
            "area_m2",
            "number",
            "Area fished, beside the length or in its place",
            "fished area, area fished, site area, survey area, wetted area, sampled area",
            sign="positive",
            units={"m2": 1.0, "sq m": 1.0, "ft2": 0.3048**2, "sq ft": 0.3048**2, "ha": 10_000.0},
            dispensable=True,
        ),
        SECONDS,
        Column(
            "selective",
            "flag",
            "Yes if only some species were recorded",
            "is species selective",
            dispensable=True,
        ),
        EPSG,
    ),
    aliases="site, effort",
    key=("stream", "year", "site", "season"),
    one_of=("length_km", "area_m2", "effort_seconds", "effort_hours"),
)

TIMED_CATCHES = Kind(
    "timed_catches",
    "species at a visit that was fished for a time, and not over a length",
    (
        YEAR,
        replace(SITE, required=True),
        SPECIES,
        Column("count", "whole", "Fish caught", required=True),
        SECONDS,
        NAME,
        STREAM,
        LATITUDE,
        LONGITUDE,
    ),
    telltales="timed",
)

TRUE_ABUNDANCE = Kind(
    "true_abundance",
    "50 mm length bin and year of a simulated survey",
    (
        YEAR,
        SPECIES,
        Column("up_to_mm", "whole", "Upper end of the bin", required=True),
        Column("true_density", "number", "Fish per km at the sites", required=True),
    ),
    key=("year", "species", "up_to_mm"),
)

ABUNDANCE = Kind(
    "abundance",
    "annual estimate",
    (
        YEAR,
        SPECIES,
        Column("size_class", "size_class", "Such as >250 or all", "size, sizes, length class"),
        Column(
            "density",
            "number",
            "Fish per km (the median)",
            "fish per km, fish/km, estimate, median, abundance",
            required=True,
            blank_is_unsampled=True,
            units=PER_KM | {"as given": 1.0},
        ),
        Column(
            "lower",
            "number",
            "Lower 95% limit",
            "lower 95, lower ci, lower 95 ci, lcl, lci, low, 2.5%",
            units=PER_KM,
        ),
        Column(
            "upper",
            "number",
            "Upper 95% limit",
            "upper 95, upper ci, upper 95 ci, ucl, uci, high, 97.5%",
            units=PER_KM,
        ),
        Column(
            "unit",
            "text",
            "What is counted, such as fish, if it is not fish per km",
            dispensable=True,
        ),
        Column("sd", "number", "Standard deviation, instead of limits", "se", units=PER_KM),
        Column(
            "cv",
            "number",
            "Coefficient of variation, instead of limits",
            units={"fraction": 1.0, "%": 0.01},
        ),
        STREAM,
        SITE,
        LATITUDE,
        LONGITUDE,
        EPSG,
    ),
    aliases="estimates, annual estimates, density, densities",
    key=("stream", "site", "year", "species", "size_class"),
)

CATCH_RATES = Kind(
    "catch_rates",
    "reach, species and year",
    (
        YEAR,
        Column("reach", "text", "Stretch of river", "section", guesses="site"),
        SPECIES,
        Column(
            "fish_per_km",
            "number",
            "First-pass catch per km",
            "cpue, cue, catch rate, catch per km",
            required=True,
            blank_is_unsampled=True,
            units=PER_KM,
        ),
        STREAM,
    ),
    aliases="cpue, catch rate",
    key=("stream", "year", "reach", "species"),
)

HISTORIES = Kind(
    "histories",
    "capture history",
    (
        replace(YEAR, required=False),
        SPECIES,
        Column("history", "tag", "Such as 0110", "ch, capture history, encounter history", True),
        Column(
            "count", "whole", "Fish with that history; blank is 1", "freq, frequency, n, number"
        ),
        Column(
            "length_km", "number", "Length fished", "length fished, km", sign="positive", units=KM
        ),
        STREAM,
    ),
    aliases="history, capture histories",
)

RECAPTURES = Kind(
    "recaptures",
    "growth increment",
    (
        SPECIES,
        Column("release_year", "year", "Year of release", "year, year tagged, tag year"),
        Column(
            "release_length_mm",
            "number",
            "At release",
            "length at release, l1, lm",
            True,
            sign="positive",
            units=MM,
        ),
        Column(
            "recapture_length_mm",
            "number",
            "At recapture",
            "length at recapture, l2, lr",
            True,
            sign="positive",
            units=MM,
        ),
        Column(
            "years_at_large",
            "number",
            "Whole or fractional",
            "time at large, at large, dt",
            required=True,
            units={"years": 1.0, "days": 1 / 365.25},
        ),
        STREAM,
    ),
    aliases="increments, tag growth",
)

AGE_READINGS = Kind(
    "age_readings",
    "reading",
    (
        replace(YEAR, required=False),
        SPECIES,
        Column("fish", "text", "Which fish", "fish id, id, sample, specimen", True),
        Column("reader", "text", "Who read it", "ager, observer", True),
        Column("replicate", "whole", "Which of that reader's readings", "reading, rep"),
        Column(
            "age", "number", "As read", "read age, estimated age", True, blank_is_unsampled=True
        ),
        Column("known_age", "number", "Where it is known", "true age"),
        STREAM,
    ),
    aliases="readings, ageing",
)

ALL = (
    CAPTURES,
    SITES,
    TIMED_CATCHES,
    TRUE_ABUNDANCE,
    ABUNDANCE,
    CATCH_RATES,
    HISTORIES,
    RECAPTURES,
    AGE_READINGS,
)
