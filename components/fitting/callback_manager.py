"""Dash's manager of background callbacks, with a thread for each, and made safe against damage."""

import secrets
import shutil
import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from dash import DiskcacheManager
from dash.exceptions import PreventUpdate
from diskcache import Cache
from flask import Flask, Response

# A callback that has reported no progress for this long is taken to have died with its server.
LEASE_SECONDS = 15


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
    """Dash would start a process for each callback, without limit, which takes seconds. Ours only wait.

    A running callback holds a lease in the cache, where every server process can see it or end it.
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

    def make_job_fn(self, fn: Callable[..., Any], progress: Any, key: str | None = None) -> Any:
        """A callback must report its progress, since that renews its lease and is when it can stop."""

        def leased(set_progress: Callable[[object], None], *arguments: object) -> Any:
            def report(value: object) -> None:
                if not self.handle.touch(threading.current_thread().name, LEASE_SECONDS):
                    raise PreventUpdate
                set_progress(value)

            return fn(report, *arguments)

        return super().make_job_fn(leased, progress, key)  # type: ignore[no-untyped-call]

    def call_job_fn(self, key: str, job_fn: Callable[..., None], args: Any, context: Any) -> str:
        job = f"job-{secrets.token_hex(8)}"

        def run() -> None:
            # If the cache is damaged, the page's next request mends it and starts over.
            with suppress(sqlite3.DatabaseError, OSError), closing(self.handle):
                progress_key = self._make_progress_key(key)  # type: ignore[no-untyped-call]
                job_fn(key, progress_key, args, context, expire=self.UNCACHED_RESULT_EXPIRE)

        self.handle.set(job, True, LEASE_SECONDS)
        threading.Thread(target=run, name=job, daemon=True).start()
        return job

    def terminate_job(self, job: str | None) -> None:
        if job:
            self.handle.delete(job)

    def terminate_unhealthy_job(self, job: str) -> bool:
        """A lease ends by itself."""
        return False

    def job_running(self, job: str) -> bool:
        return job in self.handle
