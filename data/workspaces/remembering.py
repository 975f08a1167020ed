"""How a sheet was steered, kept so that the next one of its kind and layout goes straight in."""

from collections.abc import Sequence

from thalweg.data.kinds import KINDS
from thalweg.data.reading.choices import Choices, plain
from thalweg.data.reading.columns import names_a_column
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.header import kind_from_name
from thalweg.data.reading.reader import SKIP
from thalweg.data.reading.table import Reading
from thalweg.data.workspaces.storage import Manifest, Steering

# Next year's file has other values of these, so a remembered filter would keep none of its rows.
NEVER_KEPT = ("year", "date", "spawn_year", "brood_year", "release_year")


def choices_of(steering: Steering) -> Choices:
    return Choices(
        steering.kind,
        columns=steering.columns,
        header_row=steering.header_row,
        fill=steering.fill,
        missing=tuple(steering.missing),
        keep={name: tuple(values) for name, values in steering.keep.items()},
        several=steering.several,
    )


def _signature(row: Sequence[str]) -> list[str]:
    return [plain(cell) for cell in row if cell]


def _named_as(grid: Grid) -> str | None:
    kind = kind_from_name(grid)
    return kind.name if kind else None


def _lasting(steering: Steering) -> dict[str, str]:
    """A year or a site that was filled in is true of one file only. These say what a row is."""
    return {name: value for name, value in steering.fill.items() if name in ("unit", "count")}


def to_remember(steering: Steering, reading: Reading) -> Steering | None:
    grid, left_out = reading.grid, steering.kind == SKIP
    if grid is None or grid.cells.empty or (left_out and not grid.sheet):
        return None
    headings = reading.receipt.left_out.get("headings", [])
    if steering.header_row == 0 or not (headings or left_out):
        # Without headings, only its shape and its sheet tell such a file.
        signature = [plain(grid.sheet), str(grid.cells.shape[1])]
    else:
        signature = _signature(grid.cells.loc[headings[0]] if headings else grid.cells.iloc[0])
    if left_out:
        return Steering(signature=signature, sheet=grid.sheet, kind=SKIP)
    lasting = {
        column: values
        for column, values in steering.keep.items()
        if plain(column) not in map(plain, NEVER_KEPT)
    }
    known_by = {"signature": signature, "read_as": reading.kind, "named_as": _named_as(grid)}
    return steering.model_copy(
        update={"fill": _lasting(steering), "keep": lasting, "sheet": grid.sheet} | known_by
    )


def supersedes(lesson: Steering, old: Steering) -> bool:
    """Whether both are about the same sheets."""
    if SKIP in (lesson.kind, old.kind):
        return old.kind == SKIP and plain(lesson.sheet) == plain(old.sheet)
    return lesson.signature == old.signature and old.read_as in (None, lesson.read_as)


def recall(grid: Grid, remembered: Sequence[Steering], older: Sequence[Steering] = ()) -> Steering:
    """The latest that fits. The headings may since have moved to another row.

    `older` come from `older_meanings`, and know only the headings that were used.
    """
    rows = {int(grid.cells.index[place]): _signature(row) for place, row in grid.top.items()}
    shape = [plain(grid.sheet), str(grid.cells.shape[1])]
    # A sheet that was left out by its name stays out, whatever was said of others like it.
    for steering in sorted(remembered, key=lambda steering: steering.kind == SKIP)[::-1]:
        if not _is_for(steering, grid):
            continue
        steering = steering.model_copy(update={"fill": _lasting(steering)})
        if steering.signature == shape and not _has_words(grid):
            return steering
        for number, signature in rows.items():
            if signature == steering.signature:
                return steering.model_copy(
                    update={"header_row": number} if steering.header_row else {}
                )
    for steering in reversed(older):
        if _is_for(steering, grid) and any(
            {*steering.signature} <= {*row} for row in rows.values()
        ):
            return steering
    return Steering()


def _is_for(steering: Steering, grid: Grid) -> bool:
    """Sites and fish can have the very same headings, and so can a practice sheet and a real one."""
    if steering.kind == SKIP:
        return bool(steering.sheet) and plain(steering.sheet) == plain(grid.sheet)
    if (named := _named_as(grid)) is None:
        return True
    if read_as := steering.read_as or steering.kind:
        return named in (read_as, steering.named_as)
    meanings = (ours.split(":")[0] for ours in steering.columns.values())
    return all(names_a_column(meaning, KINDS[named]) for meaning in meanings)


def _has_words(grid: Grid) -> bool:
    """Whether its first row could be headings."""
    return not any(cell[:1].isdigit() for cell in grid.cells.iloc[0])


def older_meanings(manifest: Manifest) -> list[Steering]:
    """`Manifest.columns`, each tied to the kind and headings of the tables that were read with it."""
    found = []
    for kind, version in manifest.versions():
        columns = {
            heading: manifest.columns[heading]
            for ours, heading in version.headings
            if manifest.columns.get(heading, "").split(":")[0] == ours
        }
        if columns:
            signature = _signature([heading for _, heading in version.headings])
            found.append(Steering(signature=signature, read_as=kind, columns=columns))
    return found
