"""Writes that either happen whole or not at all, even if the process is killed."""

import os
import re
import secrets
import shutil
import socket
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil

from thalweg.data.files.home import PRIVATE
from thalweg.data.files.retries import with_retries

_PREFIX = ".partial-"
_SETTLED_SECONDS = 600
_MACHINE = f"{zlib.crc32(socket.gethostname().encode()):x}"


def _scratch_prefix() -> str:
    return f"{_PREFIX}{os.getpid()}@{_MACHINE}-"


def write_file(path: Path, content: bytes, durable: bool = True) -> None:
    """What need not outlast a power cut is written much faster if not `durable`."""
    handle, name = tempfile.mkstemp(prefix=_scratch_prefix(), dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        with_retries(lambda: Path(name).replace(path))
    finally:
        # One that is held now is swept away later.
        with suppress(OSError):
            Path(name).unlink()


def _rename_unless_taken(folder: Path, path: Path) -> None:
    try:
        folder.rename(path)
    except OSError as error:
        if path.exists():
            raise FileExistsError(path) from error
        raise


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A scratch folder that becomes `path` on success. Raises FileExistsError if that is taken."""
    scratch = path.with_name(_scratch_prefix() + secrets.token_hex(4))
    scratch.mkdir(PRIVATE)
    try:
        yield scratch
        for file in filter(Path.is_file, scratch.rglob("*")):
            with with_retries(partial(file.open, "rb+")) as opened:
                os.fsync(opened.fileno())
        with_retries(lambda: _rename_unless_taken(scratch, path))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def remove_folder(path: Path) -> None:
    """It is renamed first, so that nobody finds half of it."""
    renamed = with_retries(lambda: path.rename(path.with_name(_scratch_prefix() + path.name)))
    shutil.rmtree(renamed, ignore_errors=True)


def _abandoned(path: Path) -> bool:
    """A recent one may be a living process's, on this machine or on another."""
    writer = re.match(rf"{_PREFIX}(\d{{1,9}})(@{_MACHINE})?-", path.name)
    dead = writer is not None and not psutil.pid_exists(int(writer[1]))
    return dead or time.time() - path.stat().st_mtime > _SETTLED_SECONDS


def sweep(folder: Path) -> None:
    """Remove what killed processes left half-written, anywhere under it."""
    for parent, folders, files in os.walk(folder):
        for name in (name for name in [*folders, *files] if name.startswith(_PREFIX)):
            with suppress(OSError):
                if _abandoned(path := Path(parent) / name):
                    shutil.rmtree(path) if name in folders else path.unlink()
