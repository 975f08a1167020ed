"""From a dropped file to a result, in Chromium."""

import re

import pytest
from gauge_service import gauge_service
from harness import serve, settled
from helpers import picture, read
from playwright.sync_api import expect

from thalweg.data.workspaces import workspace_zip, workspaces

LONG = 240_000


def drop(page, name, text):
    page.locator("#drop input").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def pick(page, label, option):
    page.get_by_label(label, exact=True).first.click()
    page.get_by_role("option", name=option, exact=True).click()


@pytest.mark.slow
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
    page.get_by_text("All columns and rules").click()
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
    expect(page.locator("#review-panel")).to_contain_text("spawners and recruits")
    page.get_by_role("button", name="That looks right").click()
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


@pytest.mark.slow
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
    expect(page.locator("#review-panel")).to_contain_text("4 in 1980")
    for name, said in (
        ("am", "Brown trout: 176"),
        ("noon", "Brown trout: 264"),
        ("pm", "308 in 1980"),
    ):
        expect(page.get_by_label("Year of every row")).to_have_value("1980")
        pick(page, f"Meaning of {name}", "One of the passes")
        expect(page.locator("#review-panel")).to_contain_text(said)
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


def creek(year, **more):
    """One site, fished in three passes."""
    catches = {1: 40, 2: 17, 3: 7} | {int(name[-1]): n for name, n in more.items()}
    rows = [
        f"{year},Upper,{run},brown trout,{150 + 3 * i}\n"
        for run, count in catches.items()
        for i in range(count)
    ]
    return "Year,Site,Pass,Species,Length (mm)\n" + "".join(rows)


def test_a_second_year_is_added_corrected_and_undone_with_every_fish_accounted_for(page, server):
    def stored(kind="captures"):
        return workspaces.open_workspace(key).tables[kind]

    page.goto(server.url + "/data")
    drop(page, "2021.csv", creek(2021))
    page.get_by_label("Name of the new workspace").fill("Typed name")
    pick(page, "Unit or format of Length (mm)", "1,234.5")
    expect(page.locator("#review-panel")).to_contain_text("Brown trout: 64")
    page.reload()
    expect(page.get_by_label("Name of the new workspace")).to_have_value("Typed name")
    page.get_by_role("button", name="Accept").click()
    page.get_by_label("Length of every site (m)").fill("100")
    page.get_by_role("button", name="Make the sites table").click()
    expect(page.locator("#tables")).to_contain_text("Typed in site lengths")
    key = page.url.split("workspace=")[1]

    drop(page, "2022.csv", creek(2022, pass1=50))
    expect(page.locator("#changes tbody tr").first).to_have_text("All fish64138+74")
    expect(page.get_by_label("Upper (m)")).to_have_value("100")
    page.get_by_label("Replace it").click()
    expect(page.locator("#changes")).to_contain_text("No fish will be left at 2021 Upper")
    pick(page, "Unit or format of Length (mm)", "cm")
    expect(page.locator("#review-panel")).to_contain_text("1,500 to")
    page.reload()
    expect(page.get_by_label("Replace it")).to_be_checked()
    expect(page.locator("#review-panel")).to_contain_text("1,500 to")
    pick(page, "Unit or format of Length (mm)", "mm")
    expect(page.locator("#review-panel")).to_contain_text("150 to")
    page.get_by_label("Add 74 rows").click()
    page.get_by_label("Upper (m)").fill("120")
    picture(page, "second-year", "#changes")
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#tables")).to_contain_text("Accepted 2022.csv")
    assert stored("sites")["length_km"].tolist() == [0.1, 0.12]

    drop(page, "forgotten.csv", creek(2022, pass1=0, pass2=3, pass3=0))
    expect(page.locator("#changes")).to_contain_text("more fish, or a correction?")
    expect(page.get_by_role("button", name="Accept")).to_be_disabled()
    page.get_by_role("radio", name="More fish").click()
    expect(page.locator("#changes tbody tr").first).to_have_text("All fish138141+3")
    picture(page, "more-fish", "#changes")
    page.get_by_role("button", name="Accept").click()

    expect(page.locator("#tables")).to_contain_text("Accepted forgotten.csv")
    page.get_by_role("link", name="Fish caught").click()
    page.get_by_label("Find rows with").fill("2022 297")
    page.get_by_label("Find rows with").press("Enter")
    expect(page.locator("#editor")).to_contain_text("1 to 1 of 1 row")
    page.get_by_label(re.compile(r"Row \d+: length_mm")).fill("279.5")
    picture(page, "editor", "#editor")
    page.get_by_role("button", name="Keep the corrections").click()
    expect(page.locator("#editor")).to_contain_text("Corrected 1 row of fish caught")
    assert (stored()["length_mm"] == 279.5).sum() == 1
    for last in ("Accepted forgotten.csv", "Accepted 2022.csv", "Typed in site lengths"):
        page.get_by_role("button", name="Undo").click()
        expect(page.locator("#editor")).to_contain_text(last)
    assert (len(stored()), len(stored("sites"))) == (64, 1)


