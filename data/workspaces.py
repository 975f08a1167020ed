"""Workspaces: named sets of tables and settings under the home folder.

A folder is named by a random id, never by anything that a user typed. Tables are written first
and the manifest last, under a lock, so a change happens whole or not at all.
"""

import datetime as dt
import hashlib
import io
import re
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from filelock import FileLock

from thalweg.data import storage
from thalweg.data.atomic import new_folder, write_file
from thalweg.data.combine import append
from thalweg.data.example import EXAMPLES, SETTING_OF, credited
from thalweg.data.home import home_folder
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.choices import SPREADS
from thalweg.data.reading.grids import check_file_size, check_unpacked_size
from thalweg.data.storage import Manifest, Steering, Version
from thalweg.data.tables import Table, Tables

DEFAULT = "example"
MAX_NAME = 80
_MANIFEST = "workspace.json"


@dataclass(frozen=True)
class Workspace:
    id: str
    manifest: Manifest

    @property
    def name(self) -> str:
        return self.manifest.name

    @property
    def read_only(self) -> bool:
        """An example's tables and settings are fixed. Its scenarios and briefing are not."""
        return self.id in EXAMPLES

    @cached_property
    def tables(self) -> Tables:
        if self.read_only:
            return EXAMPLES[self.id].tables()
        latest = {kind: history[-1] for kind, history in self.manifest.tables.items() if history}
        loaded = (storage.load_table(_folder(self.id), k, v) for k, v in latest.items() if v)
        return Tables(loaded, self.manifest.settings)


def _folder(key: str) -> Path:
    if key not in EXAMPLES and not re.fullmatch(r"[0-9a-f]{12}", key):
        raise InputError("There is no such workspace.")
    return home_folder("workspaces") / key


def open_workspace(key: str | None = None) -> Workspace:
    key = key or DEFAULT
    try:
        return Workspace(key, storage.parse_manifest((_folder(key) / _MANIFEST).read_bytes()))
    except FileNotFoundError:
        if key in EXAMPLES:
            return Workspace(key, Manifest(name=EXAMPLES[key].name))
        raise InputError("There is no such workspace. It may have been deleted.") from None


def all_workspaces(strict: bool = False) -> list[Workspace]:
    """The user's by name, then the examples. Unless strict, one that cannot be opened is passed over."""
    own = []
    for path in home_folder("workspaces").glob(f"[0-9a-f]*/{_MANIFEST}"):
        with suppress(*() if strict else (InputError,)):
            own += [] if path.parent.name in EXAMPLES else [open_workspace(path.parent.name)]
    return sorted(own, key=lambda w: w.name.casefold()) + [open_workspace(key) for key in EXAMPLES]


def find_workspace(name: str) -> Workspace:
    """By its name, or by the id in its links."""
    every = all_workspaces()
    found = [w for w in every if name.casefold() in (w.id, w.name.casefold())]
    if len(found) != 1:
        known = listed((f'"{w.name}" ({w.id})' for w in found or every), 20)
        raise InputError(
            f'There {"are several workspaces" if found else "is no workspace"} "{name}". Choose from {known}.'
        )
    return found[0]


def clean_name(name: str | None) -> str:
    name = " ".join((name or "").split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"A name needs 1 to {MAX_NAME} characters.")
    return name


def _write_manifest(folder: Path, manifest: Manifest) -> None:
    write_file(folder / _MANIFEST, manifest.model_dump_json(indent=1).encode())


@contextmanager
def editing(key: str, notes_only: bool = False) -> Iterator[Manifest]:
    """The latest manifest, saved on leaving. Others who edit this workspace wait their turn."""
    folder = _folder(key)
    with FileLock(folder.with_suffix(".lock")):
        workspace = open_workspace(key)
        if workspace.read_only and not notes_only:
            raise InputError("Examples are read-only. Duplicate this one to change it.")
        yield workspace.manifest
        folder.mkdir(exist_ok=True)
        _write_manifest(folder, workspace.manifest)


def _store(folder: Path, manifest: Manifest, table: Table) -> None:
    table = credited(table)
    content = storage.table_bytes(table)
    version = Version(
        stored=hashlib.sha256(content).hexdigest()[:32],
        rows=len(table.frame),
        added=dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M UTC"),
        source_kind=table.source.kind,
        source_text=table.source.text,
        file=table.file,
        sheet=table.sheet,
        headings=tuple(table.headings.items()),
    )
    (folder / "tables").mkdir(exist_ok=True)
    write_file(storage.table_path(folder, version), content)
    manifest.tables.setdefault(table.kind, []).append(version)


