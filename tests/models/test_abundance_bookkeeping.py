import pytest
from helpers import prepared, read

from thalweg.data.tables.tables import Tables
from thalweg.models.abundance.planning import survey_cv
from thalweg.models.survey.placing import Placer
from thalweg.models.survey.sizes import all_labels, class_index, totals_matrix

HEADER = "year,site,pass,species,length_mm,tag,recapture,released"
MARKED_AND_SEEN = ["2020,A,1,RNTR,300,x", "2020,A,2,RNTR,300,x"]


def survey(rows, sites=("2020,A,1,3",), **settings):
    captures = read("\n".join([HEADER, *rows]), "captures.csv")
    fished = read("\n".join(["year,site,length_km,passes", *sites]), "sites.csv")
    return prepared(
        "abundance", Tables(captures.all() + fished.all()), **{"size_edges": "none"} | settings
    )


def table_2():
    """Fish whose histories give the Assessment's Table 2."""
    histories = [
        "12",
        "12",
        "13",
        "14",
        *"1" * 5,
        "23",
        "24",
        *"22",
        *["34"] * 3,
        *"3" * 7,
        *"4" * 6,
    ]
    rows = [f"2020,A,{p},RNTR,350,t{i}" for i, passes in enumerate(histories) for p in passes]
    return [*rows, "2020,A,2,RNTR,350,", *["2020,A,5,RNTR,350,"] * 8]


@pytest.mark.parametrize(
    ("method", "marks"), [("published", [0, 9, 15, 27, 38]), ("pooled", [0, 9, 13, 23, 29])]
)
def test_table_2_of_the_assessment(method, marks):
    counts = survey(table_2(), ["2020,A,1,5"], method=method)
    assert counts.unmarked[0, 0].tolist() == [9, 5, 10, 6, 8]
    assert counts.marks_applied[0, 0].tolist() == [9, 4, 10, 6, 0]
    assert counts.recaptures[0, 0].tolist() == [0, 2, 2, 5, 0]
    assert counts.marks_at_large[0, 0].tolist() == marks


def test_a_length_on_an_edge_is_in_the_lower_class():
    assert class_index([200, 200.5, 250, 251], (200, 250)).tolist() == [0, 1, 1, 2]
    assert all_labels((200, 250)) == ["<=200", "201-250", ">250", ">200", "all"]
    assert ([1, 10, 100] @ totals_matrix((200, 250))).tolist() == [1, 10, 100, 110, 111]


def test_a_recapture_stays_in_the_class_it_was_marked_in():
    counts = survey(["2020,A,1,RNTR,249,x", "2020,A,2,RNTR,253, X"], size_edges="250")
    assert counts.recaptures.sum(axis=(0, 2)).tolist() == [1, 0]


def test_a_fish_at_another_site_is_movement_and_neither_catch_nor_recapture():
    rows = [*MARKED_AND_SEEN, "2020,A,1,RNTR,300,y", "2020,B,1,RNTR,300,z", "2020,B,2,RNTR,300,y"]
    counts = survey(rows, ["2020,A,1,3", "2020,B,1,3"])
    assert counts.movement.loc[2020].to_dict() == {"moved": 1, "total": 2}
    assert counts.unmarked[1].sum() == 1
    assert counts.recaptures[1].sum() == 0


def test_last_years_tag_is_a_new_fish_this_year():
    counts = survey([*MARKED_AND_SEEN, "2021,A,1,RNTR,350,x,yes"], ["2020,A,1,3", "2021,A,1,3"])
    assert counts.unmarked[1].sum() == counts.marks_applied[1].sum() == 1


def test_without_an_early_mark_a_site_is_one_pass_and_an_empty_site_is_a_zero():
    rows = [*MARKED_AND_SEEN, "2020,B,1,RNTR,300,", "2020,B,3,RNTR,300,late"]
    sites = ["2020,A,1,3", "2020,B,1,3", "2020,C,2,1"]
    counts = survey(rows, sites, method="published")
    assert counts.visits["site_type"].tolist() == ["mark-recapture", "one-pass", "one-pass"]
    assert counts.unmarked.sum(axis=(1, 2)).tolist() == [1, 1, 0]
    # The pooled method keeps the later passes of a site that caught so few.
    assert survey(rows, sites).unmarked.sum(axis=(1, 2)).tolist() == [1, 2, 0]


