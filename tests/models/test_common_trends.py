import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, near, prepared, read, workbook
from scipy import stats
from scipy.spatial.distance import pdist, squareform

from thalweg.data import read_tables
from thalweg.data.simulate.series import SIGMA, SIGMA_TREND, simulate_series
from thalweg.models import fit
from thalweg.models.common_trends.common_trends_model import long_term_distances
from thalweg.models.common_trends.ordination import nmds
from thalweg.models.common_trends.readings import summaries


def test_likelihood():
    series, model = built("common-trends", simulate_series())
    logp, fitted, sigma = at_a_point(model, "fitted", "sigma", likelihood=["values"])
    plain = stats.norm.logpdf(series.values, fitted, sigma) + 0.5 * np.log(2 * np.pi)
    assert logp == pytest.approx(np.nansum(plain))


def test_recovers_the_reports_parameters():
    result = fit("common-trends", simulate_series(1, 20, 6), trends=6, standardise=False)
    assert result.converged
    assert near(result, "sigma_trend", SIGMA_TREND, 2.5)
    assert near(result, "sigma", SIGMA, 2.5)


def test_lake_washington_by_year(shared):
    monthly = pd.read_csv(shared / "real" / "lakeWAplanktonTrans.csv")
    result = fit(
        "common-trends",
        {"series": monthly.drop(columns="Month").groupby("Year").mean().reset_index()},
    )
    assert result.converged
    # The lake's recovery from sewage: phosphorus and blue-green algae fell together.
    courses = result.posterior["fitted"].median(("chain", "draw")).to_pandas()
    assert courses["TP"].corr(courses["Bluegreens"]) > 0.8


def test_a_mirror_image_is_at_no_distance():
    wave = np.sin(np.arange(9.0))
    distance = long_term_distances(np.column_stack([wave, -wave, wave + 1])[None])[0]
    assert distance[0, 1:] == pytest.approx([0, 1], abs=1e-7)


def test_nmds_keeps_the_order_of_distances_that_fit_a_plane():
    distances = pdist(np.random.default_rng(0).random((12, 2))) ** 3
    points = nmds(squareform(distances))
    assert points["stress"][0] < 0.02
    assert stats.spearmanr(pdist(points[["x", "y"]]), distances).statistic > 0.99


def test_constant_and_short_series_are_left_out_and_named():
    frame = simulate_series()["series"].assign(
        Flat=3.0, Short=lambda f: f["Variable 1"].where(f["year"] < 2003)
    )
    series = prepared("common-trends", {"series": frame.query("year != 2008")})
    assert [warning.split(": ")[1] for warning in series.warnings] == ["Short.", "Flat."]
    assert series.values.loc[2008].isna().all()
    with pytest.raises(ValueError, match="there are 1"):
        prepared("common-trends", {"series": frame[["year", "Variable 1", "Flat"]]})


@pytest.mark.parametrize("saved", ["csv", "xlsx"])
def test_quarterly_summaries_by_hand(saved):
    hours = pd.date_range("2019-07-01", "2020-03-31 18:00", freq="6h")
    frame = pd.DataFrame(
        {
            "Date": hours,
            "Flow (m3/s)": np.resize([100, 104], len(hours)),
            "Temp": 1.0 * hours.quarter,
        }
    )
    frame.loc[frame["Date"].between("2020-01-10", "2020-01-20"), "Temp"] = np.nan
    frame = frame.iloc[::-1]
    content = (
        frame.to_csv(index=False)
        if saved == "csv"
        else workbook(Data=[list(frame), *frame.to_numpy().tolist()])
    )
    series = (
        summaries(read(content, f"gauge.{saved}").table("river_readings"), True)[0].stack().dropna()
    )
    assert series.to_dict() == {
        (year, f"{name}, {quarter}"): value
        for year, quarter, temperature in (
            (2019, "Jul–Sep", 3),
            (2020, "Oct–Dec", 4),
            (2020, "Jan–Mar", None),
        )
        for name, value in (("Flow", 102), ("Flow change", 4), ("Temperature", temperature))
        if value
    }


def test_monthly_readings_are_read_as_they_come(shared):
    tables = read_tables(shared / "real" / "lakeWAplanktonTrans.csv")
    series = prepared("common-trends", tables, readings_by="year", standardise=False)
    first_year = tables["river_readings"].query("year == 1962")
    assert series.values.loc[1962, "TP"] == pytest.approx(first_year["TP"].mean())


def test_readings_whose_step_changes_keep_their_means():
    days, hours = (
        pd.date_range("2001", "2003-12-31"),
        pd.date_range("2004", "2004-12-31 23:00", freq="h"),
    )
    frame = pd.DataFrame({"date": days.append(hours).strftime("%Y-%m-%d %H:%M"), "flow_m3s": 5.0})
    frame["temp"] = np.where(frame["date"].str.endswith("-01 00:00"), 9, np.nan)
    series = summaries(
        read(frame.to_csv(index=False), "logger.csv").table("river_readings"), False
    )[0]
    assert series.count().to_dict() == {"Flow": 4, "Flow change": 3, "Temperature": 4}
