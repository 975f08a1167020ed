"""What a double-click runs: one Thalweg for this user, in a window of its own, opened in the browser."""

import os
import socket
import sys
import time
import webbrowser
from contextlib import suppress

from filelock import FileLock, Timeout

from thalweg.data.files.console import write_any_character
from thalweg.data.files.file_store import FileStore
from thalweg.data.files.home import home, prepare_home
from thalweg.data.problems import InputError
from thalweg.hosting import serving
from thalweg.hosting.starting import in_words

HOST, USUAL_PORT = "127.0.0.1", 8050
# So long does a second double-click wait for the first one to be ready.
WAIT_SECONDS = 180
LOG, EARLIER_LOG = "thalweg.log", "thalweg.earlier.log"


def _say(words: str) -> None:
    print(words, flush=True)


def _listen() -> socket.socket:
    """At the usual port if that is free, so that bookmarks keep working."""
    # Windows would let it take over a port on which another program listens at every address.
    with suppress(OSError, InputError), socket.socket() as trial:
        trial.settimeout(0.2)
        if trial.connect_ex((HOST, USUAL_PORT)):
            return serving.listen(HOST, USUAL_PORT)
    return serving.listen(HOST, 0)


def _log_to_a_file() -> None:
    """A click in a Windows console holds up whoever next writes there, which would halt every fit."""
    with suppress(OSError):
        (home() / LOG).replace(home() / EARLIER_LOG)
    sys.stderr = (home() / LOG).open("a", buffering=1, encoding="utf-8")
    # The worker inherits this one.
    os.dup2(sys.stderr.fileno(), 2)


def _open(address: str) -> None:
    """The browser comes first, since a click in the window would hold up what is said."""
    opened = webbrowser.open(address)
    _say(f"Thalweg is at {address}" + ("" if opened else " Type that into your browser."))


def _serve(shelf: FileStore) -> None:
    shelf.delete("running")
    _say("Thalweg is starting. It will open in your browser, the first time within a minute or so.")
    _say("Keep this window open while you work. To stop Thalweg, close it.")
    _say(f"Your workspaces are kept in {home()}")
    serving.warn_if_synced()
    _log_to_a_file()

    def when_ready(address: str) -> None:
        shelf.set("running", f"{address}\n{sys.prefix}".encode())
        _open(address)

    serving.serve_on_the_desktop(_listen(), when_ready)


def main() -> None:
    """The lock is the system's, so it is free again however the first Thalweg ends."""
    write_any_character()
    prepare_home()
    shelf = FileStore("desktop")
    lock = FileLock(shelf.folder / "desktop.lock")
    for waited in range(WAIT_SECONDS):
        try:
            lock.acquire(timeout=1)
        except Timeout:
            pass
        else:
            return _serve(shelf)
        if not waited:
            _say("Thalweg has been started already, so that one will open.")
        if running := shelf.get("running"):
            address, folder = running.decode().split("\n", 1)
            _open(address)
            if folder != sys.prefix:
                _say(f"It is the copy in {folder}. To use this one, close that one's window first.")
                time.sleep(10)
            return None
    raise InputError(
        "The Thalweg that was started first does not answer. Close its window, and try again."
    )


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        pass
    except (InputError, OSError) as error:
        _say(f"Error: {in_words(error) if isinstance(error, OSError) else error}")
        sys.exit(2)
