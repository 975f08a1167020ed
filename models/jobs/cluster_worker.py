"""`thalweg worker`: one of several workers that share a Redis."""

import logging
import threading
import time
from contextlib import suppress

from thalweg.data.files.home import prepare_home
from thalweg.data.problems import InputError
from thalweg.models.jobs import queue, worker
from thalweg.models.jobs.boards import BROKER, QueueDownError, board, broker
from thalweg.models.jobs.cluster import TASK, call_a_worker, celery_app

BEAT_SECONDS = 2

log = logging.getLogger("thalweg.worker")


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
    """Make fits from the shared queue, one at a time, since a fit's chains use all the cores."""
    if not broker():
        raise InputError(
            f"Set {BROKER} to a Redis address. Without one, the server starts its own worker."
        )
    prepare_home()
    board().get("worker")
    from celery.signals import worker_shutting_down

    app, current = celery_app(broker()), list[str]()
    # At SIGTERM, Celery waits for the task in hand, so the task must stop taking fits.
    stopping = threading.Event()
    worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)

    def work() -> None:
        # Once the queue is back, the heartbeat calls for what still waits.
        with suppress(QueueDownError, OSError):
            while not stopping.is_set() and (key := queue.take()):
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
