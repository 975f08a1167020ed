"""From an empty life history to a decision table and a briefing, in Chromium."""

import io
import shlex
import zipfile

import pandas as pd
import pytest
from harness import settled
from helpers import command, read, workbook
from playwright.sync_api import expect

from thalweg.components.views.page import Page
from thalweg.data.simulate.survey import simulate_survey
from thalweg.data.workspaces import workspaces
from thalweg.pages.forms import forms

LONG = 90_000
KNOWN = {
    "Growth coefficient K": (0.3, 0.4),
    "Natural survival": ("55%", "70 %"),
    "Catches per fish": (0.2, 0.4),
    "Share released": ("50%", ""),
    "Release mortality": (0.03, 0.1),
}


def type_in(page, typed):
    for label, values in typed.items():
        for field, value in zip(page.get_by_label(f"{label}: ").all(), values, strict=True):
            field.fill(str(value))


def keep(page, typed):
    """With the Enter key."""
    type_in(page, typed)
    page.keyboard.press("Enter")


def save_scenario(page, name):
    page.once("dialog", lambda prompt: prompt.accept(name))
    page.get_by_role("button", name="Save this scenario").click()
    expect(page.locator(".filter-bar .menu", has_text="Saved")).to_contain_text(name)


def test_the_form_stays_until_it_has_given_an_answer(page, server):
    estimates = (
        "year,species,size_class,fish per km,cv\n2021,BNTR,>250,500,0.1\n2022,BNTR,>250,560,0.1"
    )
    own = workspaces.create("No ages", read(estimates, "abundance.csv").all()).id
    status, maturity = page.locator("#status"), "Length at maturity (mm)"

    page.goto(f"{server.url}/options?workspace={own}")
    expect(status).to_contain_text("No fit here gives the asymptotic length")
    keep(page, {"Asymptotic length (mm)": (200, 700), "Natural survival": (55, 70)})
    expect(page.locator("#form-message")).to_contain_text("cannot be 55")
    page.reload()
    expect(page.get_by_label("Asymptotic length (mm): To")).to_have_value("700")
    keep(page, KNOWN | {"Catches per fish": (0, "")})
    expect(status).to_contain_text("No fit here gives the length at maturity.")
    expect(page.get_by_label("Natural survival: From")).to_have_value("0.55")

    keep(page, {maturity: (2000, 3000)})
    expect(status).to_contain_text("cannot replace itself")
    keep(page, {maturity: (150, 600)})
    expect(status).to_contain_text("nothing here for an option to change")
    page.get_by_role("link", name="Try an option").click()
    expect(page.locator("nav .current", has_text="Try an option")).to_be_visible()
    expect(status).to_contain_text("nothing here for an option to change")
    keep(page, {"Catches per fish": (0.2, 0.4)})
    expect(status).to_contain_text("No fit here gives the length at first catch.")
    type_in(page, {"Length at first catch (mm)": (220, 260)})
    page.get_by_role("button", name="Keep", exact=True).click()
    expect(page.locator("#answer")).to_contain_text("This is today")
    expect(page.locator("#rests-on")).to_contain_text("combinations of your ranges are left out")
    expect(page.locator(".typed")).to_have_count(0)

    page.get_by_role("link", name="Compare", exact=True).click()
    table = page.locator("[data-name=decision-table]")
    expect(table.locator("table").first).to_be_visible()
    expect(table.locator(".js-plotly-plot")).to_have_count(0)


def test_the_form_stays_while_a_fit_runs():
    workspace = workspaces.duplicate("example", "Being fitted")
    page = Page(workspace.tables, {}, about="options")
    assert forms.form(workspace, page) is None
    page.waiting_for = page.result("abundance").request
    assert "Natural survival" in str(forms.form(workspace, page))


def survey_workbook():
    tables = simulate_survey(3, 4, 2, 0, capture=(0.06, 0.08, 0.1, 0.12, 0.14, 0.15))
    fish = tables["captures"][["year", "site", "pass", "species", "length_mm", "tag", "source"]]
    sites = tables["sites"][["year", "site", "length_km", "source"]]
    sheets = {"Fish": fish, "Sites": sites}
    return workbook(**{name: [list(t), *t.astype(object).to_numpy()] for name, t in sheets.items()})


