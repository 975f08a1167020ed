"""How a sheet was steered, kept so that the next one with the same headings goes straight in."""

from collections.abc import Sequence

from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.table import Reading
from thalweg.data.storage import Steering

# These differ from one file to the next, so a remembered one would be wrong.
NEVER_KEPT = ("year", "date", "spawn_year", "brood_year", "release_year")


def choices_of(steering: Steering) -> Choices:
    return Choices(
        steering.kind,
        columns=steering.columns,
        header_row=steering.header_row,
        fill=steering.fill,
        missing=tuple(steering.missing),
        keep={name: tuple(values) for name, values in steering.keep.items()},
    )


def _signature(row: Sequence[str]) -> list[str]:
    return [plain(cell) for cell in row if cell]


def to_remember(steering: Steering, reading: Reading) -> Steering | None:
    if (grid := reading.grid) is None or grid.cells.empty:
        return None
    headings = reading.receipt.left_out.get("headings", [])
    if steering.header_row == 0 or not (headings or reading.passed_over):
        # Without headings, only its shape and its sheet tell such a file.
        signature = [plain(grid.sheet), str(grid.cells.shape[1])]
    else:
        signature = _signature(grid.cells.loc[headings[0]] if headings else grid.cells.iloc[0])
    lasting = {
        name: {
            column: value
            for column, value in getattr(steering, name).items()
            if plain(column) not in map(plain, NEVER_KEPT)
        }
        for name in ("fill", "keep")
    }
    return steering.model_copy(update=lasting | {"signature": signature})


def recall(grid: Grid, remembered: Sequence[Steering]) -> Steering:
    """The latest that fits. The headings may since have moved to another row."""
    rows = {int(grid.cells.index[place]): _signature(row) for place, row in grid.top.items()}
    for steering in reversed(remembered):
        if steering.signature == [plain(grid.sheet), str(grid.cells.shape[1])] and not _has_words(
            grid
        ):
            return steering
        for number, signature in rows.items():
            if signature == steering.signature:
                return steering.model_copy(
                    update={"header_row": number} if steering.header_row else {}
                )
    return Steering()


def _has_words(grid: Grid) -> bool:
    """Whether its first row could be headings."""
    return not any(cell[:1].isdigit() for cell in grid.cells.iloc[0])
