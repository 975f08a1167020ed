"""How a kind of table and its columns are described. The kinds themselves are in `kinds`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

type ValueType = Literal[
    "text", "tag", "species", "size_class", "flag", "date", "year", "whole", "number"
]

NUMERIC: tuple[ValueType, ...] = ("year", "whole", "number")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    type: ValueType
    about: str
    # Other headings for it, separated by commas. Case and punctuation do not matter.
    aliases: str = ""
    required: bool = False
    # A blank in a required column is an error, unless it means "not sampled".
    blank_is_unsampled: bool = False
    sign: Literal["any", "not negative", "positive"] = "not negative"
    # Unit as written in a heading: the factor that converts it. The first is the stored one.
    units: Mapping[str, float] = field(default_factory=dict)
    # People put other things under this heading too. If it cannot be read it is named and passed over.
    dispensable: bool = False
    # Headings that usually mean it. They are passed over in the same way.
    guesses: str = ""
    # "None" and "NA" are names here, and not blanks.
    literal: bool = False
    # For a flag: its own words for yes and for no, separated by commas.
    words: tuple[str, str] = ("", "")
    # Units that a cell may carry, where the column as a whole has none.
    cell_units: Mapping[str, float] = field(default_factory=dict)
    # For a threshold: the sign, > or <, that a cell may repeat without changing its meaning.
    bound: str = ""
    # A count that may have been filled in or expanded, and so need not be whole after all.
    fractions: bool = False


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    row: str
    columns: tuple[Column, ...]
    # Other names for its file or sheet, separated by commas.
    aliases: str = ""
    # No two rows may agree in all of these.
    key: tuple[str, ...] = ()
    # At least one of these columns is needed.
    one_of: tuple[str, ...] = ()
    # Further numeric columns are kept, under the user's own headings.
    keeps_other_numbers: bool = False
    # Its columns could pass for another kind's. Unless it is named, a heading must hold one of these.
    telltales: str = ""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def suggested_by(self, headings: list[str]) -> bool:
        return any(word.strip() in " ".join(headings).lower() for word in self.telltales.split(","))

    def lacking(self, present: set[str]) -> list[str]:
        """The needed columns that are not among `present`."""
        missing = [c.name for c in self.columns if c.required and c.name not in present]
        if self.one_of and not present.intersection(self.one_of):
            missing.append(" or ".join(self.one_of))
        return missing
