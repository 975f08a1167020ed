"""Shows the cells of a stored table in the workspace's units, and takes typed ones back to metric."""

import pandas as pd

from thalweg.data.kinds.common import CFS, GRAMS, KM, MM
from thalweg.data.reading.numbers import parse_number
from thalweg.data.updating.correcting import as_text

# By the end of a column's name: its end in imperial units, and the metric value of one such unit.
_IMPERIAL = {
    "_per_km": ("_per_mile", 1 / KM["mi"]),
    "length_km": ("length_ft", KM["ft"]),
    "_km": ("_miles", KM["mi"]),
    "_mm": ("_inches", MM["in"]),
    "_g": ("_lb", GRAMS["lb"]),
    "_m3s": ("_cfs", CFS),
}


def _unit(column: str, imperial: bool) -> tuple[str, float]:
    """Return a column's heading, and the metric value of the unit that the heading names."""
    for metric, (ending, factor) in _IMPERIAL.items() if imperial else ():
        if column.endswith(metric):
            return column.removesuffix(metric) + ending, factor
    return column, 1.0


def heading(column: str, imperial: bool) -> str:
    return _unit(column, imperial)[0]


def as_shown(frame: pd.DataFrame, imperial: bool) -> pd.DataFrame:
    """Return every cell as text, under a heading that names its unit."""
    text = as_text(frame)
    for column in frame:
        if (factor := _unit(column, imperial)[1]) != 1:
            converted = (frame[column] / factor).map("{:.6g}".format, na_action="ignore")
            text[column] = converted.astype("str").fillna("")
    return text.rename(columns=lambda column: heading(column, imperial))


def as_metric(column: str, typed: str, imperial: bool) -> str:
    """Convert a bare number. Anything else, such as "250 mm", is left for the reader to judge."""
    factor, number = _unit(column, imperial)[1], parse_number(typed, ".")
    return typed if factor == 1 or number is None else f"{number * factor:.12g}"
