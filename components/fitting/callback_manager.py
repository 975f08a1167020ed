"""Dash's manager of background callbacks, made safe against damage and against ended processes."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import psutil
from dash import DiskcacheManager
from diskcache import Cache
from flask import Flask, Response


def _empty_if_damaged(folder: Path) -> None:
    """It holds only the progress of callbacks that are running."""
    try:
        with closing(sqlite3.connect(folder / "cache.db")) as database:
            sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
    except sqlite3.DatabaseError as error:
        sound = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    except UnicodeDecodeError:
        sound = False
    if not sound:
        shutil.rmtree(folder, ignore_errors=True)
    # diskcache unpickles what it finds, so nobody else may write here.
    folder.mkdir(exist_ok=True)
    folder.chmod(0o700)


class CallbackManager(DiskcacheManager):
    """Dash checks that a process exists and then asks about it. If it ends in between, the
    request fails and the page waits for ever on a fit that has finished.
    """

    def __init__(self, folder: Path) -> None:
        _empty_if_damaged(folder)
        self.folder = folder
        super().__init__(Cache(folder, eviction_policy="none"))  # type: ignore[no-untyped-call]

    def mend_on_failure(self, server: Flask) -> None:
        """The page takes a 503 for a lost connection, and starts over."""

        @server.errorhandler(sqlite3.DatabaseError)
        def mend(error: sqlite3.DatabaseError) -> Response:
            self.handle.close()
            _empty_if_damaged(self.folder)
            # Callbacks hold this very object, so it is opened again in place.
            with suppress(sqlite3.DatabaseError):
                self.handle.__init__(self.folder, eviction_policy="none")
            return Response(f"Try again: {error}.", 503, mimetype="text/plain")

    def terminate_job(self, job: str | None) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)  # type: ignore[no-untyped-call]

    def job_running(self, job: str) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(super().job_running(job))  # type: ignore[no-untyped-call]
        return False
