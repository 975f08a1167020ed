"""The queue of fits and their progress, shared by all processes.

A request's tables wait in a file under the home folder. Only JSON goes on the board.
"""

import json
import pickle
import time
from dataclasses import asdict, dataclass, replace
from typing import Literal

from thalweg.data.files.file_store import FileStore
from thalweg.data.problems import InputError
from thalweg.models.fitting.request import Request
from thalweg.models.jobs.boards import board

MAX_WAITING = 100
WORKER_DIED = "The fit worker stopped unexpectedly. Nothing was stored."
# A worker that has not renewed its lease on a job for this long is taken to have died.
LEASE_SECONDS = 15
_ENDED_KEPT_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Job:
    """A fit in the queue. It ends by failing, by being cancelled, or by reaching the fit store."""

    key: str
    title: str
    state: Literal["queued", "running", "failed", "cancelled"] = "queued"
    warm_up: bool = False
    # Warm-up work that an open page will ask for next, so that the worker need not rest before it.
    soon: bool = False
    submitted: float = 0.0
    # The stage while it runs, or why it failed.
    message: str = ""
    share: float = 0.0
    # Whether a worker has died on it already.
    rescued: bool = False
    # Whether it failed because of its own data or settings, so that another try would end the same
    # way. A dead worker or a full disk is no refusal.
    refused: bool = False

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def can_be_retried(self) -> bool:
        return self.state == "failed" and not self.refused


class StoppedError(Exception):
    """The running job was cancelled, or must make way for a person's."""


class LostRequestError(Exception):
    """The worker cannot read a waiting request."""


def _active() -> dict[str, Job]:
    return {job["key"]: Job(**job) for job in json.loads(board().get("jobs") or "[]")}


def _keep(jobs: dict[str, Job]) -> None:
    board().set("jobs", json.dumps([asdict(job) for job in jobs.values()]))


def _put(job: Job) -> None:
    _keep(_active() | {job.key: job})


def active_jobs() -> list[Job]:
    """List the jobs in their turn: those that are running, then people's, then warm-up work."""
    return sorted(
        _active().values(),
        key=lambda j: (j.state != "running", j.warm_up, j.warm_up and not j.soon, j.submitted),
    )


def find(key: str) -> Job | None:
    if job := _active().get(key):
        return job
    ended = board().get(f"ended:{key}")
    if not ended:
        return None
    job = Job(**json.loads(ended))
    if job.can_be_retried and job.submitted < float(board().get("retried") or 0):
        return None
    return job


def forget_failures() -> None:
    """Let every failed fit start again. One fault can fail many fits, and one Retry is enough."""
    board().set("retried", str(time.time()), expire=_ENDED_KEPT_SECONDS)


def submit(request: Request, warm_up: bool = False, soon: bool = False) -> bool:
    """Queue a request, and return whether it was new to the queue."""
    with board().transact():
        jobs = _active()
        if job := jobs.get(request.key):
            if job.warm_up and not warm_up:
                _put(replace(job, warm_up=False, submitted=time.time()))
            elif job.warm_up and soon and not job.soon:
                _put(replace(job, soon=True, submitted=time.time()))
            return False
        if sum(not job.warm_up for job in jobs.values()) >= MAX_WAITING:
            raise InputError(f"{MAX_WAITING} fits are waiting already. Try again when some end.")
        FileStore("requests").set(request.key, pickle.dumps(request))
        board().delete(f"ended:{request.key}")
        job = Job(request.key, request.analysis.title, warm_up=warm_up, soon=soon)
        _put(replace(job, submitted=time.time()))
        return True


def end(
    key: str,
    state: Literal["done", "failed", "cancelled"],
    message: str = "",
    refused: bool = False,
) -> None:
    with board().transact():
        jobs = _active()
        if job := jobs.pop(key, None):
            FileStore("requests").delete(key)
            board().delete(f"lease:{key}")
            if state != "done":
                ended = json.dumps(
                    asdict(replace(job, state=state, message=message, refused=refused))
                )
                board().set(f"ended:{key}", ended, expire=_ENDED_KEPT_SECONDS)
            _keep(jobs)


def drop_those_wanted_soon() -> None:
    """They end without a trace, since nobody had asked for them yet."""
    for job in active_jobs():
        if job.warm_up and job.soon:
            end(job.key, "done")


def fail_running(reason: str = WORKER_DIED) -> None:
    """Mark every running job as failed, once the only worker is known to have lost it."""
    for job in active_jobs():
        if job.state == "running":
            end(job.key, "failed", reason)


def renew(key: str) -> None:
    board().set(f"lease:{key}", "held", expire=LEASE_SECONDS)


def rescue_abandoned() -> bool:
    """Queue again the jobs whose workers died, and say if there were any.

    A job that has outlived two workers may be what kills them, and fails.
    """
    with board().transact():
        running = [job for job in _active().values() if job.state == "running"]
        abandoned = [job for job in running if not board().get(f"lease:{job.key}")]
        for job in (job for job in abandoned if not job.rescued):
            _put(replace(job, state="queued", message="", share=0.0, rescued=True))
    for job in (job for job in abandoned if job.rescued):
        end(job.key, "failed", WORKER_DIED)
    return bool(abandoned)


def take(warm_up: bool = True) -> str | None:
    """Start the next job, if one is waiting. Without `warm_up`, only one that a page asks for, or soon will."""
    while waiting := [
        job
        for job in active_jobs()
        if job.state == "queued" and (warm_up or job.soon or not job.warm_up)
    ]:
        with board().transact():
            if (job := _active().get(waiting[0].key)) and job.state == "queued":
                renew(job.key)
                _put(replace(job, state="running", message="Starting"))
                return job.key
    return None


def request_of(key: str) -> Request:
    """Load a waiting request, or raise `LostRequestError` if it is absent.

    A pickle names its modules, so one from another version may not load. It then counts as absent.
    """
    try:
        request = pickle.loads(FileStore("requests").get(key) or b"")
    except (pickle.UnpicklingError, EOFError, ImportError, AttributeError, TypeError, ValueError):
        request = None
    if not isinstance(request, Request):
        raise LostRequestError(
            "The worker cannot read the request. It is damaged or from another version of Thalweg, "
            "or the worker lacks the server's home folder."
        )
    return request


def report(key: str, stage: str, share: float) -> None:
    """Record progress. Raises StoppedError when the job should not go on."""
    with board().transact():
        jobs = _active()
        job = jobs.get(key)
        people_wait = any(other.state == "queued" and not other.warm_up for other in jobs.values())
        if job and job.warm_up and people_wait and share < 0.8:
            _put(replace(job, state="queued", message="", share=0.0))
        elif job:
            return _put(replace(job, state="running", message=stage, share=share))
        elif not board().get(f"ended:{key}"):
            # Nobody cancelled it: the queue has lost its state, as when Redis restarts.
            renew(key)
            return _put(Job(key, "", "running", submitted=time.time(), message=stage, share=share))
    raise StoppedError


def clear() -> None:
    """Forget what an earlier server, perhaps of another version, left waiting."""
    for key in _active():
        end(key, "done")
    for name in ("queue", "requests"):
        FileStore(name).discard_older(_ENDED_KEPT_SECONDS)
