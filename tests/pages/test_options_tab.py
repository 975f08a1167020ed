"""From an empty life history to a decision table, in Chromium."""

from helpers import read
from playwright.sync_api import expect

from thalweg.data import workspaces

KNOWN = {"Asymptotic length (mm)": (480, 560), "Growth coefficient K": (0.3, 0.4)}
KNOWN |= {"Length at maturity (mm)": (280, 330), "Length at first catch (mm)": (220, 260)}
KNOWN |= {
    "Catches per fish": (0.2, 0.4),
    "Share released": (0.6, 0.8),
    "Release mortality": (0.03, 0.1),
}


def test_a_river_without_ages_is_asked_for_what_no_fit_gives(page, server):
    estimates = (
        "year,species,size_class,fish per km,cv\n2021,BNTR,>250,500,0.1\n2022,BNTR,>250,560,0.1"
    )
    own = workspaces.create("No ages", read(estimates, "abundance.csv").all()).id

    def keep(typed):
        for label, values in typed.items():
            for field, value in zip(page.get_by_label(f"{label}: ").all(), values, strict=True):
                field.fill(str(value))
        page.get_by_role("button", name="Keep", exact=True).click()

    page.goto(f"{server.url}/options?workspace={own}")
    expect(page.locator("#status")).to_contain_text("No fit here gives the asymptotic length")
    keep(KNOWN | {"Natural survival": (55, 70)})
    expect(page.locator("#data-message")).to_contain_text("cannot be 55")
    keep({"Natural survival": (0.55, 0.7)})
    expect(page.locator("#answer")).to_contain_text("does most for spawners")

    page.get_by_role("link", name="Goals").click()
    expect(page.locator("#answer")).to_contain_text("no goal")
    keep({"Goal 1": ("1,100", 250)})
    expect(page.locator("#answer")).to_contain_text("goal of 1,100 per km")
    keep({"Goal 1": (560, 250)})
    expect(page.locator("#answer")).to_contain_text(
        "goal of 560 per km over 250 mm was met in 2022 is"
    )

    page.get_by_role("link", name="Try an option").click()
    page.get_by_role("slider", name="Change in angling").press("Home")
    page.wait_for_url("**effort=-100*")
    expect(page.locator("#answer")).to_contain_text("would change by +")
    page.once("dialog", lambda prompt: prompt.accept("Closed <b>"))
    page.get_by_role("button", name="Save this scenario").click()
    expect(page.locator(".filter-bar .menu")).to_contain_text("Closed <b>")
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.locator("#answer")).to_contain_text("“Closed <b>” does most")
    expect(page.locator("#lead table")).to_contain_text("Goal of 560")
    assert workspaces.open_workspace(own).manifest.scenarios[0].path == "/options"
