"""The receipt, and steering a file without editing it."""

import csv
import io
import json
import re

import openpyxl
import pytest
import xlwt
from helpers import command, problems, read, workbook
from hypothesis import given
from hypothesis import strategies as st

from thalweg.data import read_tables
from thalweg.data.examples.example import example_tables
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file
from thalweg.data.workspaces.remembering import choices_of, recall, to_remember
from thalweg.data.workspaces.storage import Steering

pytestmark = pytest.mark.filterwarnings("ignore::thalweg.data.problems.InputWarning")

FISH = "year,site,species,length_mm"
JUNK = st.sampled_from(["", "x", "12", "Total", "see notes", "3.5", "2020", "NA", "# later"])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return save


@given(
    kind=st.sampled_from(["captures", "sites", "abundance", "flows", "salvage", "stock_recruit"]),
    column=st.none()
    | st.tuples(st.sampled_from(["remarks", "crew", "zzz 2", ""]), st.integers(0, 3), JUNK),
    block=st.lists(st.lists(JUNK, min_size=1, max_size=3), max_size=3),
    block_at=st.sampled_from([0, 1, 4, 99]),
    sheet=st.none() | st.lists(st.lists(JUNK, min_size=1, max_size=3), min_size=1, max_size=3),
)
def test_whatever_is_added_to_a_clean_table_is_accounted_for(kind, column, block, block_at, sheet):
    rows = list(csv.reader(example_tables().table(kind).to_csv().splitlines()[:8]))
    if column:
        heading, at, value = column
        rows = [[*row[:at], value if i else heading, *row[at:]] for i, row in enumerate(rows)]
    headings, rows[block_at:block_at] = list(filter(None, rows[0])), block
    sheets = {kind: rows} | ({"Extra": sheet} if sheet else {})
    readings = read_file("x.xlsx", workbook(**sheets))
    assert {reading.sheet for reading in readings} == set(sheets)
    (reading,) = [r for r in readings if r.sheet == kind and not r.by_product]
    account = reading.receipt
    left_out = [row for numbers in account.left_out.values() for row in numbers]
    assert account.rows_in == sum(map(any, rows)) == account.rows_used + len(left_out)
    listed = " ".join(use.heading for use in account.columns)
    assert all(heading in listed for heading in headings)
    if reading.table:
        read_rows = set(reading.table.frame.index.astype(int))
        assert sorted([*read_rows, *left_out]) == [i + 1 for i, row in enumerate(rows) if any(row)]
        assert len(read_rows) >= 7
        if column and column[2] not in ("", "NA"):
            assert len(account.columns) > len(headings) - bool(column[0])


def test_check_prints_the_receipt(saved, capsys):
    path = saved(
        f"Creek survey\n{FISH},crew\n2020,A,RNTR,300,JK\n2021,A,RNTR,250,JK\nTotal,,,550,\n"
    )
    assert command("check", path) == 0
    out = capsys.readouterr().out
    for words in (
        "Rainbow trout: 2 (1 in 2020 and 1 in 2021)",
        "250 to 300",
        "2 of 4 used, under the headings in row 2",
        "one fish",
    ):
        assert words in out
    command("check", path, "--json")
    (entry,) = json.loads(capsys.readouterr().out)
    assert entry["unused_columns"] == ["crew"]
    assert entry["rows_left_out"] == {
        "above the headings": [1],
        "headings": [2],
        "a total or a note": [5],
    }


@pytest.mark.parametrize(
    ("heading", "values", "doubt"),
    [
        ("plus count", ("1", "25"), "may count fish"),
        ("fate", ("alive", "dead"), "deaths"),
        ("period", ("early", "late"), "surveys apart"),
        ("shock run", ("1", "2"), "number the passes"),
        ("lake", ("Alder", "Birch"), "taken together"),
        ("body mass value", ("270", "300"), "weight"),
        ("units", ("hands", "hands"), "give a unit"),
    ],
)
def test_an_unused_column_that_could_change_the_answer_is_a_warning(saved, heading, values, doubt):
    text = f"{FISH},{heading}\n" + "".join(f"2020,A,RNTR,300,{value}\n" for value in values)
    (problem,) = problems(text)
    assert (problem.severity, problem.column) == ("warning", heading)
    assert doubt in problem.message
    for flag, value in re.findall(r'(--\w+) "([^"]+)"', problem.message):
        name, _, given_as = value.partition("=")
        steering = (
            {"columns": {name: given_as}} if flag == "--map" else {"keep": {name: (given_as,)}}
        )
        assert not problems(text, **steering)


def test_a_unit_column_is_applied_and_limits_share_their_estimates_unit():
    assert read("year,length,length units\n2020,25.4,cm\n")["captures"]["length_mm"].item() == 254
    rows = read("year,fish per mile,lower,upper\n2020,1609.344,804.672,3218.688\n")["abundance"]
    assert rows[["density", "lower", "upper"]].to_numpy().tolist() == [[1000, 500, 2000]]


