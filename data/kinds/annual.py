"""Tables with a row for each year or brood."""

from dataclasses import replace

from thalweg.data.kinds.common import EPSG, LATITUDE, LONGITUDE, SITE, SPECIES, STREAM, YEAR
from thalweg.data.kinds.schema import Column, Kind

STOCK_RECRUIT = Kind(
    "stock_recruit",
    "brood year",
    (
        Column("stock", "text", "Name of the stock", "population"),
        Column("brood_year", "year", "Year of spawning", "year, brood, spawn year", True),
        Column(
            "spawners",
            "number",
            "Spawners",
            "escapement, adults, spawning stock",
            required=True,
            blank_is_unsampled=True,
        ),
        Column(
            "recruits",
            "number",
            "Recruits from that brood",
            "recruitment, return, returns",
            required=True,
            blank_is_unsampled=True,
        ),
        Column("recruits_sd", "number", "Standard deviation of recruits", "recruits se"),
        Column("exclude", "flag", "Yes to leave the year out", "excluded, omit"),
    ),
    aliases="stock recruitment, spawner recruit, spawners and recruits",
    key=("stock", "brood_year"),
    keeps_other_numbers=True,
)

SPAWNERS = Kind(
    "spawners",
    "year of spawner counts",
    (
        YEAR,
        Column("spawners", "number", "Where they are known", "escapement"),
        Column("fish_days", "number", "The sum of daily counts"),
        Column("peak_count", "number", "The highest daily count", "peak"),
        STREAM,
    ),
    aliases="escapement",
    key=("stream", "year"),
    one_of=("spawners", "fish_days", "peak_count"),
)

AGE_COUNTS = Kind(
    "age_counts",
    "spawn year",
    (
        Column("spawn_year", "year", "Of the age-1 fish", "year, brood year", True),
        SPECIES,
        Column(
            "age1", "whole", "Fish of that brood, aged at 1", required=True, blank_is_unsampled=True
        ),
        Column(
            "age2", "whole", "Age-2 fish in the same sample", required=True, blank_is_unsampled=True
        ),
        Column(
            "egg_loss",
            "number",
            "Percent of that brood's eggs",
            "loss",
            True,
            units={"%": 1.0, "percent": 1.0, "fraction": 100.0},
            blank_is_unsampled=True,
        ),
    ),
    key=("spawn_year", "species"),
)

COUNTS = Kind(
    "counts",
    "stream or site, and year",
    (
        replace(YEAR, aliases=f"{YEAR.aliases}, spawn year, spawning year, run year, return year"),
        STREAM,
        replace(SITE, aliases=f"{SITE.aliases}, reach, section, index reach, weir name"),
        SPECIES,
        Column(
            "count",
            "whole",
            "Redds, fish at a weir, or a first-pass catch; blank if not counted",
            "redds, redd count, weir count",
            fractions=True,
            required=True,
            blank_is_unsampled=True,
        ),
        Column(
            "effort",
            "number",
            "Such as km walked or hours fished",
            "effort km, effort hours, km surveyed, km walked, miles surveyed, length surveyed, "
            "distance surveyed, hours fished, days operated",
        ),
        LATITUDE,
        LONGITUDE,
        Column("sample", "text", "Tells repeated samples of a site apart", "replicate"),
        EPSG,
    ),
    key=("stream", "site", "species", "year", "sample"),
)

SERIES = Kind("series", "year", (YEAR,), "time series", ("year",), keeps_other_numbers=True)

ALL = (STOCK_RECRUIT, SPAWNERS, AGE_COUNTS, COUNTS, SERIES)
