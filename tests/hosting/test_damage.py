"""Every kind of stored file, damaged in every way, under every route."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from harness import page_request, serve, settled
from helpers import SAMPLES, command, read
from playwright.sync_api import expect

from thalweg.components.fitting.callback_manager import CallbackManager
from thalweg.data.files import atomic
from thalweg.data.workspaces import workspace_zip, workspaces
from thalweg.data.workspaces.storage import Saved
from thalweg.models import fit, load_fit
from thalweg.models.fitting import store
from thalweg.models.fitting.request import make_request
from thalweg.models.jobs import jobs, queue, worker

PAGES = (
    "/",
    "/abundance",
    "/trend",
    "/growth",
    "/entrainment",
    "/stock-recruitment",
    "/data",
    "/briefing",
)
FILES = (
    "/_table?kind=abundance",
    "/_workspace?",
    "/_export?tab=/trend&exhibit=trend&as=csv",
    "/_preview?tab=/trend",
    "/_briefing/export?as=html",
)


def series(years, start=100):
    rows = "".join(f"{2001 + i},{start - 3 * i + 5 * (i % 2)},0.1\n" for i in range(years))
    return read("year,density,cv\n" + rows)


def cut(path):
    """At the end of a line where there is one, which is the hardest to notice."""
    content = path.read_bytes()
    half = content[: len(content) * 2 // 3]
    path.write_bytes(half[: half.rfind(b"\n") + 1] or half)


def garbled(path):
    """One digit for another, which leaves most files readable."""
    content = bytearray(path.read_bytes())
    at = next(i for i in range(len(content) * 2 // 3, -1, -1) if chr(content[i]) in "0123456789")
    content[at] ^= 1
    path.write_bytes(content)


WAYS = {
    "cut": cut,
    "emptied": lambda path: path.write_bytes(b""),
    "garbled": garbled,
    "noise": lambda path: path.write_bytes(bytes(range(255, -1, -1)) * 20),
    "missing": Path.unlink,
}


class Dashboard:
    def __init__(self):
        from thalweg.app import server

        self.client = server.test_client()

    def page(self, path, key):
        answer = self.client.post(
            "/_dash-update-component", json=page_request(f"{path}?workspace={key}")
        )
        assert answer.status_code == 200, path
        return json.dumps(answer.json["response"], ensure_ascii=False)

    def everything(self, key):
        for path in FILES:
            assert self.client.get(f"{path}&workspace={key}").status_code < 500, path
        return {path: self.page(path, key) for path in PAGES}


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    """A home with two workspaces, an example's notes, fits, and all that showing them leaves."""
    folder = tmp_path_factory.mktemp("stocked") / "home"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("THALWEG_HOME", str(folder))
        patch.setattr(jobs, "ensure_worker", lambda: None)
        own, other = (workspaces.create(name, series(9, 200).all()).id for name in ("Own", "Other"))
        workspaces.save_tables(own, series(12).all())
        with workspaces.editing("published", notes_only=True) as manifest:
            manifest.scenarios.append(Saved(id="1", name="Dry", path="/entrainment", query={}))
        results = [fit("trend", workspaces.open_workspace(key).tables) for key in (own, other)]
        queue.submit(make_request("trend", series(5), {}))
        before = {key: Dashboard().everything(key) for key in (own, other)}
    return folder, own, other, results[0].record.key, before


@pytest.fixture
def copy(stocked, empty_home, monkeypatch):
    monkeypatch.setattr(jobs, "ensure_worker", lambda: None)
    return shutil.copytree(stocked[0], empty_home)


def current_table(home, key):
    version = workspaces.open_workspace(key).manifest.tables["abundance"][-1]
    return home / "workspaces" / key / "tables" / f"{version.stored}.csv"


