"""Windows' and macOS's rules, imitated here. `make test-windows` runs the bundle itself."""

import os
import shlex
import subprocess
import sys
import urllib.request
from pathlib import Path

import platforms
import pytest
from harness import THALWEG
from hypothesis import given
from hypothesis import strategies as st

from thalweg.components.briefing.shells import command_line, escaped, unescaped
from thalweg.data.files import retries as patience
from thalweg.data.files.atomic import new_folder
from thalweg.data.files.file_store import FileStore
from thalweg.data.files.home import in_long_form, is_synced
from thalweg.data.workspaces import workspaces
from thalweg.hosting import proxies
from thalweg.models.jobs import queue, worker


@pytest.fixture
def held(monkeypatch):
    """Has a method of every path refused so many times, as while another program holds the file."""
    monkeypatch.setattr(patience.time, "sleep", lambda seconds: None)

    def hold(method, times):
        plain, refusals = getattr(Path, method), [True] * times

        def refusing(path, *arguments, **options):
            if refusals and refusals.pop():
                raise PermissionError(13, "The file is being used by another process", str(path))
            return plain(path, *arguments, **options)

        monkeypatch.setattr(Path, method, refusing)
        return refusals

    return hold


@pytest.mark.parametrize("method", ["read_bytes", "replace", "unlink"])
def test_the_shelf_waits_for_a_file_that_is_held(empty_home, held, method):
    shelf = FileStore("queue")
    shelf.set("old", b"x")
    refusals = held(method, 5)
    shelf.delete("old")
    shelf.set("jobs", b"waiting")
    assert (shelf.get("jobs"), shelf.get("old"), refusals) == (b"waiting", None, [])


def test_a_file_that_stays_held_is_an_error_and_not_an_empty_queue(empty_home, held):
    held("read_bytes", 1000)
    with pytest.raises(PermissionError):
        queue.active_jobs()


@pytest.mark.parametrize("method", ["rename", "open"])
def test_a_finished_folder_outlasts_a_virus_scanner(tmp_path, held, method):
    with new_folder(tmp_path / "fit") as scratch:
        (scratch / "fit.json").write_text("{}")
        refusals = held(method, 30)
    assert ((tmp_path / "fit" / "fit.json").read_text(), refusals) == ("{}", [])


def test_a_workspace_with_a_reserved_name_opens_and_is_deleted_while_held(empty_home, held):
    key = workspaces.create("CON").id
    held("read_bytes", 5)
    assert workspaces.open_workspace(key).name == "CON"
    assert "con" not in {path.stem.lower() for path in empty_home.rglob("*")}
    held("rename", 5)
    workspaces.delete(key)
    assert key not in workspaces.workspace_ids()


def test_the_worker_outlives_a_queue_that_it_cannot_read(empty_home, monkeypatch):
    faults = [KeyboardInterrupt(), PermissionError(13, "held")]

    def take(warm_up=True):
        raise faults.pop()

    monkeypatch.setattr(queue, "take", take)
    monkeypatch.setattr(worker, "get_ready", lambda: None)
    monkeypatch.setattr(worker, "_stop_with", lambda pid: None)
    with pytest.raises(KeyboardInterrupt):
        worker.main(os.getpid())


@given(st.text(st.sampled_from("ab1 ,>&|^;()'\"$`!%\\“”é*#~u0"), min_size=1, max_size=12))
def test_a_settings_value_survives_a_shell_and_holds_nothing_that_cmd_or_powershell_acts_on(value):
    line = command_line([f"name={escaped(value)}"])
    heard = subprocess.check_output(["sh", "-c", f"printf %s {line}"], encoding="utf-8")
    assert unescaped(heard) == unescaped(shlex.split(line)[0]) == f"name={value}"
    assert not set(line[1:-1]) & set('"$`!%“”')
    assert line[0] == '"' or not set(line) & set(" ,>&|^;()'")


def test_commands_are_quoted_with_double_quotes():
    words = ["thalweg", "fit", r"C:\My fish\a.csv", "--set", "size_class=>250", "--set", "a=1,2"]
    assert (
        command_line(words)
        == r'thalweg fit "C:\My fish\a.csv" --set "size_class=>250" --set "a=1,2"'
    )


def test_a_receipt_goes_to_a_file_under_an_old_code_page(tmp_path):
    (tmp_path / "ręki.csv").write_text("Stream,Year,Redds\nŁyna,2020,4\n", encoding="utf-8")
    old = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "ręki.csv" in subprocess.check_output([THALWEG, "check", tmp_path], env=old).decode()


def test_long_paths_and_synced_folders():
    assert in_long_form(r"C:\deep") == in_long_form(r"\\?\C:\deep") == r"\\?\C:\deep"
    assert in_long_form(r"\\server\share\deep") == r"\\?\UNC\server\share\deep"
    assert is_synced(Path("/Users/a/OneDrive - Fisheries/thalweg"))
    assert not is_synced(Path("/Users/a/AppData/Local/thalweg"))


@pytest.mark.parametrize("answer", ['{"https": "http://127.0.0.1:3128"}', "{}"])
def test_on_macos_the_system_is_asked_for_proxies_by_another_process(monkeypatch, answer):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: answer)
    proxies.settle_proxies()
    # With anything here, urllib does not ask the system.
    found = urllib.request.getproxies_environment()
    assert "127.0.0.1" in found["no"]
    assert ("https" in found) == ("https" in answer)


@pytest.mark.parametrize(
    ("computer", "words"),
    [
        (("darwin", "x86_64", (3, 13)), "an Intel Mac"),
        (("win32", "arm64", (3, 13)), "Use the Windows bundle"),
        (("linux", "x86_64", (3, 15)), "Python 3.15"),
        (("linux", "x86_64", (3, 13), ""), "Use Docker"),
    ],
)
def test_set_up_names_what_has_no_wheels(computer, words):
    assert words in platforms.obstacle(*computer)


@pytest.mark.parametrize(
    "computer", [("darwin", "arm64"), ("win32", "amd64"), ("linux", "aarch64")]
)
def test_set_up_goes_on_where_there_are_wheels(computer):
    assert platforms.obstacle(*computer, (3, 14)) == ""
