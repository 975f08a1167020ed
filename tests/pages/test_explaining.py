"""Why?, Did it work? and What to survey?"""

import shlex

import pandas as pd
import pytest
from harness import settled
from helpers import command, filled, picture
from playwright.sync_api import expect
from walking import briefing_of, check_briefing

from thalweg.components.wording.words import needing
from thalweg.data.simulate.explaining import simulate_change, simulate_drivers
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.briefing.command import fitted_briefing
from thalweg.pages.tabs import TABS

REGION = {"workspace": "restoration"}


def marks(exhibit):
    return {(layer.series, *layer.x) for layer in exhibit.layers if layer.mark == "marker"}


def test_trend_shows_five_views():
    tables = workspaces.open_workspace().tables
    labels = [view.label for view in TABS["/trend"].shown(tables)]
    assert labels == ["Up or down?", "What is ahead?", "Why?", "Did it work?", "What to survey?"]


@pytest.mark.parametrize(
    ("view", "table"), [("drivers", "covariates"), ("before-after", "changes made")]
)
def test_a_view_without_its_table_says_which(view, table, real_examples):
    assert (
        needing(filled("/trend", view=view, workspace="swan-river").error)
        == f"This needs a table of {table}."
    )


def test_more_flow_moves_the_forecast_up():
    dry, wet = (
        filled("/trend", view="drivers", next_summerlowflow=f, **REGION) for f in ("2", "9")
    )
    assert dry.answer.startswith("Summer low flow under")
    assert dry.answer.endswith("fewer brook trout a year later.")
    low, high = (
        page.exhibits[0].table().query("Series == 'Forecast'").iloc[0, 2] for page in (dry, wet)
    )
    assert high > 1.8 * low
    assert "Same as last year" in dry.numbers[-1].detail


def test_without_a_link_there_is_no_forecast_but_the_years_needed():
    key = workspaces.create("Short", simulate_drivers(1, years=9, effect=0).all()).id
    page = filled("/trend", view="drivers", workspace=key)
    assert page.standing.word == "Cannot tell"
    assert page.numbers[0].label == "More years needed"
    assert not any(control.kind == "slider" for control in page.controls)


def test_a_change_is_marked_on_its_own_streams_figures_alone():
    treated, control = (filled("/trend", stream=s, **REGION) for s in ("Alder Creek", "Pine Creek"))
    assert ("Restoration (simulated)", 2015.5) in marks(treated.exhibits[0])
    assert not any("Restoration" in name for name, _ in marks(control.exhibits[0]))
    assert not any("Restoration" in name for name, _ in marks(treated.exhibits[1]))


@pytest.mark.usefixtures("pages_without_a_server")
def test_a_briefing_holds_them_and_its_command_gives_the_same_plan(tmp_path, monkeypatch):
    workspace = workspaces.open_workspace("restoration")
    titles = [
        item.title for item in fitted_briefing(workspace, {}, None, run).items if item.exhibit
    ]
    assert {"What goes with poor years?", "Did “Restoration” work?"} <= set(titles)

    page = filled("/trend", view="survey-plan", crew_days="4", fall="50", **REGION)
    check_briefing(briefing := briefing_of([page], workspace))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "abundance.csv").write_text(workspace.tables.table("abundance").to_csv())
    *words, out = shlex.split(briefing.commands[-1])[1:]
    assert command(*words, out) == 0
    chances = 100 * pd.read_csv(tmp_path / out / "survey_plan.csv")["chance"]
    assert chances.tolist() == pytest.approx(
        page.exhibits[0].table().iloc[:, -1].tolist(), abs=0.06
    )


def name_a_change(page, name, year, *places):
    page.get_by_label("What was done").fill(name)
    page.get_by_label("Year of the first survey after it").fill(year)
    for place in places:
        page.locator("#change-where").fill(place)
        page.get_by_role("option", name=place, exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Add", exact=True).click()


def test_changes_are_named_in_the_form_and_removed_again(page, server):
    key = workspaces.create("Works", [simulate_change(ratio=4).table("counts")]).id
    page.goto(f"{server.url}/trend?view=before-after&workspace={key}")
    expect(page.locator("#status")).to_contain_text("changes made")
    name_a_change(page, "<b>Logs</b>", "20", "Site 1", "Site 2")
    expect(page.locator("#form-message")).to_contain_text("four digits")
    name_a_change(page, "<b>Logs</b>", "2020")
    expect(page.locator("#answer")).to_contain_text(
        "After “<b>Logs</b>” there were", timeout=90_000
    )
    settled(page)
    name_a_change(page, "Size limit", "2022", "Everywhere")
    expect(page.locator(".pill")).to_have_text("No control")
    settled(page)
    picture(page, "change-form", ".change-form")
    page.get_by_role("button", name="Edit Size limit").click()
    expect(page.get_by_label("What was done")).to_have_value("Size limit")
    page.get_by_label("Year of the first survey after it").fill("2021")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Remove Size limit, 2021").click()
    expect(page.locator(".pill")).to_have_text("More fish")
    assert workspaces.open_workspace(key).tables["changes"]["site"].tolist() == ["Site 1", "Site 2"]
