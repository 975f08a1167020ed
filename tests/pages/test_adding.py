"""Adding files to a workspace."""

import pandas as pd
import pytest
from desk import MEASURED, Desk, fish, holding
from helpers import read, workbook

from thalweg.data import read_tables
from thalweg.data.problems import InputError
from thalweg.data.updating import preview
from thalweg.data.updating.plan import EMPTIED_SITES
from thalweg.data.updating.ways import CORRECT, CORRECT_SPECIES, KEEP, REPLACE, WHOLE_YEARS
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.storage import Steering
from thalweg.models.survey.placing import Placer
from thalweg.pages.data_page import pending, steer

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.mark.parametrize(("stored", "more"), [(217, 3), (533, 533)])
def test_more_fish_at_a_stored_visit_are_asked_about_and_then_added(stored, more):
    desk = holding(fish(stored)).drop(fish(more, seed=1))
    assert "more fish, or a correction?" in desk.said
    with pytest.raises(InputError, match="Answer the questions"):
        desk.accept()
    assert len(desk.choose(KEEP).accept().table()) == stored + more


def test_a_new_year_needs_no_question_and_its_preview_names_what_is_new():
    desk = holding(fish(20)).drop(pd.concat([fish(7, 2022, "UPPER"), fish(5, 2022, "Lowr")]))
    (step,) = desk.found.plan.steps
    assert preview.fish_by_visit(step.before, step.after).to_numpy().tolist() == [
        ["2021", "Upper", 20, 20],
        ["2022", "Lowr", 0, 5],
        ["2022", "Upper", 0, 7],
    ]
    assert preview.new_names(step.before, step.after) == {"site": ["Lowr"]}
    assert len(desk.accept().table()) == 32


def test_a_file_without_a_site_is_asked_for_one_each_time():
    desk = holding(fish(30), fish(40, site="Lower"))
    for site, count in (("Middle", 11), ("Canyon", 12)):
        desk.drop(fish(count).drop(columns="site"))
        assert "which site are these rows of?" in desk.said
        assert not desk.choose(KEEP).found.acceptable
        desk.steer(fill={"site": site}).accept()
    assert desk.table()["site"].value_counts().tolist() == [40, 30, 12, 11]


def test_stored_rows_without_a_species_are_asked_for_one_when_new_rows_have_it():
    desk = holding(fish(30).drop(columns="species")).drop(fish(10, 2022))
    assert not desk.found.acceptable
    desk.review.answers.stored_names["captures"] = {"species": "rainbow trout"}
    assert desk.accept().table()["species"].tolist() == ["RNTR"] * 40


def test_a_master_workbook_that_now_has_dates_corrects_the_stored_years():
    years = [fish(1500, 2020), fish(1549, 2021), fish(1066, 2022)]
    master = pd.concat(years)
    master = master.assign(date=master.pop("year").astype(str) + "-09-14")
    desk = holding(*years[:2]).drop(master).choose(CORRECT)
    assert desk.found.plan.steps[0].removed == 3049
    assert len(desk.accept().table()) == 4115


@pytest.mark.parametrize("change", [{"site": "UPPER"}, {"species": "CTTR"}, {"site": "Top"}])
def test_a_year_that_comes_again_changed_is_not_doubled(change):
    desk = holding(fish(50, 2020), fish(60)).drop(fish(60).assign(**change))
    assert desk.found.plan.way_of_the_fish == WHOLE_YEARS
    assert len(desk.accept().table()) == 110


def test_a_correction_can_be_of_one_species_only():
    desk = holding(fish(50), fish(20, species="BNTR")).drop(fish(21, species="BNTR"))
    ways = desk.found.plan.steps[0].ways.by_name
    assert {name: way.removed for name, way in ways.items()} == {
        KEEP: 0,
        WHOLE_YEARS: 70,
        CORRECT_SPECIES: 20,
        REPLACE: 70,
    }
    species = desk.choose(CORRECT_SPECIES).accept().table()["species"]
    assert species.value_counts().to_dict() == {"RNTR": 50, "BNTR": 21}


def test_rows_with_a_key_are_asked_about_only_where_their_values_differ():
    def drop(text):
        return desk.drop(text, name="covariates.csv")

    desk = Desk()
    drop("year,flow\n2020,1.1\n2021,2\n").accept()
    drop("year,heat\n2021,15\n2022,16\n").accept()
    drop("year,flow\n2020,1.1\n2021,3\n2023,4\n")
    assert "Other values are already stored for 2021" in desk.said
    desk.choose(KEEP, "covariates").accept()
    assert desk.table("covariates")["flow"].fillna(0).tolist() == [1.1, 2, 0, 4]
    drop("year,flow\n2021,3\n").choose(CORRECT, "covariates").accept()
    assert desk.table("covariates").loc[3, ["year", "flow", "heat"]].tolist() == [2021, 3, 15]


