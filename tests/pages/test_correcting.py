"""Correcting stored values by typing, alone and while someone else does."""

import pytest
from desk import MEASURED, Desk, fish, holding
from helpers import read

from thalweg.data.problems import InputError
from thalweg.data.updating.ways import CORRECT
from thalweg.data.workspaces import workspaces
from thalweg.pages.forms import forms

pytestmark = pytest.mark.usefixtures("empty_home")


def test_a_value_is_corrected_as_it_would_be_read():
    desk = holding(fish(3, length_mm=[200, 3120, 250], date="2021-09-01"))
    with pytest.raises(InputError, match='column "length_mm", row 3: "long" is not a number'):
        desk.edit({1: {"length_mm": "long"}})
    desk.edit({0: None, 1: {"length_mm": "312", "site": "UPPER"}, 2: {"date": "2022-09-01"}})
    assert desk.table()[["year", "site", "length_mm"]].to_numpy().tolist() == [
        [2021, "Upper", 312],
        [2022, "Upper", 250],
    ]


def test_two_people_who_correct_one_table_keep_both_edits_or_the_second_is_told():
    desk = holding(fish(3, length_mm=[200, 210, 220]))
    drawn = desk.workspace.tables.table("captures")
    desk.edit({0: None, 1: {"length_mm": "211"}})
    desk.edit({2: {"length_mm": "221"}}, drawn)
    with pytest.raises(InputError, match="Someone else has changed row 3"):
        desk.edit({1: {"length_mm": "212"}}, drawn)
    assert desk.table()["length_mm"].tolist() == [211, 221]


def test_two_people_with_one_form_keep_both_edits_or_the_second_is_told():
    known = read("input,low,high\nk,0.3,0.4\nsurvival,0.5,0.6\n", "life_history.csv")
    desk = Desk(workspaces.create("Creek", known.all()).id)
    rows = {"k": ["0.3", "0.4"], "survival": ["0.5", "0.6"]}

    def save(**typed):
        forms.save(desk.key, "life_history", "", {"rows": rows, "imperial": False}, rows | typed)

    save(k=["0.2", "0.4"])
    save(survival=["0.55", "0.6"])
    with pytest.raises(InputError, match='Someone else has changed "Growth coefficient K"'):
        save(k=["0.1", "0.4"])
    assert desk.table("life_history")["low"].tolist() == [0.2, 0.55]


def test_two_people_who_fill_the_same_blank_goal_are_told():
    desk, drawn = Desk(), {"rows": {"0": ["", ""]}, "imperial": False}
    forms.save(desk.key, "goals", "RNTR", drawn, {"0": ["500", "250"]})
    with pytest.raises(InputError, match="Someone else has added goal 1"):
        forms.save(desk.key, "goals", "RNTR", drawn, {"0": ["800", "250"]})
    assert desk.table("goals")["at_least"].tolist() == [500]


def test_a_correction_of_every_fish_keeps_their_type_of_length():
    desk = holding(fish(9).rename(columns={"length_mm": "Fork length (mm)"}))
    desk.drop(fish(8)).choose(CORRECT).accept()
    assert desk.workspace.tables.table("captures").length_type == "fork"


@pytest.mark.parametrize(
    ("typed", "left"),
    [
        ({"site": "upper"}, ["2021 Upper"]),
        ({"site": "Lower"}, ["2021 Upper", "2021 Lower"]),
        ({"year": "2022"}, ["2021 Upper", "2022 Uper"]),
    ],
)
def test_a_row_of_sites_follows_its_last_fish(typed, left):
    desk = holding(fish(3, **MEASURED), fish(2, site="Uper", **MEASURED))
    desk.edit({3: typed, 4: typed})
    assert [f"{row.year} {row.site}" for row in desk.table("sites").itertuples()] == left
    desk.undo()
    assert desk.table("sites")["site"].tolist() == ["Upper", "Uper"]


def test_fish_follow_the_corrected_name_of_their_site():
    desk = holding(fish(3, site="Uper", **MEASURED))
    desk.edit({0: {"site": "Upper"}}, kind="sites")
    assert set(desk.table()["site"]) == {"Upper"}


def test_a_typed_value_is_never_lost_or_doubted_in_silence():
    def warnings(kind="captures"):
        return " ".join(map(str, desk.workspace.tables.table(kind).warnings))

    desk = holding(fish(30, **MEASURED).assign(count=12))
    for typed in (">250", "0", "-9", "-5"):
        with pytest.raises(InputError, match='column "length_mm", row 2') as refused:
            desk.edit({0: {"length_mm": typed}})
        assert "--" not in str(refused.value)
    desk.edit({0: {"length_mm": "31000"}, 1: {"length_mm": "3100"}, 2: {"count": ""}})
    for said in ("31,000 mm", "3,100 mm", "the count of 12 was cleared"):
        assert said in warnings()
    desk.edit({0: {"length_mm": "31"}, 1: {"length_mm": "NA"}, 2: {"count": "12"}})
    assert not warnings()
    desk.edit({0: {"length_km": "120"}}, kind="sites")
    assert "120 km is very long" in warnings("sites")
    assert "--" not in warnings("sites")
