"""Look-alikes of agencies' files, each with its right reading, and others of the same kinds."""

import pytest
from helpers import workbook

from thalweg.data.inputs import read_inputs, tables_from
from thalweg.data.reading.choices import Choices
from thalweg.data.reading.reader import read_file


def outcome(readings):
    """The tables, and all the warnings as one text."""
    warnings = []
    return tables_from(readings, warnings.append), "\n".join(map(str, warnings))


def read(content, **choices):
    file, content = ("x.csv", content.encode()) if isinstance(content, str) else ("x.xlsx", content)
    return outcome(read_file(file, content, Choices(**choices)))


def cells(frame, name):
    values = frame[name].dt.strftime("%Y-%m-%d") if name == "date" else frame[name]
    return values.astype(object).where(values.notna(), None).tolist()


def catches(frame, *by):
    return frame["count"].fillna(1).groupby([frame[name] for name in by]).sum().tolist()


@pytest.fixture
def agency(shared):
    return lambda name: outcome(read_inputs([shared / "cases" / "agency_files" / name], Choices()))


@pytest.mark.parametrize(
    ("file", "by", "expected", "km"),
    [
        ("few_sites_fit_crash.csv", ["pass"], [149, 62, 24], [0.1] * 3),
        ("site_length_as_fish_length.csv", ["year", "pass"], [38, 15, 5, 27, 11, 3], [0.31, 0.285]),
        ("old_loadform_tags.xlsx", ["pass"], [3, 3], [1.5]),
        ("all_gear_is_no_total.csv", ["year"], [194], None),
        ("row_index_as_count.csv", ["site"], [45, 12], None),
        ("run_beats_pass.csv", ["site", "pass"], [3, 1, 1], None),
        ("nfpd_counts.csv", ["species", "site", "pass"], [44, 17, 6, 29, 20, 11, 7], [0.07, 0.055]),
        ("bc_collection.csv", ["site", "pass"], [11, 4, 23, 9], [0.04, 0.025]),
        ("pass_in_words.csv", ["pass"], [4, 2, 1], None),
        ("loadform_flat_two_species.xlsx", ["species"], [2, 1], [0.3]),
        ("rates_by_pass.csv", ["year", "pass"], [30, 12, 24, 8], [0.2, 0.2]),
        ("some_years_blank.csv", ["year"], [2, 1], None),
    ],
)
def test_catches_and_site_lengths(agency, file, by, expected, km):
    tables, _ = agency(file)
    assert catches(tables["captures"], *by) == expected
    assert (cells(tables["sites"], "length_km") if "sites" in tables else None) == km


@pytest.mark.parametrize(
    ("file", "kind", "name", "expected"),
    [
        ("old_loadform_tags.xlsx", "captures", "tag", ["7001", "7002", "7003", "7002", "", "7004"]),
        ("old_loadform_tags.xlsx", "captures", "length_mm", [352, 418, 296, 419, None, 377]),
        ("old_loadform_tags.xlsx", "captures", "recapture", [False] * 3 + [True, None, False]),
        ("tags_zeros_and_u.csv", "captures", "tag", ["00417", "00812", "", "417", "812", ""]),
        ("nzffd_records.csv", "captures", "count", [13, 2, 21, None]),
        ("nzffd_records.csv", "sites", "length_km", [0.045, 0.06]),
        ("pass_in_words.csv", "captures", "pass", [None, 1, 1, 1, 1, 2, 2, 3]),
        ("stock_per_sheet.xlsx", "stock_recruit", "stock", ["NORTH FORK"] * 3 + ["SOUTH FORK"] * 3),
        (
            "month_and_year.csv",
            "captures",
            "date",
            sorted(["1981-07-01", "1981-10-01", "1982-07-01"] * 3),
        ),
        ("structures_and_readers.csv", "age_readings", "age", [4, 4, 5, 5, 3, 4, 4, 4, 6, 5, 8, 9]),
        ("true_zero_year.csv", "abundance", "density", [500, 450, 0, 380, 350, 330, 300, 280]),
        (
            "water_year.csv",
            "flows",
            "date",
            ["2019-10-01", "2019-12-31", "2020-01-01", "2020-02-29", "2020-09-30"],
        ),
    ],
)
def test_values(agency, file, kind, name, expected):
    assert cells(agency(file)[0][kind], name) == expected


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("tags_zeros_and_u.csv", "leading zeros"),
        ("nfpd_counts.csv", 'row 5: set apart "CATCH PUE/T SAMPLE": a timed sample'),
        ("nzffd_records.csv", "row 5: no count is given, so this catch is unknown"),
        ("some_years_blank.csv", "row 2: left out"),
        ("pass_in_words.csv", 'row 2: "Spot Shock" is no pass'),
    ],
)
def test_what_could_change_the_answer_is_said(agency, file, words):
    assert words in agency(file)[1]


