"""The annual report as it is printed, and what its first page says."""

import io
import re
import shutil
import subprocess
import zipfile

import docx
import openpyxl
import pandas as pd
import pytest
from harness import settled
from helpers import command, quietly, read, unavailable
from playwright.sync_api import expect
from simulated.region import simulate_counts

from thalweg.components.briefing import outline as blocks
from thalweg.components.briefing.forms import export, pictures_needed
from thalweg.components.exports import pictures
from thalweg.components.wording.rounding import as_printed, rounded
from thalweg.data.inputs import as_tables
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.briefing.command import fitted_briefing, with_cover

LEAST_MARGIN_POINTS = 36


def report_of(key, species=None, **query):
    return fitted_briefing(workspaces.open_workspace(key), query, species, run)


def page_one(report):
    items = report.items[: report.front]
    cells = report.items[0].exhibit.frame.to_numpy().ravel()
    return " ".join([*cells, *(line for item in items for line in (item.answer, *item.lines))])


@pytest.fixture(scope="module")
def devon(shared):
    tables = quietly(*sorted((shared / "real" / "devon").glob("*.csv")))
    return workspaces.create("Devon's report", tables.all()).id


def tool(*words):
    if not shutil.which(words[0]):
        unavailable(f"THE TEST OF PRINTED REPORTS IS SKIPPED: {words[0]} is not installed")
    return subprocess.run(words, capture_output=True, check=True, timeout=180).stdout.decode()


def check_printed(pdf, report):
    """Return how many pages it has."""
    pages = [
        " ".join(page.split()) for page in tool("pdftotext", "-raw", pdf, "-").split("\f")[:-1]
    ]
    assert pages[1].removeprefix("2 ").startswith("Contents")
    assert all(len(page.replace(report.title, "")) > 10 for page in pages)
    heading = ""
    for block in blocks.outline(report.as_printed()):
        heading = block.text if isinstance(block, blocks.Heading) else heading
        caption = getattr(getattr(block, "picture", block), "caption", None)
        if caption and heading:
            (page,) = (page for page in pages if f"{caption.kind} {caption.number}. " in page)
            assert heading in page, caption
            heading = ""
        if isinstance(block, blocks.Table):
            last_column = " ".join(block.cells.iloc[:, -1]).split()
            assert set(last_column) <= set(" ".join(pages).split()), caption
    boxes = tool("pdftotext", "-bbox", pdf, "-")
    width = float(re.search(r'<page width="([\d.]+)', boxes)[1])
    assert max(map(float, re.findall(r'xMax="([\d.]+)', boxes))) < width - LEAST_MARGIN_POINTS
    return len(pages)


