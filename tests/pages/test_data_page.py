"""From a dropped file to a result, in Chromium."""

import re

from gauge_service import gauge_service
from harness import serve, settled
from playwright.sync_api import expect

from thalweg.data import workspaces

LONG = 240_000


def drop(page, name, text):
    page.locator("#drop input").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def pick(page, label, option):
    page.get_by_label(label, exact=True).first.click()
    page.get_by_role("option", name=option, exact=True).click()


def test_mack_creek_goes_from_upload_to_an_abundance_figure(page, server, shared):
    page.goto(server.url + "/data")
    page.locator("#drop input").set_input_files(shared / "real" / "mack_creek_cutthroat.csv")
    expect(page.locator("#review-panel")).to_contain_text("20,433 rows", timeout=30_000)
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#tables")).to_contain_text("mack_creek_cutthroat.csv", timeout=30_000)
    expect(page.locator("#analyses")).to_contain_text("Missing: sites")
    pick(page, "Survey design", "Removal")
    page.get_by_label("Length of every site (m)").fill("50")
    page.get_by_role("button", name="Make the sites table").click()
    expect(page.locator("#tables")).to_contain_text("198", timeout=30_000)
    page.locator("#analyses").get_by_role("link", name="Abundance", exact=True).click()
    expect(page.locator("#answer")).to_contain_text(
        "In 2019 there were about 1,700 cutthroat", timeout=LONG
    )
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    expect(page.locator("#status")).not_to_contain_text("Simulated")


def test_corrections_problems_versions_and_deletion(page, server):
    page.goto(server.url + "/data")
    page.locator("summary", has_text="New").click()
    page.locator("#create-name").fill("<b>Creek</b>")
    page.get_by_role("button", name="Confirm: New").click()
    expect(page.locator("h2").first).to_have_text("Workspace: <b>Creek</b>")
    key = page.url.split("workspace=")[1]

    drop(page, "broods.csv", "brood year,Parents,recruits\n2001,100,900\n2002,300,lots\n")
    pick(page, "Table in broods.csv", "spawners and recruits")
    expect(page.locator("#errors")).to_contain_text('column "recruits", row 3')
    expect(page.locator("#errors")).to_contain_text('needs a column "spawners"')
    expect(page.get_by_role("button", name="Accept")).to_be_disabled()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the problems").click()
    assert "lots" in download.value.path().read_text()

    good = (
        "brood year,Parents,recruits\n2001,100,900\n2002,300,1500\n2003,900,1900\n2004,600,1500\n"
    )
    drop(page, "broods.csv", good)
    expect(page.locator("#review-panel")).to_contain_text("1900")
    pick(page, "Meaning of Parents", "spawners")
    expect(page.locator("#review-panel")).to_contain_text("4 rows")
    assert not workspaces.open_workspace(key).tables
    page.get_by_role("button", name="Accept").click()
    page.get_by_role("button", name="Fit them all").click()
    expect(page.locator("#analyses")).to_contain_text("Fitted", timeout=LONG)
    settled(page)

    drop(page, "more.csv", "brood year,Parents,recruits\n2004,600,1500\n2005,50,600\n")
    expect(page.locator("#review-panel")).to_contain_text("2 rows")
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#analyses")).to_contain_text(
        "Outdated. The stock_recruit table has changed"
    )
    assert len(workspaces.open_workspace(key).tables["stock_recruit"]) == 5

    page.locator("summary", has_text="Delete").click()
    page.get_by_role("button", name="Delete for good").click()
    expect(page.locator("h2").first).to_contain_text("Example")
    assert key not in [workspace.id for workspace in workspaces.all_workspaces()]


def test_passes_as_columns_without_a_year_reach_an_abundance_figure(page, server):
    heading = "site,species,length_mm,site length (m),am,noon,pm\n"
    rows = "".join(
        f"{site},brown trout,{mm},100,{n},{n // 2},{n // 4}\n"
        for site, n in (("Upper", 48), ("Lower", 40))
        for mm in (150, 230)
    )
    page.goto(server.url + "/data")
    drop(page, "creek.csv", heading + rows)
    page.get_by_label("Year of every row").fill("1980")
    page.get_by_label("Year of every row").press("Enter")
    for name, read in (
        ("am", "Brown trout: 176"),
        ("noon", "Brown trout: 264"),
        ("pm", "308 in 1980"),
    ):
        expect(page.get_by_label("Year of every row")).to_have_value("1980")
        pick(page, f"Meaning of {name}", "One of the passes")
        expect(page.locator("#review-panel")).to_contain_text(read)
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#tables")).to_contain_text("creek.csv", timeout=30_000)

    drop(page, "next year.csv", heading + rows)
    expect(page.locator("#review-panel")).to_contain_text("pm as one of the passes")
    expect(page.get_by_label("Year of every row")).to_have_value("")
    page.get_by_role("button", name="Discard").click()

    page.locator("#analyses").get_by_role("link", name="Abundance", exact=True).click()
    page.get_by_role("button", name="Held out").click()
    expect(page.locator("#answer")).to_contain_text(
        "In 1980 there were about 1,800 brown", timeout=LONG
    )
    expect(page.locator(".js-plotly-plot").first).to_be_visible()


def test_flows_are_fetched_only_when_asked_and_then_reviewed(page, tmp_path):
    with (
        gauge_service() as service,
        serve(tmp_path, "--no-warm-up", environment=service.environment) as own,
    ):
        page.goto(own.url + "/data")
        page.get_by_text("Fetch flows by station number").click()
        expect(page.get_by_label("Stations")).to_have_value(re.compile("05BH004"))
        assert service.asked == []
        page.get_by_role("button", name="Fetch").click()
        expect(page.locator("#review-panel")).to_contain_text("38.4 to 41", timeout=30_000)
        expect(page.locator("#warnings")).to_contain_text("05BM015 has no daily flows")
        page.goto("about:blank")
