import numpy as np
import pandas as pd
import pytest
from helpers import command, holds, near, prepared, read

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate.explaining import simulate_drivers
from thalweg.models import fit
from thalweg.models.drivers.drivers_model import fit_years, more_years


def links(result):
    rows = result.table("drivers").query("verdict == 'link'")
    return set(zip(rows["covariate"], rows["lag"], strict=True))


def test_a_real_effect_is_found_at_its_lag_and_forecasts_better():
    result = fit("drivers", simulate_drivers(seed=2))
    assert links(result) == {("flow", 1)}
    assert holds(result, "effect", 0.3, covariate="flow", lag=1)
    assert holds(result, "slope_with", -0.03, covariate="flow", lag=1)
    strongest = result.table("drivers").iloc[0]
    assert (strongest["poor_when"], strongest["forecasts_better"]) == ("under", True)
    assert -0.55 < strongest["change"] < -0.25
    assert len(result.table("drivers")) == 12


@pytest.mark.parametrize("sites", [1, 30])
def test_things_that_merely_drift_together_are_seldom_linked(sites):
    rivers = (simulate_drivers(s, effect=0, sites=sites, autocorrelation=1) for s in range(10))
    assert sum(bool(links(fit("drivers", river))) for river in rivers) <= 1


def test_one_wild_year_makes_no_link():
    rng, years = np.random.default_rng(0), np.arange(2000, 2020)
    flood = years == 2010
    tables = {
        "abundance": pd.DataFrame(
            {"year": years, "fish per km": rng.lognormal(6 - 2 * flood, 0.1)}
        ),
        "covariates": pd.DataFrame({"year": years, "peak": rng.normal(50 + 400 * flood, 5)}),
    }
    result = fit("drivers", tables)
    assert result.value("effect", covariate="peak", lag=0).upper < 0
    assert links(result) == set()


def test_two_steps_are_a_coincidence_but_repeated_floods_are_a_link():
    rng, years = np.random.default_rng(0), np.arange(2000, 2025)
    for yes, expected in ((years >= 2012, set()), (years % 4 == 1, {("event", 0)})):
        fish = pd.DataFrame({"year": years, "fish per km": rng.lognormal(6 - 0.8 * yes, 0.1)})
        text = pd.DataFrame({"year": years, "event": np.where(yes, "Yes", "No")}).to_csv(
            index=False
        )
        result = fit("drivers", {"abundance": fish, **read(text, "covariates.csv")})
        assert links(result) == expected
        assert any("only through one year or one step" in w for w in result.warnings) != bool(
            expected
        )


def test_a_forecast_opens_on_the_covariates_recent_values():
    rng, years = np.random.default_rng(0), np.arange(2000, 2025)
    heat = 14 + 0.15 * (years - 2000) + rng.normal(0, 0.5, 25)
    tables = {
        "abundance": pd.DataFrame(
            {"year": years, "fish per km": rng.lognormal(11 - 0.3 * heat, 0.05)}
        ),
        "covariates": pd.DataFrame({"year": years, "heat": heat}),
    }
    strongest = fit("drivers", tables).table("drivers").iloc[0]
    assert (strongest["lag"], strongest["for_the_forecast"]) == (
        0,
        pytest.approx(np.median(heat[-3:])),
    )


def test_a_forecast_knows_nothing_of_its_own_year_or_later_ones():
    data = prepared("drivers", simulate_drivers())
    trial, before = data.trials[1], np.arange(25) < 15
    ahead = [data.annual.years["year"].iloc[15], trial.standardised[15]]
    first = fit_years(data.series, trial.standardised[:, None], before, ahead)
    data.series.logs[~before] += 3
    again = fit_years(data.series, trial.standardised[:, None], before, ahead)
    assert again.mean == pytest.approx(first.mean)


def test_more_years_are_needed_with_more_noise_and_more_trials():
    assert more_years(0.02, 20, 12) == 0
    assert 0 < more_years(0.08, 12, 3) < more_years(0.08, 12, 12) < more_years(0.12, 12, 12)


