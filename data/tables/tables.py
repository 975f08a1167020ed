"""Checked tables, and where each came from."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thalweg.data.files.csv_text import to_csv
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, MissingTablesError, Problem

# Among a table's headings, and as a column of its download: whether lengths are `fork` or `total`.
LENGTH_TYPE = "length_type"


@dataclass(frozen=True)
class Source:
    """`text` is a citation, what was simulated, or the name of the user's file."""

    kind: Literal["published", "simulated", "user"]
    text: str

    def __str__(self) -> str:
        lead = {"published": "", "simulated": "SIMULATED: ", "user": "Your file "}[self.kind]
        return lead + self.text


@dataclass(frozen=True)
class TableWarning:
    """What the reader found doubtful in a table. It names the file and rows as they were read."""

    text: str
    # Whether it is about all that came from a file, and not about some of its rows.
    whole_file: bool
    # The positions in the table of the rows that it is about, as runs: `0-41,57-57`.
    positions: str = ""
    # Whether some of the rows that it names have since been corrected or removed.
    partly_mended: bool = False

    def __str__(self) -> str:
        if self.partly_mended:
            return f"{self.text} Some of these rows have since been corrected or removed."
        return self.text

    def _runs(self) -> list[tuple[int, int]]:
        return [(int(a), int(b)) for a, b in re.findall(r"(\d+)-(\d+)", self.positions)]

    def mask(self, length: int) -> NDArray[np.bool_]:
        """Return, for each row of its table, whether the warning is about that row."""
        rows = np.zeros(length, bool)
        for first, last in self._runs():
            rows[first : last + 1] = True
        return rows

    def on(self, rows: NDArray[np.bool_]) -> "TableWarning":
        """The same warning, for a table in which these are its rows."""
        edges = np.flatnonzero(np.diff(np.r_[False, rows, False])).reshape(-1, 2)
        fewer = int(rows.sum()) < sum(last - first + 1 for first, last in self._runs())
        return replace(
            self,
            positions=",".join(f"{first}-{end - 1}" for first, end in edges),
            partly_mended=self.partly_mended or (fewer and not self.whole_file),
        )


@dataclass(frozen=True, eq=False)
class Table:
    """A tidy table. It has every column of its kind; its index is the row in the user's file."""

    kind: str
    frame: pd.DataFrame
    source: Source
    file: str = ""
    sheet: str = ""
    # Our column name: the user's heading.
    headings: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[TableWarning, ...] = ()

    def warnings_about(self, chosen: Mapping[str, object]) -> list[str]:
        """The reader's warnings, less those that are only about other species, stocks or places."""
        if not self.warnings:
            return []
        wanted = np.ones(len(self.frame), bool)
        for name in ("species", "stock", "canal", "stream"):
            if chosen.get(name) and name in KINDS[self.kind].names:
                own = self.frame[name].str.casefold().isin(["", str(chosen[name]).casefold()])
                # A choice that no row has, such as "all", rules nothing out.
                if own.any():
                    wanted &= own.to_numpy()
        found = (str(w) for w in self.warnings if (w.mask(len(wanted)) & wanted).any())
        return list(dict.fromkeys(found))

    @property
    def label(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file

    @property
    def length_type(self) -> str:
        """`fork` or `total`, if its file said which."""
        heading = self.headings.get(LENGTH_TYPE) or self.headings.get("length_mm", "")
        if re.search(r"(?i)fork|(?<![a-z])fl(?![a-ln-z])", heading):
            return "fork"
        if re.search(r"(?i)total|(?<![a-z])tl(?![a-ln-z])", heading):
            return "total"
        return ""

    @property
    def simulated_column(self) -> dict[str, str]:
        """A column by which simulated rows say so, wherever they are copied to."""
        return {"source": "simulated"} if self.source.kind == "simulated" else {}

    def to_csv(self, with_length_type: bool = False) -> str:
        """The columns that hold something."""
        needed = {column.name for column in KINDS[self.kind].columns if column.required}
        used = [n for n, v in self.frame.items() if n in needed or (v.notna() & (v != "")).any()]
        frame = self.frame[used]
        for name in frame.select_dtypes("boolean"):
            frame[name] = frame[name].map({True: "yes", False: "no"})
        if with_length_type and self.length_type:
            frame[LENGTH_TYPE] = self.length_type
        return to_csv(frame.assign(**self.simulated_column))

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.to_csv().encode()).hexdigest()

    def error(self, message: str, column: str = "", rows: Iterable[int] = ()) -> InputError:
        heading = self.headings.get(column, column)
        return InputError(Problem(message, self.file, self.sheet, heading, list(rows)))


class Tables(Mapping[str, pd.DataFrame]):
    """At most one table of each kind. Indexing by kind gives a copy of its DataFrame."""

    def __init__(
        self, tables: Iterable[Table] = (), settings: Mapping[str, str] | None = None
    ) -> None:
        self._tables = {table.kind: table for table in tables}
        # Settings that belong with these tables, keyed as `analysis.setting`.
        self.settings = dict(settings or {})
        # With nobody there to ask for a fact that they lack, pages assume it, with a warning.
        self.unattended = False
        # Whether pages show them in miles, inches, pounds and cfs.
        self.imperial = False
        # What species that once had only a code are called now, for links that hold the code.
        self.species_names: Mapping[str, str] = {}
        # The one stream that they are of, where they were taken from among several.
        self.stream = ""
        # In that case, the tables of all the streams.
        self.region: Tables | None = None

    @property
    def whole(self) -> "Tables":
        """Return the tables of every stream, even if these are those of one."""
        return self.region or self

    def __getitem__(self, kind: str) -> pd.DataFrame:
        table = self._tables[kind]
        return table.frame.assign(**table.simulated_column)

    def __contains__(self, kind: object) -> bool:
        return kind in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return f"Tables({', '.join(f'{k}: {len(t.frame)} rows' for k, t in self._tables.items())})"

    def table(self, kind: str) -> Table:
        self.require(kind)
        return self._tables[kind]

    def all(self) -> list[Table]:
        return list(self._tables.values())

    def require(self, *kinds: str) -> None:
        if missing := [kind for kind in kinds if kind not in self._tables]:
            raise MissingTablesError(*missing)

    def only(self, kinds: Iterable[str]) -> "Tables":
        return Tables(self.table(kind) for kind in kinds)
