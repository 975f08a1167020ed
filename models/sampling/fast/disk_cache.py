"""Checks the machine code that Numba keeps on disk, before Numba loads it.

Numba trusts its files, and a damaged one can end the process with no error to catch. So their
checksums are recorded when they are written, and files that no longer match are compiled again.

Numba also notices an edit only in the file of the cached function, and not in what that imports. So
the record starts with a version, which is the checksum of all the source that goes into the code.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from thalweg.data.files.atomic import write_file
from thalweg.data.files.retries import with_retries
from thalweg.models.core.integrity import checksum

log = logging.getLogger("thalweg.worker")


def _files(folder: Path, name: str) -> list[Path]:
    """Numba keeps an index (.nbi) and machine code (.nbc) for each function."""
    return sorted(folder.glob(f"{name}-*.nb[ic]"))


def _content(path: Path) -> bytes:
    """A file that is missing or cannot be read counts as empty."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _checksums(files: list[Path]) -> bytes:
    return "".join(f"{checksum(_content(path))}  {path.name}\n" for path in files).encode()


def version_of(*modules: ModuleType) -> str:
    """A text that changes whenever the source of one of these modules does."""
    return checksum(b"".join(Path(str(module.__file__)).read_bytes() for module in modules))


def checked(compiler: Callable[[Any], Any], version: str) -> Callable[[Any], Any]:
    """Wrap a Numba decorator that has a signature and `cache=True`, so that it compiles at once.

    There is no lock. At worst, two processes that start together both compile the function.
    """

    def load_or_compile(function: Any) -> Any:
        # Without a signature this compiles nothing, and only tells where Numba keeps the files.
        folder = Path(numba.njit(cache=True)(function).stats.cache_path)
        name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        record = folder / f"{name}.checksums"
        files, heading = _files(folder, name), f"{version}\n".encode()
        recorded = _content(record)
        if files and heading + _checksums(files) != recorded:
            is_another_version = b"\n" in recorded and not recorded.startswith(heading)
            if not is_another_version:
                log.warning("The compiled %s in %s is damaged, and is being rebuilt.", name, folder)
            for path in files:
                with_retries(partial(path.unlink, missing_ok=True))
        compiled = compiler(function)
        if (checksums := heading + _checksums(_files(folder, name))) != _content(record):
            # If it cannot be written, the only cost is that the next process compiles again.
            with suppress(OSError):
                write_file(record, checksums, durable=False)
        return compiled

    return load_or_compile
