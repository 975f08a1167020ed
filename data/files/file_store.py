"""Small things that all processes share for a while, and that can be done without.

Each is a file with a checksum, so a damaged one is simply not there. A damaged database would fail
in every process that has it open.
"""

import hashlib
import math
import time
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from thalweg.data.files.atomic import write_file
from thalweg.data.files.home import home_folder
from thalweg.data.files.retries import with_retries


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


class FileStore:
    def __init__(self, name: str) -> None:
        self.folder = home_folder(name)

    def _path(self, key: str) -> Path:
        return self.folder / f"{_checksum(key.encode(errors='replace'))[:32].decode()}.item"

    def get(self, key: str) -> bytes | None:
        try:
            checksum, _, rest = with_retries(self._path(key).read_bytes).partition(b"\n")
        except FileNotFoundError:
            return None
        until, _, content = rest.partition(b"\n")
        return content if checksum == _checksum(rest) and time.time() < float(until) else None

    def set(self, key: str, content: bytes, seconds: float | None = None) -> None:
        rest = f"{time.time() + (seconds or math.inf)}\n".encode() + content
        write_file(self._path(key), _checksum(rest) + b"\n" + rest, durable=False)

    def delete(self, key: str) -> None:
        with_retries(lambda: self._path(key).unlink(missing_ok=True))

    def lock(self) -> BaseFileLock:
        return FileLock(self.folder / "shelf.lock", poll_interval=0.005)

    def discard_older(self, seconds: float) -> None:
        for path in self.folder.rglob("*"):
            with suppress(OSError):
                if path.suffix != ".lock" and time.time() - path.stat().st_mtime > seconds:
                    path.unlink()
