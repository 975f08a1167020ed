"""What the layouts share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.reading.choices import plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import HEADER_WITHIN_ROWS, Block, drop_notes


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

    def column(self, *names: str) -> pd.Series:
        """The first of these that holds something, or blanks."""
        filled = (self.rows[p] for p in self.positions(*names) if (self.rows[p] != "").any())
        return next(filled, pd.Series("", self.rows.index, dtype="str"))

    def as_block(self, kind: str, columns: Mapping[str, tuple[str, pd.Series]]) -> Block:
        """`columns` maps the heading that messages use to what it means and its text."""
        rows = pd.DataFrame({i: text.astype("str") for i, (_, text) in enumerate(columns.values())})
        meanings = {heading: ours for heading, (ours, _) in columns.items() if ours}
        return Block(
            self.block.grid, KINDS[kind], list(columns), rows, [*self.block.problems], meanings
        )


def find_sheet(grid: Grid, is_header: Callable[[list[str]], object]) -> Sheet | None:
    top: list[list[str]] = grid.cells.head(HEADER_WITHIN_ROWS).to_numpy().tolist()
    for i, row in enumerate(top):
        if is_header(row):
            return sheet_below(grid, i + 1, row)
    return None


def sheet_below(grid: Grid, used: int, headings: Sequence[str]) -> Sheet:
    block = Block(grid, None, list(headings), grid.cells.iloc[used:])
    drop_notes(block, list(range(len(headings))))
    return Sheet(block)


def having(*names: str) -> Callable[[list[str]], bool]:
    wanted = {plain(name) for name in names}
    return lambda row: wanted <= {plain(cell) for cell in row}


def stacked(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several records from each row of the file. Their index is that row, plus a fraction."""
    shifted = [part.set_axis(part.index + i / 10_000) for i, part in enumerate(parts)]
    return pd.concat(shifted).sort_index().fillna("")
