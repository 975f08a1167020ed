"""How seasons, marks and gaps are counted. Nothing here is sampled."""

import numpy as np
import pandas as pd
import pytest
from helpers import prepared, problems, read
from simulated.programs import SurveyPractice, random_program, simulate_program

from thalweg.data.inputs import as_tables
from thalweg.models.fitting.request import make_request
from thalweg.models.survey import textbook
from thalweg.models.survey.seasons import in_seasons


def program(seed=0, **practices):
    return dict(simulate_program(SurveyPractice(**{"years": 4, "sites": 3} | practices), seed)[0])


def counts(catches, passes=3, **columns):
    """A table of counts from each site's catches. None has no row."""
    rows = [
        (2020, site, p + 1, n)
        for site, own in catches.items()
        for p, n in enumerate(own)
        if n is not None
    ]
    return {
        "captures": pd.DataFrame(rows, columns=["year", "site", "pass", "count"]).assign(**columns),
        "sites": pd.DataFrame(
            {"year": 2020, "site": list(catches), "length_km": 1, "passes": passes}
        ),
    }


def seasons(*rows, header="date,pass"):
    frame = in_seasons(read("\n".join([header, *rows]), "captures.csv").table("captures"))
    return list(zip(frame["season"], frame["pass"], strict=True))


def said(survey, words):
    return any(words in warning for warning in survey.warnings)


@pytest.mark.parametrize("seed", range(12))
def test_marks_that_are_inferred_are_nearly_those_that_the_crew_gave(seed):
    practices = vars(random_program(np.random.default_rng(seed))) | {
        "marked_column": True,
        "years": 4,
    }
    told = program(seed, **practices)
    untold = told | {"captures": told["captures"].drop(columns="marked")}
    guess = prepared("abundance", untold)
    same = {name: getattr(guess.settings, name) for name in ("size_edges", "min_marked_mm")}
    truth = prepared("abundance", told, **same)
    guessed, given = (
        textbook.by_visit(s, s.settings.widest)["marked"].sum() for s in (guess, truth)
    )
    assert guessed == pytest.approx(given, rel=0.03)
    assert (
        guess.settings.floor_mm == pytest.approx(practices["least_marked_mm"], abs=10)
        or not practices["least_marked_mm"]
    )
    assert textbook.ledger(guess)["row_in_file"].tolist() == list(
        range(2, len(told["captures"]) + 2)
    )


def test_three_seasons_are_the_same_by_date_as_by_name():
    named = program(seasons=3, season_column=True)
    dated = named | {"captures": named["captures"].drop(columns="season")}
    for word, month in (("spring", "May"), ("summer", "July"), ("autumn", "fall")):
        by_name, by_date = (
            prepared("abundance", named, season=word),
            prepared("abundance", dated, season=word if word != "autumn" else month),
        )
        assert (by_name.unmarked == by_date.unmarked).all()
    with pytest.raises(ValueError, match="cannot be added"):
        prepared("abundance", dated, season="all")


def test_where_one_survey_ends_and_the_next_begins():
    assert seasons("2020-09-08,1", "2020-10-05,2") == [("September", 1), ("September", 2)]
    assert seasons("2020-05-01,1", "2020-05-02,2", "2020-10-01,3", "2020-10-02,4")[2:] == [
        ("October", 1),
        ("October", 2),
    ]
    restart = seasons("2020-06-02,1", "2020-06-03,2", "2020-06-20,1", "2020-06-21,2")
    assert len({name for name, _ in restart}) == 2
    named = seasons("2019,Fall 2019,1", "2020,2020 autumn,1", header="year,season,pass")
    assert named == [("Fall", 1), ("Fall", 1)]


def test_one_extra_survey_does_not_split_a_season():
    days = ["2016-09-01", "2017-09-28", "2018-09-05", "2019-10-03", "2020-09-06", "2020-10-01"]
    assert pd.Series(seasons(*(f"{day},1" for day in days))).value_counts().tolist() == [5, 1]


def test_sites_may_have_a_row_for_each_season():
    tables = program(seasons=2)
    sites = pd.concat(
        [tables["sites"].assign(season=s, length_km=km) for s, km in (("Fall", 1), ("Spring", 2))]
    )
    sites = sites.query("season == 'Fall' or year >= 2022")
    assert set(prepared("abundance", tables | {"sites": sites}, season="spring").visits["km"]) == {
        2
    }
    undated = tables["captures"].drop(columns="date")
    with pytest.raises(ValueError, match="do not say which fish"):
        prepared("abundance", {"captures": undated, "sites": sites})


