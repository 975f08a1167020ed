"""Tells when two names may be one stream's."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

import pandas as pd

# Two names that both have rows in this many years are two streams, as Cold Creek and Gold Creek are.
YEARS_SIDE_BY_SIDE = 3
# In a shorter word, such as the N of N Fork, another letter is no slip.
SHORTEST_WORD = 3
_IN_FULL = dict.fromkeys(("cr", "crk", "ck", "c"), "creek") | {
    "r": "river",
    "riv": "river",
    "bk": "brook",
    "br": "brook",
    "fk": "fork",
    "trib": "tributary",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
    "nf": "north fork",
    "sf": "south fork",
    "mf": "middle fork",
}
_WATERS = ("creek", "river", "brook")


def folded(name: str) -> str:
    """The same for names that differ only by case or spacing. Reach 1 1 is not Reach 11."""
    name = unicodedata.normalize("NFKC", name)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(name.split())).casefold()


def _words(name: str) -> list[str]:
    short = re.findall(r"[^\W_]+", re.sub("['’]", "", name.casefold()))
    return " ".join(_IN_FULL.get(word, word) for word in short).split()


def _is_slip(one: list[str], other: list[str]) -> bool:
    """Whether one word has a letter more, another letter, or two letters the other way round."""
    differing = [(a, b) for a, b in zip(one, other, strict=False) if a != b]
    if len(one) != len(other) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if (
        len(short) < SHORTEST_WORD
        or not (short + long).isalpha()
        or set(short + long) <= set("ivx")
    ):
        return False
    at = next((i for i, letter in enumerate(short) if letter != long[i]), len(short))
    turned = long[:at] + long[at : at + 2][::-1] + long[at + 2 :]
    return short == turned or long[at + 1 :] in (short[at:], short[at + 1 :])


def _candidates(names: Iterable[str]) -> set[tuple[str, str]]:
    """The pairs that are alike once a letter or a last word such as Creek is left out."""
    groups = defaultdict(set)
    for name in names:
        words = _words(name)
        text = "".join(words)
        # Another digit is no slip, and numbered names would pair off in their thousands.
        letters = [i for i, character in enumerate(text) if character.isalpha()]
        forms = [text, *(text[:i] + text[i + 1 :] for i in letters)]
        if words[1:] and words[-1] in _WATERS:
            forms.append("".join(words[:-1]))
        for form in forms:
            groups[form].add(name)
    return {pair for group in groups.values() for pair in itertools.combinations(sorted(group), 2)}


def lookalikes(frames: Sequence[pd.DataFrame]) -> list[tuple[str, str]]:
    """Pairs of names in these tables that may be one stream's, with the rarer name first."""
    rows: dict[str, int] = defaultdict(int)
    years: dict[str, set[int]] = defaultdict(set)
    for frame in frames:
        for name, count in frame["stream"].value_counts().items():
            rows[name] += count
        if "year" in frame:
            for name, year in frame[["stream", "year"]].dropna().drop_duplicates().to_numpy():
                years[name].add(year)
    pairs = []
    for one, other in sorted(_candidates(filter(None, rows))):
        ours, theirs = _words(one), _words(other)
        short, long = sorted((ours, theirs), key=len)
        shortened = bool(short) and short == long[:-1] and long[-1] in _WATERS
        side_by_side = len(years[one] & years[other]) >= YEARS_SIDE_BY_SIDE
        same_words = folded(" ".join(ours)) == folded(" ".join(theirs))
        if same_words or (not side_by_side and (shortened or _is_slip(ours, theirs))):
            pairs.append((one, other) if rows[one] < rows[other] else (other, one))
    return pairs


def may_be_one(rare: str, usual: str) -> str:
    return (
        f'"{rare}" and "{usual}" may be one stream spelled two ways. They are kept as two streams. '
        "If they are one, spell them alike."
    )


def taken_as_one(other: str, kept: str) -> str:
    return f'"{other}" and "{kept}" differ only by case or spacing, so both are taken as "{kept}".'
