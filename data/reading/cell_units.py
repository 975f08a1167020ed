"""Numbers that carry their unit or a bound in the cell, such as `300 mm` and `>250`."""

import re
from collections.abc import Mapping

from thalweg.data.kinds.schema import Column
from thalweg.data.reading.choices import plain

_FIGURES = re.compile(r"[<>≤≥=\s]*[-+]?[\d.,' ]*\d")
_BOUND = re.compile(r"(>=?|≥|<=?|≤)\s*(\d.*)")
_LONG_UNITS = {
    "millimet": "mm",
    "centimet": "cm",
    "kilomet": "km",
    "metre": "m",
    "meter": "m",
    "feet": "ft",
    "kilogram": "kg",
    "gram": "g",
    "pound": "lb",
    "ounce": "oz",
}


def short_unit(text: str) -> str:
    return next(
        (short for long, short in _LONG_UNITS.items() if plain(text).startswith(long)), text
    )


def split_unit(text: str, units: Mapping[str, float]) -> tuple[str, float] | None:
    """`30 cm` as its figures and the factor of its unit, if that is one of `units`."""
    if text[-1:].isdigit() or not (figures := _FIGURES.match(text)):
        return None
    written = plain(short_unit(text[figures.end() :]))
    for unit, factor in units.items():
        if written and written == plain(unit):
            return figures[0], factor
    return None


def unit_of_cells(column: Column, factors: Mapping[str, float]) -> str:
    """For the receipt: the unit that the first such cell has."""
    first = next(iter(factors.values()))
    return next(unit for unit, factor in column.units.items() if factor == first)


def split_bound(text: str) -> tuple[str, str] | None:
    """`≥ 250` as the side that it is open to, `>` or `<`, and its figures."""
    if not (found := _BOUND.fullmatch(text)):
        return None
    return ">" if found[1][0] in ">≥" else "<", found[2]
