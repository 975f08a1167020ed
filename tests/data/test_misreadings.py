"""Ordinary files that could pass for something else."""

import io

import openpyxl
import pytest
from helpers import workbook

from thalweg.data.reading.choices import SPREADS, Choices
from thalweg.data.reading.reader import read_file


def first(content, **choices):
    """The first table, if there is one, and all that is said of the file."""
    file, content = ("x.csv", content.encode()) if isinstance(content, str) else ("x.xlsx", content)
    readings = read_file(file, content, Choices(**choices))
    said = " ".join(str(problem) for reading in readings for problem in reading.problems)
    return readings[0].table and readings[0].table.frame, said


def fish(frame):
    return frame["count"].fillna(1).sum()


def test_a_row_of_data_is_never_the_heading_of_histories():
    rows = ["2020-06-08,A,2,BNTR,252,1"] * 10 + ["2020-06-01,A,1,BNTR,300,0"] * 190
    text = "\n".join(["Date,Site,Pass,Species,Length (mm),Recap", *rows])
    assert len(first(text)[0]["length_mm"]) == len(first(text, header_row=1)[0]["pass"]) == 200


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("Site,Year,Pass,BKT,BNT,RBT\nElk,2019,1,40,18,7\nElk,2019,2,20,8,0", 93),
        ("Site,Year,Species,1st pass,2nd pass,3rd\nElk,2019,BKT,40,18,7", 65),
        (",,Brook trout,,Brown trout,\nYear,Site,Pass 1,Pass 2,Pass 1,Pass 2\n2019,A,4,3,2,1", 10),
        (
            "Site,Year,Species,Pass 1,Pass 2\nA,2019,BKT,9,4\nA,2019,RBT,3,1\nA,2019,All trout,12,5",
            17,
        ),
        ("Site,Year,Pass 1,Pass 2\nA,2019,9,4\nB,2019,3,1\n,2019,12,5", 17),
        ("Year,Site,Species,Count\n2019,A,BKT,9\n2019,A,RBT,3\n2019,A,Total,12\n2019,B,BKT,2", 14),
        ("Year,Size,M,C,R\n2019,small,12,9,3\n2019,large,6,4,2\n2019,Total,18,13,5", 31),
        ("Year,Site,Marked,Unmarked,Recaptured\n2019,A,120,47,38", 205),
        ("Year,Number,FL (mm)\n" + "".join(f"2020,{n},20{n}\n" for n in (1, 2, 3, 1, 2, 3)), 6),
        ("Year,Pass,Species,FL (mm)\n2020,1,BNTR,200\n2020,2,NFC,\n2020,3,No fish,", 1),
        ("Year,Length type,FL (mm),Count\n2020,Total,200,2\n2020,Total,210,2", 4),
    ],
)
def test_each_fish_is_counted_once(text, total):
    assert fish(first(text)[0]) == total


def test_columns_that_may_be_species_are_named_and_can_be_read():
    text = "Site,Year,Pass,Brook trout,Brown trout,Sculpin,Coho\nElk,2019,1,40,18,7,9"
    assert '--spread "species=Sculpin,Coho"' in first(text)[1]
    frame, said = first(text, columns=dict.fromkeys(("Sculpin", "Coho"), SPREADS["species"]))
    assert (fish(frame), said) == (74, "")


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("Year,Species,Trout per mile\n2019,BNT,1609.344", "density", 1000),
        ("Brown trout per mile\nYear,Density,SD\n2019,3218.688,1609.344", "sd", 1000),
        ("Year,Density (fish/ha),SE\n2019,12,1", "unit", "fish/ha"),
        ("Year,Density,Units\n2019,12,fish/ha", "unit", "fish/ha"),
        ("Year,Density,Units\n2019,12,fish/100m", "density", 120),
        ("Lengths in cm; weights in kg\nYear,Length,Weight\n2020,102,7.5", "length_mm", 1020),
        ("Lengths in cm, weights in kg\nYear,Length,Weight\n2020,102,7.5", "weight_g", 7500),
        (
            "Discharge in cubic feet per second\nDate,Discharge\n2020-06-01,100",
            "flow_m3s",
            2.8316847,
        ),
        ("Date,Flow (ML/d)\n2020-06-01,864", "flow_m3s", 10),
        ("Year,Spawners (thousands),Recruits (millions)\n2000,150,0.4", "recruits", 400_000),
        ("Year,Spawners (thousands),Recruits (thousands)\n2000,150,400", "recruits", 400),
        ("Year,Species,Count,Total weight (g)\n2019,BNTR,20,1900", "weight_g", 95),
        ("Year,FL (mm),Age\n2019,200,2+", "age", 2),
        ("Year,Run,FL (mm)\n2019,Recapture,200", "pass", 2),
        ("Year,FL (mm),Tag\n2019,200,0\n2019,300,0", "tag", ""),
    ],
)
def test_values_mean_what_the_file_says(text, column, value):
    assert first(text)[0][column].iloc[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Year,Density,Lower 80% CI\n2019,16,14", "may give the error"),
        ("Year,Species,Biomass\n2019,BNT,16.5", "a row may not be one"),
        ("Year,Site,Passes,Catch\n2019,A,3,40", "total of several passes"),
        ("Year,Spawners,1.2,1.3,Total\n2000,9,5,8,13\n2001,9,6,,6", "not all ages"),
        ("Year,Reach,CPUE (fish/hr)\n2019,A,35", "Convert the values"),
    ],
)
def test_what_could_change_the_answer_is_said(text, words):
    assert words in first(text)[1]


def test_figures_are_not_offered_as_blanks():
    frame, said = first("Year,FL (mm)\n2019,200\n2019,200-210")
    assert frame is None
    assert "--missing" not in said


def test_a_sheet_name_gives_the_year_the_pass_or_the_site():
    rows = [["Species", "FL (mm)"], ["BNTR", 200]]
    assert first(workbook(**{"2019": rows, "2020": rows}))[0]["year"].tolist() == [2019]
    rows = [["Year", "Species", "FL (mm)"], [2020, "BNTR", 200]]
    assert first(workbook(**{"Pass 2": rows, "Pass 1": rows}))[0]["pass"].tolist() == [2]
    sites = workbook(Upper=rows, Lower=[*rows, [2020, "BNTR", 300]][::2])
    assert '--fill "site={sheet}"' in first(sites)[1]
    frame, said = first(sites, fill={"site": "{sheet}"})
    assert (frame["site"].tolist(), said) == (["Upper"], "")


@pytest.mark.parametrize(("count", "words"), [(25, "merged over"), ("=10+15", '"=10+15" is not')])
def test_a_count_that_is_merged_or_never_worked_out_is_refused(count, words):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Year", "Species", "Count"], [2020, "BNTR", count], [2020, "RNTR", None]):
        book.active.append(row)
    if count == 25:
        book.active.merge_cells("C2:C3")
    book.save(saved)
    frame, said = first(saved.getvalue())
    assert frame is None
    assert words in said
