"""CSV in which text stays text when a spreadsheet opens it."""

import re

import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_GUARDED = re.compile(r"^'(?='*[=+\-@\t\r])")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return _GUARDED.sub("", text) if text.startswith("'") else text


def to_csv(frame: pd.DataFrame) -> str:
    safe = frame.rename(columns=lambda name: guard(str(name)))
    for name in safe.select_dtypes(include=["object", "str"]):
        distinct = safe[name].unique().tolist()
        risky = {v: guard(v) for v in distinct if isinstance(v, str) and guard(v) != v}
        if risky:
            safe[name] = safe[name].replace(risky)
    return str(safe.to_csv(index=False, lineterminator="\n", float_format="%.12g"))
