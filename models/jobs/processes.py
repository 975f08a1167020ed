"""Starts the worker, and tells whether it and its server live.

Whoever queues a fit starts the worker, so plain `gunicorn app:server` works. It exits with the server.
"""

import os
import subprocess
import sys

import psutil
from filelock import BaseFileLock, FileLock, Timeout

from thalweg.data.files.home import home, home_folder

SERVER_PID = "THALWEG_SERVER_PID"

# The workers that this process started, or the one that it was forked from.
_started: list[subprocess.Popen[bytes]] = []


def server_pid() -> int:
    return int(os.environ.get(SERVER_PID, os.getpid()))


def is_running(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def worker_lock() -> BaseFileLock:
    """Return the lock that the worker holds for life. The system frees it however the worker dies."""
    return FileLock(home_folder("queue") / "worker.lock")


def worker_alive() -> bool:
    try:
        with worker_lock().acquire(timeout=0):
            return False
    except Timeout:
        return True


def worker_starting() -> bool:
    """Whether one that was started here is running, though it may not hold its lock yet."""
    # Asking for its exit status lets the system forget a worker that has ended.
    _started[:] = [each for each in _started if each.poll() is None or is_running(each.pid)]
    return bool(_started)


def start_worker() -> None:
    # Chains run in threads of their own, so linear algebra should not add more.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "THALWEG_HOME": str(home())}
    command = [sys.executable, "-P", "-m", "thalweg.models.jobs.worker", str(server_pid())]
    _started.append(subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL))