def test_each_flag_works_alike_on_every_command_and_in_python(saved, tmp_path, capfd):
    rows = "".join(
        f"{river},{2000 + i},{value}\n"
        for river in "AB"
        for i, value in enumerate([50, 44, "ND", 39, 30])
    )
    path = saved(f"year,density\nriver,when,how many\n{rows}")
    flags = [
        "--table",
        "abundance",
        "--header-row",
        "2",
        "--map",
        "when=year",
        "--map",
        "how many=density:fish/km",
    ]
    flags += ["--fill", "species=RNTR", "--missing", "ND", "--keep", "river=B"]
    table = read_tables(
        path,
        table="abundance",
        header_row=2,
        columns={"when": "year", "how many": "density:fish/km"},
        fill={"species": "RNTR"},
        missing="ND",
        keep={"river": "B"},
    ).table("abundance")
    assert (
        table.to_csv()
        == "year,species,density,stream\n2000,RNTR,50,B\n2001,RNTR,44,B\n2002,RNTR,,B\n2003,RNTR,39,B\n2004,RNTR,30,B\n"
    )
    assert command("convert", path, *flags) == 0
    assert capfd.readouterr().out == table.to_csv()
    assert command("check", path, *flags) == 0
    assert command("fit", "trend", path, *flags, "--out", tmp_path / "fit") == 0
    assert command("briefing", path, *flags, "--out", tmp_path / "b.html") == 0
    assert "--keep river=B" in (tmp_path / "b.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "steering", "kind", "column", "values"),
    [
        (
            "year,site,am,pm\n2020,A,30,12\n",
            {"spread": {"passes": ["am", "pm"]}},
            "captures",
            "pass",
            [1, 2],
        ),
        (
            "id,Kim,Lee\n7,3,4\n",
            {"spread": {"readers": "Kim,Lee"}},
            "age_readings",
            "reader",
            ["Kim", "Lee"],
        ),
        (
            "canal,fall 2001,fall 2002\nEast,3,4\n",
            {"spread": {"years": ["fall 2001", "fall 2002"]}},
            "salvage",
            "year",
            [2001, 2002],
        ),
        (
            "date,weir,ditch\n2020-01-01,3,4\n",
            {"spread": {"gauges": ["weir", "ditch"]}},
            "flows",
            "station",
            ["DITCH", "WEIR"],
        ),
        (
            "may,june,sex\n1,0,1\n1,1,0\n",
            {"spread": {"occasions": ["may", "june"]}},
            "histories",
            "history",
            ["10", "11"],
        ),
        (
            "2020,300\n2021,310\n",
            {"header_row": 0, "columns": {"column A": "year", "column B": "length_mm"}},
            "captures",
            "length_mm",
            [300, 310],
        ),
        (
            "date,species,tl\n2020-05-01,brown,300\n2021-05-01,brown,310\n2021-05-01,rainbow,9\n",
            {"keep": {"year": 2021, "species": "BNTR"}},
            "captures",
            "length_mm",
            [310],
        ),
        ("110 2 0;\n011 1 4;\n", {}, "histories", "count", [2, 5]),
        ("110 1 0 250;\n011 0 1 310;\n", {}, "histories", "count", [1, 1]),
    ],
)
def test_steering(saved, text, steering, kind, column, values):
    assert read_tables(saved(text), **steering)[kind][column].tolist() == values


def test_steering_that_fits_nothing_is_an_error(saved):
    path = saved(f"{FISH}\n2020,A,RNTR,300\n")
    with pytest.raises(ValueError, match='no row has "B", only "A"'):
        read_tables(path, keep={"site": "B"})
    with pytest.raises(ValueError, match='--keep names "reach"'):
        read_tables(path, keep={"reach": "B"})


def test_table_among_several_files_leaves_the_others_as_they_are(saved):
    paths = (
        saved("year,total,area\n2020,30,5\n", "odd.csv"),
        saved("year,site,length_km\n2020,A,1\n", "sites.csv"),
    )
    assert set(read_tables(*paths, table="abundance")) == {"abundance", "sites"}


def test_next_years_file_is_steered_alike_but_never_given_what_was_filled_in():
    steering = Steering(
        header_row=2,
        missing=["ND"],
        fill={"year": "2020", "site": "Upper"},
        keep={"gear": ["boat"]},
    )
    (first,) = read_file("a.csv", b"Title,x\ngear,tl\nboat,300\nnet,ND\n", choices_of(steering))
    remembered = [to_remember(steering, first)]
    (later,) = read_file("b.csv", b"New title,x\nBy the crew,y\ngear,tl\nboat,310\n", Choices())
    again = recall(later.grid, remembered)
    assert (again.header_row, again.fill, again.keep) == (3, {}, {"gear": ["boat"]})
    (other,) = read_file("c.csv", b"year,density\n2020,5\n", Choices())
    assert recall(other.grid, remembered) == Steering()


def test_an_old_excel_workbook_shows_its_percents_and_errors():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("abundance")
    for r, row in enumerate([["year", "density", "CV (%)"], [2020, 500]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write(1, 2, 0.25, xlwt.easyxf(num_format_str="0%"))
    book.save(buffer)
    assert read(buffer.getvalue())["abundance"]["cv"].item() == 0.25
    sheet.write(2, 0, 2021)
    sheet.row(2).set_cell_error(1, 0x17)
    book.save(buffer := io.BytesIO())
    assert "#REF!" in problems(buffer.getvalue())[0].message


def test_formatting_far_from_the_table_is_no_stray_cell():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["year", "density"])
    book.active.append([2020, 500])
    book.active.cell(900_000, 200).number_format = "0%"
    book.save(buffer)
    assert len(read(buffer.getvalue())["abundance"]) == 1
