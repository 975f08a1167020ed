"""The web side of the queue: start a fit, and see how it is doing."""

import shutil
import time

from thalweg.data.files.home import LEAST_FREE_BYTES, check_room, home
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request
from thalweg.models.jobs import cluster, queue
from thalweg.models.jobs.boards import QueueDownError, broker
from thalweg.models.jobs.processes import (
    is_running,
    server_pid,
    start_worker,
    worker_alive,
    worker_starting,
)

# A new worker holds its lock within this many seconds, even on a busy machine.
START_SECONDS = 30
QUEUE_DOWN = "Waiting: the queue's Redis server cannot be reached"


def ensure_worker() -> None:
    if not (broker() or worker_starting() or worker_alive()):
        queue.fail_running()
        start_worker()


def start(request: Request, warm_up: bool = False, check: bool = True, soon: bool = False) -> None:
    """Queue a fit unless it is stored. Input that is plainly unusable is refused at once."""
    if store.stored(request.key):
        return
    earlier = {name: fit for name, need in request.needs.items() if (fit := store.stored(need.key))}
    if check and not warm_up and len(earlier) == len(request.needs):
        request.prepare(earlier)
    ensure_worker()
    if queue.submit(request, warm_up, soon) and broker():
        cluster.call_a_worker()


def find(key: str) -> queue.Job | None:
    """Return the job with this key, or None. A queue that is down gives None, so pages still show."""
    try:
        return queue.find(key)
    except QueueDownError:
        return None


def status(key: str, waiting_since: float) -> tuple[str, float] | None:
    """The stage in words and the share done, or None once the job has ended.

    This raises OSError if the disk has filled, since the worker could not then record a failure.
    """
    if shutil.disk_usage(home()).free < LEAST_FREE_BYTES:
        check_room()
    try:
        return _status(key, waiting_since)
    except QueueDownError:
        return (QUEUE_DOWN, 0.0) if is_running(server_pid()) and not store.stored(key) else None


def _status(key: str, waiting_since: float) -> tuple[str, float] | None:
    jobs = queue.active_jobs()
    job = next((job for job in jobs if job.key == key), None)
    if job is None or store.stored(key):
        return None
    if broker():
        if not is_running(server_pid()):
            return None
        if not cluster.any_worker():
            return "Waiting for a worker: none is running", 0.0
    elif not worker_alive():
        # A running job shows that a worker had started, and so has died.
        died = any(other.state == "running" for other in jobs)
        starting = not died and time.time() - waiting_since < START_SECONDS
        if starting and is_running(server_pid()):
            return "Starting the fit worker", 0.0
        queue.end(key, "failed", queue.WORKER_DIED)
        return None
    if job.state == "running":
        return job.message, job.share
    ahead = jobs.index(job)
    return (f"In the queue, {ahead} ahead" if ahead else "Next in the queue"), 0.0
