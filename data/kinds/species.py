"""Species codes (Alberta's four-letter ones) and the names that people write for them."""

import re

import pandas as pd

# Code: the name shown, then other spellings.
_SPECIES = {
    "RNTR": ("Rainbow trout", "rainbow", "RB", "RBT", "Oncorhynchus mykiss", "O. mykiss"),
    "BNTR": ("Brown trout", "brown", "BNT", "Brown / sea trout", "Salmo trutta", "S. trutta"),
    "MNWH": ("Mountain whitefish", "MW", "MWF", "Prosopium williamsoni", "P. williamsoni"),
    "CTTR": ("Cutthroat trout", "cutthroat", "Oncorhynchus clarkii", "Oncorhynchus clarki"),
    "BLTR": ("Bull trout", "Salvelinus confluentus"),
    "BKTR": ("Brook trout", "Salvelinus fontinalis"),
    "ARGR": ("Arctic grayling", "Thymallus arcticus"),
    "WALL": ("Walleye", "Sander vitreus"),
    "NRPK": ("Northern pike", "Esox lucius"),
    "BURB": ("Burbot", "Lota lota"),
    "LNDC": ("Longnose dace", "Rhinichthys cataractae"),
    "LNSC": ("Longnose sucker", "Catostomus catostomus"),
    "WHSC": ("White sucker", "Catostomus commersonii"),
}

LONGEST_CODE = 4
_FISH = {"salmon", "trout", "char", "charr", "grayling", "whitefish", "steelhead", "kokanee", "eel"}
_FISH |= {"chinook", "coho", "chum", "pink", "sockeye", "lamprey", "sturgeon", "shad", "alewife"}
_FISH |= {"bass", "pike", "perch", "carp", "dace", "chub", "sucker", "sculpin", "minnow", "roach"}
_PROPER = {"Atlantic", "Pacific", "Arctic", "European", "American", "Chinook", "Dolly", "Varden"}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


_CODES = {_letters(name): code for code, names in _SPECIES.items() for name in (code, *names)}


def known_species(text: str) -> str | None:
    return _CODES.get(_letters(text))


def species_code(text: str) -> str:
    """One spelling per species: its code if known, otherwise the user's words in one case."""
    words = " ".join(text.split())
    # FWMIS forms write BROWN TROUT -BNTR.
    if coded := re.fullmatch(r".+ -([A-Za-z]{4})", words):
        return coded[1].upper()
    return known_species(words) or (words.upper() if len(words) <= 4 else words.capitalize())


def split_species(heading: str) -> tuple[str, str] | None:
    """A known species named within a heading, and the heading's other words."""
    words = re.findall(r"[^\W_]+", heading)[:12]
    for count in (3, 2, 1):
        for i in range(len(words) - count + 1):
            if code := known_species("".join(words[i : i + count])):
                return code, " ".join(words[:i] + words[i + count :])
    return None


def species_name(code: str | None) -> str:
    if code and code.lower() in _FISH:
        # A short name, such as Coho, is stored in capitals as codes are.
        return code.capitalize()
    return _SPECIES[code][0] if code in _SPECIES else code or "Fish"


def is_a_bare_code(code: str) -> bool:
    """Return whether a species is known only by a code, such as `LL`. `CHUM` is a word."""
    is_short = 0 < len(code) <= LONGEST_CODE and code == code.upper()
    return (is_short or code.isdecimal()) and not names_a_fish(code)


def names_a_fish(text: str) -> bool:
    """Return whether it is a known species, or holds a word such as salmon."""
    return bool(known_species(text) or _FISH & set(re.findall(r"[a-z]+", text.lower())))


def in_a_sentence(code: str | None) -> str:
    """Return a species' name in lower case, but for a proper name in it. A bare code stays a code."""
    name = species_name(code)
    if is_a_bare_code(code or ""):
        return name
    return " ".join(
        word.title() if word.title() in _PROPER else word for word in name.lower().split()
    )


def species_in(frame: pd.DataFrame) -> list[str]:
    """The species that a table names: known ones first, in the order above."""
    present = set(frame["species"].unique()) - {""}
    # A row with a count of 0 says that none was caught.
    if {"tag", "count"} <= set(frame) and (
        none_caught := frame["count"].to_numpy(float, na_value=1) <= 0
    ).any():
        present = set(frame["species"][~none_caught].unique()) - {""} or present
    return [code for code in _SPECIES if code in present] + sorted(present - set(_SPECIES))


def of_species(frame: pd.DataFrame, species: str | None) -> pd.DataFrame:
    """The rows of one species. A table that names no species is about any."""
    return frame[frame["species"] == species] if (frame["species"] != "").any() else frame
