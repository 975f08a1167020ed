"""Fits on Celery workers, for when a broker is set. All of them share the server's home folder.

A Celery task only tells a worker to look at the queue, which keeps the order, the merging of equal
requests and cancelling the same as with one worker.
"""

import logging
import threading
import time
from functools import cache
from typing import Any

from thalweg.data.problems import InputError
from thalweg.models.runtime import queue
from thalweg.models.runtime.boards import BROKER, board, broker

TASK = "thalweg.work"
BEAT_SECONDS = 2

log = logging.getLogger("thalweg.worker")


@cache
def _celery(url: str) -> Any:
    from celery import Celery

    app = Celery("thalweg", broker=url)
    app.conf.update(
        task_default_queue="thalweg",
        task_ignore_result=True,
        # A busy worker must leave the next call to an idle one.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_hijack_root_logger=False,
        broker_connection_max_retries=None,
    )
    return app


def call_a_worker() -> None:
    from kombu.exceptions import OperationalError

    try:
        _celery(broker()).send_task(TASK)
    except OperationalError as error:
        raise InputError(f"The queue's Redis server cannot be used: {error}") from error


def any_worker() -> bool:
    return board().get("worker") is not None


def _beat(current: list[str]) -> None:
    """Say that this worker lives, and see to it that no job is left without one."""
    while True:
        try:
            board().set("worker", "alive", expire=queue.LEASE_SECONDS)
            for key in list(current):
                queue.renew(key)
            queue.rescue_abandoned()
            if not current and any(job.state == "queued" for job in queue.active_jobs()):
                call_a_worker()
        except (InputError, OSError) as error:
            log.warning("%s", error)
        time.sleep(BEAT_SECONDS)


def serve() -> None:
    """One fit at a time, since its chains use the cores."""
    from thalweg.models.runtime import worker

    if not broker():
        raise InputError(
            f"Set {BROKER} to a Redis address. Without one, the server starts its own worker."
        )
    board().get("worker")
    app, current = _celery(broker()), list[str]()

    def work() -> None:
        while key := queue.take():
            current.append(key)
            try:
                worker.work_on(key)
            finally:
                current.clear()

    app.task(name=TASK)(work)
    worker.get_ready()
    threading.Thread(target=_beat, args=(current,), daemon=True).start()
    log.info("ready")
    app.worker_main(
        [
            "--quiet",
            "worker",
            "--pool=solo",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )
