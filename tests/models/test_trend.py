from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, near, prepared, read
from scipy import stats

from thalweg.data import read_tables
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.models import fit
from thalweg.models.series.annual import Annual, from_values
from thalweg.models.series.line import MOST_AUTOCORRELATION, draw_line
from thalweg.models.series.status import judge, status_of
from thalweg.models.trend import trend_model, trend_tuned
from thalweg.models.trend.trend import TrendSettings

PRIORS = TrendSettings().slope_prior_sd, TrendSettings().sigma_prior_sd


def test_likelihood_equals_scipy_and_keeps_gaps_between_years():
    tables = simulate_abundance(years=[2000, 2001, 2007, 2015])
    _, model = built("trend", tables)
    logp, level, slope, sigma = at_a_point(model, "level", "slope", "sigma")
    line = level + slope * (np.array([2000, 2001, 2007, 2015]) - 2005.75)
    observed = np.log(tables["abundance"]["density"])
    assert logp == pytest.approx(stats.norm.logpdf(observed, line, np.hypot(sigma, 0.25)).sum())


def test_the_tuned_form_has_the_density_of_the_plain_one_where_errors_are_linked():
    data = prepared("trend", simulate_abundance(years=[2000, 2001, 2007, 2015]))
    linked = replace(data.chosen, covariance=data.chosen.covariance + 0.03)
    plain, tuned = (
        at_a_point(form.of_estimates(replace(data, chosen=linked)))[0]
        for form in (trend_model, trend_tuned)
    )
    assert tuned == pytest.approx(plain)


def test_counts_are_negative_binomial_with_effort_as_an_offset():
    text = "year,redds,effort\n2000,12,2\n2001,0,1\n2004,7,3\n2005,,3\n2007,3,2"
    _, model = built("trend", read(text))
    logp, level, slope, sigma = at_a_point(model, "level", "slope", "sigma")
    mean, size = np.exp(level + slope * np.array([-3, -2, 1, 4])) * [2, 1, 3, 2], sigma**-2
    plain = stats.nbinom.logpmf([12, 0, 7, 3], size, size / (size + mean)).sum()
    assert logp == pytest.approx(plain)


def test_recovers_the_slope_of_small_counts():
    rng, years = np.random.default_rng(3), np.arange(1960, 2020)
    counts = rng.poisson(rng.gamma(11, 8 * np.exp(-0.05 * (years - 1960)) / 11))
    result = fit("trend", {"counts": pd.DataFrame({"year": years, "count": counts})})
    assert (counts == 0).sum() > 10
    assert result.converged
    assert near(result, "slope", -0.05, 2.5)
    assert near(result, "recent_slope", -0.05, 2.5)


@pytest.mark.parametrize(
    ("stream", "slope"),
    [("Elk Creek", -0.082), ("Goat Creek", -0.074), ("Lost Creek (South)", 0.009)],
)
def test_the_swans_redds_give_the_known_slopes(shared, stream, slope):
    tables = read_tables(shared / "real" / "swan_bull_trout_redds.csv")
    result = fit("trend", tables, stream=stream, first_year=2000)
    assert result.value("slope").median == pytest.approx(slope, abs=0.003)
    assert any("an index" in warning for warning in result.warnings)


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


def test_the_autocorrelated_line_equals_importance_sampling_with_scipy():
    years, logs = (
        np.array([2000, 2001, 2002, 2005, 2006, 2010]),
        np.array([5, 5.3, 5.2, 4.4, 4.5, 4.6]),
    )
    rng, errors = np.random.default_rng(0), 0.01 * np.eye(6) + 0.005
    line = draw_line(years.astype(float), logs, errors, (0.1, 0.5), 40_000, rng)
    sigma, rho = np.abs(rng.normal(0, 0.5, 6000)), rng.uniform(0, MOST_AUTOCORRELATION, 6000)
    slope, time = rng.normal(0, 0.1, 6000), years - years.mean()
    weights = [
        stats.multivariate_normal.pdf(
            logs - logs.mean(), b * time, 100 + s**2 * r ** np.abs(time[:, None] - time) + errors
        )
        for b, s, r in zip(slope, sigma, rho, strict=True)
    ]
    plain = np.average([slope, sigma, rho], axis=1, weights=weights)
    drawn = np.mean([line.slope, line.sigma, line.autocorrelation], axis=1)
    assert drawn == pytest.approx(plain, rel=0.05)


def test_recovers_autocorrelation_and_widens_the_slope():
    tables = simulate_abundance(2, range(1920, 2020), 700, -0.01, 0.3, 0.1, autocorrelation=0.6)
    result = fit("trend", tables)
    assert near(result, "autocorrelation", 0.6, 2.5)
    assert near(result, "slope_autocorrelated", -0.01, 2.5)
    assert result.draws("slope_autocorrelated").std() > 1.4 * result.draws("slope").std()


def test_a_run_of_poor_years_is_not_called_a_fall():
    counts = [130, 150, 160, 145, 120, 100, 80, 70, 68, 75, 88, 100]
    result = fit(
        "trend",
        {"abundance": pd.DataFrame({"year": range(2000, 2012), "density": counts, "cv": 0.05})},
    )
    assert result.value("slope").upper < 0
    assert status_of(result).verdict != "falling"


def test_gerrards_five_year_forecasts_from_twelve_years_hold(shared):
    days = (
        pd.read_csv(shared / "real" / "kootlake_gerrard.csv").set_index("Year")["FishDays"].dropna()
    )
    rng, held = np.random.default_rng(0), []
    for later, observed in days.loc[days.index[0] + 16 :].items():
        past = days.loc[later - 16 : later - 5]
        years = from_values(past.index.to_series(), past, 0 * past)
        courses = judge(Annual(years, np.zeros((len(past),) * 2), [])).level
        forecast = courses.outlook(np.array([later - past.index[-1]]), rng)
        held.append(0.025 < np.mean(forecast < np.log(observed)) < 0.975)
    assert len(held) > 40
    assert np.mean(held) >= 0.85


def test_a_hindcast_knows_nothing_of_later_years():
    frame = simulate_abundance(years=range(2000, 2014))["abundance"][["year", "density"]].assign(
        cv=0.1
    )
    crashed = frame.assign(density=frame["density"].where(frame["year"] < 2009, 1))
    plain, other = (fit("trend", {"abundance": f}).table("hindcasts") for f in (frame, crashed))
    assert plain["from_year"].tolist() == [2005, 2006, 2007, 2008]
    assert other["median"].tolist() == pytest.approx(plain["median"].tolist(), rel=0.1)
    assert (other["observed"] < other["lower"]).all()


def test_reweighting_for_other_priors_agrees_with_refitting():
    tables = simulate_abundance(years=range(2000, 2008), slope=-0.1)

    def fitted(times):
        return fit("trend", tables, slope_prior_sd=0.04 * times, sigma_prior_sd=times, draws=4000)

    row = fitted(1).table("prior_sensitivity").set_index("quantity").loc["slope"]
    assert row["wider_median"] < row["narrower_median"] - 0.004
    for prior, times in (("wider", row["power"] ** 0.5), ("narrower", row["power"] ** -0.5)):
        assert row[f"{prior}_median"] == pytest.approx(
            fitted(times).value("slope").median, abs=0.002
        )