def test_size_bins_are_the_lengths_of_the_fish(agency):
    fish = agency("site_length_as_fish_length.csv")[0]["captures"]
    assert set(fish["length_mm"]) == {50, 125, 175}


def test_streams_are_the_sites_where_each_has_its_length():
    tables, _ = read(
        "Stream,Year,Length,Width,Species,Catch\n"
        "Ash,2020,120,3,BKTR,9\nAsh,2020,120,3,BNTR,4\nElm,2020,80,2,BKTR,7\nElm,2020,80,2,BNTR,3"
    )
    assert (
        tables.table("sites").to_csv()
        == "year,site,length_km,stream,width_m\n2020,Ash,0.12,Ash,3\n2020,Elm,0.08,Elm,2\n"
    )
    assert tables["captures"]["length_mm"].isna().all()


def test_lengths_that_differ_within_a_visit_stay_with_the_fish_beside_a_width():
    tables, _ = read("Year,Site,Length,Width\n2020,A,210,30\n2020,A,180,25\n2020,A,305,41")
    assert cells(tables["captures"], "length_mm") == [210, 180, 305]
    assert "sites" not in tables


def test_advice_never_offers_a_sites_length_or_a_setting_as_the_fishs():
    rows = "".join(f"2020,A,{species},40,60,7{n}\n" for n, species in enumerate("ABCDE"))
    _, said = read(
        f"year,site,species,shocked_length_m,frequency,min_length\n{rows}", kind="captures"
    )
    assert "shocked_length_m=length_km:m" in said
    assert "=length_mm" not in said
    assert "=count" not in said


def test_a_true_total_of_all_gears_is_still_left_out():
    text = "Year,Site,Gear,Count\n2020,A,Boat,5\n2020,A,Backpack,3\n2020,A,All gear,8"
    assert cells(read(text)[0]["captures"], "count") == [5, 3]


NFPD = """\
SITE_ID,EVENT_DATE,SURVEY_LENGTH,SURVEY_METHOD,SURVEY_STRATEGY,NO_OF_RUNS,SPECIES_NAME,RUN1,RUN2,RUN3,RUN4,ALL_RUNS,ZERO_CATCH
1,03/08/2021,70,PDC ELECTRIC FISHING,CATCH DEPLETION SAMPLE,3,Roach,5,2,,0,7,No
2,04/08/2021,50,PDC ELECTRIC FISHING,SINGLE CATCH SAMPLE,1,,,,,,,Yes
3,05/08/2021,90,SEINE NETTING,SINGLE CATCH SAMPLE,1,Roach,80,,,,80,No
1,03/08/2021,70,PDC ELECTRIC FISHING,CATCH DEPLETION SAMPLE,3,Minnow,,,,,,No
"""


def test_englands_empty_runs_and_sites_are_zero_and_nets_are_left_out():
    tables, said = read(NFPD)
    assert cells(tables["captures"], "count") == [5, 2, 0, 0]
    assert cells(tables["captures"], "date")[0] == "2021-08-03"
    assert cells(tables["sites"], "passes") == [3, 1]
    assert "row 4: left out" in said
    assert "row 5: the runs do not give the whole catch" in said


NZFFD = """\
nzffdRecordNumber,eventDate,waterBody,site,siteReachLength,samplingMethod,EfmNumberOfPasses,taxonName,totalCount,soughtNotDetected
1,1985,Burn,Ford,40,Electric fishing - Backpack,1,Salmo trutta,6,false
1,1985,Burn,Ford,40,Electric fishing - Backpack,1,Galaxias,NA,true
2,1990-02,Burn,Ford,50,Electric fishing - Backpack,3,Salmo trutta,30,false
3,1990-03-04,Burn,Pool,NA,Fyke net,NA,Anguilla,9,false
"""