def test_a_corrected_estimate_does_not_keep_the_old_limits():
    desk = Desk().drop("year,density,lower,upper\n2020,100,80,120\n", name="abundance.csv").accept()
    desk.drop("year,density,cv\n2020,300,0.1\n", name="abundance.csv").choose(CORRECT, "abundance")
    row = desk.accept().table("abundance").iloc[0]
    assert (row["density"], row["cv"], pd.isna(row["upper"])) == (300, 0.1, True)


def test_forgotten_fish_do_not_cut_a_sites_passes():
    site = {"site length (m)": 100}
    desk = holding(fish(9, **site), fish(4, **site, **{"pass": 3})).drop(fish(2, **site))
    assert desk.choose(KEEP).accept().table("sites")["passes"].tolist() == [3]


def test_a_new_year_asks_for_its_site_lengths_and_one_undo_takes_back_both_tables():
    desk = holding(fish(9, **{"site length (m)": 100}))
    desk.drop(pd.concat([fish(5, 2022), fish(6, 2022, "Lower")]))
    assert desk.found.plan.unmeasured_sites()["site"].tolist() == ["Upper", "Lower"]
    desk.accept(Upper=0.12, Lower=0.2)
    assert desk.table("sites")["length_km"].tolist() == [0.1, 0.2, 0.12]
    desk.undo()
    assert (len(desk.table()), len(desk.table("sites"))) == (9, 1)


def test_sites_whose_fish_are_all_removed_are_asked_about():
    desk = holding(*(fish(9, year, **{"site length (m)": 100}) for year in (2020, 2021)))
    desk.drop(fish(5)).choose(REPLACE)
    assert "No fish will be left at 2020 Upper" in desk.said
    assert not desk.found.acceptable
    assert desk.choose(CORRECT, EMPTIED_SITES).accept().table("sites")["year"].tolist() == [2021]


def test_accept_refuses_a_preview_that_someone_has_outdated():
    mine = holding(fish(9)).drop(fish(3, seed=1)).choose(CORRECT)
    previewed = mine.found.plan.fingerprint
    Desk(mine.key).drop(fish(50, seed=2)).choose(KEEP).accept()
    with pytest.raises(pending.OutdatedPreviewError):
        pending.accept(mine.review, mine.workspace, previewed)
    assert len(mine.table()) == 59


def test_undo_refuses_a_change_that_is_no_longer_the_last():
    desk = holding(fish(9))
    seen = desk.workspace.manifest.changes[-1].id
    desk.drop(fish(3, 2022)).accept()
    with pytest.raises(InputError, match="Someone has changed"):
        workspaces.undo(desk.key, seen)


def test_files_of_one_name_are_all_taken_and_their_like_fish_are_two_fish():
    desk = Desk().drop(fish(200), fish(200, seed=1)).drop(fish(200).head(1))
    assert [file.name for file in desk.review.files] == ["fish.csv", "fish (2).csv", "fish (3).csv"]
    assert "Both count, as different fish" in desk.said
    assert len(desk.accept().table()) == 401


def test_a_master_beside_one_of_its_years_counts_that_year_once(tmp_path):
    pd.concat([fish(30, 2020), fish(40)]).to_csv(tmp_path / "fish.csv", index=False)
    fish(40, site="UPPER").to_csv(tmp_path / "fish 2021.csv", index=False)
    with pytest.warns(UserWarning, match="40 captures rows stand in two files"):
        assert len(read_tables(tmp_path)["captures"]) == 70


def test_fork_against_total_length_is_checked_at_the_receipt_and_survives_a_download():
    desk = holding(fish(9).rename(columns={"length_mm": "Fork length (mm)"}))
    desk.drop(fish(5, 2022)).accept()
    download = desk.workspace.tables.table("captures").to_csv(with_length_type=True)
    total = fish(5, 2023).rename(columns={"length_mm": "TL (mm)"})
    for one in (desk, Desk().drop(download).accept()):
        assert "mix fork and total lengths" in one.drop(total).said
        assert not one.found.acceptable
        assert one.choose(REPLACE).found.acceptable


