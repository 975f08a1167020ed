"""The Overview of several streams, in Chromium."""

import re

import pandas as pd
from harness import settled
from helpers import command, picture
from playwright.sync_api import expect
from simulated.region import simulate_counts, simulate_removals

from thalweg.data.inputs import as_tables
from thalweg.data.workspaces import workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.overview.species import region_page

MARKUP = "<b>Creek</b> & co"


def test_the_worst_stream_comes_first_and_a_click_opens_it(page, server):
    counts = simulate_counts(1, streams=6, drops={3: 0.1})["counts"].replace({"Creek 4": MARKUP})
    rivers = pd.DataFrame(
        {"line": 1, "latitude": [47.1, 47.5, 47.9], "longitude": [-115, -114, -114.2]}
    )
    key = workspaces.create("Six", as_tables({"counts": counts, "rivers": rivers}).all()).id
    page.goto(f"{server.url}/?workspace={key}")
    expect(page.locator("#state")).to_contain_text(f"{MARKUP} is in trouble", timeout=120_000)
    picture(page, "region")
    names = page.locator(".region tbody a")
    expect(names.first).to_have_text(MARKUP)
    expect(page.locator(".map a[aria-label]")).to_have_count(6)
    expect(page.locator(".map .scale")).to_contain_text("km")
    assert page.locator(".map .rivers").get_attribute("d").count("L") == 2
    for _ in range(2):
        page.locator(".region th button").first.click()
    expect(names.first).to_have_text("Creek 6")

    page.locator(".region tbody").get_by_role("link", name=MARKUP).click()
    expect(page.locator("#state")).to_contain_text(f"in {MARKUP}", timeout=120_000)
    page.get_by_role("link", name="Trend", exact=True).click()
    expect(page.locator("#answer")).to_contain_text(f"in {MARKUP}")


def test_without_coordinates_the_table_takes_the_width(page, server):
    counts = simulate_counts(2, streams=2)["counts"].drop(columns=["latitude", "longitude"])
    key = workspaces.create("Nowhere", as_tables({"counts": counts}).all()).id
    page.goto(f"{server.url}/?workspace={key}")
    settled(page)
    assert page.locator(".map").count() == 0
    assert page.locator(".region .exhibit").bounding_box()["width"] > 1300


def test_rows_appear_as_their_surveys_are_fitted():
    tables, shown = simulate_removals(4, streams=2, years=5), []
    while (page := region_page(tables, {})).waiting_for:
        shown.append(len(page.streams[0]) if page.streams else 0)
        run(page.waiting_for)
    assert shown == [0, 1, 2]
    assert "None of 2 streams shows trouble" in page.answer


def test_the_annual_report_has_the_region_and_then_a_page_for_each_stream(tmp_path):
    tables = simulate_removals(4, streams=2, years=5)
    for kind in tables:
        (tmp_path / f"{kind}.csv").write_text(tables.table(kind).to_csv())
    assert command("briefing", tmp_path, "--out", tmp_path / "out" / "report.html") == 0
    text = (tmp_path / "out" / "report.html").read_text()
    assert re.findall("<h3[^>]*>(Creek 1.*?)</h3>", text) == ["Creek 1", "Creek 1, year by year"]
    assert "Adjusted for which sites were fished" in text
    regional = re.findall("thalweg fit streams [^<]*", text)[0]
    assert "abundance.stream" not in regional
