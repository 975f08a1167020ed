"""From an agency's files to a site's page, and from an odd export to a region, in a browser."""

import pytest
from harness import settled
from helpers import filled, picture, quietly
from playwright.sync_api import expect

from thalweg.data.workspaces import workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.forms import grade_form
from thalweg.pages.overview.species import judged_species, main_species, opens_on


def dropped(page, server, *files):
    page.goto(f"{server.url}/data")
    page.locator("#drop input").set_input_files(files)


def to_the_overview(page):
    page.get_by_role("button", name="Accept").click()
    page.wait_for_url("**/data?workspace=*")
    page.get_by_role("link", name="Overview", exact=True).click()
    page.wait_for_selector(".region")
    settled(page)


def test_from_devons_two_files_to_a_named_sites_page(page, server, shared):
    dropped(page, server, *sorted((shared / "real" / "devon").glob("*.csv")))
    to_the_overview(page)
    page.locator(".species").get_by_text("Atlantic salmon").click()
    expect(page.locator(".alarm")).to_contain_text("2023 was a poor year in Exe", timeout=120_000)
    settled(page)
    assert page.locator(".map a[aria-label]").count() == 124
    picture(page, "devon")
    page.get_by_role("button", name="Streams", exact=True).click()
    expect(page.locator(".places tbody tr")).to_have_count(2)
    page.get_by_role("button", name="Sites", exact=True).click()
    page.get_by_label("Find a site").fill("simonsbath (te)")
    page.locator(".places").get_by_role("link", name="Simonsbath (Te)", exact=True).click()
    expect(page.locator("#answer")).to_contain_text("Simonsbath (Te) had about")
    expect(page.locator("[data-name=site-species]")).to_contain_text("Brown trout")

    page.get_by_text("Your own grades").click()
    for number, (name, least) in enumerate([("Poor", "0"), ("Thriving", "0.5")], 1):
        page.get_by_label(f"Grade {number}", exact=True).fill(name)
        page.get_by_label(f"Grade {number}: at least").fill(least)
    page.get_by_role("button", name="Keep").click()
    expect(page.locator(".numbers")).to_contain_text("Thriving", timeout=120_000)


def test_an_odd_export_reaches_its_regions_page_in_three_clicks(page, server, shared):
    dropped(page, server, shared / "cases" / "series_files" / "a1-stream-surveys.csv")
    expect(page.locator(".kept")).to_contain_text("9,670")
    picture(page, "asking")
    page.get_by_role("button", name="That looks right").click()
    to_the_overview(page)
    expect(page.locator(".places tbody tr")).to_have_count(3)


def test_the_region_opens_on_the_species_in_most_trouble(shared):
    tables = quietly(shared / "cases" / "district" / "district_redds.csv")
    while waiting := [s.page.waiting_for for s in judged_species(tables, {}) if s.page.waiting_for]:
        run(waiting[0])
    species = judged_species(tables, {})
    assert opens_on(species, {}).code == "BLTR"
    other = opens_on(species, {"species": next(s.code for s in species if s.code != "BLTR")})
    assert any("Moose Creek" in each.detail for each in main_species(species, other))


def test_a_scaled_up_year_says_what_was_counted_and_the_plan_costs_every_site(shared):
    key = workspaces.create(
        "Redds", quietly(shared / "cases" / "district" / "site_redds.csv").all()
    ).id
    last = filled("/trend", workspace=key, stream="Ash Creek").numbers[1]
    assert "Scaled up from 45 at 1 of" in last.detail
    plan = filled("/trend", workspace=key, view="survey-plan")
    assert next(c.value for c in plan.controls if c.name == "crew_days") == 24


def test_new_sites_each_year_see_a_fall_as_seldom_as_they_should(shared):
    key = workspaces.create(
        "Plan", quietly(shared / "cases" / "district" / "plan_catch_rates.csv").all()
    ).id
    designs = filled("/trend", workspace=key, view="survey-plan").exhibits[0].table()
    today = designs[designs["Design"].str.startswith("Today")]
    assert 25 < today["Chance of seeing the fall (%)"].item() < 55


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["furlongs", "", "Good", "5"], "no unit of a grade"),
        (["per km", "", "Good", ""], "needs a name, and the least"),
        (["per km", "", "Good", "5", "Fair", "5"], "the same limit"),
    ],
)
def test_grades_that_cannot_be_used_are_refused(texts, said):
    with pytest.raises(ValueError, match=said):
        grade_form.typed_grades(texts, "BNTR")
