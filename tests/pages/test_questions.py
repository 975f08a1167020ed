"""Facts that pages ask for, and doubts that pass from fit to fit."""

import pytest
from harness import settled
from helpers import command, read
from simulated.entrainment import simulate_salvage
from simulated.programs import SurveyPractice, simulate_program

from thalweg.data.workspaces import workspaces
from thalweg.models import fit
from thalweg.models.core.facts import RESIDENCE
from thalweg.models.fitting.run import run
from thalweg.pages.machinery.drawing import fill
from thalweg.pages.tabs import TABS

OWN_STOCK = (
    "brood_year,spawners,recruits\n2001,100,900\n2002,300,1700\n2003,600,2100\n2004,900,2000\n"
)


def filled(path, workspace, **query):
    while waiting := (
        page := fill(TABS[path], query | {"workspace": workspace.id}).asked
    ).waiting_for:
        run(waiting)
    return page


def test_the_page_asks_for_the_rivers_length_and_keeps_it(server, page):
    creek = workspaces.create("Creek", simulate_salvage(share=0.3, reach_km=20).all())
    page.goto(f"{server.url}/entrainment?workspace={creek.id}")
    page.get_by_label("River length (km)").fill("20")
    page.get_by_role("button", name="Keep").click()
    page.get_by_text("In an average year").wait_for(timeout=240_000)
    settled(page)
    assert workspaces.open_workspace(creek.id).manifest.settings == {"entrainment.reach_km": "20"}


def test_a_briefing_from_the_command_line_assumes_it_and_says_so(tmp_path, capsys):
    creek = workspaces.create("Unasked", simulate_salvage().all())
    assert command("briefing", "--workspace", creek.id, "--out", tmp_path / "b.html") == 0
    assert "169 km is assumed" in capsys.readouterr().err
    assert "169 km is assumed" in (tmp_path / "b.html").read_text(encoding="utf-8")


def test_a_copied_example_drops_gerrards_priors_and_spawners_with_its_stock():
    copy = workspaces.duplicate("published", "Copy")
    assert copy.tables.settings["stock-recruit.priors"] == "gerrard"
    workspaces.save_tables(copy.id, read(OWN_STOCK, "stock_recruit.csv").all())
    page = filled("/stock-recruitment", copy, view="reference")
    assert page.fits[0].settings["priors"] == "scaled"
    assert {source.kind for source in page.sources} == {"user"}
    kept = fit("stock-recruit", read(OWN_STOCK, "stock_recruit.csv"), priors="gerrard")
    # Priors that suit the stock so badly may also leave the fit unconverged, which is said first.
    assert "made for that report's stock" in kept.warnings[0 if kept.converged else 1]


def test_fish_days_need_the_stocks_own_residence_time():
    tables = [
        *read(OWN_STOCK, "stock_recruit.csv").all(),
        *read("year,fish_days\n2001,2000\n", "spawners.csv").all(),
    ]
    own = workspaces.create("Days", tables)
    assert filled("/stock-recruitment", own, view="reference").error.fact == RESIDENCE
    told = filled(
        "/stock-recruitment", own, view="reference", **{"stock-recruit.residence_days": "20"}
    )
    assert 100 in told.exhibits[1].table().select_dtypes("number").to_numpy()


def test_a_doubt_about_the_survey_shows_on_all_that_rests_on_it():
    (doubt,) = [w for w in fit("abundance").warnings if "only one-pass sites" in w]
    assert doubt in fit("trend").warnings
    assert doubt in fit("entrainment").warnings
    assert doubt in filled("/trend", workspaces.open_workspace()).cautions()


def test_survey_check_starts_no_fit_and_answers_where_the_model_cannot(empty_home):
    tables = simulate_program(SurveyPractice(years=3, passes=2))[0]
    page = fill(
        TABS["/abundance"],
        {"workspace": workspaces.create("A", tables.all()).id, "view": "catches"},
    ).asked
    assert "Chapman" in page.answer
    assert (page.waiting_for, page.fits) == (None, [])
    first = read(tables["captures"].query("`pass` == 1").to_csv(index=False), "captures.csv")
    bare = workspaces.create("B", [*first.all(), tables.table("sites")])
    page = filled("/abundance", bare, view="catches")
    assert "cannot be estimated" in page.cautions()[0]
    assert page.exhibits[0].table()["Caught"].sum() == len(first["captures"])


@pytest.mark.parametrize("view", ["estimates", "catches", "capture", "sites"])
def test_the_views_follow_a_least_size_a_season_and_a_site(view):
    program = SurveyPractice(years=4, seasons=2, marks="clips", least_marked_mm=200)
    workspace = workspaces.create("Mixed", simulate_program(program)[0].all())
    query = {"place": "site:Site 2", "abundance.season": "May", "size_class": "all"}
    page = filled("/abundance", workspace, view=view, **query)
    assert page.error is None
    assert any("200 mm and under have no estimate" in caution for caution in page.cautions())
    assert ("at Site 2" in page.answer) == (view in ("estimates", "sites"))
