"""A table found in a grid, and the account that is kept of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from thalweg.data.kinds.schema import Kind
from thalweg.data.problems import Problem, ProblemKind, Severity
from thalweg.data.reading.grids import Grid


@dataclass(eq=False)
class Block:
    """Headings and the text under them. `rows` has a column per heading, numbered from 0."""

    grid: Grid
    kind: Kind | None
    headings: list[str]
    rows: pd.DataFrame
    problems: list[Problem] = field(default_factory=list)
    # What a layout knows its headings to mean, in the form of `Choices.columns`.
    meanings: Mapping[str, str] = field(default_factory=dict)
    # The block as it stands in the file, if a layout has reshaped it.
    original: "Block | None" = None
    # By position in the file: what a column was taken for, other than a column of the table.
    # Blank for one that a layout knows to be of no use.
    uses: dict[int, str] = field(default_factory=dict)
    # By row in the file: why it is not in the table.
    left_out: dict[int, str] = field(default_factory=dict)
    # What was assumed, and the headings of a second table beside this one.
    notes: list[str] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)
    # Made from the same rows as another table, as sites are from captures.
    by_product: bool = False
    # Taken for its kind on slight evidence.
    guessed: bool = False
    # Every row is a batch, so a blank count is unknown and never one fish.
    batches_only: bool = False
    # Its number of fish was taken from a heading that does not plainly say so.
    is_a_guess: bool = False
    # Whether it may be another table altogether, so that whole readings are to be offered.
    is_unsure: bool = False
    # By heading, the meanings between which the user must choose, the likeliest first.
    questions: dict[str, list[str]] = field(default_factory=dict)

    def report(
        self, message: str, column: str = "", rows: pd.Index = (), severity: Severity = "error"
    ) -> None:
        place = (self.grid.file, self.grid.sheet, column)
        self.problems.append(Problem(message, *place, list(rows), severity))

    def ask(self, message: str, column: str = "", rows: pd.Index = ()) -> None:
        self.is_unsure = True
        self.report(message, column, rows)

    def warn(
        self, message: str, column: str = "", rows: pd.Index = (), kind: ProblemKind = ""
    ) -> None:
        place = (self.grid.file, self.grid.sheet, column)
        self.problems.append(Problem(message, *place, list(rows), "warning", kind))

    @property
    def failed(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)

    def account_for(self, rows: Iterable[float], reason: str) -> None:
        self.left_out.update(dict.fromkeys(map(int, rows), reason))

    def leave_out(self, which: pd.Series, reason: str) -> None:
        if which.any():
            self.account_for(self.rows.index[which], reason)
            self.rows = self.rows[~which]

    def keep_original(self) -> "Block":
        """The block as it stands in the file. Call this before changing its columns."""
        self.original = self.original or replace(self)
        return self.original

    def use_up(self, position: int, use: str) -> None:
        """A column has served for something else, and is no longer one of this table's."""
        original, heading = self.keep_original(), self.headings[position]
        if heading in original.headings:
            original.uses[original.headings.index(heading)] = use
        self.headings = ["" if p == position else h for p, h in enumerate(self.headings)]

    def set_column(self, position: int, text: pd.Series) -> None:
        self.keep_original()
        self.rows = self.rows.copy(deep=False)
        self.rows[position] = text.astype("str")

    def add_column(self, heading: str, meaning: str, text: pd.Series | str) -> None:
        self.rows = self.rows.copy(deep=False)
        self.rows[len(self.headings)] = pd.Series(text, self.rows.index, dtype="str")
        self.headings = [*self.headings, heading]
        self.meanings = {**self.meanings, heading: meaning}
