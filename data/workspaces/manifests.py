"""A workspace's manifest on disk, and the spare copy from which a damaged one is restored."""

import re
import time
from contextlib import suppress
from pathlib import Path

from thalweg.data.examples.example import EXAMPLES
from thalweg.data.files.atomic import write_file
from thalweg.data.files.home import home_folder
from thalweg.data.files.retries import with_retries
from thalweg.data.problems import InputError
from thalweg.data.workspaces import storage
from thalweg.data.workspaces.storage import Manifest, NewerError

MANIFEST, SPARE = "workspace.json", "workspace.last-good.json"
OWN_ID = "[0-9a-f]{12}"


class DamagedWorkspaceError(InputError):
    def __init__(self, key: str) -> None:
        self.key, self.spare = key, read_spare(key)
        self.name = EXAMPLES[key].name if key in EXAMPLES else f"Workspace {key}"
        if self.spare:
            self.name = self.spare.name
        lost = "scenarios and briefing" if key in EXAMPLES else "tables and settings"
        super().__init__(
            f'"{self.name}" is damaged: the list of its {lost} ({MANIFEST}) cannot be read.'
        )


def folder_of(key: str) -> Path:
    if key not in EXAMPLES and not re.fullmatch(OWN_ID, key):
        raise InputError("There is no such workspace.")
    return home_folder("workspaces") / key


def _bytes(path: Path) -> bytes | None:
    try:
        return with_retries(path.read_bytes)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None


def read_spare(key: str) -> Manifest | None:
    try:
        return storage.parse_manifest(_bytes(folder_of(key) / SPARE) or b"")
    except InputError:
        return None


def read(key: str) -> Manifest:
    folder = folder_of(key)
    # The spare is written last, so in this order a change under way never looks like a loss.
    spare, content = _bytes(folder / SPARE), _bytes(folder / MANIFEST)
    if content is None and spare is None and key in EXAMPLES:
        return Manifest(name=EXAMPLES[key].name)
    if content is None and not folder.is_dir():
        raise InputError("There is no such workspace. It may have been deleted.")
    try:
        manifest = storage.parse_manifest(content or b"")
    except NewerError:
        raise
    except InputError as error:
        raise DamagedWorkspaceError(key) from error
    if content and spare != content:
        with suppress(OSError):
            write_file(folder / SPARE, content)
    return manifest


def write(folder: Path, manifest: Manifest) -> None:
    write_file(folder / MANIFEST, content := storage.manifest_bytes(manifest))
    # The change is made. Without room for the spare, the next reading tries again.
    with suppress(OSError):
        write_file(folder / SPARE, content)


def replace_damaged(key: str, manifest: Manifest) -> None:
    """The damaged file is kept beside the new one."""
    folder = folder_of(key)
    with suppress(FileNotFoundError):
        with_retries(
            lambda: (folder / MANIFEST).rename(folder / f"workspace.damaged-{time.time_ns()}")
        )
    write(folder, manifest)
