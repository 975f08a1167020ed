"""Writes that either happen whole or not at all, even if the process is killed."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

_PREFIX = ".partial-"
_SETTLED_SECONDS = 600


def write_file(path: Path, content: bytes) -> None:
    handle, name = tempfile.mkstemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A scratch folder that becomes `path` on success. Raises FileExistsError if that is taken."""
    scratch = Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-", dir=path.parent))
    try:
        yield scratch
        for file in filter(Path.is_file, scratch.rglob("*")):
            with file.open("rb+") as opened:
                os.fsync(opened.fileno())
        try:
            scratch.rename(path)
        except OSError as error:
            if path.exists():
                raise FileExistsError(path) from error
            raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def remove_folder(path: Path) -> None:
    """It is renamed first, so that nobody finds half of it."""
    shutil.rmtree(path.rename(path.with_name(f"{_PREFIX}{os.getpid()}-{path.name}")))


def sweep(folder: Path) -> None:
    """Remove what killed processes left half-written. A recent one may be another machine's."""
    for path in folder.glob(f"{_PREFIX}*"):
        old = time.time() - path.stat().st_mtime > _SETTLED_SECONDS
        if old and not psutil.pid_exists(int(path.name.split("-")[1])):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
