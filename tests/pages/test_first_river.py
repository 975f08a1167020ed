"""From a workbook to a briefing, on a machine set up as Windows is."""

import os
import pty
import subprocess
from pathlib import Path

import docx
import pandas as pd
from harness import THALWEG, serve, settled
from playwright.sync_api import expect

from thalweg.data.simulate.survey import simulate_survey

LONG = 240_000
HEADINGS = {"length_mm": "Length (mm)", "weight_g": "Weight (g)", "length_km": "Length (km)"}


def creek(path):
    tables = simulate_survey(
        3, 6, 2, 0, capture=(0.06, 0.08, 0.1, 0.12, 0.14, 0.15), sigma_process=0.2
    )
    fish = tables["captures"].assign(species="Rainbow trout")
    sheets = {
        "Fish": fish[["year", "site", "pass", "species", "length_mm", "weight_g", "tag", "source"]],
        "Sites": tables["sites"][["year", "site", "length_km", "source"]],
    }
    with pd.ExcelWriter(path) as book:
        for name, rows in sheets.items():
            rows = rows.rename(columns=lambda column: HEADINGS.get(column, column.capitalize()))
            rows.to_excel(book, sheet_name=name, index=False)
    return path


def test_from_a_workbook_to_a_briefing_with_waitress_and_no_compiler(page, tmp_path):
    windows = {"THALWEG_SERVER": "waitress", "PATH": str(Path(THALWEG).parent)}
    with serve(tmp_path / "Données de Zoë", "--no-warm-up", environment=windows) as server:
        page.goto(server.url + "/data")
        page.locator("#drop input").set_input_files(creek(tmp_path / "Trout Creek.xlsx"))
        expect(page.locator("#review-panel")).to_contain_text("Rainbow trout", timeout=30_000)
        page.get_by_role("button", name="Accept").click()
        expect(page.locator("#tables")).to_contain_text("Trout Creek", timeout=30_000)
        page.get_by_label("Show results in").first.click()
        with page.expect_response("**/_dash-update-component*"):
            page.get_by_role("option", name="Miles, inches").click()

        page.get_by_role("link", name="Overview").click()
        expect(page.locator(".tile").first).to_contain_text("Textbook estimate")
        expect(page.locator("[data-fitting]")).to_contain_text(" left", timeout=60_000)
        for said in ("per mile", "a year", "Condition in"):
            expect(page.locator(".overview")).to_contain_text(said, timeout=LONG)
        expect(page.locator("#state")).to_contain_text("Rainbow trout")
        expect(page.locator(".unanswered").first).to_contain_text("What helps most?")
        settled(page)

        page.get_by_role("link", name="Abundance", exact=True).click()
        page.get_by_role("link", name="Survey check").click()
        expect(page.locator("#answer")).to_contain_text("The model")

        page.get_by_role("link", name="Briefing", exact=True).click()
        page.wait_for_selector(".brief")
        settled(page)
        with page.expect_download(timeout=60_000) as started:
            page.get_by_role("button", name="Word").click()
        briefing = docx.Document(started.value.path().open("rb"))
        assert len(briefing.inline_shapes) == 2
        assert "per mile" in briefing.tables[1].cell(0, 1).text


def test_serve_opens_the_browser_for_a_person(tmp_path):
    keyboard, terminal = pty.openpty()
    run = [THALWEG, "serve", "--port", "0", "--no-warm-up", "--home", tmp_path]
    opener = os.environ | {"BROWSER": "echo opened %s"}
    with (
        subprocess.Popen(run, stdout=terminal, env=opener) as process,
        os.fdopen(keyboard) as screen,
    ):
        address, opened = screen.readline().split()[-1], screen.readline().split()
        process.terminate()
    os.close(terminal)
    assert opened == ["opened", address]
