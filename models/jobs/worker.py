"""The one long-lived process that samples. It keeps PyMC loaded, and each model's gradient."""

import gc
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from functools import partial

import psutil
from filelock import Timeout

from thalweg.data.files.atomic import sweep
from thalweg.data.files.console import write_any_character
from thalweg.data.files.home import home, home_folder
from thalweg.data.problems import InputError
from thalweg.models.fitting.estimating import load_sampler
from thalweg.models.fitting.run import run
from thalweg.models.jobs import queue
from thalweg.models.jobs.boards import QueueDownError
from thalweg.models.jobs.processes import is_running, worker_lock

# After a person's fit, their page is drawn and may ask for the next. Warm-up work waits for that.
REST_SECONDS = 3

log = logging.getLogger("thalweg.worker")


def _report(key: str, stage: str, share: float) -> None:
    """Report a fit's progress. If the queue is down, the fit goes on without reporting."""
    with suppress(QueueDownError, OSError):
        queue.report(key, stage, share)


def _not_stored(error: OSError) -> str:
    return f"The fit could not be stored: {error.strerror or error}."


def _failure_of(key: str) -> tuple[str, bool]:
    """Make a queued fit. Return why it failed, or an empty text, and whether that was a refusal."""
    try:
        run(queue.request_of(key), partial(_report, key))
    except queue.StoppedError:
        raise
    except InputError as error:
        log.info("refused %s: %s", key, error)
        return str(error), True
    except queue.LostRequestError as error:
        log.error("could not read %s", key)
        return str(error), False
    except OSError as error:
        log.error("could not store %s: %s", key, error)
        return _not_stored(error), False
    except MemoryError:
        log.error("ran out of memory on %s", key)
        return "The fit worker ran out of memory. Nothing was stored.", False
    except Exception as error:
        log.exception("failed %s", key)
        # The seed is fixed, so these data and settings would stop the sampler again.
        return f"The sampler failed: {str(error).partition(chr(10))[0][:300]}", True
    return "", False


def work_on(key: str) -> None:
    try:
        failure, refused = _failure_of(key)
        queue.end(key, "failed" if failure else "done", failure, refused)
    except queue.StoppedError:
        log.info("stopped %s", key)
    except QueueDownError as error:
        log.warning("%s", error)


def get_ready() -> None:
    write_any_character()
    logging.basicConfig(format="[%(asctime)s] %(name)s: %(message)s")
    log.setLevel(logging.INFO)
    # Pages come first when the cores are few.
    if hasattr(os, "nice"):
        os.nice(10)
    else:
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    # PyMC makes a million lasting objects, which the garbage collector need never look through.
    gc.set_threshold(200_000)
    load_sampler()
    gc.freeze()


def _stop_with(server_pid: int) -> None:
    while is_running(server_pid):
        time.sleep(0.5)
    os._exit(0)


def _take_a_turn(asked: float) -> float:
    """Make the next fit, or wait a moment. `asked` is when a person's fit last ended, and is returned."""
    if key := queue.take(warm_up=False):
        work_on(key)
        return time.time()
    if time.time() - asked > REST_SECONDS and (key := queue.take()):
        work_on(key)
    else:
        time.sleep(0.05)
    return asked


def main(server_pid: int) -> None:
    lock = worker_lock()
    try:
        lock.acquire(timeout=1)
    except Timeout:
        return
    threading.Thread(target=_stop_with, args=(server_pid,), daemon=True).start()
    with suppress(OSError):
        (home_folder("queue") / "worker.pid").write_text(str(os.getpid()))
        queue.fail_running()
    sweep(home())
    get_ready()
    # `trouble` says why a job may still be marked as running, though nothing is making it.
    asked, trouble = 0.0, queue.WORKER_DIED
    while True:
        try:
            if trouble:
                queue.fail_running(trouble)
            asked, trouble = _take_a_turn(asked), ""
        except OSError as error:
            # The disk is full, or another program has held one of the queue's files for long.
            if trouble != _not_stored(error):
                log.warning("The queue cannot be used just now: %s", error)
            trouble = _not_stored(error)
            time.sleep(1)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(0)