def test_a_sheet_that_was_set_aside_is_known_by_its_name():
    def rows(year):
        return [["Year", "Site", "Length (mm)"], [year, "A", 200 + year % 100]]

    desk = Desk().drop(workbook(Fish=rows(2021), Practice=rows(1999)), name="a.xlsx")
    desk.steer("Practice", kind="skip").accept()
    desk.drop(workbook(Fish=rows(2022), Practice=rows(1999)), name="b.xlsx")
    assert [steer.remembered(item) is not None for item in desk.found.items] == [False, True]
    assert desk.accept().table()["year"].tolist() == [2021, 2022]


def test_the_meaning_of_a_column_holds_for_its_own_kind_and_layout_only():
    def book(year):
        head = ["Year", "Site", "Length"]
        return workbook(Sites=[head, [year, "A", 1000]], Fish=[head, [year, "A", 250]])

    desk = Desk().drop(book(2021), name="a.xlsx")
    desk.steer("Sites", columns={"Length": "length_km:ft"}).accept()
    desk.drop(book(2022), name="b.xlsx")
    assert "Length is length_km in ft" in str(steer.remembered(desk.found.items[0]))
    desk.accept().drop("Year,Site,Pass,Species,Length\n2023,A,1,RNTR,260\n", name="2023.csv")
    assert [item.reading.kind for item in desk.found.items] == ["captures"]
    assert desk.table("sites")["length_km"].tolist() == [0.3048] * 2
    assert desk.table()["length_mm"].tolist() == [250] * 2


def test_a_meaning_from_the_first_release_still_holds_for_its_own_layout():
    old = read("Year,Len\n2020,30\n", "fish.csv", columns={"Len": "length_mm:cm"})
    desk = Desk(workspaces.create("Old", old.all()).id)
    with workspaces.editing(desk.key) as manifest:
        manifest.columns = {"Len": "length_mm:cm"}
    desk.drop("Year,Len\n2021,31\n", name="2021.csv").drop("Len,Site\n9,A\n", name="sites.csv")
    fish_item, sites_item = desk.found.items
    assert fish_item.reading.table.frame["length_mm"].tolist() == [310]
    assert sites_item.steering == Steering()


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("more", [{"date": "2021-09-14"}, {"season": "Fall", "sex": "F"}])
def test_a_master_with_further_columns_beside_one_of_its_years_counts_it_once(more, order):
    master = pd.concat([fish(30, 2020), fish(40, **more)]).assign(count=1)
    desk = Desk().drop(*[fish(40, age=2), master][::order]).accept()
    assert desk.table()["year"].value_counts().to_dict() == {2021: 40, 2020: 30}
    assert desk.table()[[*more, "age"]].replace("", None).count().eq(40).all()


def test_like_fish_of_other_days_are_no_copies():
    days = (fish(10, date=f"2021-09-{day}") for day in (14, 15))
    assert len(Desk().drop(*days).accept().table()) == 20


def test_two_boats_with_the_same_tally_can_both_count():
    tally = "year,site,pass,count\n2021,A,1,9\n2021,A,2,4\n2021,A,3,1\n"
    desk = Desk().drop(tally, name="boat 1.csv").drop(tally, name="boat 2.csv")
    assert "They count once, which is too few if they are different fish" in desk.said
    assert desk.choose(pending.COUNT_TWICE, pending.COPIES).accept().table()["count"].sum() == 28


def test_months_and_days_correct_each_other_without_multiplying():
    months = pd.DataFrame({"year": 2021, "month": range(1, 13), "temperature": 8, "ph": 7})
    days = pd.DataFrame({"date": pd.date_range("2021-06-01", periods=30), "temperature": 12})
    desk = Desk().drop(months, name="river_readings.csv").accept()
    desk.drop(days, name="river_readings.csv").choose(CORRECT, "river_readings")
    assert desk.found.plan.steps[0].removed == 1
    readings = desk.accept().table("river_readings")
    assert (len(readings), readings["month"].count(), readings["ph"].count()) == (41, 11, 11)
    desk.drop(months.iloc[[5]], name="river_readings.csv").choose(CORRECT, "river_readings")
    assert len(desk.accept().table("river_readings")) == 12


def test_an_estimate_without_a_size_class_takes_neither_class_nor_unit_of_those_it_corrects():
    classes = "year,size_class,density,unit\n2020,<=250,70,fish\n2020,>250,30,fish\n"
    desk = Desk().drop(classes, name="abundance.csv").accept()
    desk.drop("year,fish per km\n2021,9\n", name="abundance.csv")
    assert "This would mix units" in desk.said
    desk = Desk(desk.key).drop("year,fish per km\n2020,9\n", name="abundance.csv")
    rows = desk.choose(CORRECT, "abundance").accept().table("abundance")
    assert rows[["size_class", "density", "unit"]].to_numpy().tolist() == [["", 9, ""]]


