"""Every kind of table that Thalweg reads. Column names here are public."""

from dataclasses import replace

from thalweg.data.schema import Column, Kind

PER_KM = {"fish/km": 1.0, "per km": 1.0, "/km": 1.0, "fish per km": 1.0, "fish/100m": 10.0}
MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
GRAMS = {"g": 1.0, "grams": 1.0, "kg": 1000.0, "lb": 453.59237, "lbs": 453.59237, "oz": 28.349523}
KM = {"km": 1.0, "m": 0.001, "ft": 0.0003048, "mi": 1.609344, "miles": 1.609344}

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

_ALL = (CAPTURES, SITES, TRUE_ABUNDANCE, ABUNDANCE, CATCH_RATES, SALVAGE, EXPANSION, STOCK_RECRUIT)
KINDS = {kind.name: kind for kind in _ALL}
