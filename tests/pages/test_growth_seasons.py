"""A survey in another season is not shown as poor growth, and "usual" has one meaning."""

import numpy as np
import pandas as pd
import pytest
from helpers import filled, prepared

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.workspaces import workspaces
from thalweg.models.core.cautions import kind_of
from thalweg.pages.overview.answers import Tile

APRIL = -150


def survey(*days_late):
    """A year for each number of days after 15 September, from 2018. Fish grow alike in all."""
    rng, years = np.random.default_rng(0), []
    for year, late in enumerate(days_late, 2018):
        age = np.repeat([1, 2, 3, 4], 15)
        length = rng.normal(550 * -np.expm1(-0.4 * (age + late / 365)), 12).round()
        fish = {
            "age": age,
            "length_mm": length,
            "weight_g": (1e-5 * length**3 * rng.lognormal(0, 0.05, 60)).round(1),
        }
        date = pd.Timestamp(year, 9, 15) + pd.Timedelta(days=late)
        years.append(pd.DataFrame(fish).assign(year=year, date=date, species="RNTR"))
    return {"captures": pd.concat(years, ignore_index=True)}


def about_season(warnings):
    return [text for text in warnings if "differ by season" in text]


def river(*days_late):
    return workspaces.create(f"Surveyed {days_late}", as_tables(survey(*days_late)).all()).id


@pytest.mark.parametrize("analysis", ["growth", "condition", "length-mixture", "summaries"])
def test_an_april_survey_is_warned_of_and_three_weeks_either_way_are_not(analysis):
    any_season = {"season": "all"} if analysis == "summaries" else {}
    (said,) = about_season(prepared(analysis, survey(0, 7, APRIL, -7), **any_season).warnings)
    assert "April 2020, but otherwise around September" in said
    assert kind_of(said) == "weighty"
    assert not about_season(prepared(analysis, survey(-21, 21, -21, 0, -21)).warnings)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_mack_creeks_surveys_from_august_to_october_are_of_one_season(shared):
    tables = read_tables(
        shared / "real" / "mack_creek_cutthroat.csv",
        columns={"length_mm": "length_1_mm", "date": "sampledate"},
    )
    weighed = prepared("condition", tables)
    assert np.ptp(weighed.days) > 50
    assert not about_season(weighed.warnings)


@pytest.mark.parametrize("view", ["length-at-age", "condition"])
def test_a_last_survey_in_april_gets_no_verdict_and_an_earlier_one_is_not_usual(view):
    workspace = river(0, 3, APRIL, -3)
    april = filled("/growth", view=view, workspace=workspace, last_year="2020")
    assert "usual" not in april.answer
    assert Tile("Growth", "/growth", april).standing.word == "Other season"
    assert about_season(april.cautions("alarm"))
    assert about_season(april.fits[0].warnings)
    later = filled("/growth", view=view, workspace=workspace)
    assert later.standing.word == "As usual"
    assert later.cautions("note")[0].endswith("2018 and 2019.")


@pytest.mark.parametrize("view", ["length-at-age", "condition"])
@pytest.mark.parametrize("first_year", ["1999", "2005"])
def test_usual_is_the_mean_of_the_earlier_years_in_the_number_and_the_figure(view, first_year):
    page = filled("/growth", view=view, first_year=first_year)
    points, usual = page.exhibits[0].layers
    assert usual.y[0] == pytest.approx(points.y[:-1].mean(), rel=0.002)
    (said,) = [number.value for number in page.numbers if "usual" in number.label]
    change = float(said.replace("−", "-").removesuffix("%"))
    assert change == pytest.approx(100 * (points.y[-1] / usual.y[0] - 1), abs=0.2)
