"""Numbers with either decimal mark, and with or without thousands separators."""

import re
from collections.abc import Iterable

_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    ".": re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+)(?:,\d*)?|,\d+)(?:[eE][-+]?\d+)?"),
}


def _bare(text: str) -> str:
    return _GROUPING.sub("", text.replace("−", "-").removeprefix("'"))


def parse_number(text: str, mark: str) -> float | None:
    text = _bare(text)
    if not _NUMBER[mark].fullmatch(text):
        return None
    value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return value if abs(value) < 1e15 else None


def proven_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the values that can be read in only one way, by majority."""
    votes = {".": 0, ",": 0}
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_bare(text))]
            if len(fits) == 1:
                votes[fits[0]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def is_ambiguous(text: str) -> bool:
    """`1,234` and `1.234` are each either a thousand and more, or one and a bit."""
    return bool(_EITHER.fullmatch(text))
