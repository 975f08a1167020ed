"""A workspace's stored format: `workspace.json`, and a CSV for each version of each table."""

import base64
import hashlib
import io
import json
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from thalweg.data.files.csv_text import to_csv, unguard
from thalweg.data.files.retries import with_retries
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError
from thalweg.data.reading.stream_column import OWN_STREAM_VARIABLE
from thalweg.data.reading.values import blank_column
from thalweg.data.tables.tables import Source, Table, TableWarning
from thalweg.data.workspaces.scenarios import Scenario

FORMAT = 1
MOST_COVER_CHARACTERS = 150
_ROW = "row in file"


class Version(BaseModel, frozen=True):
    """One version of one table. `stored` names its CSV, and can name nothing else."""

    stored: Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
    rows: int
    added: str
    source_kind: Literal["published", "simulated", "user"]
    source_text: str
    file: str
    sheet: str
    headings: tuple[tuple[str, str], ...]
    # The reader's warnings. They are written only if there are any, and older files have none.
    warnings: tuple[TableWarning, ...] = Field((), exclude_if=lambda warnings: not warnings)


class Saved(BaseModel):
    """A view as it was filtered: a what-if scenario, or an item of the briefing."""

    id: str
    name: str
    path: str
    query: dict[str, str]
    exhibit: str = ""
    note: str = ""
    # A scenario's own value, where the query is only the way back to its page. Older ones have none.
    scenario: Scenario | None = Field(default=None, exclude_if=lambda scenario: scenario is None)
    # What a briefing's item was picked for: by filter, its value in words. Older ones have none.
    subjects: dict[str, str] = Field(default={}, exclude_if=lambda subjects: not subjects)


class Steering(BaseModel):
    """What a person said of one sheet, as the reading flags take it."""

    # Its headings, by which a later file is known for one of its kind.
    signature: list[str] = []
    # The kind of table that it was read as, and the kind that its file or sheet was named after.
    read_as: str | None = None
    named_as: str | None = None
    # A sheet that was left out is known by its name as well.
    sheet: str = ""
    kind: str | None = None
    columns: dict[str, str] = {}
    header_row: int | None = None
    fill: dict[str, str] = {}
    missing: list[str] = []
    keep: dict[str, list[str]] = {}
    several: str | None = Field(default=None, exclude_if=lambda several: several is None)


class Change(BaseModel):
    """One change to the tables, with all that is needed to undo it."""

    id: str
    what: str
    # By kind, the version that was in use before. None if there was none.
    before: dict[str, Version | None]
    dropped_settings: dict[str, str] = {}
    steering_before: list[Steering] = []


class Cover(BaseModel, frozen=True):
    """What the user has chosen for the head of a report. Whatever is blank has a default."""

    title: str = Field(default="", max_length=MOST_COVER_CHARACTERS)
    author: str = Field(default="", max_length=MOST_COVER_CHARACTERS)
    paper: Literal["", "a4", "letter"] = ""
    logo: str = Field(default="", pattern=r"^(data:image/(png|jpeg);base64,[A-Za-z0-9+/]+=*)?$")

    @property
    def logo_bytes(self) -> bytes:
        return base64.b64decode(self.logo.partition(",")[2])


class Manifest(BaseModel):
    format: int = FORMAT
    name: str
    # By kind, oldest first. A table that was removed ends in None.
    tables: dict[str, list[Version | None]] = {}
    # Model settings, keyed as `analysis.setting`.
    settings: dict[str, str] = {}
    # The meanings of headings, from workspaces that were stored before `steering` held them.
    columns: dict[str, str] = {}
    steering: list[Steering] = []
    # Those that can be undone, oldest first.
    changes: list[Change] = []
    units: Literal["metric", "imperial"] = "metric"
    scenarios: list[Saved] = []
    # The latest that were removed, which Undo brings back. They are written only if there are any.
    removed_scenarios: list[Saved] = Field(default=[], exclude_if=lambda removed: not removed)
    briefing: list[Saved] = []
    # On the items of the annual report, by their ids. They are written only if there are any.
    notes: dict[str, str] = Field(default={}, exclude_if=lambda notes: not notes)
    cover: Cover = Field(default=Cover(), exclude_if=lambda cover: cover == Cover())
    # By a species' code in the user's files, what it is called. They are written only if there are any.
    species_names: dict[str, str] = Field(default={}, exclude_if=lambda names: not names)

    def in_use(self, kind: str) -> Version | None:
        return next(reversed(self.tables.get(kind, [])), None)

    def versions(self) -> list[tuple[str, Version]]:
        return [(kind, v) for kind, history in self.tables.items() for v in history if v]


