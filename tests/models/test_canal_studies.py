import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, holds, near
from scipy import stats

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.canals import simulate_canal_study
from thalweg.models import fit
from thalweg.models.entrainment.covariates import covariates_for
from thalweg.models.entrainment.length_frequencies import corrected_counts
from thalweg.models.entrainment.study_design import SCENARIOS, tag_study_cv, tags_needed


def gauge(station, start, end, flow):
    return pd.DataFrame({"station": station, "date": pd.date_range(start, end), "flow_m3s": flow})


def covariates(*gauges):
    canals = pd.DataFrame(
        {"canal": ["C"], "canal_stations": "NEW|OLD", "river_stations": "NEW|OLD+WEIR"}
    )
    return covariates_for(as_tables({"flows": pd.concat(gauges), "canals": canals}), "c")


def test_covariates_equal_a_hand_calculation_across_a_leap_year_and_a_change_of_gauge():
    found = covariates(
        gauge("OLD", "2004-02-28", "2004-03-01", 5),
        gauge("OLD", "2004-04-01", "2004-04-30", 0.2),
        gauge("OLD", "2004-05-01", "2004-07-31", 10),
        gauge("NEW", "2004-07-01", "2004-09-30", 20),
        gauge("NEW", "2004-10-01", "2004-10-31", 0),
        gauge("WEIR", "2004-01-01", "2004-12-31", 100),
    ).values.loc[2004]
    season, summer = (61 * 10 + 92 * 20) / 153, (30 * 10 + 62 * 20) / 92
    expected = {
        "CQ_4-10": season,
        "CQ_6-8": summer,
        "CQ_8-10": 20,
        "BQ_4-10": 100 + season,
        "BQ_6-8": 100 + summer,
    }
    expected |= {
        "BQ_8-10": 120,
        "CBQ_4-10": season / (100 + season),
        "CBQ_6-8": summer / (100 + summer),
    }
    expected |= {"CBQ_8-10": 1 / 6, "DoD_Tot": 3 + 153, "DoD_Jun": 3 + 31, "DoD_Sep15": 15}
    assert found.to_dict() == pytest.approx(expected)


def test_a_seasonal_gauges_winter_is_not_missing_but_a_gap_in_its_season_is():
    found = covariates(
        *(gauge("NEW", f"{year}-04-20", f"{year}-10-10", 20) for year in (2001, 2002)),
        gauge("NEW", "2003-04-20", "2003-06-30", 20),
        gauge("NEW", "2003-07-25", "2003-10-10", 20),
        gauge("NEW", "2004-05-25", "2004-10-10", 20),
        gauge("WEIR", "2001-01-01", "2004-12-31", 100),
    )
    assert found.values.index.tolist() == [2001, 2002]
    assert found.incomplete == (2003, 2004)


def test_the_examples_flows_have_the_published_means():
    means = [
        covariates_for(read_tables(), canal).values["CQ_4-10"].mean()
        for canal in ("Carseland", "Western")
    ]
    assert means == pytest.approx([19.6, 7.9], abs=0.05)


def test_unmeasured_fish_are_counted_among_the_small_ones():
    lengths = pd.DataFrame({"year": 2020, "length_mm": [100, 150, 300], "count": [30, 20, 10]})
    weights = corrected_counts(lengths, pd.DataFrame({"year": [2020], "salvage": [510]}))
    assert weights.tolist() == [300, 200, 10]


def test_tag_study_cv_gives_the_reports_figures_and_the_full_one_a_simulations():
    assert [tag_study_cv(1000, 0.1, 0.1), tag_study_cv(1000, 0.025, 0.15)] == pytest.approx(
        [0.300, 0.476], abs=5e-4
    )
    rng = np.random.default_rng(0)
    seen = rng.binomial(rng.binomial(1000, 0.9 * 0.1, 200_000), 0.5)
    assert tag_study_cv(1000, 0.1, 0.5, 0.9, full=True) == pytest.approx(
        seen.std() / seen.mean(), rel=0.01
    )
    assert tags_needed(0.3, 0.1, 0.1) == 1000


def test_the_three_tagging_scenarios():
    rates = (
        read_tables()["catch_rates"]
        .query("species == 'RNTR'")
        .groupby("reach")["fish_per_km"]
        .mean()
    )
    assert [round(plan.tagged("RNTR", rates[plan.reach])) for plan in SCENARIOS] == [
        1238,
        2012,
        2412,
    ]


def test_auc_likelihood_equals_scipy():
    study, model = built("canal-auc", simulate_canal_study())
    names = ("total", "peak_day", "spread_days", "residence_days", "shape", "sigma")
    logp, total, peak, spread, stay, shape, sigma = at_a_point(model, *names)
    arrival, surveys = stats.norm(peak, spread), study.surveys
    present = total * (arrival.cdf(surveys["day"]) - arrival.cdf(surveys["day"] - stay))
    plain = stats.norm.logpdf(
        np.log1p(surveys["abundance"]), np.log1p(present), np.hypot(sigma, surveys["log_sd"])
    ).sum()
    assert logp == pytest.approx(
        plain + stats.gamma.logpdf(study.residence_days, shape, scale=stay / shape).sum()
    )


def test_auc_recovers_a_known_total():
    fits = [fit("canal-auc", simulate_canal_study(seed)) for seed in range(5)]
    assert all(result.converged and near(result, "residence_days", 8, 3) for result in fits)
    assert sum(holds(result, "total", 4000) for result in fits) >= 4
    assert fits[0].value("total").upper < 2 * fits[0].value("total").lower
