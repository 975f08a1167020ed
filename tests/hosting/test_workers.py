"""Celery workers over a real Redis."""

import shutil
import signal
import socket
import subprocess
import time

import pytest
from harness import THALWEG
from helpers import command, unavailable

from thalweg.data.simulate.stock_recruit import simulate_age_counts
from thalweg.models.runtime import jobs, queue, store
from thalweg.models.runtime.request import make_request


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture
def start(tmp_path):
    started = []

    def launch(name, *arguments):
        log = tmp_path / f"{name}.log"
        with log.open("w") as file:
            started.append(subprocess.Popen(arguments, stdout=file, stderr=file, cwd=tmp_path))
        return started[-1], log

    yield launch
    for process in reversed(started):
        process.kill()
        process.wait()


@pytest.fixture
def redis(start, empty_home, monkeypatch):
    if not shutil.which("redis-server"):
        unavailable("redis-server is not installed")
    port = free_port()
    process, log = start(
        "redis", "redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""
    )
    eventually(lambda: "Ready to accept" in log.read_text())
    monkeypatch.setenv("THALWEG_BROKER", f"redis://127.0.0.1:{port}/0")
    return process


def test_a_fit_outlives_the_worker_that_was_making_it(redis, start):
    tables = simulate_age_counts()
    slow = make_request("age-ratio", tables, {"draws": 8000, "target_accept": 0.95})
    jobs.start(slow)
    assert "none is running" in jobs.status(slow.key, time.time())[0]
    first, _ = start("first", THALWEG, "worker")
    eventually(lambda: queue.find(slow.key).state == "running")
    first.send_signal(signal.SIGSTOP)
    # With the first held mid-fit, the second has a job of its own.
    _, log = start("second", THALWEG, "worker")
    quick = make_request("age-ratio", tables, {})
    jobs.start(quick)
    eventually(lambda: "ready" in log.read_text())
    first.kill()
    assert eventually(lambda: store.stored(slow.key)).converged
    assert store.stored(quick.key).converged
    eventually(lambda: not queue.active_jobs())
    assert log.read_text().count("fitted age-ratio") == 2


def test_a_job_that_outlives_two_workers_fails(redis, monkeypatch):
    monkeypatch.setattr(queue, "renew", lambda key: None)
    queue.submit(request := make_request("age-ratio", simulate_age_counts(), {}))
    states = []
    for _ in range(2):
        queue.take()
        queue.rescue_abandoned()
        states.append(queue.find(request.key).state)
    assert states == ["queued", "failed"]


def test_a_broker_that_is_down_is_named(redis, capsys):
    redis.kill()
    redis.wait()
    assert command("worker") == 2
    assert "Redis server cannot be used" in capsys.readouterr().err
