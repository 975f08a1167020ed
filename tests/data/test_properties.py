"""Any table, saved in any ordinary way, reads as the clean one does."""

import csv
import datetime as dt
import io
import re

import pytest
from helpers import read, workbook
from hypothesis import given, settings
from hypothesis import strategies as st

from thalweg.data.examples.example import EXAMPLES, REAL_FILES
from thalweg.data.kinds import KINDS
from thalweg.data.reading import grids
from thalweg.data.reading.reader import read_file

SHIPPED = [example for key, example in EXAMPLES.items() if key not in REAL_FILES]
TABLES = {table.kind: table for example in SHIPPED for table in example.tables().all()}
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d"]


def clean_rows(kind):
    return list(csv.reader(TABLES[kind].to_csv().splitlines()[:25]))


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=8)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx"]),
    separator=st.sampled_from(",;\t"),
    case=st.sampled_from([str.upper, str.title, str.lower]),
    date=st.sampled_from(DATES),
    blank_at=st.integers(1, 3),
    title=st.booleans(),
)
def test_a_table_saved_another_way_is_the_same(
    kind, encoding, separator, case, date, blank_at, title
):
    def respelled(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return dt.date.fromisoformat(cell).strftime(date)
        return (
            cell.replace(".", ",")
            if separator == ";" and re.fullmatch(r"-?\d+\.(\d\d?|\d{4,})", cell) and commas
            else cell
        )

    header, *rows = clean_rows(kind)
    commas = not any(re.fullmatch(r"-?\d+\.\d{3}", cell) for row in rows for cell in row)
    saved = [[case(name) if name in KINDS[kind].names else name for name in header]]
    saved += [[respelled(cell) for cell in row] for row in rows]
    saved.insert(blank_at, [""] * len(header))
    saved = [["River survey, final"], [], *saved] if title else saved
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(saved)
    content = workbook(Data=saved) if encoding == "xlsx" else text.getvalue().encode(encoding)
    clean = io.StringIO()
    csv.writer(clean).writerows([header, *rows])
    assert (
        read(content, f"{kind}.csv").table(kind).to_csv()
        == read(clean.getvalue(), f"{kind}.csv").table(kind).to_csv()
    )


@settings(max_examples=150)
@given(
    st.lists(
        st.lists(
            st.sampled_from(
                [
                    "year",
                    "date",
                    "2020",
                    "1,5",
                    "",
                    '"',
                    "tag",
                    "RNTR",
                    "count",
                    "canal",
                    "PARAM",
                    "-1",
                    "length",
                    "0",
                    "1",
                ]
            ),
            max_size=5,
        ),
        max_size=5,
    )
)
def test_no_text_makes_the_reader_raise(rows):
    readings = read_file("x.csv", "\n".join(",".join(row) for row in rows).encode())
    assert all(reading.table or reading.problems for reading in readings)


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_FILE_BYTES", b"year\n" * 9, "MB a file"),
        ("MAX_ROWS", b"year\n" * 9, "rows"),
        ("MAX_CELLS", b"a,b,c,d\n" * 3, "cells"),
        ("MAX_UNPACKED_BYTES", workbook(A=[[1]]), "unpacks to"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_give_a_clear_refusal(monkeypatch, limit, content, words):
    monkeypatch.setattr(grids, limit, 5)
    with pytest.raises(ValueError, match=words):
        read(content)
