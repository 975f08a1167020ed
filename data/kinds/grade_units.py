"""The units in which agencies give their grades."""

import re
from typing import Literal, NamedTuple

from thalweg.data.kinds.common import GRAMS, KM

type Measure = Literal["per_km", "per_100m2", "kg_per_ha"]

USUAL = ("per km", "per 100 m2", "kg per ha", "first pass per km", "first pass per 100 m2")
_LENGTHS_KM = KM | {"mile": KM["mi"], "feet": KM["ft"], "metres": KM["m"], "meters": KM["m"]}
_AREAS_M2 = {
    "m2": 1.0,
    "sqm": 1.0,
    "ha": 10_000.0,
    "hectare": 10_000.0,
    "acre": 4046.86,
    "ft2": 0.3048**2,
}


class GradeUnit(NamedTuple):
    measure: Measure
    is_first_pass: bool
    # What one of the agency's units comes to, in those of the measure.
    factor: float


def grade_unit(text: str) -> GradeUnit | None:
    """Read a unit such as `per 300 m`, `first pass per 100 m²` or `lb/acre`, or return None."""
    words = re.sub(r"[\s^,_-]", "", text.lower().replace("²", "2"))
    if not (found := re.fullmatch(r"(.*?)(?:per|/)([\d.]*)([a-z]+2?)", words)):
        return None
    what, size, unit = found[1], float(found[2] or 1), found[3]
    is_first_pass = bool(re.search("first|single|onepass|catch|cp?ue", what))
    grams = GRAMS.get(re.sub("first|single|pass", "", what))
    if size and unit in _AREAS_M2:
        area_m2 = size * _AREAS_M2[unit]
        if grams:
            return GradeUnit("kg_per_ha", is_first_pass, 10 * grams / area_m2)
        return GradeUnit("per_100m2", is_first_pass, 100 / area_m2)
    if size and unit in _LENGTHS_KM and not grams:
        return GradeUnit("per_km", is_first_pass, 1 / (size * _LENGTHS_KM[unit]))
    return None
