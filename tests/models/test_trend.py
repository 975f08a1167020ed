import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, near, prepared, read
from scipy import stats

from thalweg.data.simulate.trend import simulate_abundance
from thalweg.models import fit
from thalweg.models.trend.sensitivity import power


def test_likelihood_equals_scipy_and_keeps_gaps_between_years():
    tables = simulate_abundance(years=[2000, 2001, 2007, 2015])
    _, model = built("trend", tables)
    logp, level, slope, sigma = at_a_point(model, "level", "slope", "sigma")
    line = level + slope * (np.array([2000, 2001, 2007, 2015]) - 2005.75)
    observed = np.log(tables["abundance"]["density"])
    assert logp == pytest.approx(stats.norm.logpdf(observed, line, np.hypot(sigma, 0.25)).sum())


def test_recovers_known_parameters():
    result = fit("trend", simulate_abundance(1, years=range(1940, 2020), slope=-0.02))
    assert result.converged
    assert near(result, "slope", -0.02, 2.5)
    assert near(result, "sigma", 0.32, 2.5)
    assert result.value("slope").upper < -0.01


def test_cahills_estimates_match_numerical_integration():
    result = fit("trend", abundance_source="table")
    assert result.converged
    assert result.value("slope").median == pytest.approx(-0.123, abs=0.003)
    assert result.value("slope")[1:] == pytest.approx((-0.263, 0.018), abs=0.012)
    assert result.value("sigma").median == pytest.approx(0.51, abs=0.015)


def test_cahills_estimates_to_2008_match_numerical_integration():
    slope = fit("trend", abundance_source="table", last_year=2008).value("slope")
    assert slope.median == pytest.approx(-0.061, abs=0.005)
    assert slope[1:] == pytest.approx((-0.287, 0.175), abs=0.035)


def test_limits_sd_and_cv_give_the_same_error():
    text = (
        "year,density,lower,upper,sd,cv\n2001,100,67.83,147.43,,\n2002,100,,,20,\n2003,100,,,,0.2"
    )
    assert prepared("trend", read(text)).used["log_sd"].tolist() == pytest.approx(
        [0.198] * 3, abs=1e-3
    )


def test_estimates_without_errors_are_flagged():
    data = prepared("trend", read("year,density\n2001,9\n2002,8\n2003,7"))
    assert "taken as exact" in data.warnings[0]


def test_the_published_slope_projects_to_86_and_73_percent():
    result = fit("trend", simulate_abundance(sigma=0.001, log_sd=0.002))
    assert result.rows("projection")["median"].tolist() == pytest.approx([0.86, 0.73], abs=0.006)


def test_every_window_agrees_with_numerical_integration():
    windows = (
        fit("trend", abundance_source="table")
        .table("windows")
        .set_index(["first_year", "last_year"])
    )
    slopes = np.log1p(windows[["median", "lower", "upper"]])
    assert slopes.loc[2003, 2013].tolist() == pytest.approx([-0.123, -0.263, 0.018], abs=0.003)
    assert slopes.loc[2003, 2008].tolist() == pytest.approx([-0.061, -0.287, 0.175], abs=0.01)
    assert len(windows) == 15


def test_leaving_out_the_last_year_is_the_window_without_it():
    result = fit("trend", abundance_source="table")
    window = result.table("windows").query("first_year == 2003 and last_year == 2012")
    assert result.table("left_out")["median"].iloc[-1] == pytest.approx(window["median"].item())


def test_the_chance_of_detection_agrees_with_simulated_regressions():
    none, years = pd.DataFrame({"year": [], "log_sd": []}), np.arange(1, 21)
    logs = np.log(0.97) * years + np.random.default_rng(0).normal(0, 0.5, (20_000, 20))
    detected = np.polyfit(years, logs.T, 1)[0] < -1.96 * 0.5 / np.sqrt(20 * years.var())
    assert power(none, 0.3, np.array([0.4]), 0.03)[20] == pytest.approx(detected.mean(), abs=0.01)
