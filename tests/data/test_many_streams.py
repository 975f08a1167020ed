"""Many streams in one table: their names, their sites, and what is kept for each."""

import pytest

from thalweg.data.inputs import read_tables, tables_from
from thalweg.data.reading.reader import read_file
from thalweg.data.tables.streams import as_one_river, of_stream, streams_in
from thalweg.data.updating import following, site_lengths
from thalweg.data.updating.plan import Answers, make_plan
from thalweg.data.workspaces import workspaces
from thalweg.pages.forms import forms

FISH = "stream,year,site,pass,length_mm\nMill,2020,1,1,150\nBear,2020,1,1,160\nBear,2020,2,1,170\n"
SITES = "stream,year,site,length_km\nMill,2020,1,0.1\nBear,2020,1,0.2\nBear,2020,2,0.3\n"


def read(**files):
    """The tables, and all the warnings as one text."""
    said = []
    readings = [r for name, text in files.items() for r in read_file(f"{name}.csv", text.encode())]
    return tables_from(readings, said.append), "\n".join(map(str, said))


def lengths(tables, stream):
    return of_stream(tables, stream)["sites"]["length_km"].tolist()


@pytest.mark.parametrize(
    ("text", "kind", "stream"),
    [
        ("River,Year,Escapement\nElk,2020,5\nElk,2021,6", "spawners", "Elk"),
        ("River,Year,Population\nElk,2020,5\nElk,2021,6", "abundance", "Elk"),
        ("Creek,Year,CPUE (fish/km)\nElk,2020,5", "catch_rates", "Elk"),
        ("Year,Site,Length,Water\n2020,A,150,clear\n2020,A,160,turbid", "captures", ""),
        ("Year,Site,Length,Water (°C)\n2020,A,150,11.5", "captures", ""),
    ],
)
def test_a_heading_gives_the_stream_only_over_names(text, kind, stream):
    tables, _ = read(data=text)
    assert list(tables) == [kind]
    assert set(tables[kind]["stream"]) == {stream}


def test_a_covariate_may_be_called_river_or_stream():
    tables, _ = read(covariates="year,river,stream\n2020,3.5,1.5\n")
    assert tables["covariates"].loc[2, ["river", "stream (variable)"]].tolist() == [3.5, 1.5]


def test_sites_that_the_fish_imply_are_each_streams_own():
    tables, said = read(
        fish="Stream,Year,Site,Pass,Site length (m),Lat,Long\n"
        "Mill,2020,1,1,100,,\nMill,2020,1,2,100,47.1,-113.2\nBear,2020,1,1,200,47.3,-113.4\n"
    )
    assert (lengths(tables, "Mill"), lengths(tables, "Bear"), said) == ([0.1], [0.2], "")
    assert tables["sites"]["latitude"].tolist() == [47.1, 47.3]
    assert as_one_river(tables)["sites"]["site"].tolist() == ["Mill: 1", "Bear: 1"]


def test_a_column_per_pass_keeps_its_stream():
    tables, _ = read(
        a="Stream,Year,Pass 1,Pass 2,Site length (m)\nMill,2020,9,3,100\nBear,2020,8,2,50"
    )
    assert (lengths(tables, "Mill"), lengths(tables, "Bear")) == ([0.1], [0.05])


def test_either_table_may_name_the_streams_for_both():
    tables, said = read(captures=FISH, sites="year,site,length_km\n2020,1,0.1\n2020,2,0.3\n")
    assert (lengths(tables, "Mill"), lengths(tables, "Bear")) == ([0.1], [0.1, 0.3])
    assert 'several streams have a site "1"' in said
    tables, _ = read(
        captures="year,site,pass\n2020,A,1\n2020,B,1\n2020,B,2\n",
        sites="stream,year,site,length_km\nMill,2020,A,0.1\nBear,2020,B,0.2\n",
    )
    assert streams_in(tables) == ["Bear", "Mill"]
    assert len(of_stream(tables, "Bear")["captures"]) == 2


def test_a_new_year_asks_for_each_streams_site():
    stored, _ = read(captures=FISH, sites=SITES)
    plan = make_plan(stored, read(captures=FISH.replace("2020", "2021"))[0].all(), Answers())
    assert plan.unmeasured_sites()["name"].tolist() == ["Mill: 1", "Bear: 1", "Bear: 2"]
    assert site_lengths.last_known_km(stored.table("sites"))["bear: 1"] == 0.2
    sites = plan.updates({"Mill: 1": 0.4, "Bear: 1": 0.5})[-1].table.frame.query("year == 2021")
    assert dict(zip(sites["stream"], sites["length_km"], strict=True)) == {"Mill": 0.4, "Bear": 0.5}


