import numpy as np
import pytest
from helpers import at_a_point, built, near, prepared, read
from scipy import stats

from thalweg.data import read_tables
from thalweg.data.simulate.stock_recruit import simulate_broods
from thalweg.models import fit


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker"])
def test_likelihood_equals_scipy(curve):
    data, model = built("stock-recruit", simulate_broods(curve=curve), curve=curve)
    logp, a, b, sigma = at_a_point(model, "a", "b", "sigma")
    s, r = data.used["spawners"], data.used["recruits"]
    median = a * s * np.exp(-b * s) if curve == "ricker" else a * s / (1 + b * s)
    assert logp == pytest.approx(stats.norm.logpdf(np.log(r), np.log(median), sigma).sum())


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker"])
def test_recovers_known_parameters(curve):
    result = fit("stock-recruit", simulate_broods(3, years=80, curve=curve), curve=curve)
    assert result.converged
    assert all(near(result, q, v, 2.5) for q, v in {"a": 500, "b": 0.005, "sigma": 0.3}.items())
    assert result.value("a").upper < 2 * result.value("a").lower


def test_gerrard_trout_match_numerical_integration():
    result = fit("stock-recruit", read_tables())
    means = result.estimates.set_index("quantity")["mean"]
    assert result.converged
    assert result.settings["exclude_years"] == [2005]
    assert means["a"] == pytest.approx(587, abs=15)
    assert result.value("a")[1:] == pytest.approx((196, 1047), abs=35)
    assert means["b"] == pytest.approx(0.0073, abs=0.0003)
    assert means["sigma"] == pytest.approx(0.699, abs=0.015)
    assert result.value("capacity").median == pytest.approx(87_800, rel=0.02)
    assert result.value("capacity")[1:] == pytest.approx((46_200, 180_400), rel=0.07)


def test_leaving_no_year_out_raises_capacity():
    kept = fit("stock-recruit", exclude_years="none")
    assert kept.table("broods")["used"].all()
    assert kept.value("capacity").median > 1.05 * fit("stock-recruit").value("capacity").median


def test_recruits_on_a_straight_line_leave_capacity_unidentified():
    rows = [f"{2000 + i},{100 * i},{5000 * i + 300 * (-1) ** i}" for i in range(1, 11)]
    result = fit("stock-recruit", read("\n".join(["brood_year,spawners,recruits", *rows])))
    assert any("Capacity is not identified" in warning for warning in result.warnings)
    assert result.value("b").lower > 0


def test_two_years_are_refused():
    tables = read("brood_year,spawners,recruits\n2001,5,9\n2002,6,8\n2003,7,", "broods.csv")
    with pytest.raises(ValueError, match=r"broods\.csv.*rows 2 and 3.*at least three"):
        prepared("stock-recruit", tables)
