"""Universal Transverse Mercator to degrees, on the WGS 84 ellipsoid. NAD 83 is within 2 m of it."""

import math

EQUATORIAL_RADIUS_M, FLATTENING = 6_378_137.0, 1 / 298.257223563
SCALE, FALSE_EASTING_M, FALSE_NORTHING_SOUTH_M = 0.9996, 500_000, 10_000_000


def from_utm(easting: float, northing: float, zone: int, south: bool) -> tuple[float, float]:
    """Latitude and longitude, by Krüger's series, which is good to a millimetre within a zone."""
    n = FLATTENING / (2 - FLATTENING)
    radius = SCALE * EQUATORIAL_RADIUS_M / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    beta = (n / 2 - 2 * n**2 / 3 + 37 * n**3 / 96, n**2 / 48 + n**3 / 15, 17 * n**3 / 480)
    delta = (2 * n - 2 * n**2 / 3 - 2 * n**3, 7 * n**2 / 3 - 8 * n**3 / 5, 56 * n**3 / 15)

    north = (northing - (FALSE_NORTHING_SOUTH_M if south else 0)) / radius
    east = (easting - FALSE_EASTING_M) / radius
    terms = [(b, 2 * j * north, 2 * j * east) for j, b in enumerate(beta, 1)]
    north -= sum(b * math.sin(y) * math.cosh(x) for b, y, x in terms)
    east -= sum(b * math.cos(y) * math.sinh(x) for b, y, x in terms)

    conformal = math.asin(math.sin(north) / math.cosh(east))
    latitude = conformal + sum(d * math.sin(2 * j * conformal) for j, d in enumerate(delta, 1))
    from_meridian = math.atan2(math.sinh(east), math.cos(north))
    longitude = 6 * zone - 183 + math.degrees(from_meridian)
    return math.degrees(latitude), (longitude + 180) % 360 - 180
