"""Awkward tables of captured fish."""

import pytest
from helpers import problems, read, workbook

from thalweg.data.merging.combine import combine


def fish(text, **choices):
    return read(text, "captures.csv", **choices)["captures"]


def said(text):
    return [(p.severity, p.rows, p.message) for p in problems(text, "captures.csv")]


def test_tags_stay_text():
    tags = ["0012", "1E5", "3D9.1BF1", "985121012345678"]
    assert fish("year,tag\n" + "\n".join(f"2020,{tag}" for tag in tags))["tag"].tolist() == tags
    assert (
        fish(workbook(captures=[["year", "tag"], [2020, 985121012345678]]))["tag"].item() == tags[3]
    )


def test_a_tag_that_a_spreadsheet_rounded_is_refused():
    with pytest.raises(ValueError, match=r"row 2.*spreadsheet has rounded"):
        fish("year,tag\n2020,9.85E+14")


@pytest.mark.parametrize(
    ("rows", "flagged", "rule"),
    [
        (["1,RNTR,300,ab 1", "1,RNTR,300,AB1"], [2, 3], "counted once"),
        (["1,RNTR,300,a", "2,BNTR,300,a"], [2, 3], "different fish"),
        (["1,RNTR,300,a", "2,RNTR,250,a"], [3], "shrank"),
        (["1,RNTR,300,AO1", "2,RNTR,300,A01"], [2, 3], "letter O and zero"),
        (["1,RNTR,,a", "1,RNTR,300,b"], [2], "1 fish have no length"),
        (["1,,300,a", "1,RNTR,300,b"], [2], "1 fish have no species"),
    ],
)
def test_doubtful_fish_are_listed_by_row_with_the_rule(rows, flagged, rule):
    ((severity, where, message),) = said(
        "year,pass,species,length_mm,tag\n" + "\n".join(f"2020,{r}" for r in rows)
    )
    assert (severity, where) == ("warning", flagged)
    assert rule in message


def test_fractional_and_negative_counts_are_errors():
    assert [(s, r) for s, r, _ in said("year,count\n2020,-1\n2020,1.5")] == [
        ("error", [2]),
        ("error", [3]),
    ]


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("Fork Length (mm),Weight (g)", "254,200"),
        ("FL_cm,Weight(kg)", "25.4,0.2"),
        ("tl (in),wt", "10,200"),
    ],
)
def test_units_in_headings_are_converted(headings, values):
    assert fish(f"year,{headings}\n2020,{values}")[
        ["length_mm", "weight_g"]
    ].to_numpy().tolist() == [[254, 200]]


@pytest.mark.parametrize("text", ["year,length\n2020,25.4", "year,length,weight\n2020,254,0.2"])
def test_implausible_values_without_a_unit_are_asked_about(text):
    with pytest.raises(ValueError, match=r"gives no unit.*--map"):
        fish(text)


def test_the_answer_settles_the_unit():
    for ours in ("length_mm:cm", "length_cm"):
        assert fish("year,length\n2020,25.4", columns={"length": ours})["length_mm"].item() == 254
    assert read("date,flow (cfs)\n2020-01-01,100")["flows"]["flow_m3s"].item() == pytest.approx(
        2.83168, abs=1e-5
    )


def test_fork_and_total_lengths_are_never_mixed_silently():
    text = "year,FL,TL\n2020,300,315\n2020,,400"
    assert fish(text)["length_mm"].isna().tolist() == [False, True]
    assert 'not used: "FL" was taken' in said(text)[0][2]
    with pytest.raises(ValueError, match="fork and total lengths are mixed"):
        fish("year,length,length type\n2020,300,FL\n2020,310,TL")
    with pytest.raises(ValueError, match="mix fork and total"):
        combine(
            [
                read(f"year,{name}\n2020,300", "captures.csv").table("captures")
                for name in ("FL", "TL")
            ]
        )


@pytest.mark.parametrize(
    ("written", "day"),
    [
        (["27-Aug-87"], "1987-08-27"),
        (["2005/04/01"], "2005-04-01"),
        (["38443"], "2005-04-01"),
        (["03/04/2005", "13/04/2005"], "2005-04-03"),
        (["03/04/2005", "04/13/2005"], "2005-03-04"),
        (['"April 1, 2005 10:30 AM"'], "2005-04-01"),
    ],
)
def test_dates(written, day):
    assert str(fish("\n".join(["date", *written]))["date"].iloc[0].date()) == day


def test_a_date_that_could_be_either_is_asked_about():
    with pytest.raises(ValueError, match="day first or month first"):
        fish("date\n03/04/2005")
    assert fish("date\n03/04/2005", columns={"date": "date:mdy"})["date"].item().month == 3
