"""Surveys whose assumptions fail are told so, and sound ones are left in peace."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import prepared
from simulated.faults import Faults, simulate_faults

from thalweg.data import read_tables
from thalweg.data.examples.example import example_tables
from thalweg.models import fit
from thalweg.models.core.cautions import COULD_REVERSE, kind_of
from thalweg.models.survey.assumptions import findings
from thalweg.models.survey.falling_capture import falling_capture
from thalweg.models.survey.marks_leave import leaving, tags_at_large

REMOVAL = Faults(removal=True, passes=3, fish_at_a_site=600, capture=0.5)


def cautions(tables, **settings):
    warnings = prepared("abundance", tables, **settings).warnings
    return {kind_of(text): text for text in warnings if kind_of(text) in COULD_REVERSE}


def test_marks_that_leave_are_a_caution_of_the_fit_and_of_its_trend(shared):
    trend = fit("trend", read_tables(shared / "cases" / "trouble" / "marks_leave"))
    for record in (trend.record, trend.record.built_on["abundance"]):
        (text,) = (text for text, kind in record.doubts.items() if kind == "marks_leave")
        least, most = map(float, re.search(r"too high.*\((.*) to (.*)\)", text).groups())
        assert 1 < least < 1.63 < most


def test_the_share_that_leaves_and_the_error_are_recovered():
    survey = prepared("abundance", simulate_faults(Faults(replaced=0.25, fish_at_a_site=600)))
    found = leaving(tags_at_large(survey.fish, survey.visits["passes"]))
    assert found.share == pytest.approx(0.25, abs=0.05)
    assert found.error == pytest.approx(1.6, abs=0.15)


def test_leaving_that_began_lately_names_its_years():
    plan = Faults(years=9, replaced=0.3, faulty_years=3, fish_at_a_site=300)
    assert re.search("estimates of 2022.*2024", cautions(simulate_faults(plan))["marks_leave"])


@pytest.mark.parametrize("practice", [{}, {"fish_sd": 1, "pass_sd": 0.5}, {"previous_capture": -1}])
def test_fish_that_stay_are_not_said_to_leave(practice):
    assert not cautions(simulate_faults(Faults(fish_at_a_site=300, **practice)))


def test_multisession_is_told_of_leaving_too(shared):
    def kinds(tables):
        return set(map(kind_of, prepared("multisession", tables).warnings))

    assert "marks_leave" in kinds(read_tables(shared / "cases" / "trouble" / "marks_leave"))
    assert "marks_leave" not in kinds(example_tables())
    hares = pd.read_csv(shared / "real" / "hare.csv").astype(str).sum(axis=1)
    assert "marks_leave" not in kinds({"histories": pd.DataFrame({"history": hares})})


def test_a_tag_that_came_back_dead_is_at_large_no_longer():
    rows = [(1, "A", False), (1, "B", False), (2, "A", True), (2, "C", False), (3, "B", False)]
    captures = pd.DataFrame(rows, columns=["pass", "tag", "dead"]).assign(year=2020)
    sites = pd.DataFrame({"year": [2020], "site": "A", "length_km": 1, "passes": 3})
    survey = prepared("abundance", {"captures": captures, "sites": sites})
    at_large = tags_at_large(survey.fish, survey.visits["passes"])
    found = at_large[["pass", "age", "tags", "recaptured"]].to_numpy().tolist()
    assert found == [[2, 1, 2, 1], [3, 1, 1, 0], [3, 2, 1, 1]]


@pytest.mark.parametrize("plan", [Faults(passes=2), replace(REMOVAL, passes=2)])
def test_two_passes_allow_no_test(plan):
    (found,) = findings(prepared("abundance", simulate_faults(plan)))
    assert found.verdict.startswith("Not tested")


def test_fish_that_get_harder_to_catch_are_a_caution(shared):
    tables = read_tables(shared / "cases" / "trouble" / "falling_p")
    text = cautions(tables, held_out=True)["falling_capture"]
    least, most = map(int, re.search(r"too low.* (\d+)%.* (\d+)%", text).groups())
    assert least < 21 <= most + 1


def test_a_large_removal_shows_a_fall_clearly_and_a_steady_one_shows_none():
    falling = simulate_faults(replace(REMOVAL, capture_kept=0.7))
    assert "so fish get harder to catch" in cautions(falling)["falling_capture"]
    assert not cautions(simulate_faults(replace(REMOVAL, visit_sd=1)))


def test_the_error_of_a_removal_is_worked_out_from_its_catches():
    steady, falling = [5000, 2500, 1250], [5000, 1750, 796]
    assert falling_capture(np.array([steady], float)).error == pytest.approx(1, abs=0.01)
    assert falling_capture(np.array([falling], float)).error == pytest.approx(0.79, abs=0.04)
    # Added up, these two would level off.
    assert falling_capture(np.array([[900.0, 90, 9], [400, 320, 256]])).p_value > 0.3


@pytest.mark.filterwarnings("ignore::thalweg.data.problems.InputWarning")
def test_real_surveys_and_the_example_raise_no_caution(shared):
    captures = pd.read_csv(shared / "real" / "mack_creek_cutthroat.csv")
    sites = captures[["year", "sitecode"]].drop_duplicates().assign(length_km=0.05, passes=2)
    assert not cautions({"captures": captures, "sites": sites}, design="removal")
    assert not cautions(read_tables(shared / "real" / "madison_varney"), species="RB")
    for species in ("RNTR", "BNTR", "MNWH"):
        assert not cautions(example_tables(), species=species)
