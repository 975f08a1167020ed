import io
import shlex
import zipfile

import docx
import openpyxl
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from harness import settled
from helpers import command, filled, read
from playwright.sync_api import expect

from thalweg.components.briefing.content import Briefing, Item, said_once
from thalweg.components.briefing.forms import export
from thalweg.components.briefing.word import NO_PICTURE
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page
from thalweg.data.examples.example import published_tables
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Saved
from thalweg.models import fit, load_fit
from thalweg.pages.briefing.compose import of_workspace
from thalweg.pages.forms import forms
from thalweg.pages.overview.answers import main_answers

SERIES = "year,density,cv\n2001,90,0.2\n2002,80,0.2\n2004,85,0.2\n2005,60,0.3\n"


def words_of(content):
    document = docx.Document(io.BytesIO(content))
    return document, " ".join(document.element.xpath("//w:t/text()"))


def test_repeats_keep_their_own_numbers_and_cautions():
    def item(species, fish, caution):
        page = Page(published_tables(), {"species": species}, answer="About the same.")
        page.species(["RNTR", "BNTR"])
        page.fact("Fish", fish)
        page.caution("doubt", caution)
        return Item("Catch", page, Listing("catch", "Catch", "", pd.DataFrame({"Fish": [fish]})))

    trout = [item("RNTR", "10", "Few."), item("RNTR", "10", "Few."), item("RNTR", "20", "Old.")]
    assert [each.numbers for each in said_once(trout)] == [["Fish: 10"], [], ["Fish: 20"]]
    both = said_once([trout[0], item("BNTR", "10", "Old.")])
    assert Briefing("Both", both, published_tables()).cautions == [
        "Few. (Catch · Species: Rainbow trout)",
        "Old. (Catch · Species: Brown trout)",
    ]


def test_a_heading_follows_its_goal_and_units_and_keeps_its_figure_in_word():
    estimates = "year,species,fish per km,cv\n2021,BNTR,500,0.1\n2022,BNTR,560,0.1"
    key = workspaces.create("Goals", read(estimates, "abundance.csv").all()).id
    drawn = {"rows": {"0": ["", ""]}, "imperial": True}
    forms.save(key, "goals", "BNTR", drawn, {"0": ["100", ""]})
    with workspaces.editing(key) as manifest:
        manifest.units = "imperial"
        old = {"name": "Against the goal of 9 per km", "exhibit": "goal-1", "note": "Mine"}
        manifest.briefing = [Saved(id="a", path="/options", query={"view": "goals"}, **old)]
    document, _ = words_of(export(of_workspace(workspaces.open_workspace(key), {}), "docx", {}))
    texts = [paragraph.text for paragraph in document.paragraphs]
    heading, figure = texts.index("Against the goal of 100 per mile"), texts.index(NO_PICTURE)
    assert all(p.paragraph_format.keep_with_next for p in document.paragraphs[heading + 1 : figure])


def test_word_has_pictures_and_excels_command_reproduces_the_fit(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my river.csv").write_text(SERIES)
    assert (
        command("briefing", "my river.csv", "--set", "trend.slope_prior_sd=0.5", "--out", "b.docx")
        == 0
    )
    document, words = words_of((tmp_path / "b.docx").read_bytes())
    assert len(document.inline_shapes) == 1
    assert "Assumed: Slope: prior SD: 0.5" in words
    assert "Your file my river.csv" in words
    assert (
        command("briefing", "my river.csv", "--set", "trend.slope_prior_sd=0.5", "--out", "b.xlsx")
        == 0
    )
    lines = [line or "" for (line,) in openpyxl.load_workbook("b.xlsx")["Briefing"].values]
    arguments = shlex.split(next(line for line in lines if line.startswith("thalweg fit trend")))
    assert command(*arguments[1:]) == 0
    wanted = fit("trend", read(SERIES, "my river.csv"), slope_prior_sd=0.5)
    assert load_fit(arguments[-1]).record.key == wanted.record.key


def test_a_missing_chrome_and_an_unconverged_fit_are_said(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("THALWEG_CHROME", str(tmp_path / "absent"))
    (file := tmp_path / "abundance.csv").write_text(SERIES)
    assert command("briefing", file, "--set", "trend.draws=20", "--out", tmp_path / "b.docx") == 3
    assert "no Chrome or Chromium was found" in capsys.readouterr().err
    words = words_of((tmp_path / "b.docx").read_bytes())[1]
    assert "The picture is missing" in words
    assert "NOT CONVERGED" in words


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--out", "b.pdf"], "must end in"),
        (["--species", "pike"], "no species"),
        (["--set", "draws=5"], "name the analysis"),
        (["--workspace", "x"], "no workspace"),
    ],
)
def test_bad_usage(arguments, words, tmp_path, capsys):
    assert command("briefing", "--out", tmp_path / "b.html", *arguments) == 2
    assert words in capsys.readouterr().err


def test_text_stays_text_in_every_form():
    risky = "=1+1 <b>x</b>"
    workspace = workspaces.create(
        risky,
        read(f"year,species,fish_per_km\n2001,{risky},5\n2002,{risky},6", "catch_rates.csv").all(),
    )
    with workspaces.editing(workspace.id) as manifest:
        manifest.briefing = [
            Saved(
                id="a",
                name=risky,
                path="/abundance",
                query={"view": "catch-rates"},
                note=risky + "\x07",
            )
        ]
    briefing = of_workspace(workspaces.open_workspace(workspace.id), {})
    book = openpyxl.load_workbook(io.BytesIO(export(briefing, "xlsx", {})))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert sum(cell.value == risky for cell in cells) >= 2
    assert all(cell.data_type != "f" for cell in cells)
    assert b"<b>x</b>" not in export(briefing, "html", {})
    assert risky in words_of(export(briefing, "docx", {}))[1]
    archive = zipfile.ZipFile(io.BytesIO(export(briefing, "zip", {})))
    assert f"'{risky}" in archive.read(archive.namelist()[1]).decode()


