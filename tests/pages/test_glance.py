"""Pages can be read at a glance, and show all that changes their answer."""

import io
import re

import pandas as pd
import pytest
from harness import choose, settled
from helpers import filled, picture
from playwright.sync_api import expect

from thalweg.components.plotting import render
from thalweg.components.plotting.plot import YEAR, Axis, Plot
from thalweg.components.views.page import Page
from thalweg.components.wording.labels import in_labels
from thalweg.data import read_tables
from thalweg.data.examples.example import example_tables
from thalweg.data.workspaces import workspaces
from thalweg.models.core.result import Estimate
from thalweg.models.fitting.run import run
from thalweg.models.registry import ANALYSES
from thalweg.pages.growth.choices import against_usual
from thalweg.pages.overview.answers import river_of
from thalweg.pages.tabs import TABS

TREND = "/trend?abundance_source=table"
SLOW = "chains=8&abundance.draws=10000&abundance.tune=10000"
# All that can be read without a click, with the filters' values, but for figures and tables.
WORDS = """() => {
  const main = document.querySelector("main"), words = [];
  const walker = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement;
    if (parent.checkVisibility() && !parent.closest("[data-figure], table"))
      words.push(walker.currentNode.textContent);
  }
  for (const input of main.querySelectorAll("input:not([type=checkbox])"))
    if (input.checkVisibility()) words.push(input.value);
  return words.join(" ").split(/\\s+/).filter((word) => /[\\p{L}\\d]/u.test(word)).length;
}"""
GO = "link => { history.pushState({}, '', link); dispatchEvent(new PopStateEvent('popstate')) }"


def fitted_river(tables, **query):
    while True:
        river = river_of(tables, query)
        if not (waiting := [page.waiting_for for page in river.pages if page.waiting_for]):
            return river
        run(waiting[0])


def opened(page, server, link):
    page.goto(server.url + link)
    settled(page)


def drawn(page, link):
    """Opens another view without loading the scripts again."""
    view = re.search(r"view=([\w-]+)", link)[1]
    page.evaluate(GO, link)
    page.wait_for_selector(f"""[data-drawn*='"view": "{view}"']""")
    settled(page)


@pytest.mark.parametrize("river", ["example", "madison"])
def test_pages_keep_to_their_budget_of_words(page, server, shared, river, request):
    key = "example"
    if river == "madison":
        tables = read_tables(shared / "real" / "madison_varney")
        key = workspaces.create("Madison", tables.all()).id
    tables = workspaces.open_workspace(key).tables
    fitted_river(tables)
    opened(page, server, f"/?workspace={key}")
    picture(page, f"overview-{river}")
    assert page.evaluate("document.documentElement.scrollHeight <= window.innerHeight")
    assert len(page.locator("#state").inner_text().split()) <= 25
    over = {"/": words} if (words := page.evaluate(WORDS)) > 150 else {}
    for path, tab in TABS.items():
        first = tab.view({}, tables)
        others = [view for view in tab.views if view is not first]
        for view in [first, *(others if river == "example" else [])]:
            workspace = view.example if river == "example" else key
            if workspace == "swan-river":
                request.getfixturevalue("real_examples")
            filled(path, view=view.name, workspace=workspace)
            drawn(page, f"{path}?view={view.name}&workspace={workspace}")
            picture(page, f"{river}-{path[1:]}-{view.name}")
            if (words := page.evaluate(WORDS)) > (150 if view is first else 250):
                over[f"{path} {view.name}"] = words
    for path in ("/data", "/briefing"):
        opened(page, server, f"{path}?workspace={key}")
        if (words := page.evaluate(WORDS)) > 150:
            over[path] = words
    assert over == {}


def test_the_overview_counts_the_fish_of_its_goal_and_trend():
    river = fitted_river(example_tables())
    how_many = river.tiles[0].number
    assert how_many.value == river.answers["/abundance"].numbers[2].value
    assert "over 250 mm" in river.answers["/abundance"].answer
    assert "Goal: 280" in how_many.detail
    assert "Goal 280" in set(river.history.exhibits[0].table()["Series"])


def test_no_caution_is_lost_and_only_the_weighty_stand_in_sight(page, server):
    expected = filled("/trend", abundance_source="table")
    opened(page, server, TREND)
    expect(page.locator(".alarm")).to_have_text(
        ["The 2025 Assessment disputes the low values of 2012 and 2013."]
    )
    page.get_by_text("What this rests on").click()
    expect(page.locator("#rests-on .caution")).to_have_text(expected.cautions())
    expect(page.locator("#rests-on")).to_contain_text("Cahill")


def test_a_setting_from_another_view_is_a_chip_and_in_the_exports():
    page = filled("/entrainment", **{"entrainment.expansion_scale": "3"})
    (chip,) = page.chips
    assert chip.words.endswith(": 3")
    assert chip.words in page.caption.filters
    assert "entrainment.expansion_scale" not in chip.without(page.query)
    assert not filled("/growth", **{"entrainment.expansion_scale": "3"}).chips


def test_a_setting_that_the_workspace_keeps_can_be_undone_by_its_chip():
    tables = example_tables().only(["abundance"])
    tables.settings = {"trend.unit": "trout", "trend.slope_prior_sd": "0.5"}
    page = Page(tables, {}).fill(TABS["/trend"].views[0].fill)
    assert len(page.chips) == 2
    query = page.chips[1].without(page.chips[0].without({}))
    undone = Page(tables, query).fill(TABS["/trend"].views[0].fill)
    assert undone.chips == []
    assert (undone.requests[0].settings.unit, undone.requests[0].settings.slope_prior_sd) == (
        "fish per km",
        1,
    )


def test_reset_clears_the_settings_of_a_fit_beneath(page, server):
    filled("/trend")
    page.goto(server.url + "/trend?abundance.exclude_years=2023")
    expect(page.locator(".chip")).to_contain_text("2023")
    if (cancel := page.get_by_role("button", name="Cancel")).count():
        cancel.click()
        expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)
    page.get_by_role("button", name="Model").click()
    page.get_by_role("button", name="Reset").click()
    expect(page.locator(".chip")).to_have_count(0)
    assert "exclude_years" not in page.url


def test_filters_follow_to_the_next_tab_even_before_the_page_is_drawn_again(page, server):
    filled("/trend", size_class=">400", last_year="2013")
    opened(page, server, "/abundance?last_year=2013")
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    choose(page, "Size class", "Over 400 mm")
    page.get_by_role("link", name="Trend", exact=True).click()
    page.unroute("**/_dash-update-component*")
    expect(page.locator("#answer")).to_contain_text("Rainbow trout over 400 mm")
    expect(page.locator(".number").first).to_contain_text("2013")
    with page.expect_download() as started:
        page.locator(".exhibit").first.get_by_role("button", name="CSV").click()
    assert "rainbow-trout-over-400-mm-1999-2013" in started.value.suggested_filename
    row = pd.read_csv(io.BytesIO(started.value.path().read_bytes())).iloc[0]
    assert row["Species"] == "Rainbow trout"
    assert "Over 400 mm" in row["Filters"]
    assert "size_class" not in page.get_by_role("link", name="Entrainment").get_attribute("href")


def test_a_cancelled_fit_leaves_the_last_result_with_its_filters_marked_outdated(page, server):
    filled("/abundance")
    opened(page, server, "/abundance")
    choose(page, "Size class", "Over 250 mm")
    expect(page.locator(".grid .exhibit").first).to_have_attribute("data-url", re.compile("250"))
    page.evaluate(GO, f"/abundance?size_class=>250&abundance.{SLOW}")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)
    expect(page.locator("#answer")).to_contain_text("over 250 mm")
    expect(page.locator("#convergence-badge")).to_have_text("Outdated")
    page.locator("#convergence-badge").click()
    expect(page.get_by_role("dialog")).to_contain_text("These checks are of the earlier fit")


def test_key_numbers_follow_the_filters():
    def numbers(path, **query):
        return {number.label: number for number in filled(path, **query).numbers}

    weighed = [
        numbers("/growth", view="condition", **q)["Fish weighed"]
        for q in ({}, {"last_year": "2008"})
    ]
    assert weighed[0] != weighed[1]
    assert numbers("/abundance", last_year="2013")[
        "Chance of 280 per km over 250 mm"
    ].detail.endswith("2013")


