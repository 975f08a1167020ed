"""What the layouts share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.block import Block
from thalweg.data.reading.choices import Choices, plain, words
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import drop_notes, headed, kind_from_name
from thalweg.data.reading.values import without_blanks

_PLACES = (
    "stream", "river", "creek", "lake", "water", "waterbody", "reach", "section", "unit", "transect",
)  # fmt: skip

# By the heading that messages use: what a column means (blank: whatever that heading does), and its text.
type Columns = Mapping[str, tuple[str, pd.Series]]


@dataclass
class Sheet:
    """A grid split at a header row that a layout has recognised."""

    block: Block

    @property
    def headings(self) -> list[str]:
        return self.block.headings

    @property
    def rows(self) -> pd.DataFrame:
        return self.block.rows

    def positions(self, *names: str) -> list[int]:
        wanted = [plain(name) for name in names]
        return [i for name in wanted for i, h in enumerate(self.headings) if plain(h) == name]

    def take(self, position: int, use: str) -> pd.Series:
        """A column, which the receipt then shows as used for this."""
        self.block.uses[position] = use
        return self.rows[position]

    def column(self, *names: str, use: str = "") -> pd.Series:
        """The first of these that holds something, or blanks."""
        for position in self.positions(*names):
            if (self.rows[position] != "").any():
                return self.take(position, use) if use else self.rows[position]
        return pd.Series("", self.rows.index, dtype="str")

    def pass_over(self, positions: Iterable[int]) -> None:
        """Columns that are known to be of no use, and so raise no doubt."""
        for position in positions:
            self.block.uses.setdefault(position, "")

    def as_block(self, kind: str, columns: Columns) -> Block:
        rows = pd.DataFrame({i: text.astype("str") for i, (_, text) in enumerate(columns.values())})
        meanings = {heading: ours for heading, (ours, _) in columns.items() if ours}
        own = self.block
        return Block(
            own.grid,
            KINDS[kind],
            list(columns),
            rows,
            [*own.problems],
            meanings,
            original=own,
            left_out=own.left_out,
            notes=[*own.notes],
            is_unsure=own.is_unsure,
        )

    def refused(self, kind: str, message: str) -> list[Block]:
        self.block.keep_original()
        self.block.kind, self.block.rows = KINDS[kind], self.rows[:0]
        self.block.report(message)
        return [self.block]

    def gathered(
        self, told: Mapping[int, Mapping[str, str]], use: str
    ) -> tuple[pd.DataFrame, Columns]:
        """The cells of columns that stand side by side, as one `value` a row, with what each
        column's heading `told`. Then the other columns, repeated for them.
        """
        others = {
            p: h for p, h in enumerate(self.headings) if h and p not in {*told, *self.block.uses}
        }
        long = stacked(
            self.rows[list(others)].assign(value=self.take(p, use), **said)
            for p, said in told.items()
        )
        long = long[without_blanks(long["value"]) != ""]
        return long, {heading: ("", long[p]) for p, heading in reversed(others.items())}


def is_place(heading: str) -> bool:
    return set(words(heading)) - {"id", "name", "no"} in ({place} for place in _PLACES)


def site_heading(places: Sequence[str]) -> str:
    """For the column of sites that is made from the columns with these headings."""
    return " and ".join(places) if places[1:] else f"{places[0]} (as the site)"


def joined(parts: Sequence[pd.Series]) -> pd.Series:
    """The words of several columns as one name."""
    names = parts[0].astype("str")
    for part in parts[1:]:
        names = names + " " + part.astype("str")
    return names.str.strip()


def named_kind(grid: Grid, choices: Choices) -> str | None:
    kind = kind_from_name(grid)
    return choices.kind or (kind.name if kind else None)


def find_sheet(grid: Grid, is_header: Callable[[list[str]], object]) -> Sheet | None:
    return next(
        (sheet_below(grid, i + 1, row) for i, row in grid.top.items() if is_header(row)), None
    )


def sheet_below(grid: Grid, used: int, headings: Sequence[str]) -> Sheet:
    block = headed(grid, used, headings)
    drop_notes(block, list(range(len(headings))))
    return Sheet(block)


def having(*names: str) -> Callable[[list[str]], bool]:
    wanted = {plain(name) for name in names}
    return lambda row: wanted <= {plain(cell) for cell in row}


def stacked(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several records from each row of the file. Their index is that row, plus a fraction."""
    shifted = [part.set_axis(part.index + i / 10_000) for i, part in enumerate(parts)]
    return pd.concat(shifted).sort_index().fillna("")
