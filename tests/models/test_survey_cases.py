"""Surveys that a release got wrong, and a real one with its agency's estimates."""

import json

import pandas as pd
import pytest
from helpers import command, holds, near
from simulated.programs import SurveyPractice, simulate_program

from thalweg.data import read_tables
from thalweg.models import fit

KM_PER_MILE = 1.609344


@pytest.fixture
def case(shared):
    return lambda name: read_tables(shared / "cases" / "surveys" / name)


def all_near(result, quantity, truth, **where):
    rows = result.rows(quantity, **where)
    return (
        result.converged
        and len(rows) > 0
        and ((rows["median"] - truth).abs() < 2.7 * rows["sd"]).all()
    )


def test_two_poor_sites_joining_are_no_decline(case):
    tables = case("sites_change")
    survey, trend = fit("abundance", tables), fit("trend", tables)
    assert all_near(survey, "river_density", 360)
    assert all_near(survey, "density", 600, year=2018)
    assert all_near(survey, "site_density", 600, site="A")
    assert all_near(survey, "site_density", 120, site="F")
    assert survey.rows("site_density", site="F")["year"].tolist() == list(range(2019, 2024))
    assert holds(trend, "slope", 0)
    assert any("river-wide series" in warning for warning in trend.warnings)
    at_one = fit("trend", tables, site="e")
    assert at_one.record.built_on["abundance"].key == survey.record.key
    assert at_one.table("annual")["density"].between(90, 150).all()


def test_whitefish_with_many_recaptures_get_the_full_model(case):
    tables = case("whitefish")
    assert all_near(fit("abundance", tables), "density", 800)
    assert holds(fit("trend", tables), "slope", 0)


@pytest.mark.parametrize(("season", "years"), [(None, 5), ("spring", 2)])
def test_may_is_not_added_to_october(case, season, years):
    result = fit("abundance", case("two_seasons"), season=season)
    assert all_near(result, "density", 600)
    assert len(result.rows("density")) == years
    assert f"Only the {'May' if season else 'October'} surveys" in " ".join(result.warnings)


def test_fish_too_small_to_mark_have_no_estimate(case):
    tables = case("small_fish_unmarked")
    result = fit("abundance", tables)
    assert all_near(result, "density", 700, size_class=">200")
    assert not {"all", "<=200"} & set(result.estimates["size_class"].dropna())
    assert "200 mm and under have no estimate" in result.warnings[0]
    with pytest.raises(ValueError, match="200 mm and under have no estimate"):
        fit("trend", tables, size_class="all")


def test_one_old_tag_does_not_undo_a_year_of_clips(case):
    result = fit("abundance", case("clips_and_old_tags"))
    assert all_near(result, "density", 800)
    assert result.value("density", year=2023).upper < 1200


def test_fish_counted_and_put_back_are_refused(case):
    tables = case("counted_and_put_back")
    with pytest.raises(ValueError, match="cannot be estimated if they were put back"):
        fit("abundance", tables, species="MNWH")
    with pytest.raises(ValueError, match="put back without a mark"):
        fit("abundance", tables, species="MNWH", held_out=False)


def test_multisession_counts_the_untagged_fish_of_the_last_pass(case):
    assert all_near(fit("multisession", case("no_tags_on_last_pass")), "abundance", 1600)


def test_a_creek_is_not_as_long_as_the_bow(case):
    assumed, told = (fit("entrainment", case("short_creek"), **s) for s in ({}, {"reach_km": 20}))
    assert "169 km is assumed" in assumed.warnings[0]
    assert near(told, "mean_proportion", 0.3)
    assert not any("169" in warning for warning in told.warnings)


def test_a_reach_has_a_steady_series_of_its_own():
    tables, truth = simulate_program(SurveyPractice(site_plan="rotate", sites=6, years=6), seed=3)
    upper = ["Site 1", "Site 2", "Site 3"]
    sites = tables["sites"].assign(
        reach=lambda rows: rows["site"].isin(upper).map({True: "Upper", False: "Lower"})
    )
    frames = {"captures": tables["captures"], "sites": sites}
    survey, trend = fit("abundance", frames), fit("trend", frames, reach="upper")
    true = truth[truth["site"].isin(upper)].groupby("year")["density"].mean()
    assert all(
        near(survey, "reach_density", n, 2.7, reach="Upper", year=y, size_class=">250")
        for y, n in true.items()
    )
    assert trend.table("annual")["density"].to_numpy() == pytest.approx(true, rel=0.35)


def test_a_wholesale_move_of_sites_is_not_called_a_decline():
    tables, _ = simulate_program(SurveyPractice(site_plan="replace", years=10), seed=1)
    kept = {
        kind: frame.query("not (site == 'Site 1' and year >= 2019)")
        for kind, frame in tables.items()
    }
    trend = fit("trend", kept)
    assert holds(trend, "slope", 0)
    assert any("No site ties 2014" in warning for warning in trend.warnings)


def test_madison_gives_the_agencys_numbers(shared, tmp_path):
    published, parts = pd.read_csv(shared / "real" / "madison_varney_published.csv"), []
    for species in ("LL", "RB"):
        out, settings = (
            tmp_path / species,
            ("--set", f"species={species}", "--set", "min_length_mm=152"),
        )
        assert (
            command("fit", "abundance", shared / "real" / "madison_varney", *settings, "--out", out)
            == 0
        )
        assert "2007-09-17" in json.loads((out / "fit.json").read_text())["warnings"][0]
        parts.append(
            pd.read_csv(out / "survey_check.csv")
            .query("size_class == '>151'")
            .assign(species=species)
        )
    assert len(pd.read_csv(out / "each_fish.csv")) == 19297
    both = published.merge(pd.concat(parts))
    model, lower, upper, textbook = (
        both[name] * KM_PER_MILE for name in ("model", "model_lower", "model_upper", "textbook")
    )
    assert (model / both["fish_per_mile"]).groupby(both["species"]).median().between(0.9, 1.1).all()
    assert ((lower <= both["upper"]) & (upper >= both["lower"])).sum() >= 34
    assert textbook.to_numpy() == pytest.approx(both["chapman_per_mile"], rel=0.01)