@pytest.mark.parametrize("way", WAYS)
def test_a_damaged_table_is_named_and_its_earlier_version_offered(stocked, copy, way, capsys):
    _, own, other, _, before = stocked
    dashboard = Dashboard()
    assert "Survey in 2012" in dashboard.page("/trend", own)
    WAYS[way](current_table(copy, own))
    for shown in dashboard.everything(own).values():
        assert "The abundance table is damaged" in shown
        assert "9 rows" in shown
        assert "fish per km" not in shown
    assert dashboard.page("/trend", other) == before[other]["/trend"]
    assert (
        command("prune") == command("briefing", "--workspace", "Own", "--out", copy / "b.html") == 2
    )
    assert capsys.readouterr().err.count('abundance table of "Own" is damaged') == 2
    workspaces.restore(own, "abundance", 0)
    assert "In 2009" in dashboard.page("/abundance", own)
    with pytest.raises(ValueError, match="damaged"):
        workspaces.restore(own, "abundance", 1)
    assert "abundance" in workspace_zip.import_workspace("a", workspace_zip.export(own)).tables


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("whose", ["own", "example"])
def test_a_damaged_manifest_is_listed_and_restored(stocked, copy, way, whose):
    _, own, other, _, before = stocked
    key, dashboard = own if whose == "own" else "published", Dashboard()
    sound = workspaces.open_workspace(key)
    WAYS[way](copy / "workspaces" / key / "workspace.json")
    assert all(
        "Restore the last good copy" in shown for shown in dashboard.everything(key).values()
    )
    listed = dashboard.page("/trend", other)
    assert f"{sound.name} (damaged)" in listed
    assert listed.replace(" (damaged)", "") == before[other]["/trend"]
    workspaces.repair(key)
    assert workspaces.open_workspace(key).manifest == sound.manifest


def test_a_workspace_with_no_good_copy_is_still_listed_and_can_be_deleted(stocked, copy):
    own = stocked[1]
    for path in (copy / "workspaces" / own).glob("*.json"):
        cut(path)
    assert "There is no good copy" in Dashboard().page("/data", own)
    workspaces.delete(own)
    assert own not in workspaces.workspace_ids()


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "name", ["fit.json", "estimates.csv", "posterior.nc", "tables/annual.json"]
)
def test_a_damaged_fit_is_set_aside_and_queued_again(stocked, copy, way, name):
    _, own, _, key, _ = stocked
    WAYS[way](copy / "fits" / key / name)
    with pytest.raises(ValueError, match=r"is damaged|holds no fit"):
        (lambda old: (old.estimates, old.posterior, old.table("annual")))(
            load_fit(copy / "fits" / key)
        )
    assert command("prune", "--dry-run") == 0
    dashboard = Dashboard()
    assert "Fitting" in dashboard.page("/trend", own)
    assert [path.name[:32] for path in (copy / "damaged").iterdir()] == [key]
    assert queue.find(key).active


def test_a_damaged_fit_is_made_again_with_the_same_answer(stocked, copy, capsys):
    _, own, _, key, before = stocked
    cut(copy / "fits" / key / "posterior.nc")
    dashboard = Dashboard()
    dashboard.everything(own)
    worker.work_on(key)
    assert dashboard.page("/trend", own) == before[own]["/trend"]
    assert command("prune") == 0
    assert capsys.readouterr().out.split()[1] == "damaged"


@pytest.mark.parametrize("way", ["cut", "emptied", "noise", "missing"])
@pytest.mark.parametrize("name", ["fit.json", "estimates.csv", "posterior.nc"])
def test_damage_shows_in_a_fit_that_has_no_checksums(empty_home, way, name):
    WAYS[way](shutil.copytree(SAMPLES / "fit-format-1", empty_home / "fits" / "abc") / name)
    assert store.stored("abc") is None


