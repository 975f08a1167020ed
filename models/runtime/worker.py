"""The one long-lived process that compiles and samples. It keeps its compiled models."""

import logging
import os
import sys
import threading
import time
from functools import partial
from sqlite3 import OperationalError

from filelock import Timeout

from thalweg.data.atomic import sweep
from thalweg.data.home import home_folder
from thalweg.data.problems import InputError
from thalweg.models.runtime import queue
from thalweg.models.runtime.processes import is_running, worker_lock
from thalweg.models.runtime.run import load_sampler, run

log = logging.getLogger("thalweg.worker")


def work_on(key: str) -> None:
    try:
        run(queue.request_of(key), partial(queue.report, key))
    except queue.StoppedError:
        log.info("stopped %s", key)
    except InputError as error:
        log.info("refused %s: %s", key, error)
        queue.end(key, "failed", str(error))
    except (OSError, OperationalError) as error:
        log.error("could not store %s: %s", key, error)
        queue.end(
            key,
            "failed",
            f"The fit could not be stored: {getattr(error, 'strerror', '') or error}.",
        )
    except Exception as error:
        log.exception("failed %s", key)
        queue.end(key, "failed", f"The sampler failed: {str(error).partition(chr(10))[0][:300]}")
    else:
        queue.end(key, "done")


def get_ready() -> None:
    logging.basicConfig(format="[%(asctime)s] %(name)s: %(message)s")
    log.setLevel(logging.INFO)
    # Pages come first when the cores are few.
    if hasattr(os, "nice"):
        os.nice(10)
    load_sampler()


def _stop_with(server_pid: int) -> None:
    while is_running(server_pid):
        time.sleep(0.5)
    os._exit(0)


def main(server_pid: int) -> None:
    lock = worker_lock()
    try:
        lock.acquire(timeout=1)
    except Timeout:
        return
    threading.Thread(target=_stop_with, args=(server_pid,), daemon=True).start()
    (home_folder("queue") / "worker.pid").write_text(str(os.getpid()))
    queue.fail_running()
    sweep(home_folder("fits"))
    get_ready()
    while True:
        if key := queue.take():
            work_on(key)
        else:
            time.sleep(0.05)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(0)
