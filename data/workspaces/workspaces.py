"""Workspaces: named sets of tables and settings under the home folder.

A folder is named by a random id, never by anything that a user typed. Tables are written first
and the manifest last, under a lock, so a change happens whole or not at all.
"""

import datetime as dt
import re
import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from filelock import FileLock

from thalweg.data.examples.example import EXAMPLES, SETTING_OF, credited
from thalweg.data.files.atomic import new_folder, remove_folder, write_file
from thalweg.data.files.home import home_folder
from thalweg.data.kinds import in_words
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.streams import settings_after_growing
from thalweg.data.tables.tables import Table, Tables
from thalweg.data.workspaces import manifests, storage
from thalweg.data.workspaces.manifests import DamagedWorkspaceError, folder_of
from thalweg.data.workspaces.remembering import supersedes
from thalweg.data.workspaces.storage import Change, Manifest, Steering, Version

DEFAULT = "example"
MAX_NAME = 80
MOST_UNDONE = 20
# The source of a table ends with this once a value has been corrected by hand.
CORRECTED = ", corrected"
_CONTROL = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\ud800-\\udfff\\ufffe\\uffff]")


@dataclass(frozen=True)
class Workspace:
    id: str
    manifest: Manifest

    @property
    def name(self) -> str:
        return self.manifest.name

    @property
    def read_only(self) -> bool:
        """An example's tables and settings are fixed. Its units, scenarios and briefing are not."""
        return self.id in EXAMPLES

    @cached_property
    def tables(self) -> Tables:
        tables = self._example() if self.read_only else self._stored()
        tables.species_names = self.manifest.species_names
        tables.imperial = self.manifest.units == "imperial"
        return tables

    def _example(self) -> Tables:
        shared = EXAMPLES[self.id].tables()
        return Tables(shared.all(), shared.settings)

    def _stored(self) -> Tables:
        latest = {kind: history[-1] for kind, history in self.manifest.tables.items() if history}
        loaded = {k: storage.load_table(folder_of(self.id), k, v) for k, v in latest.items() if v}
        # Without it the other tables could give another answer, so none is used.
        if damaged := [kind for kind, table in loaded.items() if table is None]:
            raise DamagedTableError(self, damaged[0])
        return Tables(filter(None, loaded.values()), self.manifest.settings)

    def earlier(self, kind: str, stored: str) -> Table:
        """The version of a table that a form was drawn from, by `Version.stored`."""
        version = next((v for v in self.manifest.tables[kind] if v and v.stored == stored), None)
        table = storage.load_table(folder_of(self.id), kind, version) if version else None
        if table is None:
            raise InputError("That version of the table is gone. Reload the page.")
        return table

    def typed_corrections(self, kind: str) -> list[tuple[Table, Table]]:
        """Return a table as it was before and after each of the latest corrections typed into it."""
        pairs = [
            [storage.load_table(folder_of(self.id), kind, version) for version in (old, new)]
            for old, new in pairwise(self.manifest.tables.get(kind, [])[-2 * MOST_UNDONE :])
            if old and new and new.source_text.endswith(CORRECTED)
        ]
        return [(old, new) for old, new in pairs if old and new]

    def is_sound(self, version: Version | None) -> bool:
        return bool(version and storage.sound_bytes(folder_of(self.id), version))


class DamagedTableError(InputError):
    def __init__(self, workspace: Workspace, kind: str) -> None:
        self.workspace, self.kind = workspace, kind
        super().__init__(
            f'The {kind} table of "{workspace.name}" is damaged: its file is missing, or is not as '
            "it was stored. It can be put right on the Data page."
        )


def open_workspace(key: str | None = None) -> Workspace:
    return Workspace(key or DEFAULT, manifests.read(key or DEFAULT))


def workspace_ids() -> list[str]:
    """The user's, then the examples."""
    folders = (path.name for path in home_folder("workspaces").iterdir() if path.is_dir())
    return [*sorted(name for name in folders if re.fullmatch(manifests.OWN_ID, name)), *EXAMPLES]


class Entry(NamedTuple):
    id: str
    name: str
    # Why it cannot be opened, if it cannot.
    trouble: str = ""