def test_a_year_that_this_tab_lacks_becomes_the_nearest_within_the_span():
    page = Page(example_tables(), {"first_year": "2002", "last_year": "2010"})
    assert page.years([2000, 2003, 2008, 2011]) == (2003, 2008)


def test_a_range_that_spans_no_change_is_as_usual():
    assert against_usual(Estimate(-0.01, -0.09, 0.075), "Lighter", "Heavier").word == "As usual"
    assert against_usual(Estimate(-0.04, -0.05, -0.03), "Lighter", "Heavier").word == "Lighter"


def test_messages_use_labels():
    said = in_labels(
        "Try design=removal, or a wider capture_prior_sd. BQ_4-10 is flat.", ["abundance"]
    )
    assert "_" not in said
    assert "” to removal" in said


def test_lines_are_named_where_they_end_without_touching():
    plot = Plot("a", "", "", YEAR, Axis("Fish"))
    plot.add("points", "Survey", [2000, 2010], [100, 50])
    plot.add("line", "Trend", [2000, 2010], [100, 50])
    plot.level("Goal", 50)
    layout = render.figure(plot)["layout"]
    first, second = layout["annotations"]
    assert not layout["showlegend"]
    assert {first["text"], second["text"]} == {"Trend", "Goal"}
    assert abs(first["y"] - second["y"]) > 0.05


def test_every_models_equations_render(page, server):
    opened(page, server, "/stock-recruitment")
    for name, analysis in ANALYSES.items():
        store = {"analysis": name, "values": {}, "kept": {}, "linked": [], "undo": {}}
        page.evaluate(
            "data => dash_clientside.set_props({type: 'model', of: 'page'}, {data})", store
        )
        page.get_by_role("button", name="Model").click()
        drawer = page.get_by_role("dialog")
        expect(drawer).to_contain_text(f"{analysis.title} model")
        displayed = analysis.method.equations.count("$$") // 2
        expect(drawer.locator("mjx-container[display=true]")).to_have_count(displayed)
        expect(drawer).not_to_contain_text("$")
        assert drawer.locator("[data-mjx-error]").count() == 0, name
        page.keyboard.press("Escape")
        expect(drawer).to_have_count(0)


def test_a_phone_has_room_for_the_plot_the_table_and_cancel(page, server):
    page.set_viewport_size({"width": 390, "height": 844})
    filled("/abundance")
    opened(page, server, "/abundance")
    plot = page.locator(".exhibit .nsewdrag").first.bounding_box()
    assert plot["width"] >= 280
    assert plot["height"] >= 220
    picture(page, "phone")
    page.locator(".exhibit").first.get_by_role("button", name="Table").click()
    box = page.locator("dialog").bounding_box()
    assert box["x"] >= 0
    assert box["x"] + box["width"] <= 390
    page.goto(f"{server.url}/abundance?abundance.{SLOW}&abundance.target_accept=0.99")
    cancel = page.get_by_role("button", name="Cancel")
    box = cancel.bounding_box()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    cancel.click()
    assert box["x"] + box["width"] <= 390
    expect(page.locator("#status")).to_contain_text("Fit cancelled", timeout=60_000)


def test_a_page_that_takes_five_seconds_to_draw_still_gets_past_fitting(page, server):
    page.add_init_script(
        """const plain = window.fetch;
        window.fetch = async (url, options) => {
          const response = await plain(url, options);
          if (String(options?.body).includes("_pages_content.children") && document.querySelector("[data-fitting]"))
            await new Promise((resolve) => setTimeout(resolve, 5000));
          return response;
        };"""
    )
    page.goto(f"{server.url}{TREND}&trend.slope_prior_sd=0.77")
    page.wait_for_selector("[data-fitting]")
    expect(page.locator("#convergence-badge")).to_have_text("✓ Converged", timeout=120_000)


def test_a_slider_keeps_every_key_press_while_pages_are_slow(page, server):
    page.add_init_script(
        """const plain = window.fetch;
        window.fetch = async (...request) => {
          const response = await plain(...request);
          await new Promise((resolve) => setTimeout(resolve, 300));
          return response;
        };"""
    )
    opened(page, server, "/entrainment?view=what-if&flow_carseland=20")
    page.get_by_role("slider").first.focus()
    for press in range(20):
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(350 if press % 4 == 0 else 120)
    expect(page.locator("#answer")).to_contain_text("At 22 m³/s")
