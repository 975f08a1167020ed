import pandas as pd
import pytest
from helpers import problems, read, workbook

from thalweg.data.files.csv_text import to_csv

CLEAN = "year,species,density,cv\n2003,RNTR,1414.5,0.2\n2005,BNTR,356.9,0.25\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1414", "1.414"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("1414.5", '"1,414.5"'),
        "Bow River, 2024\n\n"
        + CLEAN.replace("\n2005", "\n,,,\n2005")
        + "Total,,1771.4,\nBy A, B\n",
        "Year, Species Name ,Fish per km,CV (%)\n2003,Rainbow Trout,1414.5,20\n2005,brown,356.9,25",
        workbook(Notes=[["Read me"]], Data=[row.split(",") for row in CLEAN.split()]),
    ],
)
def test_a_file_saved_another_way_gives_the_same_table(saved):
    assert read(saved).table("abundance").to_csv() == CLEAN


def test_all_problems_are_listed_by_the_users_own_rows_and_headings():
    found = problems("Title\n\nYear,Density\n2003,lots\n03,5\n2004,-1\n2005,1\n2005,2", "a.csv")
    assert {(p.column, tuple(p.rows)) for p in found} == {
        ("Density", (4,)),
        ("Year", (5,)),
        ("Density", (6,)),
        ("", (7, 8)),
    }


def test_a_number_that_could_be_either_is_asked_about():
    text = "year;density\n2003;1,234\n2004;987"
    with pytest.raises(ValueError, match="decimal mark or a thousands separator"):
        read(text)
    settled = read(text, columns={"density": "density:decimal-comma"})
    assert settled["abundance"]["density"].tolist() == [1.234, 987]


def test_a_slipped_row_is_refused():
    with pytest.raises(ValueError, match="row 3: more values than headings"):
        read("year,density\n2003,414\n2004,356,9\n")


def test_a_legacy_code_page_is_read_and_flagged():
    content = "year,canal,count\n2001,Rivière,4\n".encode("cp1252")
    assert read(content)["salvage"]["canal"].item() == "Rivière"
    assert "Windows-1252" in problems(content)[0].message


def test_a_blank_count_is_not_a_zero():
    counts = read("year,canal,count\n2001,A,\n2002,A,0\n")["salvage"]["count"]
    assert counts.isna().tolist() == [True, False]


@pytest.mark.parametrize("content", [b"%PDF-1.4 x", b"PK\x03\x04broken", bytes(range(256))])
def test_a_file_that_is_no_table_is_refused(content):
    with pytest.raises(ValueError, match=r"not a table|cannot be opened"):
        read(content)


def test_text_that_looks_like_a_formula_is_guarded_and_reads_back():
    table = read("year,canal,count\n2001,=1+1,4\n").table("salvage")
    assert "'=1+1" in table.to_csv()
    assert read(table.to_csv())["salvage"]["canal"].item() == "=1+1"
    assert to_csv(pd.DataFrame({"@x": [-1.5]})) == "'@x\n-1.5\n"


@pytest.mark.parametrize("units", [",,cm,-", ",,-,-"])
def test_a_row_of_units_may_have_dashes_for_none(units):
    counts = read(f"year,site,length,count\n{units}\n2020,A,300,2", "boat_counts.csv")[
        "boat_counts"
    ]
    assert counts["length_mm"].tolist() == [3000 if "cm" in units else 300]
