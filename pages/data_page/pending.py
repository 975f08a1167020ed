"""Dropped files while they are reviewed. They wait outside any workspace, and expire."""

import secrets
from dataclasses import dataclass
from functools import lru_cache

from diskcache import Cache
from pydantic import BaseModel

from thalweg.data.home import home_folder
from thalweg.data.problems import InputError, Problem
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import Reading, read_file
from thalweg.models.runtime.boards import open_cache

KEPT_SECONDS = 6 * 3600
SKIP = "skip"


class Correction(BaseModel):
    kind: str | None = None
    columns: dict[str, str] = {}


class Dropped(BaseModel):
    token: str
    name: str
    # By sheet; a text file's is "".
    corrections: dict[str, Correction] = {}


class Review(BaseModel):
    """What the browser holds between steps."""

    workspace: str = ""
    files: list[Dropped] = []
    encoding: str | None = None


@dataclass(frozen=True)
class Item:
    file: int
    reading: Reading
    skipped: bool


def _cache() -> Cache:
    return open_cache(home_folder("uploads"))


def hold(name: str, content: bytes) -> Dropped:
    token = secrets.token_hex(16)
    _cache().expire()
    _cache().set(token, content, expire=KEPT_SECONDS)
    return Dropped(token=token, name=name)


def release(review: Review) -> None:
    for dropped in review.files:
        _cache().delete(dropped.token)


@lru_cache(maxsize=12)
def _read(
    as_json: str, remembered: tuple[tuple[str, str], ...], encoding: str | None
) -> list[Reading]:
    dropped = Dropped.model_validate_json(as_json)
    if (content := _cache().get(dropped.token)) is None:
        raise InputError(Problem("the upload has expired. Drop the file again.", dropped.name))
    choices = Choices(encoding=encoding, columns=dict(remembered))
    by_sheet = {
        sheet: Choices(None if c.kind == SKIP else c.kind, columns=c.columns).over(choices.columns)
        for sheet, c in dropped.corrections.items()
    }
    return read_file(dropped.name, content, choices, by_sheet)


def items(review: Review, remembered: dict[str, str]) -> list[Item]:
    return [
        Item(i, reading, dropped.corrections.get(reading.sheet, Correction()).kind == SKIP)
        for i, dropped in enumerate(review.files)
        for reading in _read(dropped.model_dump_json(), tuple(remembered.items()), review.encoding)
    ]
