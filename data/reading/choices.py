"""What the user settles when a file cannot speak for itself."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import PurePath

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = {"decimal-point": ".", "decimal-comma": ","}
# As a column's meaning: it is not used, or its values make separate species, as runs or stages do.
IGNORE, APART = "ignore", "apart"
SEVERAL = ("add", "peak")
# A column can be one of several that stand side by side. This is its meaning in `Choices.columns`.
SPREADS = {
    name: f"one of the {name}"
    for name in ("passes", "species", "readers", "years", "streams", "gauges", "occasions")
}


@lru_cache(maxsize=8192)
def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    text = unicodedata.normalize("NFKD", heading.replace("%", "pct").replace("#", "no"))
    return re.sub(r"[\W_]", "", text).casefold()


@lru_cache(maxsize=8192)
def words(heading: str) -> tuple[str, ...]:
    """`fishTotalLength_mm2` as fish, total, length, mm, 2."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading.replace("#", " no "))
    return tuple(plain(word) for word in re.findall(r"[^\W\d_]+|\d+", parted))


def column_name(position: int) -> str:
    """For a column without a heading: its letter, as in a spreadsheet."""
    letters = ""
    while position >= 0:
        position, letter = divmod(position, 26)
        position, letters = position - 1, chr(ord("A") + letter) + letters
    return f"column {letters}"


@dataclass(frozen=True)
class Choices:
    kind: str | None = None
    sheet: str | tuple[str, ...] | None = None
    encoding: str | None = None
    # Their heading: our column, or `ignore`. Hints follow after colons, as in
    # `length_mm:cm`, `date:dmy` or `density:decimal-comma`.
    columns: Mapping[str, str] = field(default_factory=dict)
    # The row that holds the headings, or 0 for none.
    header_row: int | None = None
    # Our column: its value in every row that has none.
    fill: Mapping[str, str] = field(default_factory=dict)
    # Codes for a blank: `-999` anywhere, or `weight=0` in one column.
    missing: tuple[str, ...] = ()
    # Their heading or our column: the values of the rows to read.
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Hidden sheets to read beside the others.
    unhidden: tuple[str, ...] = ()
    # One of `SEVERAL`: what to do with rows for the same place and year.
    several: str | None = None
    # A species' code in the file: its name.
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or ()

    def spread(self, name: str, headings: Iterable[str]) -> list[int]:
        """The positions of the headings that were said to be passes, readers and so on."""
        said = {
            plain(theirs)
            for theirs, ours in self.columns.items()
            if ours.split(":")[0] == SPREADS[name]
        }
        return [position for position, heading in enumerate(headings) if plain(heading) in said]

    def over(self, columns: Mapping[str, str]) -> "Choices":
        """With further columns, which give way to those already chosen."""
        return replace(self, columns={**self.columns, **columns, **self.columns})

    def within(self, file: str, sheet: str) -> "Choices":
        """For one file or sheet. `sites.csv:Length` is a heading in that one alone."""
        places = {plain(name) for name in (file, PurePath(file).stem, sheet) if name}
        own = {
            heading: ours
            for theirs, ours in self.columns.items()
            for place, _, heading in [theirs.partition(":")]
            if heading and plain(PurePath(place).name) in places
        }
        if not own:
            return self
        others = {h: ours for h, ours in self.columns.items() if plain(h) not in map(plain, own)}
        return replace(self, columns=others | own)

    def for_heading(self, heading: str) -> tuple[str, list[str]] | None:
        for theirs, ours in self.columns.items():
            if plain(theirs) == plain(heading):
                name, *hints = (part.strip() for part in ours.split(":"))
                return name, hints
        return None