def test_exported_workspaces_and_files_of_one_name_are_all_taken(page, server):
    exports = [workspace_zip.export(workspaces.create(name).id) for name in ("East", "West")]
    files = [("a.thalweg", exports[0]), ("a.thalweg", exports[1])]
    files += [("fish.csv", creek(year).encode()) for year in (2021, 2022)]
    page.goto(server.url + "/data")
    page.locator("#drop input").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files]
    )
    expect(page.locator("#data-message a")).to_have_text(["East", "West"])
    expect(page.locator("#review-panel h3")).to_have_text(["fish.csv", "fish (2).csv"])


@pytest.mark.slow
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


def test_corrections_outlast_turning_the_page_and_are_kept_together(page, server):
    workspace = workspaces.create("Typing", read(creek(2021), "fish.csv").all())
    page.goto(f"{server.url}/data?workspace={workspace.id}&table=captures")
    page.get_by_label("Row 2: length_mm").fill("31000")
    page.get_by_label("Remove row 3", exact=True).check()
    expect(page.locator(".changed")).to_have_count(1)
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#editor")).to_contain_text("Changes to 2 other rows wait")
    page.get_by_label("Row 17: length_mm").fill(">250")
    page.get_by_label("Find rows with").fill("150")
    page.get_by_label("Find rows with").press("Enter")
    expect(page.locator(".changed input")).to_have_value("31000")
    keep = page.get_by_role("button", name="Keep the corrections")
    keep.click()
    expect(page.locator("#data-message")).to_contain_text('row 17: ">250" is no value')
    page.get_by_label("Find rows with").fill("")
    page.get_by_label("Find rows with").press("Enter")
    expect(page.get_by_label("Remove row 3", exact=True)).to_be_checked()
    picture(page, "editor-refused")
    expect(keep).to_be_in_viewport()
    page.get_by_role("button", name="Next").click()
    page.get_by_label("Row 17: length_mm").fill("251")
    keep.click()
    expect(page.locator("#editor")).to_contain_text("Corrected 2 rows and removed 1 row")
    expect(page.locator("#table-warnings")).to_contain_text("31,000 mm")
    expect(page.locator("#table-span")).to_have_text("16 to 30 of 63 rows")
    expect(page.locator(".changed")).to_have_count(0)
    picture(page, "editor-kept")
    lengths = workspaces.open_workspace(workspace.id).tables["captures"]["length_mm"]
    assert lengths[[2, 17]].tolist() == [31000, 251]


def test_like_tallies_and_blank_sites_are_settled_on_the_receipt(page, server):
    tally = "Year,Site,Pass,Species,Count\n2021,A,1,RNTR,9\n2021,A,2,RNTR,4\n2021,A,3,RNTR,1\n"
    later = tally.replace("2021", "2022") + "2022,,1,RNTR,5\n"
    page.goto(f"{server.url}/data?workspace={(key := workspaces.create('Boats').id)}")
    files = {"boat 1.csv": tally, "boat 2.csv": tally, "2022.csv": later}
    page.locator("#drop input").set_input_files(
        [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]
    )
    page.get_by_role("radio", name="Different fish").click()
    expect(page.locator("#warnings")).to_contain_text("Both count")
    picture(page, "questions", "#errors")
    page.get_by_label("Site of rows without one").fill("B")
    page.get_by_label("Site of rows without one").press("Enter")
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#tables")).to_contain_text("Accepted boat 1.csv")
    fish = workspaces.open_workspace(key).tables["captures"]
    assert fish.groupby("site")["count"].sum().to_dict() == {"A": 42, "B": 5}