def test_the_overview_does_not_answer_for_another_species():
    pages = main_answers(published_tables().only(["abundance", "salvage"]), {"species": "BNTR"})
    assert "no data on this for brown trout" in str(pages["/trend"].error)


def test_the_overview_asks_for_the_tables_that_a_question_needs():
    pages = main_answers(read(SERIES, "abundance.csv"), {})
    assert "salvage" in pages["/entrainment"].error.kinds
    assert "captures" in pages["/growth"].error.kinds


def exported(page, label):
    with page.expect_download(timeout=90_000) as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value.path().read_bytes()


def test_picking_reordering_annotating_and_exporting(page, server):
    there = f"workspace={workspaces.duplicate('published', 'For the board').id}"
    page.goto(f"{server.url}/entrainment?{there}&view=what-if&flow_carseland=15")
    settled(page)
    page.get_by_role("button", name="Add to the briefing").first.click()
    expect(page.locator(".toast")).to_contain_text("item 1")
    page.once("dialog", lambda prompt: prompt.accept("Dry year"))
    page.get_by_role("button", name="Save this scenario").click()
    page.locator("summary", has_text="Saved (1)").click()
    page.get_by_role("button", name="Brief", exact=True).click()
    expect(page.locator(".toast")).to_contain_text("item 2")
    page.goto(f"{server.url}/stock-recruitment?{there}&view=reference")
    settled(page)
    page.get_by_role("button", name="Add to the briefing").last.click()
    expect(page.locator(".toast")).to_contain_text("item 3")

    page.get_by_role("link", name="Briefing").click()
    page.get_by_label("Your note").nth(1).fill("=Ask the district")
    page.get_by_role("button", name="Move up: Scenario").click()
    expect(page.locator(".brief h2").first).to_have_text("Scenario: Dry year")
    expect(page.get_by_label("Your note").first).to_have_value("=Ask the district")
    document, words = words_of(exported(page, "Word"))
    assert (len(document.inline_shapes), len(document.tables)) == (2, 1)
    assert words.index("Dry year") < words.index("=Ask the district") < words.index("Methods")
    assert "At 15 m³/s" in words
    archive = zipfile.ZipFile(io.BytesIO(exported(page, "PNGs and CSVs")))
    assert sum(name.endswith(".png") for name in archive.namelist()) == 2
    assert len(pd.read_csv(archive.open("tables/stock_recruit.csv"))) == 10
    page.get_by_role("button", name="Remove: Scenario").click()
    expect(page.locator(".brief")).to_have_count(2)


@pytest.mark.parametrize("path", ["/?", "/entrainment?view=what-if&", "/data?", "/briefing?"])
def test_axe_finds_nothing(page, server, path):
    page.goto(f"{server.url}{path}workspace=published")
    settled(page)
    assert [found["id"] for found in Axe().run(page).response["violations"]] == []


def test_a_fit_that_cannot_be_made_does_not_block_the_export():
    from thalweg.app import server

    workspace = workspaces.create(
        "Short", read("year,density\n2001,90\n2002,80", "abundance.csv").all()
    )
    client, url = server.test_client(), f"/_briefing/export?as=html&workspace={workspace.id}"
    exported = client.post(url, data={"version": client.get(url).json["version"]}).text
    assert "Is the population declining?" not in exported
    assert "In 2002" in exported


def test_a_long_title_is_whole_in_every_form():
    title = "🐟 Upper Creek, " * 40 + "the end"
    page = filled("/abundance", view="catch-rates")
    briefing = Briefing(title, [Item(title, page, page.exhibits[0])], page.tables)
    document, words = words_of(export(briefing, "docx", {}))
    assert title in words
    assert title.startswith(document.core_properties.title)
    book = openpyxl.load_workbook(io.BytesIO(export(briefing, "xlsx", {})))
    assert book["Briefing"]["A1"].value == title
    # Excel measures the name of a sheet in UTF-16.
    assert len(book.sheetnames[1].encode("utf-16-le")) <= 2 * 31
    assert title in export(briefing, "html", {}).decode()
    archive = zipfile.ZipFile(io.BytesIO(export(briefing, "zip", {})))
    assert title in archive.read("briefing.txt").decode()
    assert max(map(len, archive.namelist())) < 100


def test_one_site_in_one_year_is_asked_its_question_and_then_exported(page, server):
    fish = "".join(
        f"2022,Upper,100,{run},BNTR,{150 + 3 * i}\n"
        for run, count in {1: 40, 2: 17, 3: 7}.items()
        for i in range(count)
    )
    tables = read("Year,Site,Site length (m),Pass,Species,Length (mm)\n" + fish, "fish.csv")
    workspace = workspaces.create("One year", tables.all())
    _, words = words_of(export(of_workspace(workspace, {}), "docx", {}))
    assert "This briefing is incomplete" in words
    assert "Were the fish held out" in words

    page.goto(f"{server.url}/briefing?workspace={workspace.id}")
    page.get_by_role("button", name="Held out").click()
    expect(page.locator("main")).to_contain_text("In 2022 there were about", timeout=240_000)
    settled(page)
    with page.expect_download(timeout=60_000) as started:
        page.get_by_role("button", name="Word").click()
    document, words = words_of(started.value.path().read_bytes())
    # The abundance and the fish's sizes.
    assert len(document.inline_shapes) == 2
    assert "incomplete" not in words
