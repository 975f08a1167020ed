import csv

import pytest
from helpers import problems, read, workbook

from thalweg.data import read_tables

pytestmark = pytest.mark.filterwarnings("ignore::thalweg.data.problems.InputWarning")

FLOWS = "station,date,flow_m3s\n05BM015,2004-02-28,1.5\n05BM015,2004-02-29,2\n"
SALVAGE = "year,canal,species,count\n2001,East,RNTR,4\n2001,East,BNTR,5\n2001,West,RNTR,0\n2002,East,RNTR,6\n"
MONTHS = "Jan,SYM,Feb,SYM,Mar,SYM,Apr,SYM,May,SYM,Jun,SYM,Jul,SYM,Aug,SYM,Sep,SYM,Oct,SYM,Nov,SYM,Dec,SYM"


def season_mean(flows, year):
    return flows.loc[flows["date"].between(f"{year}-04-01", f"{year}-10-31"), "flow_m3s"].mean()


@pytest.mark.parametrize(
    ("file", "count", "year", "mean"),
    [
        ("08MG026_daily.csv", 8585, 2005, 4.8448),
        ("08MF005_flow.csv", 365, 2023, 2809.59),
        ("05AA008_hydat.csv", 27809, 2005, 9.5185),
        ("RDB1Example.txt", 31, 2012, 10.8673),
    ],
)
def test_agency_flow_files(shared, file, count, year, mean):
    flows = read_tables(shared / "files" / file)["flows"]
    assert len(flows) == count
    assert season_mean(flows, year) == pytest.approx(mean, rel=2e-5)


@pytest.mark.parametrize(
    ("file", "why"), [("08MF005_level.csv", "no flow"), ("08MF005_empty.csv", "no rows")]
)
def test_agency_files_without_flows_are_refused(shared, file, why):
    with pytest.raises(ValueError, match=why):
        read_tables(shared / "files" / file)


def test_fwmis_export(shared):
    tables = read_tables(shared / "files" / "fwmis_export.csv")
    fish, sites = tables["captures"], tables["sites"]
    assert fish.groupby("species")["count"].sum().to_dict() == {"RNTR": 74, "MNWH": 160}
    assert fish["length_mm"].mean() == pytest.approx(168.24, abs=0.005)
    assert set(sites["year"]) == {1998, 2004}
    assert sites["passes"].tolist() == [3] * 4
    assert set(sites["length_km"]) == {0.25, 0.3}


def test_fwmis_export_as_a_workbook_with_an_empty_sheet_and_a_filtered_copy(shared):
    rows = list(csv.reader((shared / "files" / "fwmis_export.csv").read_text().splitlines()))
    copy = [rows[0], *(row for row in rows if "MNWH" in row)]
    tables = read(workbook(Empty=[], All=rows, Whitefish=copy), "export.xlsx")
    assert tables["captures"]["count"].sum() == 234
    assert tables["sites"]["passes"].tolist() == [3] * 4


def test_fwmis_load_form(shared):
    tables = read_tables(shared / "files" / "fwmis_loadform.xlsx")
    trout = tables["captures"].query("species == 'BNTR'")
    assert (len(trout), trout["tag"].nunique(), trout["recapture"].sum()) == (30, 26, 4)
    assert trout["length_mm"].mean() == pytest.approx(377.53, abs=0.005)
    assert tables["captures"].query("species == 'LNDC'")["count"].sum() == 50
    assert tables.table("sites").to_csv() == "year,site,length_km,passes\n2016,R-1,1,2\n"


def test_an_older_load_form_has_its_header_in_the_first_row():
    rows = [
        [
            "Survey Type Code",
            "Start Date (DD-MMM-YYYY)",
            "Distance (m)",
            "Location #",
            "Species Code",
            "Captured Count",
            "Species Code",
            "Fork Length (mm)",
        ],
        ["sc_SURVEYTYPE.code", "b", "c", "d", "e", "f", "g", "h"],
        ["Electrofishing", "27-Aug-87", 300, "A", "", "", "BULL TROUT -BLTR", 210],
        ["", "", "", "", "BURBOT -BURB", 3, "", ""],
    ]
    fish = read(workbook(Form=rows), "form.xlsx")["captures"]
    assert fish[["year", "site", "species"]].to_numpy().tolist() == [
        [1987, "A", "BLTR"],
        [1987, "A", "BURB"],
    ]


@pytest.mark.parametrize(
    "saved",
    [
        "Station,PARAM,Day,Flow\n05BM015,1,2/28/2004,1.5\n05BM015,1,2/29/2004,2\n"
        "05BM015,2,2/29/2004,9\n\nDISCLAIMER\nUse with care",
        f"ID,PARAM,TYPE,YEAR,DD,{MONTHS}\n05BM015,1,4,2004,28,,,1.5,B\n05BM015,1,4,2004,29,,,2,\n05BM015,1,4,2004,30",
        "STATION_NUMBER,DATE,LEVEL,DISCHARGE\n05BM015,2004-02-27,1,\n05BM015,2004-02-28,1,1.5\n05BM015,2004-02-29,,2",
        workbook(
            Sheet1=[["Date", "05BM015", "05BH004"], ["2004-02-28", 1.5, ""], ["2004-02-29", 2, ""]]
        ),
    ],
)
def test_other_flow_layouts(saved):
    assert read(saved).table("flows").to_csv() == FLOWS


@pytest.mark.parametrize(
    "saved",
    [
        "Table 1. Fish rescued\n,East,,West\nYear,Rainbow Trout,Brown Trout,Rainbow Trout\n"
        "2002,6,,\n2001,4,5,0\nMean,5,5,0",
        "Year,East RNTR,East BNTR,West RNTR\n2001,4,5,0\n2002,6,-,-",
        "Canal,Species,2001,2002\nEast,RNTR,4,6\n,BNTR,5,\nWest,RNTR,0,",
        "year,canal,species,count,,species,total\n2001,East,RNTR,4,,RNTR,10\n2001,East,BNTR,5\n2001,West,RNTR,0\n2002,East,RNTR,6",
    ],
)
def test_wide_tables_and_side_summaries(saved):
    assert sorted(read(saved).table("salvage").to_csv().split()) == sorted(SALVAGE.split())


def test_a_wide_table_that_could_be_of_several_kinds_is_asked_about():
    text = "Year,RNTR,BNTR\n2001,4,5"
    assert "Say which" in problems(text)[0].message
    assert read(text, kind="abundance")["abundance"]["density"].tolist() == [4, 5]


def test_a_column_per_occasion_is_a_history():
    assert read("c1,c2,c3,freq\n0,1,1,4\n1,0,0,2")["histories"]["history"].tolist() == [
        "011",
        "100",
    ]


def test_a_folder_may_hold_other_tables_too(shared):
    assert {"abundance", "salvage", "stock_recruit"} <= set(read_tables(shared / "published"))
