"""A district's one-pass survey: its model, its grades, and England's export."""

import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, command, holds, quietly
from scipy import stats
from scipy.special import expit

from thalweg.data.kinds.grade_units import grade_unit
from thalweg.data.reading.national_grids import british_metres
from thalweg.data.simulate.district import simulate_district
from thalweg.models import fit
from thalweg.models.network.guesses import effects_of
from thalweg.models.network.readout import poor_years, year_index
from thalweg.models.series.sources import trend_sources
from thalweg.models.survey.textbook import carle_strub


def case(shared, name):
    return quietly(shared / "cases" / "district" / f"{name}.csv")


def test_the_likelihood_equals_scipys():
    tables = dict(simulate_district(sites_a_year=9, years=4).tables)
    at_one_site = tables["captures"]["site"] == "S2"
    tables["captures"] = tables["captures"].assign(
        count=tables["captures"]["count"].mask(at_one_site, 0)
    )
    network, model = built("network", tables)
    at, rows, found, plain = effects_of(network), network.rows, [], []
    names = ("site_effect", "stream_year", "visit_cv", "logit_suitable", "visit_capture")
    for seed in (0, 1):
        logp, site, cell, cv, suitable, logits = at_a_point(
            model, *names, likelihood=["first_passes", "later_passes"], seed=seed
        )
        mean = np.exp(site[at["site"].of_visit] + cell[at["cell"].of_visit]) * rows["effort"]
        chances = pd.Series(
            stats.nbinom.pmf(rows["count"], cv**-2, 1 / (1 + mean * cv**2)), rows.index
        )
        by_site = expit(suitable) * chances.groupby(rows["place"]).prod()
        by_site += expit(-suitable) * ~rows["held"].groupby(rows["place"]).first()
        total = np.log(by_site).sum()
        for catches, p in zip(
            network.visits.catches[network.visits.depleted], expit(logits), strict=True
        ):
            shares = p * (1 - p) ** np.arange(3)
            total += stats.multinomial.logpmf(catches, catches.sum(), shares / shares.sum())
        found.append(logp)
        plain.append(total)
    # The model leaves out the terms that hold no parameter.
    assert found[0] - found[1] == pytest.approx(plain[0] - plain[1])


@pytest.mark.parametrize("design", ["fixed", "rotating", "new"])
def test_a_fall_and_the_fish_at_each_visit_are_recovered(design):
    district = simulate_district(3, design, slope=-0.12)
    result = fit("network", district.tables)
    assert result.converged
    assert holds(result, "slope", -0.12)
    assert holds(result, "capture", expit(0.2))
    visits = result.table("visits").merge(
        district.truth, on=["site", "year"], suffixes=("", "_true")
    )
    assert (
        0.88 <= visits["fish_true"].between(visits["fish_lower"], visits["fish_upper"]).mean() < 1
    )
    assert (visits["fish_lower"] >= visits["caught"]).all()
    assert any("new sites are like the old" in text for text in result.warnings) == (
        design == "new"
    )


def test_devon_has_the_known_answers(shared, tmp_path):
    devon = shared / "real" / "devon"
    assert (
        command("fit", "network", devon, "--set", "species=Atlantic salmon", "--out", tmp_path) == 0
    )
    visits, status = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("visits", "status"))
    assert visits["passes"].value_counts(dropna=False).tolist() == [243, 64, 19]
    assert (visits["first_pass"].sum(), visits.query("first_pass > 0")["site"].nunique()) == (
        9685,
        57,
    )
    assert visits.loc[visits["passes"].isna(), "per_100m2"].isna().all()
    assert status.loc[status["site"].isna(), "stream"].sort_values().tolist() == ["Dart", "Exe"]

    salmon = fit("network", quietly(devon), species="Atlantic salmon")
    worst = year_index(salmon, "Exe").sort_values("median").iloc[0]
    assert (worst["year"], worst["median"] < 0.6, worst["upper"] < 1) == (2023, True, True)
    assert worst["plain"] == pytest.approx(0.27, abs=0.08)
    assert poor_years(salmon)[["stream", "year"]].iloc[0].tolist() == ["Exe", 2023]
    trout = fit("network", quietly(devon), species="BNTR")
    assert trout.table("visits")["first_pass"].sum() == 14_926
    assert year_index(trout)["median"].between(0.8, 1.3).all()


def test_carle_strub_is_the_agencys_own(shared):
    rows = pd.read_csv(shared / "real" / "devon" / "exe.csv").dropna(subset=["RUN3", "SPCSNO"])
    ours = [carle_strub(own) for own in rows[["RUN1", "RUN2", "RUN3"]].to_numpy()]
    assert len(ours) > 20
    assert np.mean(ours == rows["SPCSNO"]) > 0.9


def test_without_a_chance_of_capture_the_answer_is_an_index():
    tables = simulate_district(slope=-0.15).tables
    one_pass = {
        "captures": tables["captures"].query("`pass` == 1"),
        "sites": tables["sites"].assign(passes=1),
    }
    index, known = fit("network", one_pass), fit("network", tables)
    assert not index.has("capture")
    assert index.table("visits")["per_km"].isna().all()
    assert index.value("slope").median == pytest.approx(known.value("slope").median, abs=0.005)
    assert "catch" in fit("trend", one_pass).settings["unit"]


def test_one_depletion_gives_a_sound_index_and_wide_limits(shared):
    result = fit("network", case(shared, "one_depletion_visit"))
    assert result.converged
    assert any("densities are rough" in text for text in result.warnings)


def test_sites_keep_their_names_and_namesakes_are_told_apart(shared):
    visits = fit("network", case(shared, "named_sites")).table("visits")
    assert (visits["name"] != visits["site"]).all()
    assert visits[["latitude", "area_100m2"]].notna().all(axis=None)
    assert case(shared, "one_name_three_streams")["abundance"]["stream"].nunique() == 3


def test_a_site_is_graded_in_the_agencys_own_unit():
    district = simulate_district()
    grades = pd.DataFrame({"grade": ["Poor", "Good"], "at_least": [0, 150], "unit": "per 300 m"})
    visits = (
        fit("network", {**district.tables, "grades": grades}).table("visits").query("caught > 0")
    )
    assert ((visits["grade"] == "Good") == (visits["per_km"] >= 500)).mean() > 0.98
    assert visits["grade_chance"].between(0.5, 1).all()
    assert visits["grade_chance"].min() < 0.7


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("first pass per 100 m²", ("per_100m2", True, 1)),
        ("fish/mile", ("per_km", False, 0.6214)),
        ("lb per acre", ("kg_per_ha", False, 1.1209)),
    ],
)
def test_the_units_of_grades(text, unit):
    assert grade_unit(text)[:2] == unit[:2]
    assert grade_unit(text).factor == pytest.approx(unit[2], abs=1e-3)


def test_a_british_grid_reference():
    assert british_metres("SS 920 350") == (292_000, 135_000)


def test_rivers_that_are_fished_in_full_keep_their_model(shared):
    for tables in (quietly(), quietly(shared / "real" / "madison_varney")):
        assert "network" not in trend_sources(tables, None)


@pytest.mark.parametrize("years", [1, 2])
def test_a_districts_first_years_are_a_districts(years):
    tables = simulate_district(3, "new", sites_a_year=100, years=years, streams=2).tables
    assert (tables["sites"].groupby(["stream", "year"])["passes"].max() > 1).all()
    assert "network" in trend_sources(tables, None)
