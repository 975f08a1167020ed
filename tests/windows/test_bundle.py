"""The unzipped bundle, under Wine. The first test is of its very first start."""

import io
import json
import shutil
import socket
import time
import urllib.request
import zipfile

import docx
import openpyxl
import pytest
from example_publishers import publishers
from gauge_service import gauge_service
from harness import settled
from helpers import picture
from playwright.sync_api import expect
from same_estimates import SEEDS, agree
from simulators import SIMULATORS

from thalweg.data import read_tables
from thalweg.models import fit, load_fit
from thalweg.models.registry import ANALYSES

TREND = "/trend?abundance_source=table"
SLOW = "chains=8&trend.draws=10000&trend.tune=10000&trend.chains=8&trend.target_accept=0.999"
LONG = 600_000


def test_a_double_click_opens_it_and_a_second_opens_the_same(windows, page):
    assert {path.name for path in windows.bundle.iterdir()} == {
        "Start Thalweg.cmd",
        "Read me.txt",
        "program",
    }
    started = time.perf_counter()
    with windows.started(*windows.double_click) as window:
        assert "Thalweg is starting" in window.stdout.readline()
        assert "To stop Thalweg, close it" in window.stdout.readline()
        times = {"says that it is starting": time.perf_counter() - started}
        url = windows.wait_until_opened(1)
        times["opens the browser"] = time.perf_counter() - started
        page.goto(url)
        page.wait_for_selector(".overview b", timeout=LONG)
        times["first numbers"] = time.perf_counter() - started
        settled(page, 900)
        times["whole Overview"] = time.perf_counter() - started
        expect(page.locator(".tile.unanswered")).to_have_count(0)
        picture(page, "windows-overview")
        assert "started already" in windows.run(*windows.double_click).stdout
        assert windows.wait_until_opened(2) == url
        page.close()
    print({what: f"{seconds:.0f} s" for what, seconds in times.items()})
    log = (windows.home / "thalweg.log").read_text(encoding="utf-8")
    assert "fitted abundance" in log
    assert not any(words in log for words in ("g++", "Traceback", "the slow way")), log


def test_a_restart_finds_its_workspace_and_a_free_port_and_can_cancel_a_fit(windows, page):
    make = "from thalweg.data.workspaces import workspaces as w; print(w.duplicate('published', 'CON').id)"
    key, opened = windows.python("-c", make).stdout.strip(), len(windows.opened)
    with socket.create_server(("127.0.0.1", 8050)), windows.started(*windows.double_click):
        url = windows.wait_until_opened(opened + 1)
        assert not url.endswith(":8050")
        page.goto(f"{url}{TREND}&workspace={key}")
        settled(page, 600)
        expect(page.locator(".switcher summary")).to_have_text("CON")
        page.goto(f"{url}{TREND}&workspace={key}&{SLOW}")
        expect(page.locator("[data-fitting]")).to_contain_text("Sampling", timeout=LONG)
        slow = page.locator("[data-fitting]").get_attribute("data-fitting")
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)
        page.goto(f"{url}{TREND}&workspace={key}&first_year=2007")
        settled(page, 600)
        expect(page.locator("#convergence-badge")).to_contain_text("Converged")
        assert not (windows.home / "fits" / slow).exists()

        page.goto(f"{url}/briefing?species=RNTR")
        settled(page, 900)
        with page.expect_download(timeout=LONG) as download:
            page.get_by_role("button", name="Word").click()
        assert len(docx.Document(download.value.path().open("rb")).inline_shapes) >= 4
        page.close()


def test_the_commands_that_read_and_list(windows, shared):
    with publishers(shared) as service:
        windows.thalweg("example", "données", more_environment=service.environment)
    assert "before-after" in windows.thalweg("analyses").stdout
    assert "slope" in windows.thalweg("analyses", "trend").stdout
    assert windows.thalweg("convert", "données/abundance.csv").stdout.startswith("year,")
    receipt = json.loads(windows.thalweg("check", "données/mack-creek", "--json").stdout)
    assert {entry["table"] for entry in receipt} == {"captures", "sites"}
    (windows.desk / "ręki.csv").write_text(
        "Stream,Year,Redds\nŁyna ≥ 1,2020,4\nElk,2020,3\n", encoding="utf-8"
    )
    assert "ręki.csv" in windows.thalweg("check", "ręki.csv").stdout
    for name in ("redds [2].csv", "redds 2.csv"):
        shutil.copy(windows.desk / "ręki.csv", windows.desk / name)
    for pattern in ("redds [2].csv", "redds [*.csv"):
        assert windows.thalweg("check", pattern).stdout.startswith("redds [2].csv")
    assert "Would remove" in windows.thalweg("prune", "--dry-run").stderr
    assert "Removed" in windows.thalweg("prune").stderr
    # Several workers need Celery and Redis, which a laptop's bundle leaves out.
    assert "Error:" in windows.thalweg("worker", status=2).stderr