@contextmanager
def _creating(manifest: Manifest) -> Iterator[tuple[str, Path]]:
    key = secrets.token_hex(6)
    with new_folder(_folder(key)) as folder:
        (folder / "tables").mkdir()
        yield key, folder
        _write_manifest(folder, manifest)


def _remember(manifest: Manifest, lessons: Iterable[Steering]) -> None:
    """A column's meaning holds in any file. The rest holds for files with the same headings."""
    for steering in lessons:
        manifest.columns |= {
            h: ours for h, ours in steering.columns.items() if ours not in SPREADS.values()
        }
        manifest.steering = [
            old for old in manifest.steering if old.signature != steering.signature
        ]
        if steering != Steering(signature=steering.signature):
            manifest.steering.append(steering)


def create(
    name: str | None, tables: Iterable[Table] = (), lessons: Iterable[Steering] = ()
) -> Workspace:
    manifest = Manifest(name=clean_name(name))
    _remember(manifest, lessons)
    with _creating(manifest) as (key, folder):
        for table in tables:
            _store(folder, manifest, table)
    return open_workspace(key)


def save_tables(
    key: str, tables: Iterable[Table], adding: bool = False, lessons: Iterable[Steering] = ()
) -> None:
    """Replace the tables of these kinds, or add to them. Their old versions are kept."""
    with editing(key) as manifest:
        current = Workspace(key, manifest).tables
        for table in tables:
            both = (
                append(current.table(table.kind), table)
                if adding and table.kind in current
                else table
            )
            _store(_folder(key), manifest, both)
            if table.kind in current and not adding:
                _drop_example_settings(manifest, current.table(table.kind), credited(table))
        _remember(manifest, lessons)


def _drop_example_settings(manifest: Manifest, old: Table, new: Table) -> None:
    """Gerrard's priors, say, do not pass from a copied example to the user's own stock."""
    if old.source.kind != "user" and new.source.kind == "user":
        manifest.settings = {
            name: value
            for name, value in manifest.settings.items()
            if SETTING_OF.get(name) != old.kind
        }


def restore(key: str, kind: str, position: int | None) -> None:
    """Make an earlier version current again. None takes the table out of use."""
    with editing(key) as manifest:
        history = manifest.tables[kind]
        history.append(None if position is None else history[position])


def rename(key: str, name: str | None) -> None:
    with editing(key) as manifest:
        manifest.name = clean_name(name)


def duplicate(key: str, name: str | None) -> Workspace:
    original = open_workspace(key)
    manifest = original.manifest.model_copy(update={"name": clean_name(name)}, deep=True)
    with _creating(manifest) as (copy, folder):
        for _, version in manifest.versions():
            shutil.copyfile(
                storage.table_path(_folder(key), version), storage.table_path(folder, version)
            )
        if original.read_only:
            manifest.settings = dict(original.tables.settings)
            for table in original.tables.all():
                _store(folder, manifest, table)
    return open_workspace(copy)


def delete(key: str) -> None:
    folder = _folder(key)
    with FileLock(folder.with_suffix(".lock")):
        if open_workspace(key).read_only:
            raise InputError("Examples cannot be deleted.")
        (folder / _MANIFEST).unlink()
        shutil.rmtree(folder)


def export(key: str) -> bytes:
    """One zip file, with every version of every table."""
    workspace, buffer = open_workspace(key), io.BytesIO()
    if workspace.read_only:
        raise InputError("Duplicate an example to export it.")
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MANIFEST, workspace.manifest.model_dump_json(indent=1))
        for path in {storage.table_path(_folder(key), v) for _, v in workspace.manifest.versions()}:
            archive.write(path, f"tables/{path.name}")
    return buffer.getvalue()


def import_workspace(file: str, content: bytes) -> Workspace:
    """Always as a new workspace. Only the members that the manifest names are unpacked."""
    check_file_size(file, len(content))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(file, archive)
            manifest = storage.parse_manifest(archive.read(_MANIFEST))
            manifest.name = clean_name(manifest.name)
            with _creating(manifest) as (key, folder):
                for kind, version in dict.fromkeys(manifest.versions()):
                    table = archive.read(f"tables/{version.stored}.csv")
                    storage.parse_table(kind, version, table)
                    storage.table_path(folder, version).write_bytes(table)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{file} is not a Thalweg workspace, or it is damaged.") from error
    return open_workspace(key)
