"""The queue of fits and their progress, shared by all processes through diskcache."""

import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal

from diskcache import Cache

from thalweg.data.home import home_folder
from thalweg.data.problems import InputError
from thalweg.models.runtime.request import Request

MAX_WAITING = 100
WORKER_DIED = "The fit worker stopped unexpectedly. Nothing was stored."
_ENDED_KEPT_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Job:
    """A job ends by failing, by being cancelled, or by leaving the queue for the fit store."""

    key: str
    title: str
    state: Literal["queued", "running", "failed", "cancelled"] = "queued"
    warm_up: bool = False
    submitted: float = 0.0
    # The stage while it runs, or why it failed.
    message: str = ""
    share: float = 0.0

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class StoppedError(Exception):
    """The running job was cancelled, or must make way for a person's."""


@cache
def open_cache(folder: Path) -> Cache:
    # diskcache unpickles what it finds, so nobody else may write here.
    folder.chmod(0o700)
    return Cache(folder, eviction_policy="none")


def _cache() -> Cache:
    return open_cache(home_folder("queue"))


def _active() -> dict[str, Job]:
    jobs: dict[str, Job] = _cache().get("active", {})
    return jobs


def _put(job: Job) -> None:
    _cache().set("active", _active() | {job.key: job})


def active_jobs() -> list[Job]:
    """In the order of their turn: the running one, people's, then warm-up work."""
    return sorted(_active().values(), key=lambda j: (j.state != "running", j.warm_up, j.submitted))


def find(key: str) -> Job | None:
    job: Job | None = _active().get(key) or _cache().get(("ended", key))
    return job


def submit(request: Request, warm_up: bool = False) -> None:
    with _cache().transact():
        jobs = _active()
        if job := jobs.get(request.key):
            if job.warm_up and not warm_up:
                _put(replace(job, warm_up=False, submitted=time.time()))
            return
        if sum(not job.warm_up for job in jobs.values()) >= MAX_WAITING:
            raise InputError(f"{MAX_WAITING} fits are waiting already. Try again when some end.")
        _cache().delete(("ended", request.key))
        _cache().set(("request", request.key), request)
        _put(Job(request.key, request.analysis.title, warm_up=warm_up, submitted=time.time()))


def end(key: str, state: Literal["done", "failed", "cancelled"], message: str = "") -> None:
    with _cache().transact():
        jobs = _active()
        if job := jobs.pop(key, None):
            _cache().set("active", jobs)
            _cache().delete(("request", key))
            if state != "done":
                ended = replace(job, state=state, message=message)
                _cache().set(("ended", key), ended, expire=_ENDED_KEPT_SECONDS)


def fail_running() -> None:
    """For when the worker is known to have died."""
    for job in active_jobs():
        if job.state == "running":
            end(job.key, "failed", WORKER_DIED)


def take() -> tuple[str, Request] | None:
    """Start the next job, if one is waiting."""
    while waiting := [job for job in active_jobs() if job.state == "queued"]:
        with _cache().transact():
            if job := _active().get(waiting[0].key):
                _put(replace(job, state="running", message="Starting"))
                request: Request = _cache()[("request", job.key)]
                return job.key, request
    return None


def report(key: str, stage: str, share: float) -> None:
    """Record progress. Raises StoppedError when the job should not go on."""
    with _cache().transact():
        jobs = _active()
        job = jobs.get(key)
        make_way = job and job.warm_up and any(not other.warm_up for other in jobs.values())
        if job and make_way and share < 0.8:
            _put(replace(job, state="queued", message="", share=0.0))
        elif job:
            return _put(replace(job, state="running", message=stage, share=share))
    raise StoppedError


def clear() -> None:
    """Forget what an earlier server, perhaps of another version, left waiting."""
    _cache().clear()
