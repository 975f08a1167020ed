"""A fit that fails is named and can be tried again. It is not taken for a refusal of the data."""

import errno
from types import SimpleNamespace

import pytest
from simulated.region import simulate_counts

from thalweg.components.fitting import fit_status
from thalweg.models.jobs import jobs, queue
from thalweg.pages.overview.species import region_page

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.fixture
def draw(monkeypatch):
    """Draw a region's status, as after a reload or a click on Retry. No worker is started."""
    monkeypatch.setattr(jobs, "ensure_worker", lambda: None)
    monkeypatch.setattr(fit_status, "set_props", lambda *_: None)
    monkeypatch.setattr(fit_status, "can_edit", lambda: True)
    tables = simulate_counts(1, streams=3, years=8)

    def drawn(trigger=None):
        monkeypatch.setattr(fit_status, "ctx", SimpleNamespace(triggered_id=trigger))
        return str(fit_status.start_next([region_page(tables, {})]))

    return drawn


def test_a_dead_worker_is_named_through_a_reload_and_a_restart_until_retry(draw):
    assert "Queued" in draw()
    queue.take()
    queue.fail_running()
    for restart in (lambda: None, queue.clear):
        restart()
        assert "stopped unexpectedly" in draw()
        assert "Retry" in draw()
    assert "Queued" in draw("draw-again")
    assert len(queue.active_jobs()) == 1


def test_a_full_disk_is_named_and_queues_nothing(draw, monkeypatch):
    def no_room(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr("os.fsync", no_room)
        said = draw()
    assert ("cannot write to its home folder" in said, "Retry" in said) == (True, True)
    assert not queue.active_jobs()
    assert "Queued" in draw("draw-again")
