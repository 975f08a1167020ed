"""Fitting the simulated example gives what the reports found."""

import pytest

from thalweg.models import fit


def test_rainbow_trout_density_and_trend():
    assert fit("abundance").value("mean_density", size_class="all").median == pytest.approx(
        883, rel=0.15
    )
    trend = fit("trend", size_class=">250", last_year=2021)
    assert trend.value("percent_per_year").median == pytest.approx(-3.1, abs=0.9)


def test_the_share_of_rainbow_trout_that_carseland_takes():
    null, models = fit("entrainment"), fit("entrainment", covariate="all")
    by_year = null.rows("proportion")["median"]
    assert null.value("mean_proportion").median == pytest.approx(0.084, rel=0.2)
    assert [by_year.min(), by_year.max()] == pytest.approx([0.04, 0.25], rel=0.2)
    assert null.value("sigma").median == pytest.approx(0.78, rel=0.25)
    assert models.value("effect", covariate="CQ_4-10").median == pytest.approx(0.75, rel=0.25)
    assert models.table("covariates")["CQ_4-10"].mean() == pytest.approx(19.6, abs=0.05)


def test_the_share_of_brown_trout():
    share = fit("entrainment", species="BNTR").value("mean_proportion")
    assert share.median == pytest.approx(0.021, rel=1 / 3)