def test_santa_cruz(shared, tmp_path):
    folder, flow = shared / "real" / "santa_cruz", {"covariate": "log_june_flow", "lag": 0}
    tables = read_tables(folder)
    large, total = fit("drivers", tables, size_class=">75"), fit("drivers", tables)
    assert links(large) == {("log_june_flow", 0)}
    assert near(large, "effect", 0.23, **flow)
    assert links(total) == set()
    assert near(total, "effect", -0.03, **flow)
    assert command("fit", "drivers", folder, "--set", "size_class=>75", "--out", tmp_path) == 0
    written = pd.read_csv(tmp_path / "drivers.csv")
    assert written.iloc[0].tolist() == ["log_june_flow", 0, "link", 23]


def daily(first_year=2008):
    days = pd.date_range(f"{first_year}-01-01", "2020-12-31")
    return pd.DataFrame({"date": days, "flow_m3s": 100.0 + days.year - 2000, "temperature": 10.0})


def candidates(readings, **settings):
    fish = pd.DataFrame({"year": range(2010, 2021), "fish per km": np.arange(11) % 3 + 50})
    data = prepared("drivers", {"abundance": fish, "river_readings": readings}, **settings)
    return {trial.candidate.name: trial.candidate.values for trial in data.trials}


def test_seasons_are_read_from_daily_readings():
    readings = daily()
    day = readings["date"]
    readings.loc[day.between("2015-08-01", "2015-08-07"), ["flow_m3s", "temperature"]] = 2, 21
    readings.loc[day.between("2016-12-10", "2016-12-16"), "flow_m3s"] = 3
    readings.loc[day == "2012-05-20", "flow_m3s"] = 900
    found = candidates(readings[~day.between("2018-07-01", "2018-07-20")])
    assert found["Summer low flow"][2015] == pytest.approx(2)
    assert found["Winter low flow"][2017] == pytest.approx(3)
    assert (found["Spring peak flow"][2012], found["Warm days"][2015]) == (900, 7)
    assert 2018 not in found["Summer low flow"]
    assert candidates(readings, southern=True)["Winter low flow"][2015] == pytest.approx(2)


def test_a_stream_takes_its_own_covariates():
    rows = [(s, y, 20 + y % 3) for s in ("Elk", "Goat") for y in range(2010, 2020)]
    counts = pd.DataFrame(rows, columns=["stream", "year", "count"])
    covariates = counts.drop(columns="count").assign(snow=[*range(10), *range(100, 120, 2)])
    tables = {"counts": counts, "covariates": covariates}
    assert prepared("drivers", tables, stream="Goat").trials[0].candidate.values[2011] == 102
    of_region = prepared("drivers", tables).trials[0].candidate
    assert (of_region.unit, of_region.values[2011]) == (
        "SDs",
        pytest.approx(-3.5 / np.std(range(10), ddof=1)),
    )


def test_trend_says_that_it_passes_over_covariates_and_drivers_that_it_needs_them():
    tables = simulate_drivers()
    assert any("covariates table plays no part" in text for text in fit("trend", tables).warnings)
    alone = as_tables({"abundance": tables["abundance"]})
    assert not any("covariates" in text for text in fit("trend", alone).warnings)
    with pytest.raises(ValueError, match="covariates"):
        fit("drivers", alone)


def test_a_covariate_that_cannot_be_tried_is_named():
    own = read(
        "year,steady,short\n"
        + "".join(f"{y},1,{y if y > 2021 else ''}\n" for y in range(2000, 2025)),
        "covariates.csv",
    )
    tables = dict(simulate_drivers())
    tables["covariates"] = tables["covariates"].merge(
        own["covariates"][["year", "steady", "short"]]
    )
    warnings = " ".join(fit("drivers", tables).warnings)
    assert "“steady” is not tried" in warnings
    assert "“short” is not tried" in warnings