@pytest.mark.parametrize(("which", "paper"), [("devon", "letter"), ("example", "a4")])
def test_both_forms_print_well(which, paper, request, page, tmp_path):
    report = (
        report_of(request.getfixturevalue(which)) if which == "devon" else report_of(which, "RNTR")
    )
    drawn = pictures.draw(pictures_needed(report, "docx"))
    (logo := tmp_path / "logo.png").write_bytes(next(iter(drawn.values())))
    report = with_cover(report, logo, author="The district office", paper=paper)
    (word := tmp_path / "word.docx").write_bytes(export(report, "docx", drawn))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    tool("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, word)
    assert check_printed(tmp_path / "word.pdf", report) <= 15

    (web := tmp_path / "web.html").write_bytes(export(report, "html", {}))
    page.goto(web.as_uri())
    expect(page.locator("img[src^='data:image/svg']")).to_have_count(len(drawn), timeout=60_000)
    page.pdf(path=tmp_path / "web.pdf", prefer_css_page_size=True)
    assert check_printed(tmp_path / "web.pdf", report) <= 15


def test_devons_first_page_names_the_exes_salmon_in_2023(devon):
    report = report_of(devon)
    species = report.items[0].exhibit.frame.set_index("Species")["In short"]
    assert "2023 was a poor year in Exe" in species["Atlantic salmon"]
    assert "poor year" not in species["Brown trout"]
    assert "Whiteworks (Sp), Dart: no Atlantic salmon caught in 2024, after 38 in 2021" in page_one(
        report
    )
    assert report.items[1].exhibit.is_map
    assert report_of(devon, "Brown trout").items[0].exhibit.frame["Species"].tolist() == [
        "Brown trout"
    ]


def test_word_is_a_real_document_and_leaves_the_workings_to_the_other_files(devon):
    report = report_of(devon)
    document = docx.Document(io.BytesIO(export(report, "docx", {})))
    fields = " ".join(document.element.xpath("//w:instrText/text()"))
    assert all(field in fields for field in ("TOC", "SEQ Figure", "SEQ Table"))
    assert "PAGE" in document.sections[0].footer._element.xml
    assert len(document.element.xpath("//w:tblHeader")) == fields.count("SEQ Table")
    words = " ".join(document.element.xpath("//w:t/text()"))
    assert not re.search(r"thalweg fit|R-hat|\brows? \d|\bnan\b|\d{3}\.0\b|No estimate", words)
    text = zipfile.ZipFile(io.BytesIO(export(report, "zip", {}))).read("briefing.txt").decode()
    assert "thalweg fit network" in text


def test_a_sites_sheet_stands_alone(devon, tmp_path, capsys):
    out = tmp_path / "site.docx"
    assert command("briefing", "--workspace", devon, "--site", "nowhere", "--out", out) == 2
    assert 'called "nowhere"' in capsys.readouterr().err
    sheet = report_of(devon, site="simonsbath (te)")
    assert sheet.title == "Fish at Simonsbath (Te), Exe"
    assert "Simonsbath (Te) had about" in sheet.items[0].lines[0]
    assert [item.exhibit.name for item in sheet.items] == ["site", "site-species"]


def test_an_earlier_year_knows_nothing_of_later_ones_and_each_year_tells_what_is_new():
    counts = {"Ash": [100, 110, 95, 105, 100, 98, 104, 101, 12, 102], "Elm": [50] * 10}
    rows = "".join(f"{s},{2015 + i},{n}\n" for s, own in counts.items() for i, n in enumerate(own))
    key = workspaces.create("Two", read(f"stream,year,redds\n{rows}", "counts.csv").all()).id
    assert "no new alarm" in page_one(report_of(key, report_year="2022"))
    crash = page_one(report_of(key, report_year="2023"))
    assert re.search(r"1\. Ash: .*ew trouble.* in Ash", crash)
    assert "2024" not in crash
    assert re.search("ack to the usual.* in Ash", page_one(report_of(key)))


def test_one_rule_rounds_a_table_in_print_and_in_excel():
    frame = pd.DataFrame(
        {"Year": [2021.0], "Fish per km": [857.3], "Lower": [612.4], "Redds": [1247.0]}
        | {"Length (mm)": [308.6], "Share (%)": [4.26]}
    )
    assert as_printed(frame).iloc[0].tolist() == ["2021", "860", "610", "1,247", "309", "4.3"]
    assert rounded(frame).iloc[0].tolist() == [2021, 860, 610, 1247, 309, 4.3]


@pytest.mark.parametrize("units", ["metric", "imperial"])
def test_a_stream_has_one_number_in_word_and_excel(units):
    rows = "".join(f"{s},{2020 + i},{857.3 + i / 10},0.1\n" for s in "AB" for i in range(4))
    key = workspaces.create(
        units, read(f"stream,year,fish per km,cv\n{rows}", "abundance.csv").all()
    ).id
    with workspaces.editing(key) as manifest:
        manifest.units = units
    report, wanted = report_of(key), 860 if units == "metric" else 1400
    tables = docx.Document(io.BytesIO(export(report, "docx", {}))).tables
    (table,) = (table for table in tables if table.cell(0, 0).text == "Stream")
    assert table.cell(1, 3).text == f"{wanted:,}"
    book = openpyxl.load_workbook(io.BytesIO(export(report, "xlsx", {})))
    (sheet,) = (sheet for sheet in book if "streams" in sheet.title)
    assert list(sheet.values)[-1][3] == wanted


def test_a_note_outlives_its_section_and_a_rare_species_keeps_its_own():
    key = workspaces.create("Grown", as_tables(simulate_counts(2, streams=2)).all()).id
    code = workspaces.open_workspace(key).tables["counts"]["species"].iloc[0].encode().hex()
    with workspaces.editing(key) as manifest:
        manifest.notes = {f"/growth:{code}": "From when it was one river"}
    assert b"From when it was one river" in export(report_of(key), "html", {})


def test_the_cover_is_typed_once_and_is_on_every_export(page, server, tmp_path):
    key = workspaces.create("Cover", as_tables(simulate_counts(2, streams=2)).all()).id
    report_of(key)
    page.goto(f"{server.url}/briefing?workspace={key}")
    settled(page)
    page.get_by_text("Title, author and logo").click()
    page.get_by_label("Title").fill("Redds of <our> valley")
    page.get_by_label("Author").fill("The district office")
    upload = page.locator("details input[type=file]")
    upload.set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": b"no picture"})
    expect(page.locator("#cover-message")).to_contain_text("PNG or a JPEG")
    logo = page.screenshot(clip={"x": 0, "y": 0, "width": 120, "height": 40})
    upload.set_input_files({"name": "b.png", "mimeType": "image/png", "buffer": logo})
    expect(page.get_by_text("Remove the logo")).to_be_attached()
    with page.expect_download(timeout=60_000) as started:
        page.get_by_role("button", name="Word").click()
    document = docx.Document(started.value.path().open("rb"))
    assert document.core_properties.title == "Redds of <our> valley"
    assert document.core_properties.author == "The district office"
    described = document.element.xpath("//wp:docPr/@descr")
    assert (described[0], len(described)) == ("Logo", len(document.inline_shapes))