def all_workspaces() -> list[Entry]:
    """The user's by name, then the examples."""
    entries = []
    for key in workspace_ids():
        try:
            entries.append(Entry(key, open_workspace(key).name))
        except DamagedWorkspaceError as error:
            entries.append(Entry(key, error.name, "damaged"))
        except storage.NewerError:
            entries.append(Entry(key, f"Workspace {key}", "needs a newer Thalweg"))
        except (InputError, OSError):
            entries.append(Entry(key, f"Workspace {key}", "cannot be read"))
    own = sorted((e for e in entries if e.id not in EXAMPLES), key=lambda e: e.name.casefold())
    return own + [entry for entry in entries if entry.id in EXAMPLES]


def find_workspace(name: str) -> Workspace:
    """Find a workspace by its name, or by the id in its links."""
    every = all_workspaces()
    found = [w for w in every if name.casefold() in (w.id, w.name.casefold())]
    if len(found) != 1:
        known = listed((f'"{w.name}" ({w.id})' for w in found or every), 20)
        raise InputError(
            f'There {"are several workspaces" if found else "is no workspace"} "{name}". Choose from {known}.'
        )
    return open_workspace(found[0].id)


def clean_name(name: str | None) -> str:
    name = " ".join(_CONTROL.sub(" ", name or "").split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"A name needs 1 to {MAX_NAME} characters.")
    return name


@contextmanager
def editing(key: str, notes_only: bool = False) -> Iterator[Manifest]:
    """The latest manifest, saved on leaving. Others who edit this workspace wait their turn."""
    folder = folder_of(key)
    with FileLock(folder.with_suffix(".lock")):
        workspace = open_workspace(key)
        if workspace.read_only and not notes_only:
            raise InputError("Examples are read-only. Duplicate this one to change it.")
        yield workspace.manifest
        folder.mkdir(exist_ok=True)
        manifests.write(folder, workspace.manifest)


def _store(folder: Path, manifest: Manifest, table: Table) -> None:
    table = credited(table)
    content = storage.table_bytes(table)
    version = Version(
        stored=storage.digest(content),
        rows=len(table.frame),
        added=dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M UTC"),
        source_kind=table.source.kind,
        source_text=table.source.text,
        file=table.file,
        sheet=table.sheet,
        headings=tuple(table.headings.items()),
        warnings=table.warnings,
    )
    (folder / "tables").mkdir(exist_ok=True)
    write_file(storage.table_path(folder, version), content)
    manifest.tables.setdefault(table.kind, []).append(version)


@contextmanager
def creating(manifest: Manifest) -> Iterator[tuple[str, Path]]:
    key = secrets.token_hex(6)
    with new_folder(folder_of(key)) as folder:
        (folder / "tables").mkdir()
        yield key, folder
        manifests.write(folder, manifest)


def _remember(manifest: Manifest, lessons: Iterable[Steering]) -> None:
    for lesson in lessons:
        manifest.steering = [old for old in manifest.steering if not supersedes(lesson, old)]
        manifest.steering.append(lesson)


def create(
    name: str | None,
    tables: Iterable[Table] = (),
    lessons: Iterable[Steering] = (),
    units: Literal["metric", "imperial"] = "metric",
) -> Workspace:
    manifest = Manifest(name=clean_name(name), units=units)
    _remember(manifest, lessons)
    with creating(manifest) as (key, folder):
        for table in tables:
            _store(folder, manifest, table)
    return open_workspace(key)


class Update(NamedTuple):
    kind: str
    # None takes the table out of use.
    table: Table | None
    # Whether it owes nothing to the table before it.
    replaces: bool = False


@contextmanager
def _undoable(key: str, what: str) -> Iterator[Manifest]:
    """Edit the manifest, and record whatever is done to the tables as one change."""
    with editing(key) as manifest:
        old = manifest.model_copy(deep=True)
        yield manifest
        before = {
            kind: old.in_use(kind)
            for kind in manifest.tables
            if old.in_use(kind) != manifest.in_use(kind)
        }
        if before:
            change = Change(
                id=secrets.token_hex(6),
                what=what,
                before=before,
                dropped_settings={
                    k: v for k, v in old.settings.items() if k not in manifest.settings
                },
                steering_before=old.steering,
            )
            manifest.changes = [*manifest.changes, change][-MOST_UNDONE:]