def test_flows_are_fetched_from_a_mock_of_the_service(windows):
    with gauge_service() as service:
        windows.thalweg(
            "flows", "05BH004", "--out", "flows.csv", more_environment=service.environment
        )
    assert read_tables(windows.desk / "flows.csv")["flows"]["flow_m3s"].tolist() == [38.4, 40.1, 41]


def test_serve_from_the_command_line(windows):
    command = windows.bundle / "program/commands/thalweg.exe"
    with windows.started(command, "serve", "--port", "0", "--no-warm-up") as server:
        url = server.stdout.readline().split()[-1]
        with urllib.request.urlopen(f"{url}assets/style.css", timeout=300) as reply:
            assert reply.headers.get_content_type() == "text/css"


def seeds_of(name):
    """A fit's own error leaves out that of the fits beneath it, and here those are most of it."""
    return range(1, SEEDS + 1) if name == "population" else [1]


@pytest.fixture(scope="module")
def fitted(windows):
    """One process runs the command for every analysis, since each start under Wine takes a while."""
    lines = ["from contextlib import suppress", "from thalweg.cli import main"]
    for name in ANALYSES:
        (folder := windows.desk / "tables" / name).mkdir(parents=True)
        for table in SIMULATORS[name]().all():
            (folder / f"{table.kind}.csv").write_text(table.to_csv(), encoding="utf-8")
        for seed in seeds_of(name):
            words = ["fit", name, f"tables/{name}", f"--seed={seed}", f"--out=fits/{name}/{seed}"]
            lines.append(f"with suppress(SystemExit): main({words})")
    (windows.desk / "each.py").write_text("\n".join(lines))
    return windows.python("each.py").stderr


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_gives_what_it_does_on_linux(windows, fitted, name):
    folders = [windows.desk / "fits" / name / str(seed) for seed in seeds_of(name)]
    assert all((folder / "figures.html").exists() for folder in folders), fitted
    theirs, tables = list(map(load_fit, folders)), read_tables(windows.desk / "tables" / name)
    ours = [fit(name, tables, seed=seed) for seed in seeds_of(name)]
    assert (theirs[0].converged, theirs[0].record.engine) == (
        ours[0].converged,
        ours[0].record.engine,
    )
    assert agree(ours, theirs)


def test_pymcs_own_engine_needs_no_compiler(windows):
    windows.thalweg(
        "fit", "stock-recruit", "--out", "slow", more_environment={"THALWEG_ENGINE": "pymc"}
    )
    assert load_fit(windows.desk / "slow").record.engine == "pymc"


def test_the_four_briefings_and_their_commands_in_cmd(windows):
    rows = "".join(
        f'{2005 + i},"Elk $ ""A"" 5%",>250,{300 - 9 * i + 20 * (i % 3)},0.1\n' for i in range(12)
    )
    text = "year,stream,size_class,fish per km,cv\n" + rows + "2005,Other,>250,9,0.1\n"
    (windows.desk / "my fish.csv").write_text(text, encoding="utf-8")
    stream = 'Elk $ "A" 5%'
    for form in ("html", "xlsx", "docx", "zip"):
        windows.thalweg("briefing", "my fish.csv", "--stream", stream, "--out", f"b.{form}")
    assert "of their past level" in (windows.desk / "b.html").read_text(encoding="utf-8")
    assert "Briefing" in openpyxl.load_workbook(windows.desk / "b.xlsx").sheetnames
    assert docx.Document(io.BytesIO((windows.desk / "b.docx").read_bytes())).paragraphs
    words = zipfile.ZipFile(windows.desk / "b.zip").read("briefing.txt").decode()
    line = next(line for line in words.splitlines() if line.startswith("thalweg fit trend"))
    batch = f'@set "PATH=%THALWEG_FOLDER%\\program\\commands;%PATH%"\r\n@{line}\r\n'
    (windows.desk / "again.cmd").write_text(batch)
    windows.run("cmd", "/c", "again.cmd")
    settings = load_fit(windows.desk / line.split()[-1]).settings
    assert (settings["stream"], settings["size_class"]) == (stream, ">250")


def test_results_can_go_deeper_than_260_characters(windows):
    deep = "/".join(["a long folder name " + "x" * 60] * 4)
    windows.thalweg(
        "fit",
        "survey-plan",
        "--set",
        "abundance_source=table",
        "--home",
        f"{deep}/home",
        "--out",
        deep,
    )
    assert (windows.desk / deep / "survey_plan.csv").exists()
