"""A home that cannot be written to gets a sentence at the start, from every way in."""

import errno
import os
import sqlite3
import subprocess
import sys

import pytest
from helpers import ROOT, command

from thalweg.hosting import application


def refuse_writing(monkeypatch, code):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", refuse)


@pytest.mark.parametrize(
    ("code", "remedy"), [(errno.ENOSPC, "Free some space"), (errno.EROFS, "that you may write to")]
)
@pytest.mark.parametrize(
    "words", ["serve --port 0", "worker", "fit stock-recruit --out out", "briefing --out b.html"]
)
def test_a_command_names_the_home_and_the_remedy(
    empty_home, tmp_path, monkeypatch, capsys, code, remedy, words
):
    monkeypatch.chdir(tmp_path)
    if words == "worker":
        monkeypatch.setenv("THALWEG_BROKER", f"unix://{tmp_path}/never-opened")
    monkeypatch.setattr("thalweg.hosting.serving._gunicorn", lambda *_: pytest.fail("It started."))
    refuse_writing(monkeypatch, code)
    assert command(*words.split()) == 2
    (said,) = (line for line in capsys.readouterr().err.splitlines() if line.startswith("Error"))
    assert f"home folder, {empty_home}: {os.strerror(code)}." in said
    assert remedy in said


def test_a_full_disk_still_gives_a_stored_fit_and_can_be_pruned(tmp_path, monkeypatch):
    assert command("fit", "stock-recruit", "--out", tmp_path / "before") == 0
    refuse_writing(monkeypatch, errno.ENOSPC)
    assert command("fit", "stock-recruit", "--out", tmp_path / "after") == 0
    monkeypatch.setenv("THALWEG_HOME", str(tmp_path / "other"))
    assert command("prune") == 0


def test_a_callback_database_that_cannot_be_written_is_named(empty_home, monkeypatch):
    def read_only(_):
        raise sqlite3.OperationalError("attempt to write a readonly database")

    monkeypatch.setattr(application, "CallbackManager", read_only)
    with pytest.raises(ValueError, match=r"cannot write to .*callbacks"):
        application.create_app()


def test_the_compilers_use_the_home_when_the_user_has_no_folder(tmp_path):
    (tmp_path / "file").touch()
    home = tmp_path / "fish, and more"
    environment = {"HOME": str(tmp_path / "file" / "user"), "THALWEG_HOME": str(home)}
    script = (
        "from thalweg.data.files.home import prepare_home; prepare_home(); import numba, pytensor; "
        "print(numba.config.CACHE_DIR, pytensor.config.base_compiledir, sep='\\n')"
    )
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert said.splitlines() == [str(home / "compiled")] * 2


def test_gunicorn_stops_with_a_sentence(empty_home):
    empty_home.write_text("Not even root can make a folder here.")
    gunicorn = [sys.executable, "-m", "gunicorn", "--no-control-socket", "--bind", "127.0.0.1:0"]
    ended = subprocess.run(
        [*gunicorn, "app:server"], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert ended.returncode != 0
    assert ended.stderr.count("Error: Thalweg cannot write to its home folder") == 1
    assert "Traceback" not in ended.stderr