class _Header(BaseModel):
    format: int


class NewerError(InputError):
    """A newer Thalweg wrote it."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _checksum(fields: dict[str, object]) -> str:
    return digest(json.dumps(fields, sort_keys=True).encode())


def manifest_bytes(manifest: Manifest) -> bytes:
    """Write a manifest with a checksum, since a changed digit would leave it readable and wrong."""
    fields = manifest.model_dump(mode="json")
    return json.dumps(fields | {"checksum": _checksum(fields)}, indent=1).encode()


def parse_manifest(content: bytes) -> Manifest:
    """One without a checksum is taken as it stands."""
    damaged = InputError("This is not a Thalweg workspace, or it is damaged.")
    try:
        if _Header.model_validate_json(content).format > FORMAT:
            raise NewerError("This workspace was written by a newer Thalweg. Upgrade to open it.")
        manifest = Manifest.model_validate_json(content)
    except ValidationError as error:
        raise damaged from error
    fields = json.loads(content)
    if "checksum" in fields and fields.pop("checksum") != _checksum(fields):
        raise damaged
    if unknown := sorted(set(manifest.tables) - set(KINDS)):
        raise NewerError(f'This workspace has a "{unknown[0]}" table, which needs a newer Thalweg.')
    return manifest


def table_bytes(table: Table) -> bytes:
    return to_csv(table.frame.rename_axis(_ROW).reset_index()).encode()


def parse_table(kind: str, version: Version, content: bytes) -> Table:
    """Parse a stored table by its types alone, so that it opens even if the reader's checks tighten."""
    text = pd.read_csv(io.BytesIO(content), dtype="str", keep_default_na=False).rename(
        columns=unguard
    )
    text.index = pd.to_numeric(text.pop(_ROW)).rename(None)
    if (
        KINDS[kind].keeps_other_numbers
        and "stream" in text
        and "stream" not in dict(version.headings)
    ):
        # Before tables had streams, one of the user's own variables could have that name.
        figures = pd.to_numeric(text["stream"], errors="coerce").notna()
        if figures.any() and (figures | (text["stream"] == "")).all():
            text = text.rename(columns={"stream": OWN_STREAM_VARIABLE})
    columns = {column.name: blank_column(column, text.index) for column in KINDS[kind].columns}
    for name, values in text.items():
        dtype = str(columns[name].dtype) if name in columns else "float64"
        if dtype == "str":
            columns[name] = values.map(unguard) if values.str.startswith("'").any() else values
        elif dtype == "boolean":
            columns[name] = values.map({"True": True, "False": False}).astype(dtype)
        else:
            parse = pd.to_datetime if dtype.startswith("date") else pd.to_numeric
            parsed = parse(values.mask(values == ""))
            columns[name] = (
                parsed if dtype == "Int64" and (parsed % 1 > 0).any() else parsed.astype(dtype)
            )
    source = Source(version.source_kind, version.source_text)
    frame, headings = pd.DataFrame(columns), dict(version.headings)
    return Table(kind, frame, source, version.file, version.sheet, headings, version.warnings)


def table_path(folder: Path, version: Version) -> Path:
    return folder / "tables" / f"{version.stored}.csv"


def sound_bytes(folder: Path, version: Version) -> bytes | None:
    """Return a table's file, or None unless it is as it was stored. Its name is its hash."""
    try:
        content = with_retries(table_path(folder, version).read_bytes)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None
    return content if digest(content) == version.stored else None


@lru_cache(maxsize=64)
def _load(folder: Path, kind: str, version: Version, _state: object) -> Table | None:
    if (content := sound_bytes(folder, version)) is None:
        return None
    table = parse_table(kind, version, content)
    return table if len(table.frame) == version.rows else None


def load_table(folder: Path, kind: str, version: Version) -> Table | None:
    """Return a stored table, or None if it is damaged. A file that has changed is checked again."""
    try:
        state = table_path(folder, version).stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return _load(folder, kind, version, (state.st_size, state.st_mtime_ns))
