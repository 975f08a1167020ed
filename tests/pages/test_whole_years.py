"""Corrected master workbooks, which must neither double a fish nor lose one unseen."""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from desk import MEASURED, Desk, fish, holding
from helpers import read

from thalweg.data.problems import InputError
from thalweg.data.updating import preview
from thalweg.data.updating.correcting import correction
from thalweg.data.updating.ways import CORRECT, REPLACE, WHOLE_YEARS
from thalweg.data.workspaces import workspaces
from thalweg.pages.data_page import cells, editor, pending

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.fixture
def drop(shared):
    def dropping(desk, *names):
        for name in names:
            desk.drop((shared / "cases/adding" / name).read_bytes(), name=name)
        return desk

    return dropping


def at(desk, site, year):
    return len(desk.table().query("site == @site and year == @year"))


def test_replacing_the_wrong_rivers_fish_replaces_its_sites(drop):
    desk = drop(drop(Desk(), "birch0.xlsx").accept(), "alder_creek.xlsx").choose(REPLACE).accept()
    assert desk.table("sites")["site"].tolist() == ["Bridge", "Meadow", "Canyon"] * 3


def test_tallies_in_the_same_length_classes_are_other_fish(drop):
    desk = drop(drop(Desk(), "tally.xlsx").accept(), "tally2024.xlsx")
    assert not desk.said.strip()
    drop(desk.accept(), "tally2023fix.xlsx").choose(WHOLE_YEARS)
    assert desk.found.plan.steps[0].removed == 72
    assert len(desk.accept().table()) == 288


def test_a_mended_date_and_a_renamed_site_are_proposed_as_whole_years(drop):
    desk = drop(drop(Desk(), "slip.xlsx").accept(), "master_plus.xlsx")
    step = desk.found.plan.steps[0]
    assert list(step.ways.by_name) == [WHOLE_YEARS, "keep", REPLACE]
    assert len(preview.lost_rows(step.before, step.after)) == 8
    assert at(desk.accept(), "Bridge", 2022) == 65

    desk = drop(drop(Desk(), "alder_creek.xlsx").accept(), "master_renamed.xlsx").accept()
    assert len(desk.table()) == 1052
    assert desk.table("sites")["site"].tolist() == ["Old Bridge", "Meadow", "Canyon"] * 4


@pytest.mark.parametrize("order", [1, -1])
def test_a_master_with_one_more_fish_beside_its_year_counts_them_once(drop, order):
    desk = drop(Desk(), *["master_plus.xlsx", "2024.xlsx"][::order]).accept()
    assert (at(desk, "Canyon", 2024), len(desk.table())) == (67, 1053)


@pytest.mark.parametrize("name", ["sitesdate.xlsx", "noyear.xlsx"])
def test_sites_by_their_date_or_without_a_year(drop, name):
    sites = drop(Desk(), name).accept().table("sites")
    assert sites["year"].value_counts().to_dict() == {2021: 3, 2022: 3, 2023: 3}


def test_sites_without_a_year_that_take_turns_are_not_taken_as_empty():
    desk = holding(fish(9, 2020, "A"), fish(9, 2021, "B"), fish(9, 2022, "C"))
    desk.drop("Site,Length (m)\nA,100\nB,100\nC,100\n", name="sites.csv")
    assert "only in years when it has fish" in desk.said
    assert desk.accept().table("sites")["year"].tolist() == [2020, 2021, 2022]


def test_fish_typed_into_a_year_that_the_mended_file_lacks_go_too():
    right = fish(60, weight_g=range(20, 80))
    desk = holding(right.assign(year=[2012] * 6 + [2021] * 54)).drop(right).accept()
    assert desk.table()["year"].tolist() == [2021] * 60


def test_a_file_that_lacks_a_site_or_a_stream_does_not_remove_it_unasked():
    upper = fish(60, stream="Alder")
    others = fish(20, site="Lower", stream="Alder"), fish(30, stream="Birch")
    desk = holding(upper, *others).drop(upper)
    ways = desk.found.plan.steps[0].ways.by_name
    assert not desk.found.acceptable
    assert (ways[WHOLE_YEARS].removed, ways[CORRECT].removed) == (80, 60)


def test_the_preview_names_the_typed_corrections_that_a_file_would_undo():
    master = fish(40)
    desk = holding(master)
    desk.edit({0: {"length_mm": "999"}, 1: None})
    desk.drop(fish(5, 2022)).accept().drop(master)
    step = desk.found.plan.steps[0]
    lost = preview.lost_corrections(desk.workspace, step.before, step.after)
    assert lost[["typed", "length_mm"]].to_numpy().tolist() == [
        ["corrected", 999],
        ["removed", master["length_mm"][1]],
    ]


def test_a_double_click_on_accept_makes_one_workspace():
    desk = Desk("example").drop(fish(9))
    arguments = desk.review, desk.workspace, desk.found.plan.fingerprint, "Mine"
    with ThreadPoolExecutor(2) as clicks:
        made = list(clicks.map(lambda _: pending.accept(*arguments).id, range(2)))
    assert made[0] == made[1]
    assert [entry.name for entry in workspaces.all_workspaces()].count("Mine") == 1


def test_the_editor_shows_and_takes_imperial_units():
    frame = pd.DataFrame({"length_mm": [254.0], "length_km": [0.1524], "site": ["A"]})
    shown = cells.as_shown(frame, imperial=True).iloc[0].to_dict()
    assert shown == {"length_inches": "10", "length_ft": "500", "site": "A"}
    draft = editor.Draft(
        kind="captures", typed={0: {"length_mm": "12", "pass": "2"}}, imperial=True
    )
    assert draft.edits == {0: {"length_mm": "304.8", "pass": "2"}}


def test_the_editor_warns_of_an_edit_that_stops_a_fit_and_of_no_other():
    tables = read("year,fish per km\n2020,90\n2021,80\n2022,70\n", "abundance.csv")
    table = tables.table("abundance")

    def warnings(edits):
        updates = correction(table, tables, edits).updates
        return editor.stopped_fits(tables, updates, table.frame.iloc[list(edits)])

    assert "This stops the fit of" in warnings({0: None, 1: None})[0]
    assert not warnings({0: {"density": "95"}})


def test_a_year_that_has_not_come_is_questioned_in_a_file_and_in_the_editor(shared):
    content = (shared / "cases/district/drop_2041_counts.csv").read_bytes()
    desk = Desk().drop(content, name="counts.csv")
    assert "2041 has not come yet" in desk.said
    assert not desk.found.acceptable
    with pytest.raises(InputError, match="2041 has not come yet"):
        holding(fish(3, **MEASURED)).edit({0: {"year": "2041"}})


def test_a_map_of_millions_of_points_is_refused_before_it_is_parsed():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", "<kml>" + "1,2,0 " * 1_100_000)
    assert "up to 1,000,000 points" in Desk().drop(packed.getvalue(), name="rivers.kmz").said
