"""Pruning, being killed, and a full disk."""

import errno
import os
import shutil
import subprocess
import sys

import pytest
from helpers import SAMPLES, command, read

from thalweg.data.workspaces import workspaces
from thalweg.models import fit, load_fit
from thalweg.models.fitting import store
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import queue, worker

SERIES = "year,density,cv\n2001,90,0.2\n2002,80,0.2\n2004,85,0.2\n2005,{},0.3\n"


def test_prune_removes_only_fits_that_no_workspace_uses(empty_home, capsys):
    workspace = workspaces.create("River", read(SERIES.format(60)).all())
    old = fit("trend", workspace.tables)
    workspaces.save_tables(workspace.id, read(SERIES.format(61)).all())
    tables = workspaces.open_workspace(workspace.id).tables
    kept = [
        fit("trend", tables),
        fit("trend", tables, last_year=2004),
        fit("trend", abundance_source="table"),
    ]
    assert command("prune", "--dry-run") == 0
    assert capsys.readouterr().out.split() == [old.record.key, "trend"]
    assert old.folder.exists()
    assert command("prune") == 0
    assert set((empty_home / "fits").iterdir()) == {result.folder for result in kept}


def test_prune_stops_at_a_workspace_that_it_cannot_read(empty_home):
    workspace = workspaces.create("River")
    (empty_home / "workspaces" / workspace.id / "workspace.json").write_text('{"format": 99}')
    folder = shutil.copytree(SAMPLES / "fit-format-1", empty_home / "fits" / "abc")
    assert command("prune") == 2
    assert folder.exists()


KEEP_WRITING = """
import itertools, os, random, signal, sys, time
from thalweg.data import read_tables
from thalweg.data.workspaces import workspaces
from thalweg.models import load_fit
from thalweg.models.fitting import store
sample, tables = load_fit(sys.argv[2]), read_tables(sys.argv[3]).all()
draws, rng = {"posterior": sample.posterior}, random.Random(0)
for turn in range(25):
    if (child := os.fork()) == 0:
        for i in itertools.count(1000 * turn):
            workspaces.save_tables(sys.argv[1], tables)
            store.save(sample.record.model_copy(update={"key": f"{i:032x}"}), sample.estimates, draws, {})
            os.write(1, f"{i:032x}\\n".encode())
    if turn == 0:
        # On a busy machine, every child could otherwise be killed before its first fit is stored.
        while not store.stored(f"{1:032x}"):
            time.sleep(0.05)
    time.sleep(rng.uniform(0.02, 0.25))
    os.kill(child, signal.SIGKILL)
    os.wait()
"""


def test_being_killed_while_writing_loses_nothing_that_was_finished(empty_home, tmp_path):
    (file := tmp_path / "abundance.csv").write_text(SERIES.format(60))
    workspace = workspaces.create("River", read(SERIES.format(60)).all())
    program = [sys.executable, "-c", KEEP_WRITING, workspace.id, SAMPLES / "fit-format-1", file]
    finished = subprocess.check_output(program, text=True, timeout=120).split()
    after = workspaces.open_workspace(workspace.id)
    assert len(after.manifest.tables["abundance"]) > len(finished) > 0
    assert after.tables["abundance"]["density"].tolist() == [90, 80, 85, 60]
    assert all(store.stored(key) for key in finished)
    assert all("slope" in load_fit(folder).posterior for folder in (empty_home / "fits").glob("0*"))


def test_a_full_disk_is_named_and_nothing_is_lost(empty_home, monkeypatch):
    from thalweg.app import server

    workspace = workspaces.create("River", read(SERIES.format(60)).all())
    queue.submit(request := make_request("trend", workspace.tables, {}))

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    worker.work_on(queue.take())
    assert "No space left" in queue.find(request.key).message
    assert not list((empty_home / "fits").iterdir())
    with pytest.raises(OSError, match="No space left"):
        workspaces.rename(workspace.id, "Other")
    assert workspaces.open_workspace(workspace.id).name == "River"
    change = {
        "change": "add",
        "path": "/entrainment",
        "query": {"view": "what-if", "loss_from": "report"},
    }
    assert "No space left" in server.test_client().post("/_briefing/change", json=change).text


def test_the_queue_and_the_sampler_are_bounded(empty_home, monkeypatch):
    monkeypatch.setattr(queue, "MAX_WAITING", 2)
    tables = read(SERIES.format(60))
    for seed in range(2):
        queue.submit(make_request("trend", tables, {}, seed))
    with pytest.raises(ValueError, match="2 fits are waiting"):
        queue.submit(make_request("trend", tables, {}, 2))
    with pytest.raises(ValueError, match="draws"):
        make_request("trend", tables, {"draws": 10**6})