def test_a_dead_fish_is_caught_but_is_no_mark():
    rows = ["2020,1,no,0"] * 5 + ["2020,1,no,1", "2020,2,yes,1", "2020,3,yes,0"]
    captures = read("\n".join(["year,pass,recapture,mort", *rows]), "captures.csv")["captures"]
    survey = prepared("abundance", counts({"A": ()}) | {"captures": captures})
    assert survey.marks_at_large[0, 0].tolist() == [0, 5, 4]
    assert survey.depleted[0, 0].tolist() == [0, 6, 6]


def test_marked_meaning_already_marked_is_a_recapture():
    clean = program(marks="clips")
    renamed = clean["captures"].drop(columns="marked").rename(columns={"recapture": "marked"})
    survey = prepared("abundance", clean | {"captures": renamed})
    assert (survey.recaptures == prepared("abundance", clean).recaptures).all()
    assert said(survey, "taken to mean a recapture")


def test_a_marked_column_of_other_words_is_named_and_stops_nothing():
    (problem,) = problems("year,length_mm,marked\n2020,300,LV\n", "captures.csv")
    assert (problem.severity, problem.column) == ("warning", "marked")


def test_lost_tags_do_not_make_untagged_fish_marks():
    tables = program(least_marked_mm=200)
    captures = tables["captures"]
    captures.loc[captures.index[captures["recapture"]][::25], "tag"] = ""
    survey, whole = (
        prepared("abundance", tables),
        prepared("abundance", program(least_marked_mm=200)),
    )
    assert (survey.marks_at_large == whole.marks_at_large).all()
    assert survey.recaptures.sum() == whole.recaptures.sum()


def test_clips_from_an_earlier_year_are_not_taken_for_recaptures():
    tables = program(marks="clips")
    captures = tables["captures"]
    old = (captures["year"] == 2023) & (np.random.default_rng(0).random(len(captures)) < 0.2)
    captures["recapture"] |= old
    survey = prepared("abundance", tables)
    assert set(survey.visits.query("year == 2023")["site_type"]) == {"one-pass"}
    assert said(survey, "In 2023 many fish were called recaptures")


def test_the_capture_model_follows_the_recaptures_whatever_the_name():
    for species in ("MNWH", "RNTR"):
        many, few = (program(species=species, density=n, capture=0.1) for n in (2000, 70))
        assert prepared("abundance", many).settings.capture_model == "full"
        assert prepared("abundance", few).settings.capture_model == "constant"


def test_a_pass_without_a_row_is_zero_only_where_that_is_likely():
    catches = {
        "Lost": (120, 50, None),
        "Empty": (4, 2, None),
        "Zero": (120, 50, 0),
        "Late": (None, 60, 25),
    }
    survey = prepared("abundance", counts(catches))
    assert survey.visits.set_index("site")["passes"].to_dict() == {"Lost": 2, "Empty": 3, "Zero": 3}
    assert said(
        survey, "pass 3 at Lost in 2020 and pass 1 at Late in 2020, where fish were to be expected"
    )
    assert (
        textbook.ledger(survey).query("site == 'Late'")["counted_as"].str.startswith("Left").all()
    )


def test_a_year_whose_captures_are_missing_is_no_year_without_fish():
    tables = program()
    survey = prepared("abundance", tables | {"captures": tables["captures"].query("year != 2021")})
    assert survey.years == [2020, 2022, 2023]


def test_tags_are_followed_across_a_missing_pass_and_clips_are_not():
    for marks, passes in (("tags", 3), ("clips", 2)):
        tables = program(marks=marks, passes=4)
        survey = prepared(
            "abundance", tables | {"captures": tables["captures"].query("`pass` != 3")}
        )
        assert set(survey.visits["passes"]) == {passes}


def test_a_removal_is_assumed_only_where_nothing_speaks_against_it():
    catches = {"A": (90, 40, 15)}

    def assumed(tables, **settings):
        request = make_request("abundance", as_tables(tables), settings)
        assert request.settings.design == "removal"
        return bool(request.assumed)

    assert assumed(counts(catches))
    assert not assumed(counts(catches, released="no"))
    on_three_days = counts({"A": (90, 75, 70)}, date=["2020-09-01", "2020-09-02", "2020-09-03"])
    with pytest.raises(ValueError, match=r"different days.*held_out=true"):
        assumed(on_three_days)
    assert not assumed(on_three_days, held_out=True)


def test_tagged_fish_that_never_come_back_raise_the_question(shared):
    captures = pd.read_csv(
        shared / "real" / "mack_creek_cutthroat.csv", dtype={"pitnumber": str}
    ).query("year > 2007")
    sites = captures[["year", "sitecode"]].drop_duplicates().assign(length_km=0.05, passes=2)
    tables = as_tables({"captures": captures, "sites": sites})
    assert "fall steeply" in make_request("abundance", tables, {}).assumed[0].warning
    assert make_request("abundance", tables, {"held_out": True}).settings.design == "removal"


