"""Annual counts in the shapes that people keep them, and the files that only look like them."""

import pandas as pd
import pytest

from thalweg.data.inputs import chosen, tables_from
from thalweg.data.problems import InputError
from thalweg.data.reading.reader import read_file
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.templates import template_csv
from thalweg.data.updating.plan import Answers, lacking_names, make_plan
from thalweg.data.updating.preview import new_names

LONG = (
    "Stream,Year,Redds\nCold Creek,2019,4\nCold Creek,2020,0\nElk Creek,2019,\nElk Creek,2020,12\n"
)
COUNTED = {("Cold Creek", 2019): 4, ("Cold Creek", 2020): 0, ("Elk Creek", 2020): 12}


def read(text, name="data.csv", **flags):
    return tables_from(read_file(name, text.encode(), chosen(**flags)))


def counted(table):
    rows = table.frame.dropna(subset="count")
    return rows.set_index(["stream", "year"])["count"].to_dict()


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        (LONG, "Redds"),
        (LONG.replace("Redds", "No. of redds"), "No. of redds"),
        (LONG.replace("Redds", "Weir count"), "Weir count"),
        (LONG.replace("Redds", "Count"), "Count"),
        (LONG.replace("Cold Creek,2020", ",2020"), "Redds"),
        (f"{LONG}Basin total,2020,12\n", "Redds"),
        ("Stream,2019,2020\nCold Creek,4,0\nElk Creek,,12\nTotal,4,12\n", "count"),
        ("Bull trout redds\n,2019,2020,2021\nCold Creek,4,0,\nElk Creek,-,12,\n", "redds"),
        ("Year,Cold Creek,Elk Creek,Total\n2019,4,,4\n2020,0,12,12\n", "count"),
        ("Year,Cold Creek redds,Elk Creek redds\n2019,4,\n2020,0,12\n", "redds"),
    ],
)
def test_each_shape_gives_the_same_counts(text, heading):
    table = read(text).table("counts")
    assert counted(table) == COUNTED
    assert table.headings["count"] == heading


def test_one_stream_needs_no_name():
    table = read("year,redds\n2018,5\n2019,\n2020,0\n").table("counts")
    assert counted(table) == {("", 2018): 5, ("", 2020): 0}
    assert not table.warnings


def test_columns_can_be_named_as_streams():
    text = "Year,Cold,Elk,Crew\n2019,4,,2\n2020,0,12,3\n"
    table = read(text, spread={"streams": "Cold,Elk"}).table("counts")
    assert counted(table) == {("Cold", 2019): 4, ("Cold", 2020): 0, ("Elk", 2020): 12}


def test_the_template_is_known_under_any_name():
    table = read(template_csv("counts") + "2019,Elk Creek,Upper,BLTR,0,2\n").table("counts")
    assert counted(table) == {("Elk Creek", 2019): 0}


@pytest.mark.parametrize("suffix", ["", " redds"])
def test_a_stream_is_not_lost_for_a_word_in_its_name(suffix):
    streams = ["Cold Creek", "Dead Horse Creek", "New River"]
    text = f"Year,{','.join(name + suffix for name in streams)}\n2019,4,0,2\n"
    assert read(text)["counts"]["stream"].tolist() == streams


@pytest.mark.parametrize("down", ["stream", "year"])
def test_the_swans_redds_read_the_same_in_every_shape(down, shared):
    text = (shared / "real" / "swan_bull_trout_redds.csv").read_text()
    long = counted(read(text).table("counts"))
    assert (len(long), sum(long.values()), list(long.values()).count(0)) == (357, 17_674, 8)
    wide = pd.Series(long).rename_axis(["stream", "year"]).unstack(down).T
    assert counted(read(wide.to_csv()).table("counts")) == long


def test_a_weir_may_have_a_column_for_each_species():
    frame = read("Year,Bull trout,Rainbow trout\n2019,4,7\n2020,0,9\n", "weir.csv")["counts"]
    assert frame.groupby("species")["count"].sum().to_dict() == {"BLTR": 4, "RNTR": 16}


def test_no_effort_is_no_count():
    table = read("year,redds,km surveyed\n2019,0,0\n2020,0,2.5\n").table("counts")
    assert counted(table) == {("", 2020): 0}


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("fish counts.csv", "stream,site,year,species,count\nElk,A,2019,RNTR,4\n", "captures"),
        ("counts.csv", "stream,site,year,pass,count\nElk,A,2019,1,4\nElk,A,2019,2,1\n", "captures"),
        ("data.csv", "year,river,site,count\n2019,Bow,A,4\n2020,Bow,A,7\n", "captures"),
        ("data.csv", "year,stream,site,length_km,count\n2019,Elk,A,4,7\n", "sites"),
        ("weir.csv", "year,species,length_mm,count\n2019,RNTR,300,1\n", "captures"),
        ("counts.csv", "year,canal,species,count\n2019,Main,RNTR,4\n", "salvage"),
        ("spawner counts.csv", "year,spawners,peak count\n2019,40,9\n2020,0,0\n", "spawners"),
        ("weir.csv", "year,escapement\n2019,40\n2020,0\n", "spawners"),
        ("annual counts.csv", "year,total\n2019,40\n2020,31\n", "abundance"),
        ("series.csv", "year,Cold Creek,Elk Creek\n2019,4,3\n2020,0,12\n", "series"),
    ],
)
def test_other_tables_stay_what_they_were(name, text, kind):
    assert list(read(text, name)) == [kind]


def test_another_year_is_added_and_a_misspelled_stream_shows():
    stored = read(LONG)
    new = read("Stream,Year,Count\nCOLD CREEK,2021,0\nElk Crek,2021,3\n")
    (step,) = make_plan(stored, new.all(), Answers()).steps
    assert counted(step.after) == COUNTED | {("Cold Creek", 2021): 0, ("Elk Crek", 2021): 3}
    assert new_names(step.before, step.after) == {"stream": ["Elk Crek"]}
    assert step.after.headings["count"] == "Redds"


def test_rows_without_a_stream_are_asked_for_one():
    new = read("year,redds\n2021,0\n").table("counts")
    assert lacking_names(read(LONG), new, Answers()) == ["stream"]


def test_redds_and_fish_are_not_joined():
    weir = read("Stream,Year,Weir count\nElk Creek,2021,30\n")
    with pytest.raises(InputError, match="mix redds and fish"):
        make_plan(read(LONG), weir.all(), Answers()).updates()


def test_redds_that_were_stored_as_totals_get_their_next_year():
    stored: Tables = read("year,redds\n2019,4\n2020,2\n", table="abundance")
    (update,) = make_plan(stored, read("year,redds\n2021,0\n").all(), Answers()).updates()
    assert update.table.frame["density"].tolist() == [4, 2, 0]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("stock_recruit", "brood_year,spawners,recruits\n2019,0,5\n2020,8,0\n"),
        ("spawners", "year,spawners\n2019,5\n2020,0\n"),
        ("abundance", "year,density,lower,upper\n2019,5,0,9\n2020,0,0,0\n"),
        ("catch_rates", "year,fish_per_km\n2019,5\n2020,0\n"),
    ],
)
def test_zero_is_read_without_complaint(kind, text):
    (reading,) = read_file(f"{kind}.csv", text.encode())
    assert not reading.problems
    assert (reading.table.frame.select_dtypes("float").iloc[-1] == 0).any()
