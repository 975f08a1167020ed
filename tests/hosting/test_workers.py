"""Celery workers over a real Redis."""

import shutil
import signal
import socket
import subprocess
import time

import pytest
from harness import THALWEG, page_request
from helpers import command, unavailable
from kombu.exceptions import OperationalError

from thalweg.data.simulate.stock_recruit import simulate_age_counts
from thalweg.models.fitting import store
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import cluster, jobs, queue, worker
from thalweg.models.jobs.boards import broker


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


def test_a_worker_told_to_stop_finishes_its_fit_and_takes_no_other(redis, start):
    tables = simulate_age_counts()
    first, second = (make_request("age-ratio", tables, {}, seed) for seed in (1, 2))
    jobs.start(first)
    jobs.start(second)
    process, _ = start("worker", THALWEG, "worker")
    eventually(lambda: queue.find(first.key).state == "running")
    process.terminate()
    assert process.wait(120) == 0
    assert store.stored(first.key)
    assert [(job.key, job.state) for job in queue.active_jobs()] == [(second.key, "queued")]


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


def test_an_outage_stops_no_fit_and_blanks_no_page(redis):
    from thalweg.app import server

    queue.submit(request := make_request("age-ratio", simulate_age_counts(), {}))
    key = queue.take()
    redis.kill()
    redis.wait()
    assert jobs.status(key, time.time())[0] == jobs.QUEUE_DOWN
    worker.work_on(key)
    assert store.stored(request.key).converged
    for path, words in (("/", "In 2013"), ("/briefing", "In 2013"), ("/data", "No fit can start")):
        body = page_request(f"{path}?workspace=published")
        assert words in server.test_client().post("/_dash-update-component", json=body).text


def test_a_fit_goes_on_when_the_queue_has_lost_it_but_not_when_cancelled(empty_home):
    queue.report("abc", "Sampling", 0.5)
    assert queue.find("abc").state == "running"
    queue.end("abc", "cancelled")
    with pytest.raises(queue.StoppedError):
        queue.report("abc", "Sampling", 0.6)


def test_the_certificate_of_redis_is_verified(start, tmp_path, monkeypatch):
    if not shutil.which("redis-server"):
        unavailable("redis-server is not installed")
    port = free_port()
    making = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test"
    making += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(making.split(), cwd=tmp_path, check=True, capture_output=True)
    flags = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-cert-file cert --tls-key-file key"
    _, log = start("redis", "redis-server", *flags.split(), "--tls-auth-clients", "no")
    eventually(lambda: "Ready to accept" in log.read_text())

    def connect_celery():
        with cluster.celery_app(broker()).connection_for_write() as connection:
            return connection.ensure_connection(max_retries=0).connected

    trusted = f"?ssl_ca_certs={tmp_path / 'cert'}"
    for address in (f"127.0.0.1:{port}/0", f"localhost:{port}/0{trusted}"):
        monkeypatch.setenv("THALWEG_BROKER", f"rediss://{address}")
        with pytest.raises(ValueError, match="certificate verify failed"):
            queue.active_jobs()
        with pytest.raises(OperationalError, match="certificate verify failed"):
            connect_celery()
    monkeypatch.setenv("THALWEG_BROKER", f"rediss://127.0.0.1:{port}/0{trusted}")
    assert queue.active_jobs() == []
    assert connect_celery()
