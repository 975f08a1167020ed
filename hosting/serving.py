"""Runs the dashboard under gunicorn, or waitress on Windows."""

import gc
import logging
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from thalweg.data.files.home import home, is_synced, prepare_home
from thalweg.data.problems import InputError
from thalweg.hosting.addresses import is_loopback, url_prefix
from thalweg.hosting.environment import MAX_REQUEST_BYTES, like_windows
from thalweg.hosting.starting import failing_plainly
from thalweg.models.jobs.boards import broker
from thalweg.models.jobs.processes import SERVER_PID, start_worker, worker_alive

THREADS = 8
SYNCED = (
    "Thalweg's home is in a synced folder. That slows fits, and two computers must never use it at "
    "once. To share a workspace, download it on the Data page."
)


@contextmanager
def _importing() -> Iterator[None]:
    """What importing makes lives for good, so the garbage collector need never look through it."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        # Windows has numbers of its own for the errors of sockets, and words only in the message.
        known = error.errno and 0 < error.errno < 10_000
        reason = os.strerror(error.errno) if error.errno and known else error.strerror
        raise InputError(
            f"Cannot listen on {host}:{port}: {reason}. Try another --port."
        ) from error


def warn_if_synced() -> None:
    if is_synced(home()):
        print(f"Warning: {SYNCED}", flush=True, file=sys.stderr)


def _get_ready(host: str, listener: socket.socket, warm_up: bool) -> str:
    """Returns the dashboard's address."""
    os.environ[SERVER_PID] = str(os.getpid())
    _start_the_queue(warm_up)
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{listener.getsockname()[1]}{url_prefix()}"


def serve(host: str, port: int, warm_up: bool, browser: bool = False) -> None:
    with _importing():
        from thalweg.hosting import access

    url_prefix()  # refuses a bad one before the port is opened
    if not access.Access.from_environment().guarded and not is_loopback(host):
        raise InputError(access.NEEDS_SIGN_IN)
    prepare_home()
    warn_if_synced()
    address = _get_ready(host, listener := listen(host, port), warm_up)
    print(f"Thalweg is at {address}", flush=True)
    if browser and is_loopback(host) and _has_a_screen():
        # The port is open already, so the browser waits for the first page.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    if like_windows():
        _waitress(listener, _load(warm_up))
    else:
        _gunicorn(listener, warm_up)


def serve_on_the_desktop(listener: socket.socket, when_ready: Callable[[str], None]) -> None:
    """`when_ready` is given the address, once a page can be had from it."""
    address = _get_ready(listener.getsockname()[0], listener, warm_up=True)
    server = _load(warm_up=True)
    threading.Thread(target=when_ready, args=(address,), daemon=True).start()
    _waitress(listener, server)


def _start_the_queue(with_worker: bool) -> None:
    is_first = not broker() and not worker_alive()
    if is_first and with_worker:
        # It gets ready on another core while the server loads. A fault is told when a fit is asked for.
        with suppress(OSError):
            start_worker()
    with _importing():
        from thalweg.models.jobs import queue

    if broker():
        queue.active_jobs()  # fails now, and clearly, if Redis cannot be reached
    elif is_first:
        queue.clear()


def _has_a_screen() -> bool:
    """Without one, Linux would open a text browser in this very terminal."""
    return sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )


def _load(warm_up: bool) -> Any:
    with _importing():
        from thalweg.hosting.application import create_app
        from thalweg.pages.machinery import warm_up as example

        server = create_app().server
    if warm_up:
        example.start(server)
    return server


def _waitress(listener: socket.socket, server: Any) -> None:
    import waitress

    # It would warn of every page that asks for more files at once than there are threads.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    waitress.serve(
        server,
        sockets=[listener],
        threads=THREADS,
        # By default it hides a proxy's headers, and a forwarded request would pass for a local one.
        clear_untrusted_proxy_headers=False,
        max_request_body_size=MAX_REQUEST_BYTES,
    )


def _gunicorn(listener: socket.socket, warm_up: bool) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
        # A link holds every filter and setting of its view.
        "limit_request_line": 8190,
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            with failing_plainly():
                return _load(warm_up)

    Application().run()
