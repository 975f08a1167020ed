"""A briefing's items and notes stay with what they are about, as the workspace changes."""

import pytest
from helpers import filled, read

from thalweg.app import server
from thalweg.data.problems import InputError
from thalweg.data.simulate.explaining import simulate_change
from thalweg.data.workspaces import workspace_zip, workspaces
from thalweg.models.fitting.run import run
from thalweg.pages.briefing.command import fitted_briefing
from thalweg.pages.forms import change_form, scenarios
from thalweg.pages.machinery.drawing import fill
from thalweg.pages.tabs import TABS

SITE_1, SITE_3 = ['["", "Site 1"]'], ['["", "Site 3"]']


def post(key, **change):
    response = server.test_client().post(f"/_briefing/change?workspace={key}", json=change)
    assert response.status_code == 200, response.text


def items(key, **query):
    return fitted_briefing(workspaces.open_workspace(key), query, None, run).as_printed().items


def name_a_change(key, *change, edited=""):
    change_form.add_change(workspaces.open_workspace(key), *change, edited)


@pytest.fixture
def works():
    """Two changes. The first was picked without being named in the link, and has two notes."""
    key = workspaces.create("Works", [simulate_change(ratio=4).table("counts")]).id
    name_a_change(key, "Log jams", "2020", SITE_1)
    name_a_change(key, "Fence", "2021", SITE_3)
    query = {"view": "before-after"}
    filled("/trend", workspace=key, **query)
    post(key, change="add", path="/trend", query=query, exhibit="before-after")
    post(key, change="note", id=items(key)[0].id, note="Picked")
    post(key, change="note", id=items(key, view="standard")[-2].id, note="Standard")
    return key


def noted(key):
    return [item for item in [*items(key), *items(key, view="standard")] if item.note]


def test_an_item_whose_change_is_removed_says_so_and_keeps_its_note(works):
    change_form._store(works, "Removed a change", removed="2020 Log jams")
    post(works, change="add", path="/abundance", query={}, exhibit="counts")
    assert [item.note for item in noted(works)] == ["Picked", "Standard"]
    for item in noted(works):
        assert item.answer.startswith("This was about “Log jams”")
        assert (item.exhibit, item.numbers) == (None, [])
    workspaces.undo(works, workspaces.open_workspace(works).manifest.changes[-1].id)
    assert all("“Log jams”" in item.page.answer for item in noted(works))


def test_items_and_notes_follow_a_change_that_is_edited(works):
    name_a_change(works, "Wood", "2019", SITE_1, edited="2020 Log jams")
    changes = workspaces.open_workspace(works).tables["changes"]
    assert changes[["change", "year"]].to_numpy().tolist() == [["Fence", 2021], ["Wood", 2019]]
    assert [("“Wood”" in item.answer, item.note) for item in noted(works)] == [
        (True, "Picked"),
        (True, "Standard"),
    ]


@pytest.mark.parametrize(
    ("name", "year", "question"),
    [("Log Jams", "2018", "same as “Log jams”, of 2020"), ("Weir", "2091", "Is 2091 right")],
)
def test_a_slip_in_naming_a_change_is_questioned(works, name, year, question):
    with pytest.raises(InputError, match=question):
        name_a_change(works, name, year, SITE_1)
    name_a_change(works, "Log Jams", "2020", SITE_1, edited="2020 Log jams")


def test_an_item_stays_with_its_river_when_another_is_added_and_says_when_it_has_gone():
    def counts(*streams):
        rows = [
            f"{name},{year},{len(name) + year % 7}" for name in streams for year in (2020, 2021)
        ]
        return read("\n".join(["stream,year,redds", *rows]), "counts.csv").all()

    key = workspaces.create("Redds", counts("Yew Creek")).id
    post(key, change="add", path="/abundance", query={}, exhibit="counts")
    workspaces.save_tables(key, counts("Ash", "Yew Creek"))
    assert items(key)[0].answer == "In 2021 there were 14 redds in Yew Creek."
    workspaces.save_tables(key, counts("Ash", "Elm"))
    post(key, change="add", path="/abundance", query={}, exhibit="counts")
    assert "“Yew Creek”" in items(key)[0].problem


def test_every_item_of_an_earlier_releases_briefing_finds_its_figure(shared):
    content = (shared / "cases" / "adding" / "from_a01daf0.thalweg").read_bytes()
    found = items(workspace_zip.import_workspace("old.thalweg", content).id)
    assert len(found) == 40
    assert [(item.title, item.problem) for item in found if item.problem] == []
    assert found[1].title.startswith("Against the goal of 680")


@pytest.fixture
def with_scenarios():
    key = workspaces.duplicate("example", "Scenarios").id
    filled("/options", view="edit", workspace=key)
    for name, effort in {"Closed": "-100", "Half": "-50"}.items():
        asked = {"name": name, "path": "/options", "query": {"view": "edit", "effort": effort}}
        scenarios.keep(workspaces.open_workspace(key), asked)
    return key


def test_compare_keeps_its_scenarios_and_its_winner_while_a_fit_is_missing(with_scenarios):
    before = filled("/options", workspace=with_scenarios)
    waiting = fill(TABS["/options"], {"workspace": with_scenarios, "entrainment.draws": "777"})
    assert waiting.asked.waiting_for
    assert waiting.shown.answer == before.answer
    assert waiting.shown.exhibits[0].frame.equals(before.exhibits[0].frame)
    assert "Closed" in before.exhibits[0].frame.to_csv()


def test_removed_scenarios_come_back_as_they_were(with_scenarios):
    def saved():
        return workspaces.open_workspace(with_scenarios).manifest.scenarios

    both = saved()
    for scenario in both:
        scenarios.remove(with_scenarios, scenario.id)
    assert saved() == []
    for scenario in both + both:
        scenarios.restore(with_scenarios, scenario.id)
    assert saved() == both
