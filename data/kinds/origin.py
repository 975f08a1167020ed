"""The words by which a table says that a fish is wild or stocked."""

import re

WILD, STOCKED = "wild", "stocked"

_WILD = r"w|wld|wild\b.*|n|nat|natural(ly|i[sz]ed)?\b.*|nor|no|not stocked|sauvage"
_STOCKED = r"h|hat|hatch|hatchery\b.*|hor|s|stk|stocked\b.*|planted|farmed|reared|ensemenc[ée]e?"
_UNKNOWN = r"u|unk|unkn|unknown|\?|undetermined|not recorded"
_YES, _NO = r"y|yes|t|true|x|1(\.0)?", r"n|no|f|false|0(\.0)?"


def origin_named(text: str, heading: str = "") -> str | None:
    """Return `wild`, `stocked`, blank if the cell says unknown, or None if it is not understood.

    Under a heading that names only one of the two, such as "Hatchery", a cell may be yes or no.
    """
    word = " ".join(text.casefold().replace("_", " ").split())
    asks_wild, asks_stocked = (re.search(p, heading.casefold()) for p in ("wild", "hatch|stock"))
    meanings = {_UNKNOWN: ""}
    if asks_wild and not asks_stocked:
        meanings |= {_YES: WILD, _NO: STOCKED}
    if asks_stocked and not asks_wild:
        meanings |= {_YES: STOCKED, _NO: WILD}
    if not (re.search("wild|natural", word) and re.search("hatch|stocked", word)):
        meanings |= {_WILD: WILD, _STOCKED: STOCKED}
    return next((origin for words, origin in meanings.items() if re.fullmatch(words, word)), None)
