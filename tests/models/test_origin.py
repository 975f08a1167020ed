"""Stocked fish are read as such, and kept out of the answer unless they are asked for."""

import numpy as np
import pandas as pd
import pytest
from helpers import holds, prepared, problems, read
from simulated.faults import Faults, simulate_faults

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.growth import simulate_aged_fish
from thalweg.models import fit
from thalweg.models.core.cautions import kind_of
from thalweg.models.fitting.request import make_request
from thalweg.models.indexing.visits import catches
from thalweg.models.survey import textbook
from thalweg.models.survey.origin import origins


def column(heading, *values):
    return "\n".join([f"year,length_mm,{heading}", *(f"2020,200,{value}" for value in values)])


def half_stocked(**plan):
    """Fish of odd length are stocked."""
    tables = dict(simulate_faults(Faults(years=3, **plan)))
    odd = tables["captures"]["length_mm"] % 2 == 1
    return tables | {"captures": tables["captures"].assign(origin=np.where(odd, "H", "W"))}


@pytest.mark.parametrize(
    ("heading", "wild", "stocked"),
    [
        ("origin", "wild", "hatchery"),
        ("Origin", "W", "H"),
        ("Rear Type", "Natural", "Hatchery reared"),
        ("Wild/Hatchery", "w", "h"),
        ("fish_origin", "NOR", "HOR"),
        ("origin", "N", "Stocked"),
        ("Hatchery?", "N", "Y"),
        ("Stocked", "0", "1"),
        ("Wild", "yes", "no"),
    ],
)
def test_the_usual_headings_and_words_are_read(heading, wild, stocked):
    text = column(heading, wild, stocked, "", "unknown")
    assert read(text, "captures.csv")["captures"]["origin"].tolist() == ["wild", "stocked", "", ""]
    assert not problems(text, "captures.csv")


@pytest.mark.parametrize(("heading", "value"), [("origin", "wild x hatchery"), ("wild", "12")])
def test_another_word_is_named_and_stops_nothing(heading, value):
    (problem,) = problems(column(heading, value), "captures.csv")
    assert (problem.severity, problem.column) == ("warning", heading)


def test_stocking_does_not_hide_a_wild_decline(shared):
    tables = read_tables(shared / "cases" / "trouble" / "stocked")
    wild = fit("trend", tables, **{"abundance.held_out": True})
    assert holds(wild, "slope", np.log(0.88))
    assert wild.value("slope").upper < 0
    assert wild.record.built_on["abundance"].settings["origin"] == "wild"
    assert "origin" in wild.record.warning_kinds
    survey = fit("abundance", tables, held_out=True)
    assert survey.value("density", year=2024, size_class="all").median == pytest.approx(
        280, rel=0.15
    )


def test_the_setting_chooses_and_every_fish_is_accounted_for():
    tables = half_stocked()
    wild, stocked, both = (
        prepared("abundance", tables, origin=o) for o in (None, "stocked", "all")
    )
    assert (wild.unmarked + stocked.unmarked == both.unmarked).all()
    assert [kind_of(s.warnings[0]) for s in (wild, stocked, both)] == [
        "origin",
        "stocked",
        "stocked",
    ]
    assert (textbook.ledger(wild)["counted_as"] == "Left out: stocked").sum() == len(stocked.fish)


def test_a_year_with_only_stocked_fish_is_a_year_without_wild_ones():
    tables = half_stocked(removal=True, capture=0.5)
    tables["captures"].loc[tables["captures"]["year"] == 2024, "origin"] = "H"
    survey = prepared("abundance", tables)
    assert survey.years == [2022, 2023, 2024]
    assert "No wild fish was caught in 2024" in " ".join(survey.warnings)


def test_years_without_an_origin_are_named_unless_only_stocked_fish_are_noted():
    tables = half_stocked()
    fish = tables["captures"]

    def doubts(blank):
        captures = fish.assign(origin=fish["origin"].mask(blank, ""))
        warnings = prepared("abundance", tables | {"captures": captures}).warnings
        return [text for text in warnings if kind_of(text) == "stocked"]

    assert "2024 have no origin" in doubts(fish["year"] == 2024)[0]
    assert not doubts(fish["origin"] == "W")


def test_a_recapture_without_an_origin_takes_that_of_the_marks():
    rows = [("A1", False, "H"), ("A2", False, "W"), ("A1", True, ""), *[("", True, "")] * 4]
    rows += [("", False, "W"), ("", False, "W"), ("", False, "H")]
    captures = pd.DataFrame(rows, columns=["tag", "recapture", "origin"]).assign(year=2020)
    stocked = origins(as_tables({"captures": captures}).table("captures")) == "stocked"
    assert stocked.iloc[2]
    assert stocked.iloc[3:7].sum() == 2


def test_a_survey_without_stocked_fish_is_as_it_would_be_without_the_column():
    tables = simulate_faults(Faults(years=2))
    assert make_request("abundance", tables, {"origin": "wild"}) == make_request(
        "abundance", tables, {}
    )
    with pytest.raises(ValueError, match="no brook trout is recorded as stocked"):
        make_request("abundance", tables, {"origin": "stocked"})


def test_the_other_analyses_of_captures_take_wild_fish_too():
    tables = half_stocked()
    wild = tables["captures"].query("origin == 'W'")
    assert prepared("multisession", tables, min_length_mm=0).caught.sum() == len(wild)
    index = make_request("count-abundance", as_tables(tables), {"stage_edges": "none"})
    assert catches(index.tables, index.settings, ["all"], index.settings.origin)[0][
        "fish"
    ].sum() == len(wild)
    aged = simulate_aged_fish(fish=60)["captures"]
    aged["origin"] = np.where(np.arange(len(aged)) % 2, "H", "W")
    growth = prepared("growth", {"captures": aged})
    assert len(growth.fish) == len(aged) / 2
    assert kind_of(growth.warnings[0]) == "origin"