def test_from_a_survey_to_a_briefing_whose_command_gives_its_table(
    page, server, tmp_path, monkeypatch
):
    key = workspaces.create("Creek", read(survey_workbook(), "Creek.xlsx").all()).id
    with workspaces.editing(key) as manifest:
        manifest.units = "imperial"
    answer = page.locator("#answer")

    page.goto(f"{server.url}/options?workspace={key}")
    page.get_by_role("button", name="Use your longest fish").click()
    lengths = {"Length at maturity (inches)": (11, 13), "Length at first catch (inches)": (7, 9)}
    keep(page, KNOWN | lengths)
    expect(answer).to_contain_text("for spawners", timeout=LONG)
    page.get_by_role("link", name="Goals").click()
    expect(answer).to_contain_text("no goal")
    keep(page, {"Goal 1": (100, 12)})
    expect(answer).to_contain_text("goal of 100 per mile over 12 inches", timeout=LONG)

    page.get_by_role("link", name="Try an option").click()
    least = page.get_by_role("slider", name="Least size kept")
    for _ in range(24):
        least.press("ArrowRight")
    page.wait_for_url("**min_length_mm=304.8")
    settled(page)
    page.get_by_role("slider", name="Change in angling").press("Home")
    page.wait_for_url("**effort=-100*")
    expect(page.locator(".slider", has_text="Least size kept")).to_contain_text("12 inches")
    save_scenario(page, "Screen 150 mm")
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(answer).to_contain_text("“Screen 150 mm” does most")
    expect(page.locator("#lead table").first).to_contain_text("none kept under 12 inches")
    expect(page.locator("main")).not_to_contain_text("5.9 inches")

    page.get_by_role("link", name="Briefing", exact=True).click()
    expect(page.locator("main")).to_contain_text("“Screen 150 mm”", timeout=LONG)
    settled(page)
    page.get_by_label("Your note").first.fill("Ask the board")
    with page.expect_download(timeout=60_000) as started:
        page.get_by_role("button", name="PNGs and CSVs").click()
    zipfile.ZipFile(io.BytesIO(started.value.path().read_bytes())).extractall(tmp_path)
    words = (tmp_path / "briefing.txt").read_text()
    assert "Ask the board" in words
    assert "Chance of 100 per mile over 12 inches" in words

    monkeypatch.chdir(tmp_path)
    (line,) = (line for line in words.splitlines() if line.startswith("thalweg fit options"))
    arguments = shlex.split(line)
    assert command(*arguments[1:]) == 0
    printed = pd.read_csv(next(tmp_path.glob("*-ranking*.csv")))
    again = pd.read_csv(tmp_path / arguments[-1] / "ranking.csv")
    assert printed["Option"][0] == again["option"][0] == "Screen 150 mm"
    gain, chance = 100 * (again["spawners_ratio"] - 1), 100 * again.filter(like="chance of")
    assert list(printed["Spawners: change (%)"]) == pytest.approx(list(gain), abs=0.01)
    printed_chance = printed.filter(like="Chance of").iloc[:, 0]
    assert list(printed_chance) == pytest.approx(list(chance.iloc[:, 0]), abs=0.06)


def test_a_note_outlasts_a_lost_connection_and_a_reload(browser, server):
    tables = read("year,density\n2001,90\n2002,80", "abundance.csv").all()
    key = workspaces.create("Notes", tables).id
    # The usual page fails its test at any request that fails.
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{server.url}/briefing?workspace={key}")
        note = page.get_by_label("Your note").first
        page.route("**/_briefing/change*", lambda route: route.abort())
        with page.expect_event("requestfailed"):
            note.fill("Written offline")
        page.reload()
        expect(note).to_have_value("Written offline")
        assert not workspaces.open_workspace(key).manifest.notes
        with page.expect_response("**/_briefing/change*"):
            page.unroute("**/_briefing/change*")
    assert list(workspaces.open_workspace(key).manifest.notes.values()) == ["Written offline"]