def test_a_tag_twice_in_a_pass_counts_once_and_is_listed():
    counts = survey([MARKED_AND_SEEN[0], *MARKED_AND_SEEN])
    assert counts.unmarked.sum() == 1
    assert "rows 2 and 3" in counts.warnings[0]
    assert "counted once" in counts.warnings[0]


def test_fish_without_a_length_or_species_are_counted_and_reported():
    counts = survey([*MARKED_AND_SEEN, "2020,A,1,RNTR,,", "2020,A,1,,300,"], size_edges="250")
    assert "row 5: 1 fish with no species" in counts.warnings[0]
    assert "row 4: 1 fish with no length" in counts.warnings[1]


def test_batch_marks_need_no_tags():
    counts = survey([*["2020,A,1,RNTR,300,,no"] * 3, "2020,A,2,RNTR,300,,yes"])
    assert counts.marks_at_large[0, 0].tolist() == [0, 3, 3]
    assert counts.recaptures.sum() == 1


def test_held_fish_make_a_removal_survey_whatever_their_tags():
    counts = survey([f"2020,A,{p},RNTR,90,t{i},,no" for i, p in enumerate("111122")])
    assert counts.settings.design == "removal"
    assert counts.depleted[0, 0].tolist() == [0, 4, 6]


def test_a_survey_without_recaptures_or_depletion_is_refused():
    with pytest.raises(ValueError, match="Abundance cannot be estimated"):
        survey([f"2020,A,{p},RNTR,300,t{i}" for i, p in enumerate("112233")])


def test_a_site_or_pass_that_was_not_fished_is_refused_by_row():
    with pytest.raises(ValueError, match='row 4: the sites table has no row for "Z in 2020"'):
        survey([*MARKED_AND_SEEN, "2020,Z,1,RNTR,300,"])
    with pytest.raises(ValueError, match='"pass", row 4: the pass is beyond'):
        survey([*MARKED_AND_SEEN, "2020,A,4,RNTR,300,"])


def test_years_can_be_left_out():
    counts = survey(MARKED_AND_SEEN, ["2020,A,1,3", "2021,A,1,3"], exclude_years="2021")
    assert counts.years == [2020]


def test_survey_cv_gives_the_assessments_figures():
    cvs = [survey_cv(4, extra, 0.26, 0.66) for extra in (0, 1, 12)]
    assert cvs == pytest.approx([0.130, 0.168, 0.147], abs=0.0005)
    assert survey_cv(4, 0, 0.3, 0.66, between_cv=0.4) == pytest.approx(0.25)


def test_sorting_placed_fish_leaves_the_next_callers_as_they_were():
    captures = read("\n".join([HEADER, *MARKED_AND_SEEN]), "captures.csv").table("captures")
    sites = read("year,site,length_km,passes\n2020,A,1,3", "sites.csv").table("sites")
    kept = Placer(captures, sites, "RNTR", "")
    first = kept.copy()
    before = len(first.left_out)
    first.visits["passes"] = 1
    first.fish["count"] = 9
    first.leave_out_lacking(first.fish["pass"] == 2, "no length")
    second = kept.copy()
    assert (second.visits["passes"].tolist(), second.fish["count"].tolist()) == ([3], [1, 1])
    assert (second.warnings, len(second.left_out)) == ([], before)


@pytest.mark.parametrize(("second", "reason"), [(20, "set design=removal"), (45, "do not decline")])
def test_a_survey_without_recaptures_is_told_if_its_catches_decline(second, reason):
    rows = ["2020,A,1,RNTR,300"] * 40 + ["2020,A,2,RNTR,300"] * second
    with pytest.raises(ValueError, match=reason):
        survey(rows, ("2020,A,1,2",), design="mark-recapture")
