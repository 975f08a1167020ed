"""The one rule by which a table's numbers are rounded, on the screen and in every document.

Counts and years are whole. Any other number is rounded by its unit, as it is in a sentence. Only CSV
files keep all the digits.
"""

import re

import pandas as pd

from thalweg.components.wording.words import Format, about, percent, precise, whole

_FISH = re.compile(r"(?i)\bper (km|mile|100 m²|ha|hour|minute)\b|^(fish|redds|spawners)\b(?!.*:)")
_LIMIT = re.compile(r"(?i)^(lower|upper)$")


def _in_percent(value: float) -> str:
    return percent(value / 100).strip("<%") if abs(value) >= 0.05 else about(value, 1)


def form_for(heading: str) -> Format:
    if "(%)" in heading:
        return _in_percent
    if "(mm)" in heading:
        return lambda value: whole(value) if abs(value) >= 100 else precise(value)
    return about if _FISH.search(heading) else precise


def _forms(frame: pd.DataFrame) -> dict[str, Format]:
    """Return the form of each column that is rounded. Limits go by the estimate before them."""
    forms, heading = {}, ""
    for name, values in frame.items():
        heading = heading if _LIMIT.match(str(name)) else re.sub(": (lower|upper)$", "", str(name))
        if pd.api.types.is_float_dtype(values) and (values.dropna() % 1 != 0).any():
            forms[str(name)] = form_for(heading)
    return forms


def as_printed(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table with every cell as text."""
    forms, columns = _forms(frame), {}
    for name, values in frame.items():
        is_whole = pd.api.types.is_float_dtype(values) or pd.api.types.is_integer_dtype(values)
        is_a_year = is_whole and re.search(r"(?i)year|surveyed|brood", str(name))
        form = forms.get(str(name)) or (
            "{:.0f}".format if is_a_year else whole if is_whole else str
        )
        columns[str(name)] = ["" if pd.isna(value) else form(value) for value in values]
    return pd.DataFrame(columns, dtype=object)


def rounded(frame: pd.DataFrame, but: str = "") -> pd.DataFrame:
    """Return a table whose numbers are those that would be printed, except in the column `but`."""

    def as_number(form: Format, value: float) -> float:
        said = form(value).replace(",", "").replace("−", "-")
        return value if said == "unknown" else float(said)

    frame = frame.rename(columns=str)
    for name, form in _forms(frame).items():
        if name != but:
            frame[name] = [v if pd.isna(v) else as_number(form, v) for v in frame[name]]
    return frame
