"""Units and columns that several kinds of table share."""

from thalweg.data.kinds.schema import Column

_PER = {"km": 1.0, "100m": 10.0, "300m": 1 / 0.3, "mile": 1 / 1.609344, "1000ft": 1 / 0.3048}
PER_KM = {
    f"{lead}{per}": factor
    for per, factor in _PER.items()
    for lead in ("fish/", "per ", "/", "fish per ")
}
MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
GRAMS = {"g": 1.0, "grams": 1.0, "kg": 1000.0, "lb": 453.59237, "lbs": 453.59237, "oz": 28.349523}
KM = {"km": 1.0, "m": 0.001, "ft": 0.0003048, "mi": 1.609344, "miles": 1.609344}
CFS = 0.028316846592
M3S = {"m3/s": 1.0, "cms": 1.0, "cumecs": 1.0, "cfs": CFS, "ft3/s": CFS, "L/s": 0.001}
M3S |= {
    "kcfs": 1000 * CFS,
    "ML/d": 1 / 86.4,
    "ML/day": 1 / 86.4,
    "dam3/d": 1 / 86.4,
    "dam3/day": 1 / 86.4,
}

YEARS = {"years": 1.0, "year": 1.0, "yr": 1.0, "yrs": 1.0}

YEAR = Column(
    "year", "year", "Calendar year", "yr, survey year, sample year, annee, event date year", True
)
SPECIES = Column(
    "species",
    "species",
    "Code or name; may be left out where there is one species",
    "species code, species name, spp, sp, common name, species common name, fish species",
    guesses="scientific name, latin name, taxon, taxon id, spname, spec, sp code, spp code, species id, "
    "taxon common name, taxon name",
)
CANAL = Column("canal", "text", "Name of the canal", "canal name, diversion, headworks", True)
SITE = Column(
    "site",
    "text",
    "Name of the site",
    "site id, site code, site name, location, station",
    guesses="site no, site number, station id, station name, station code, station no",
)
STREAM = Column(
    "stream",
    "text",
    "Name of the stream, where there are several",
    "river, creek, stream name, river name, creek name, tributary, waterbody, waterbody name, water",
)
LATITUDE = Column(
    "latitude",
    "number",
    "Degrees north; or give easting and northing, or a British grid reference",
    "lat, lat dd, latitude dd, decimal latitude, dec lat, lat dms, latitude dms, "
    "site latitude, site lat, start latitude, start lat, latitude n, lat n",
    sign="any",
)
LONGITUDE = Column(
    "longitude",
    "number",
    "Degrees east, so negative in the Americas",
    "lon, long, lng, lon dd, long dd, longitude dd, decimal longitude, dec long, dec lon, "
    "long dms, longitude dms, site longitude, site long, site lon, "
    "start longitude, start long, longitude w, long w",
    sign="any",
)
EPSG = Column(
    "epsg",
    "whole",
    "The code of the grid of any easting and northing",
    "epsg code, srid, wkid",
    dispensable=True,
)
DATE = Column(
    "date",
    "date",
    "Day",
    "sample date, survey date, capture date, activity date, date time, day, timestamp",
    guesses="start date, collect date, collection date, date sampled, sampling date, date caught, "
    "pass start time, event date",
)
FORK_LENGTH, TOTAL_LENGTH = "fork length, fl, fork", "total length, tl"
