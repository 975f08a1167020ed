"""What the user settles when a file cannot speak for itself."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

DATE_ORDERS = ("dmy", "mdy")
DECIMAL_MARKS = {"decimal-point": ".", "decimal-comma": ","}
IGNORE = "ignore"


@lru_cache(maxsize=8192)
def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    text = unicodedata.normalize("NFKD", heading.replace("%", "pct").replace("#", "no"))
    return re.sub(r"[\W_]", "", text).casefold()


@dataclass(frozen=True)
class Choices:
    kind: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    # Their heading: our column, or `ignore`. Hints follow after colons, as in
    # `length_mm:cm`, `date:dmy` or `density:decimal-comma`.
    columns: Mapping[str, str] = field(default_factory=dict)

    def over(self, columns: Mapping[str, str]) -> "Choices":
        """With further columns, which give way to those already chosen."""
        return replace(self, columns={**self.columns, **columns, **self.columns})

    def for_heading(self, heading: str) -> tuple[str, list[str]] | None:
        for theirs, ours in self.columns.items():
            if plain(theirs) == plain(heading):
                name, *hints = (part.strip() for part in ours.split(":"))
                return name, hints
        return None