def test_a_changed_byte_in_unchecked_draws_never_ends_in_a_traceback(empty_home):
    whole, set_aside = (SAMPLES / "fit-format-1" / "posterior.nc").read_bytes(), 0
    # Each of these starts the description of a group or a quantity.
    for number, header in enumerate(re.finditer(b"OHDR", whole)):
        folder = shutil.copytree(SAMPLES / "fit-format-1", empty_home / "fits" / f"{number:x}")
        changed = bytearray(whole)
        changed[header.end() + 20] ^= 0xFF
        (folder / "posterior.nc").write_bytes(changed)
        set_aside += store.stored(folder.name) is None
    assert set_aside >= 5


@pytest.mark.parametrize("way", WAYS)
def test_what_can_be_done_without_changes_no_answer(stocked, copy, way):
    _, own, _, _, before = stocked
    places = (
        "*/*.item",
        "workspaces/*/*.last-good.json",
    )
    # A checksum that is readable and wrong cannot be told from a damaged fit.
    places += () if way == "garbled" else ("fits/*/tables/checksums",)
    for path in [path for place in places for path in copy.glob(place)]:
        WAYS[way](path)
    assert Dashboard().everything(own)["/trend"] == before[own]["/trend"]
    assert queue.submit(make_request("trend", series(5), {}))


@pytest.mark.parametrize("way", WAYS)
def test_the_callback_cache_starts_afresh(tmp_path, way):
    CallbackManager(tmp_path).handle.close()
    WAYS[way](tmp_path / "cache.db")
    manager = CallbackManager(tmp_path)
    manager.handle.set("key", "result")
    assert manager.get_result("key", None) == "result"


def test_scratch_files_are_swept_unless_their_writer_may_live(copy):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    tables = next(copy.glob("workspaces/*/tables"))
    dead, living, foreign, old = (
        tables / f".partial-{writer}-x" for writer in (ended.pid, os.getpid(), "1@far", "2@far")
    )
    for path in (dead, living, foreign, old):
        path.write_text("half")
    os.utime(old, (time.time() - 3600,) * 2)
    atomic.sweep(copy)
    assert set(tables.glob(".partial-*")) == {living, foreign}


def test_an_open_page_outlives_a_killed_server_and_mends_a_table(browser, stocked, tmp_path):
    folder, own = shutil.copytree(stocked[0], tmp_path / "home"), stocked[1]
    page = browser.new_page()
    with serve(folder, "--no-warm-up") as first:
        page.goto(f"{first.url}/trend?workspace={own}&last_year=2010")
        page.wait_for_selector("[data-fitting]")
        for process in [
            whole := psutil.Process(first.process.pid),
            *whole.children(recursive=True),
        ]:
            process.send_signal(signal.SIGKILL)
        expect(page.get_by_role("alert")).to_contain_text("connection to the server was lost")
        expect(page.get_by_role("button", name="Cancel")).to_be_hidden()
    with serve(folder, "--no-warm-up", "--port", first.url.rpartition(":")[2]):
        expect(page.locator(".numbers")).to_contain_text("Survey in 2010", timeout=180_000)
        expect(page.get_by_role("alert")).to_have_count(0)

        (folder / "callbacks" / "cache.db").write_bytes(b"")
        page.goto(f"{first.url}/trend?workspace={own}&last_year=2011")
        expect(page.locator(".numbers")).to_contain_text("Survey in 2011", timeout=60_000)

        for path in (folder / "workspaces" / own / "tables").iterdir():
            if b"2012" in path.read_bytes():
                cut(path)
        page.get_by_role("link", name="Abundance").click()
        page.get_by_role("button", name="Restore this earlier version").click()
        expect(page.locator("#answer")).to_contain_text("In 2009")

        # A name from before they were cleaned, or a cell, can hold a control character.
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("THALWEG_HOME", str(folder))
            workspaces.save_tables(own, read("year,density,cv\n2001,9,0.1", "a\x01\x1b.csv").all())
        page.reload()
        settled(page)
        with page.expect_download() as started:
            page.get_by_role("button", name="PNG").first.click()
        assert started.value.path().read_bytes().startswith(b"\x89PNG")
    page.close()