def change_tables(
    key: str,
    what: str,
    work_out: Callable[[Tables], Iterable[Update]],
    lessons: Iterable[Steering] = (),
    species_names: dict[str, str] | None = None,
) -> None:
    """One change, however many tables it touches. Their old versions are kept.

    `work_out` is given the tables as they are under the lock, so nobody else's change is lost.
    """
    with _undoable(key, what) as manifest:
        current = Workspace(key, manifest).tables
        for kind, table, replaces in work_out(current):
            if table is None or table.frame.empty:
                manifest.tables.setdefault(kind, []).append(None)
                continue
            _store(folder_of(key), manifest, table)
            if replaces and kind in current:
                _drop_example_settings(manifest, current.table(kind), credited(table))
        before = Tables(current.all(), manifest.settings)
        manifest.settings = settings_after_growing(before, Workspace(key, manifest).tables)
        _remember(manifest, lessons)
        manifest.species_names = manifest.species_names | (species_names or {})


def save_tables(key: str, tables: Iterable[Table]) -> None:
    """Replace the tables of these kinds."""
    updates = (Update(table.kind, table, replaces=True) for table in tables)
    change_tables(key, "Replaced tables", lambda _: updates)


def _drop_example_settings(manifest: Manifest, old: Table, new: Table) -> None:
    """Gerrard's priors, say, do not pass from a copied example to the user's own stock."""
    if old.source.kind != "user" and new.source.kind == "user":
        manifest.settings = {
            name: value
            for name, value in manifest.settings.items()
            if SETTING_OF.get(name) != old.kind
        }


def _put_back(key: str, manifest: Manifest, kind: str, version: Version | None) -> None:
    if version and not Workspace(key, manifest).is_sound(version):
        raise InputError(f"That version of the {kind} table is damaged.")
    manifest.tables[kind].append(version)


def restore(key: str, kind: str, position: int | None) -> None:
    """Make an earlier version current again. None takes the table out of use."""
    what = "Took {} out of use" if position is None else "Restored earlier {}"
    with _undoable(key, what.format(in_words(kind))) as manifest:
        version = None if position is None else manifest.tables[kind][position]
        _put_back(key, manifest, kind, version)


def undo(key: str, change_id: str) -> None:
    """Take back the last change, if it is still the one that the user saw."""
    with editing(key) as manifest:
        if not manifest.changes or manifest.changes[-1].id != change_id:
            raise InputError("Someone has changed the tables since. Reload the page to see how.")
        change = manifest.changes.pop()
        for kind, version in change.before.items():
            _put_back(key, manifest, kind, version)
        manifest.settings = change.dropped_settings | manifest.settings
        manifest.steering = change.steering_before


def repair(key: str) -> None:
    """Put the last good manifest in the place of a damaged one. An example without one starts afresh."""
    with FileLock(folder_of(key).with_suffix(".lock")):
        try:
            open_workspace(key)
        except DamagedWorkspaceError as error:
            if error.spare is None and key not in EXAMPLES:
                raise
            manifests.replace_damaged(key, error.spare or Manifest(name=error.name))


def sound_copy(workspace: Workspace) -> tuple[Manifest, dict[str, bytes]]:
    """Its manifest less any earlier version that is damaged, and each table's file by name."""
    _ = workspace.tables  # a damaged table that is in use must be put right first
    manifest, folder = workspace.manifest.model_copy(deep=True), folder_of(workspace.id)
    files = {v.stored: storage.sound_bytes(folder, v) for _, v in manifest.versions()}
    for history in manifest.tables.values():
        history[:] = [version for version in history if version is None or files[version.stored]]
    return manifest, {f"tables/{name}.csv": content for name, content in files.items() if content}


def rename(key: str, name: str | None) -> None:
    with editing(key) as manifest:
        manifest.name = clean_name(name)


def duplicate(key: str, name: str | None) -> Workspace:
    original = open_workspace(key)
    manifest, files = sound_copy(original)
    manifest.name = clean_name(name)
    with creating(manifest) as (copy, folder):
        for path, content in files.items():
            (folder / path).write_bytes(content)
        if original.read_only:
            manifest.settings = dict(original.tables.settings)
            for table in original.tables.all():
                _store(folder, manifest, table)
    return open_workspace(copy)


def delete(key: str) -> None:
    folder = folder_of(key)
    if key in EXAMPLES:
        raise InputError("Examples cannot be deleted.")
    with FileLock(folder.with_suffix(".lock")):
        with suppress(DamagedWorkspaceError):
            open_workspace(key)
        remove_folder(folder)
