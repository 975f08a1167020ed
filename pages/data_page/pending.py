"""Dropped files while they are reviewed. They wait outside any workspace, and expire."""

import secrets
from dataclasses import dataclass
from functools import lru_cache

from pydantic import BaseModel

from thalweg.data.problems import InputError, Problem
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.grids import Grid
from thalweg.data.reading.memory import choices_of, recall, to_remember
from thalweg.data.reading.reader import SKIP, read_file
from thalweg.data.reading.table import Reading
from thalweg.data.shelf import Shelf
from thalweg.data.storage import Manifest, Steering

KEPT_SECONDS = 6 * 3600


class Dropped(BaseModel):
    token: str
    name: str
    # By sheet; a text file's is "".
    steering: dict[str, Steering] = {}
    warnings: list[str] = []


class Review(BaseModel):
    """What the browser holds between steps."""

    workspace: str = ""
    files: list[Dropped] = []
    encoding: str | None = None


class _Known(BaseModel):
    """What the workspace remembers."""

    columns: dict[str, str]
    steering: list[Steering]


@dataclass(frozen=True)
class Item:
    file: int
    reading: Reading
    steering: Steering

    @property
    def skipped(self) -> bool:
        return self.steering.kind == SKIP


def hold(name: str, content: bytes) -> Dropped:
    token = secrets.token_hex(16)
    Shelf("uploads").discard_older(KEPT_SECONDS)
    Shelf("uploads").set(token, content, KEPT_SECONDS)
    return Dropped(token=token, name=name)


def release(review: Review) -> None:
    for dropped in review.files:
        Shelf("uploads").delete(dropped.token)


@lru_cache(maxsize=12)
def _read(file_json: str, known_json: str, encoding: str | None) -> list[tuple[Reading, Steering]]:
    dropped, known = Dropped.model_validate_json(file_json), _Known.model_validate_json(known_json)
    if (content := Shelf("uploads").get(dropped.token)) is None:
        raise InputError(Problem("the upload has expired. Drop the file again.", dropped.name))
    used = dict(dropped.steering)

    def for_grid(grid: Grid) -> Choices:
        if grid.sheet not in used:
            used[grid.sheet] = recall(grid, known.steering)
        return choices_of(used[grid.sheet]).over(known.columns)

    unhidden = tuple(sheet for sheet, steering in used.items() if steering.kind not in (None, SKIP))
    readings = read_file(
        dropped.name, content, Choices(encoding=encoding, unhidden=unhidden), for_grid
    )
    readings[0].problems += [Problem(warning, severity="warning") for warning in dropped.warnings]
    return [(reading, used.get(reading.sheet, Steering())) for reading in readings]


def items(review: Review, manifest: Manifest) -> list[Item]:
    known = _Known(columns=manifest.columns, steering=manifest.steering).model_dump_json()
    return [
        Item(i, *read)
        for i, dropped in enumerate(review.files)
        for read in _read(dropped.model_dump_json(), known, review.encoding)
    ]


def lessons(read: list[Item]) -> list[Steering]:
    """What the workspace should remember of these files."""
    found = (
        to_remember(item.steering, item.reading) for item in read if not item.reading.by_product
    )
    return [steering for steering in found if steering]