def test_new_zealands_totals_of_several_passes_are_no_first_pass():
    tables, said = read(NZFFD)
    assert cells(tables["captures"], "year") == [1985, 1985, 1990]
    assert cells(tables["captures"], "count") == [6, 0, 30]
    assert cells(tables["captures"], "pass") == [1, 1, None]
    assert '--keep "EfmNumberOfPasses=1"' in said
    single, _ = read(NZFFD, keep={"EfmNumberOfPasses": ("1",)})
    assert (
        single.table("sites").to_csv()
        == "year,site,length_km,passes,stream\n1985,Burn Ford,0.04,1,Burn\n"
    )


def test_species_that_were_only_present_are_never_one_fish_each():
    rows = [f"1,1985,Burn,Ford,40,Electric fishing,1,{name},,false" for name in ("Aa", "Bb", "Cc")]
    tables, said = read("\n".join([*NZFFD.splitlines()[:2], *rows]))
    assert cells(tables["captures"], "count") == [6]
    assert "rows 3, 4 and 5: left out" in said


def test_british_columbias_measured_fish_are_not_counted_again():
    place = ["Reference #", "Local Name", "Site #", "Sampling Method", "Haul #/Pass #", "Species"]
    collection = [
        ["Step 2"],
        [*place, "EF Length (m)", "Total Number"],
        [1, "Ash", 1, "EF", 1, "RB", 40, 9],
        [2, "Ash", 2, "EF", 1, "NFC", 30, None],
        [3, "Elm", 3, "MT", 1, "RB", None, 4],
    ]
    measured = [[*place, "Length (mm)"], [1, "Ash", 1, "EF", 1, "RB", 120]]
    book = workbook(
        **{"Step 2 (Fish Coll. Data)": collection, "Step 3 (Individual Fish)": measured}
    )
    tables, _ = read(book, fill={"year": "2021"})
    assert cells(tables["captures"], "count") == [9, 0]
    assert cells(tables["sites"], "site") == ["Ash 1", "Ash 2"]


def test_a_month_that_could_be_a_day_is_asked_about():
    text = "date,site,count\nJul-12,A,4\nOct-13,A,6"
    with pytest.raises(ValueError, match="date=date:month-year"):
        read(text)
    tables, _ = read(text, columns={"date": "date:month-year"})
    assert cells(tables["captures"], "date") == ["2012-07-01", "2013-10-01"]


def test_a_site_that_was_only_spot_shocked_is_no_survey():
    tables, _ = read(
        "Year,Site,Site length (m),Pass,FL\n"
        "2020,A,90,Pass 1,200\n2020,A,90,2nd pass,210\n2020,B,50,Spot,220"
    )
    assert tables.table("sites").to_csv() == "year,site,length_km,passes\n2020,A,0.09,2\n"


def test_years_given_only_on_the_first_of_their_rows_hold_for_the_rest():
    tables, _ = read("Year,Site,FL\n2020,A,200\n,A,210\n2021,A,220\n,A,230")
    assert tables["captures"]["year"].tolist() == [2020, 2020, 2021, 2021]
    with pytest.raises(ValueError, match="rows 2 and 4: a date or a year is needed"):
        read("Year,Site,FL\n,A,200\n2020,A,210\n,A,220")


def test_a_consensus_age_is_no_reading():
    tables, _ = read("fishID,scale1,scale2,scaleC\n1,4,5,5\n2,3,3,3")
    assert cells(tables["age_readings"], "reader") == ["scale 1", "scale 2"] * 2


@pytest.mark.parametrize("text", [NFPD, NZFFD], ids=["England", "New Zealand"])
def test_an_export_without_rows_says_so(text):
    with pytest.raises(ValueError, match="headings but no rows"):
        read(text.splitlines()[0])


def test_one_pass_may_be_written_with_a_decimal_point():
    tables, _ = read(NZFFD.replace("Backpack,1,", "Backpack,1.0,"))
    assert cells(tables["captures"], "pass") == [1, 1, None]


def test_a_site_written_in_two_ways_has_one_length():
    tables, _ = read("Year,Site,Site length (m),Count\n2020,Mill Run,90,4\n2020,MILL  RUN,90,7")
    assert cells(tables["sites"], "site") == ["Mill Run"]


def test_passes_by_stream_without_rows_say_so():
    with pytest.raises(ValueError, match="headings but no rows"):
        read("stream,section,date,first,second")
