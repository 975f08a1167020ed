"""What each column of a file could be, by its values first and its heading second."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from thalweg.data.kinds.annual import COUNTS
from thalweg.data.kinds.canals import SALVAGE
from thalweg.data.kinds.species import names_a_fish
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, words
from thalweg.data.reading.columns import match_headings
from thalweg.data.reading.counts import numbers_rows
from thalweg.data.reading.dates import parse_date, year_in
from thalweg.data.reading.doubts import as_numbers
from thalweg.data.reading.values import without_blanks

# Columns are judged by so many rows. Each reading is then tried on the whole file.
ROWS_JUDGED, MOSTLY = 4000, 0.8
EARLIEST_YEAR = 1850
_WATERS = (
    "creek|cr|ck|river|r|brook|fork|stream|burn|run|beck|lake|slough|catchment|water\\w*|trib\\w*"
)


@dataclass(frozen=True, eq=False)
class Profile:
    heading: str
    text: pd.Series
    # The column of ours that its heading names in a table of counts or of salvage, if any.
    named: str

    def says(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in words(self.heading))

    @cached_property
    def values(self) -> list[str]:
        return [value for value in self.text.unique() if value]

    def _mostly(self, found: list[object]) -> bool:
        return bool(found) and sum(map(bool, found)) >= MOSTLY * len(found)

    @cached_property
    def numbers(self) -> pd.Series:
        return as_numbers(self.text)

    @property
    def is_numeric(self) -> bool:
        return bool(self.numbers.notna().sum() >= MOSTLY * (self.text != "").sum())

    @property
    def is_whole(self) -> bool:
        return bool((self.numbers.dropna() % 1 == 0).all())

    @cached_property
    def is_date(self) -> bool:
        days = [parse_date(text, "dmy") or parse_date(text, "mdy") for text in self.values[:200]]
        return self._mostly(list(days)) and (not self.is_numeric or self.says("date|day"))

    @cached_property
    def is_year(self) -> bool:
        years, latest = map(year_in, self.values[:200]), dt.date.today().year + 1
        return not self.is_date and self._mostly(
            [y and EARLIEST_YEAR <= y <= latest for y in years]
        )

    @cached_property
    def is_of_fish(self) -> bool:
        """Return whether it seems to name species."""
        if self.is_numeric or self.is_of_waters:
            return False
        by_heading = self.says("species|spp?|taxon|taxa|fish")
        return by_heading or 3 * sum(map(names_a_fish, self.values[:50])) >= len(self.values[:50])

    @cached_property
    def is_of_waters(self) -> bool:
        return self._mostly([ends_as_a_water(value) for value in self.values[:50]])

    @property
    def is_a_code(self) -> bool:
        """Return whether its figures seem to be names, as those of an ID are."""
        named = self.says(
            r"\w*id|code|key|ref|index|row|record|month|week|day|zone|utm|lat\w*|lon\w*"
        )
        return named or (len(self.text) > 5 and numbers_rows(self.text))


def ends_as_a_water(name: str) -> bool:
    return len(words(name)) > 1 and any(re.fullmatch(_WATERS, words(name)[end]) for end in (0, -1))


def profiles_of(block: Block) -> list[Profile]:
    """Describe each column that has a heading and values."""
    named = {
        match.position: match.column.name
        for kind in (SALVAGE, COUNTS)
        for match in match_headings(block.headings, kind, Choices())
        if match.column
    }
    rows = block.rows.head(ROWS_JUDGED)
    columns = [
        Profile(heading, without_blanks(rows[position]), named.get(position, ""))
        for position, heading in enumerate(block.headings)
        if heading and block.headings.count(heading) == 1
    ]
    return [column for column in columns if column.values]


def repeats(columns: list[Profile]) -> int:
    """Count the rows that are the same as an earlier one in all of these columns."""
    return (
        int(pd.concat([column.text for column in columns], axis=1).duplicated().sum())
        if columns
        else 0
    )