def test_the_same_site_of_another_stream_is_no_overlap_and_is_not_renamed():
    stored, _ = read(captures=FISH, sites=SITES)
    new, _ = read(captures="stream,year,site,pass,length_mm\nElk,2020,1,1,150\n")
    assert not make_plan(stored, new.all(), Answers()).steps[0].ways.question
    renamed = read(sites=SITES.replace("Mill,2020,1", "Mill,2020,Top"))[0].table("sites")
    fish, _ = following.fish_after_renaming(
        stored.table("captures"), stored.table("sites"), renamed
    )
    assert fish.frame["site"].tolist() == ["Top", "1", "2"]


def test_stored_sites_take_the_stream_that_their_fish_are_given():
    stored, _ = read(captures="year,site,pass\n2019,1,1\n", sites="year,site,length_km\n2019,1,1\n")
    answers = Answers(stored_names={"captures": {"stream": "Mill"}})
    plan = make_plan(stored, read(captures=FISH, sites=SITES)[0].all(), answers)
    assert plan.ready
    assert plan.table("sites").frame["stream"].tolist() == ["Mill", "Mill", "Bear", "Bear"]


@pytest.mark.parametrize(
    ("other", "streams"),
    [
        ("ELK  creek", 1),
        ("ElkCreek", 1),
        ("Elk Cr.", 2),
        ("Elk", 2),
        ("Elk Creeek", 2),
        ("Ekl Creek", 2),
    ],
)
def test_a_stream_spelled_two_ways_is_named_and_loses_nothing(other, streams):
    first, second = "Stream,Year,Redds\nElk Creek,2019,4\nElk Creek,2020,5\n", f"{other},2021,6\n"
    for files in ({"a": first + second}, {"a": first, "b": f"Stream,Year,Redds\n{second}"}):
        tables, said = read(**files)
        assert f'"{" ".join(other.split())}" and "Elk Creek"' in said
        assert (tables["counts"]["stream"].nunique(), tables["counts"]["count"].sum()) == (
            streams,
            15,
        )


def test_like_names_of_different_streams_raise_no_doubt():
    rows = [f"{name} Creek,{year},4" for name in ("Cold", "Gold") for year in (2001, 2002, 2003)]
    rows += [f"{name},2001,4" for name in ("Trib 1", "Trib 2", "N Fork Elk", "S Fork Elk")]
    assert read(redds="\n".join(["Stream,Year,Redds", *rows]))[1] == ""


def test_a_rivers_length_stays_its_own_when_another_joins_it(empty_home):
    key = workspaces.create("Mill", read(captures=FISH.split("Bear")[0])[0].all()).id
    with workspaces.editing(key) as manifest:
        manifest.settings |= {"entrainment.reach_km": "12", "abundance.design": "removal"}
    workspaces.save_tables(key, read(captures=FISH)[0].all())
    tables = workspaces.open_workspace(key).tables
    assert of_stream(tables, "Mill").settings["entrainment.reach_km"] == "12"
    assert of_stream(tables, "Bear").settings == {"abundance.design": "removal"}
    assert "entrainment.reach_km" not in as_one_river(tables).settings


def test_a_goal_that_is_typed_on_one_stream_leaves_the_others_theirs(empty_home):
    key = workspaces.create("Region", read(captures=FISH, goals="at_least\n100\n")[0].all()).id
    drawn = {"rows": {"0": ["100", "0"]}, "imperial": False, "stream": "Mill"}
    forms.save(key, "goals", "", drawn, {"0": ["250", "0"]})
    tables = workspaces.open_workspace(key).tables
    goals = {s: of_stream(tables, s)["goals"]["at_least"].tolist() for s in streams_in(tables)}
    assert goals == {"Bear": [100], "Mill": [250]}


def test_spawners_add_up_only_in_the_years_that_every_stream_has():
    tables, _ = read(spawners="stream,year,spawners\nMill,2020,5\nMill,2021,6\nBear,2020,7\n")
    assert as_one_river(tables)["spawners"]["spawners"].dropna().tolist() == [12]


def test_santa_cruz_reads_unedited(shared):
    tables = read_tables(shared / "real" / "santa_cruz")
    estimates = tables["abundance"]
    assert (len(streams_in(tables)), estimates["site"].nunique()) == (20, 79)
    assert (estimates["density"] == 0).any()
    assert estimates["latitude"].notna().any()
