"""Every kind of table that Thalweg reads. Column names here are public."""

from dataclasses import replace

from thalweg.data.schema import Column, Kind

PER_KM = {"fish/km": 1.0, "per km": 1.0, "/km": 1.0, "fish per km": 1.0, "fish/100m": 10.0}
MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
GRAMS = {"g": 1.0, "grams": 1.0, "kg": 1000.0, "lb": 453.59237, "lbs": 453.59237, "oz": 28.349523}
KM = {"km": 1.0, "m": 0.001, "ft": 0.0003048, "mi": 1.609344, "miles": 1.609344}
CFS = 0.028316846592

YEAR = Column("year", "year", "Calendar year", "yr, survey year, sample year, annee", True)
SPECIES = Column(
    "species",
    "species",
    "Code or name; may be left out where there is one species",
    "species code, species name, spp, sp, common name, species common name, fish species",
)
CANAL = Column("canal", "text", "Name of the canal", "canal name, diversion, headworks", True)
SITE = Column(
    "site", "text", "Name of the site", "site id, site code, site name, location, station"
)
DATE = Column(
    "date",
    "date",
    "Day",
    "sample date, survey date, capture date, activity date, date time, day, timestamp",
)
FORK_LENGTH, TOTAL_LENGTH = "fork length, fl, fork", "total length, tl"

CAPTURES = Kind(
    "captures",
    "fish caught, or batch",
    (
        DATE,
        replace(YEAR, required=False),
        SITE,
        Column(
            "pass",
            "whole",
            "From 1",
            "pass number, pass no, run, session, occasion",
            sign="positive",
        ),
        SPECIES,
        Column(
            "length_mm",
            "number",
            "Fork or total length",
            f"{FORK_LENGTH}, {TOTAL_LENGTH}, len, fish length, length 1",
            sign="positive",
            units=MM,
        ),
        Column(
            "weight_g",
            "number",
            "Weight",
            "wt, mass, wgt, fish weight",
            sign="positive",
            units=GRAMS,
        ),
        Column(
            "tag",
            "tag",
            "The tag that it carried or was given",
            "tag number, tag no, tag id, tag code, pit, pit tag, pit number, pit tag number, floy, floy tag",
        ),
        Column("recapture", "flag", "Yes if it was marked already", "recap, recaptured"),
        Column("released", "flag", "No if it was kept out of the site until the survey ended"),
        Column(
            "count",
            "whole",
            "Fish in the batch; blank is 1",
            "number, n, no of fish, catch, number caught",
        ),
        Column("age", "number", "Years", "age years, age yr"),
        Column("scale_age", "number", "Years, read from scales", "scale, scales, age scale"),
        Column(
            "otolith_age",
            "number",
            "Years, read from otoliths",
            "otolith, otoliths, oto age, otoage, age otolith",
        ),
        Column("sex", "text", "Sex", "gender"),
    ),
    aliases="capture, fish, fish data, catch, catches, electrofishing",
    one_of=("date", "year"),
)

SITES = Kind(
    "sites",
    "site fished in a year",
    (
        YEAR,
        replace(SITE, required=True),
        Column(
            "length_km",
            "number",
            "Length of river fished",
            "site length, distance, reach length, km, length fished",
            required=True,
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
    ),
    aliases="site, effort",
    key=("year", "site"),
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
            sign="positive",
            units=PER_KM,
        ),
        Column(
            "lower",
            "number",
            "Lower 95% limit",
            "lower 95, lower ci, lower 95 ci, lcl, lci, low, 2.5%",
            sign="positive",
            units=PER_KM,
        ),
        Column(
            "upper",
            "number",
            "Upper 95% limit",
            "upper 95, upper ci, upper 95 ci, ucl, uci, high, 97.5%",
            sign="positive",
            units=PER_KM,
        ),
        Column("sd", "number", "Standard deviation, instead of limits", "se", units=PER_KM),
        Column(
            "cv",
            "number",
            "Coefficient of variation, instead of limits",
            units={"fraction": 1.0, "%": 0.01},
        ),
    ),
    aliases="estimates, annual estimates, density, densities",
    key=("year", "species", "size_class"),
)

CATCH_RATES = Kind(
    "catch_rates",
    "reach, species and year",
    (
        YEAR,
        Column("reach", "text", "Stretch of river", "section"),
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
    ),
    aliases="cpue, catch rate",
    key=("year", "reach", "species"),
)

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
            required=True,
            blank_is_unsampled=True,
        ),
    ),
    aliases="rescue, fish rescue",
    key=("year", "canal", "species"),
)

EXPANSION = Kind(
    "expansion",
    "species",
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
    ),
    key=("species", "canal"),
)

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
            sign="positive",
        ),
        Column(
            "recruits",
            "number",
            "Recruits from that brood",
            "recruitment, return, returns",
            required=True,
            blank_is_unsampled=True,
            sign="positive",
        ),
        Column("recruits_sd", "number", "Standard deviation of recruits", "recruits se"),
        Column("exclude", "flag", "Yes to leave the year out", "excluded, omit"),
    ),
    aliases="stock recruitment, spawner recruit, spawners and recruits",
    key=("stock", "brood_year"),
    keeps_other_numbers=True,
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
            units={"m3/s": 1.0, "cms": 1.0, "cumecs": 1.0, "cfs": CFS, "ft3/s": CFS, "L/s": 0.001},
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
    (YEAR, replace(CANAL, required=False)),
    aliases="covariate",
    key=("year", "canal"),
    keeps_other_numbers=True,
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
    ),
    aliases="readings, ageing",
)

SERIES = Kind("series", "year", (YEAR,), "time series", ("year",), keeps_other_numbers=True)

SALVAGE_LENGTHS = Kind(
    "salvage_lengths",
    "fish measured in a canal, or batch",
    (
        YEAR,
        CANAL,
        SPECIES,
        replace(CAPTURES.column("length_mm"), required=True),
        CAPTURES.column("count"),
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

SPAWNERS = Kind(
    "spawners",
    "year of spawner counts",
    (
        YEAR,
        Column("spawners", "number", "Where they are known", "escapement"),
        Column("fish_days", "number", "The sum of daily counts"),
        Column("peak_count", "number", "The highest daily count", "peak"),
    ),
    aliases="escapement",
    key=("year",),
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
            blank_is_unsampled=True,
        ),
    ),
    key=("spawn_year", "species"),
)

_ALL = (
    *(CAPTURES, SITES, TRUE_ABUNDANCE, ABUNDANCE, CATCH_RATES, HISTORIES, RECAPTURES, AGE_READINGS),
    *(SALVAGE, EXPANSION, FLOWS, CANALS, COVARIATES, SALVAGE_LENGTHS, CANAL_SURVEYS, RESIDENCE),
    *(STOCK_RECRUIT, SPAWNERS, AGE_COUNTS, SERIES),
)
KINDS = {kind.name: kind for kind in _ALL}
