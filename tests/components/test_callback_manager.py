import threading
import time

from thalweg.components.fitting.callback_manager import CallbackManager


def started(manager, callback):
    job = manager.call_job_fn("key", manager.make_job_fn(callback, True), ["asked"], {})
    return job, next((t for t in threading.enumerate() if t.name == job), None)


def test_another_server_process_gets_the_result(tmp_path):
    one, other = CallbackManager(tmp_path), CallbackManager(tmp_path)
    job, thread = started(one, lambda report, word: f"{word} and answered")
    if thread:
        thread.join(30)
    # Were it to count as ended before its result is fetched, Dash could drop that result.
    assert other.job_running(job)
    assert other.get_result("key", job) == "asked and answered"
    assert not one.job_running(job)


def test_another_server_process_can_end_a_callback(tmp_path):
    def for_ever(report, word):
        while True:
            report(word)
            time.sleep(0.01)

    one, other = CallbackManager(tmp_path), CallbackManager(tmp_path)
    job, thread = started(one, for_ever)
    thread.join(0.2)
    assert thread.is_alive()
    other.terminate_job(job)
    thread.join(30)
    assert not thread.is_alive()