def test_variables_are_joined_by_year_whatever_their_case():
    files = "year,flow\n2020,1\n2021,2\n", "year,heat\n2021,15\n2022,16\n"
    desk = Desk().drop(files[0], name="covariates.csv").drop(files[1], name="covariates 2.csv")
    desk.accept().drop("year,Flow\n2022,3\n", name="covariates.csv").accept()
    table = desk.table("covariates")
    assert "Flow" not in table
    assert table[["flow", "heat"]].fillna(0).to_numpy().tolist() == [[1, 0], [2, 15], [3, 16]]
    desk.drop(files[0], name="covariates.csv").drop("year,FLOW\n2021,9\n", name="covariates 2.csv")
    assert "gives different values" in desk.said


def test_a_file_that_needs_steering_gives_way_only_to_its_mended_copy():
    first, second = (fish(300, seed=seed).drop(columns="year") for seed in (0, 1))
    desk = Desk().drop(first).drop(second)
    assert [file.name for file in desk.review.files] == ["fish.csv", "fish (2).csv"]
    assert len(Desk().drop(first).drop(first.assign(year=2021)).accept().table()) == 300


def test_fish_without_a_site_beside_others_are_asked_about():
    partly = fish(8, site=["Upper"] * 6 + [""] * 2, **MEASURED)
    desk = Desk().drop(partly)
    assert "rows 8 and 9: which site are these rows of?" in desk.said
    desk.choose(pending.LEAVE_BLANK, pending.BLANK_SITES).accept()
    assert desk.table("sites")["site"].tolist() == ["Upper"]

    desk = Desk().drop(fish(5), fish(6).drop(columns="site"))
    assert [desk.found.unnamed(item) for item in desk.found.items] == [[], ["site"]]
    assert not desk.found.acceptable
    assert set(desk.steer(fill={"site": "Lower"}).accept().table()["site"]) == {"Upper", "Lower"}


@pytest.mark.parametrize("lengths", [{}, MEASURED])
def test_naming_the_stored_fish_names_their_site(lengths):
    desk = holding(fish(9, **MEASURED).drop(columns="site")).drop(fish(5, 2022, **lengths))
    desk.review.answers.stored_names["captures"] = {"site": "upper"}
    assert desk.found.plan.unmeasured_sites()["year"].tolist() == ([] if lengths else [2022])
    assert desk.accept(Upper=0.1).table("sites")["site"].tolist() == ["Upper", "Upper"]


def test_a_later_pass_raises_the_passes_of_its_site_and_says_so():
    desk = holding(fish(9, **MEASURED), fish(4, site="Lower", **MEASURED))
    desk.drop(fish(2, **{"pass": 2})).choose(KEEP)
    assert "from 1 to 2 at 2021 Upper" in desk.found.plan.steps[-1].notes[0]
    assert desk.accept().table("sites")["passes"].tolist() == [2, 1]
    desk.edit({9: {"pass": "3"}})
    assert desk.table("sites")["passes"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("spring", "fall", "again"),
    [
        ({"season": "Spring"}, {"season": "Fall"}, {"season": "autumn"}),
        ({"date": "2021-05-03"}, {"date": "2021-10-01"}, {"date": "2021-10-02"}),
    ],
)
def test_a_correction_of_one_season_leaves_the_other(spring, fall, again):
    desk = holding(fish(20, **spring), fish(30, **fall)).drop(fish(31, **again))
    ways = desk.found.plan.steps[0].ways.by_name
    assert (ways[CORRECT].removed, ways[WHOLE_YEARS].removed) == (30, 50)
    table = desk.choose(CORRECT).accept().table()
    assert len(table) == 51
    assert "autumn" not in set(table["season"])


def test_a_second_season_is_added_unasked_and_asks_for_its_site_length():
    desk = holding(fish(9, 2020, **MEASURED))
    desk.drop(fish(20, season="Spring")).accept(Upper=0.1)
    desk.drop(fish(30, season="Fall"))
    visits = desk.found.plan.unmeasured_sites()[["year", "site", "season"]]
    assert visits.to_numpy().tolist() == [[2021, "Upper", "Fall"]]
    sites = desk.accept(Upper=0.15).table("sites")
    assert sites[["season", "length_km"]].to_numpy().tolist()[1:] == [
        ["Spring", 0.1],
        ["Fall", 0.15],
    ]
    for season, km in (("spring", 0.1), ("fall", 0.15)):
        tables = desk.workspace.tables
        placed = Placer(tables.table("captures"), tables.table("sites"), "RNTR", season.title())
        assert placed.visits["km"].iloc[-1] == km