def test_the_textbook_formulas():
    assert textbook.chapman(120, 85, 38).fish == pytest.approx(121 * 86 / 39 - 1)
    assert textbook.schnabel(
        np.array([0, 20, 35]), np.array([20, 18, 30]), 8
    ).fish == pytest.approx(1410 / 9)
    assert textbook.removal(np.array([100.0, 40])).fish == pytest.approx(100**2 / 60)
    assert textbook.removal(np.array([400.0, 200, 100])).fish == pytest.approx(800)
    assert textbook.removal(np.array([100.0, 75, 240])).method == ""


def test_textbook_intervals_hold_the_truth():
    rng, held = np.random.default_rng(0), []
    for _ in range(300):
        caught = rng.random((3, 600)) < 0.2
        before = np.cumsum(caught, axis=0) - caught > 0
        marks, catch, again = before.sum(axis=1), caught.sum(axis=1), (caught & before).sum(axis=1)
        removed = rng.multinomial(600, [0.5, 0.25, 0.125, 0.125])[:3]
        found = (
            textbook.chapman(marks[1], catch[1], again[1]),
            textbook.schnabel(marks, catch, again.sum()),
            textbook.removal(1.0 * removed),
        )
        held.append([estimate.lower <= 600 <= estimate.upper for estimate in found])
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.04)


def test_tag_loss_among_half_tagged_fish_is_not_taken_for_clips():
    tables, rng = program(years=6, density=2000), np.random.default_rng(0)
    captures = tables["captures"]
    never = captures["tag"].str[-1].isin(list("02468"))
    lost = ~never & captures["recapture"] & (rng.random(len(captures)) < 0.12)
    captures = captures.assign(
        tag=captures["tag"].mask(never | lost, ""), recapture=captures["recapture"] & ~never
    )
    survey = prepared("abundance", tables | {"captures": captures})
    assert said(survey, "taken to have lost it")
    assert not said(survey, "batch mark")


def test_clips_that_end_with_the_marking_run_are_found():
    tables = program(years=6, marked_column=True)
    tagged = tables["captures"]
    first = tagged["tag"].isin(tagged.loc[tagged["pass"] == 1, "tag"])
    captures = tagged.assign(tag="", recapture=tagged["recapture"] & first).drop(columns="marked")
    survey = prepared("abundance", tables | {"captures": captures})
    assert not survey.marks_applied[:, :, 1:].any()
    assert survey.marks_applied[:, :, 0].all(axis=0).any()


def test_a_site_that_clips_only_large_fish_is_found():
    small, large = (program(marks="clips", years=6, least_marked_mm=mm) for mm in (0, 280))
    captures = pd.concat(
        [small["captures"].query("site != 'Site 1'"), large["captures"].query("site == 'Site 1'")]
    )
    marks = prepared("abundance", small | {"captures": captures}).fish.query(
        "marked and site == 'Site 1'"
    )
    assert 270 < marks["length_mm"].min() < 300


def test_recaptures_that_were_not_measured_still_count():
    tables = program(marks="clips")
    whole = prepared("abundance", tables).recaptures.sum()
    captures = tables["captures"]
    captures.loc[captures.index[captures["recapture"]][::2], "length_mm"] = None
    assert prepared("abundance", tables).recaptures.sum() == pytest.approx(whole, abs=2)


def test_old_clips_in_every_year_of_a_season_are_refused():
    tables = program(marks="clips", seasons=2)
    captures = tables["captures"].query("year >= 2022")
    old = (captures["date"].dt.month > 8) & (np.random.default_rng(0).random(len(captures)) < 0.25)
    tables = {
        "captures": captures.assign(recapture=captures["recapture"] | old),
        "sites": tables["sites"].query("year >= 2022"),
    }
    with pytest.raises(ValueError, match="older clips cannot be told from new ones"):
        prepared("abundance", tables, season="fall")


def test_removals_within_a_program_of_marking_count_on_every_pass():
    tables, removed = program(), counts({"Brook": (120, 50, 22)}, species="RNTR", length_mm=300)
    for told, settings in (
        ({"released": "no"}, {}),
        ({"dead": "yes"}, {}),
        ({}, {"held_out": True}),
    ):
        both = {
            "captures": pd.concat([tables["captures"], removed["captures"].assign(**told)]),
            "sites": pd.concat([tables["sites"], removed["sites"]]),
        }
        rows = textbook.by_visit(prepared("abundance", both, **settings), "all")
        assert rows.query("site == 'Brook'")["method"].item() == "Removal"
    assert "Brook in 2020" in make_request("abundance", as_tables(both), {}).assumed[0].question
