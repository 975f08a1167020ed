import numpy as np
import pymc as pm
import pytest
from helpers import at_a_point, built, near
from scipy import stats
from scipy.special import expit

from thalweg.data.inputs import as_tables
from thalweg.data.simulate.entrainment import simulate_salvage
from thalweg.models import fit
from thalweg.models.blocks import pooled_normal
from thalweg.models.entrainment import published_curve


def test_likelihood_equals_an_integral_over_abundance():
    frames = dict(simulate_salvage(years=5))
    frames["salvage"].loc[3, "count"] = 0
    data, model = built("entrainment", as_tables(frames))
    logp, logit_share = at_a_point(model, "logit_share", likelihood=["salvage"])
    z, plain = np.linspace(-14, 14, 8001), 0
    for share, year in zip(expit(logit_share), data.years.itertuples(), strict=False):
        expected = np.log(share * 169 / 78) + year.log_mean + year.log_sd * z
        given = stats.norm(expected, 0.33)
        density = given.pdf(np.log(year.salvage)) if year.salvage else given.cdf(np.log(0.5))
        plain += np.log(np.trapezoid(density * stats.norm.pdf(z), z))
    assert logp == pytest.approx(plain, rel=1e-4)


def test_pooled_normal_is_a_normal_in_other_coordinates():
    with pm.Model(coords={"i": [0]}) as model:
        pm.Deterministic("x", pooled_normal("e", 1.0, 2.0, -3.0, 5.0, dims="i"))
    (p0, x0), (p1, x1) = (at_a_point(model, "x", likelihood=["e_prior"], seed=s) for s in (0, 1))
    assert p1 - p0 == pytest.approx((stats.norm.logpdf(x1, 1, 2) - stats.norm.logpdf(x0, 1, 2))[0])


def test_recovers_known_parameters():
    result = fit("entrainment", simulate_salvage(2, years=30))
    assert result.converged
    assert near(result, "mean_proportion", 0.084, 2.5)
    assert near(result, "sigma", 0.5, 2.5)
    assert result.value("mean_proportion").upper < 0.13


def test_carseland_matches_numerical_integration():
    result = fit("entrainment", species="RNTR", canal="Carseland", abundance_source="table")
    assert result.converged
    assert result.value("mean_proportion").median == pytest.approx(0.155, abs=0.004)
    assert result.value("mean_proportion")[1:] == pytest.approx((0.076, 0.303), rel=0.06)
    assert result.value("sigma").median == pytest.approx(0.93, abs=0.03)
    assert any("salvage counts all sizes" in warning for warning in result.warnings)


def test_western_canal_is_told_that_it_borrows_its_ratio():
    result = fit("entrainment", canal="western", abundance_source="table")
    assert result.settings["canal"] == "Western"
    assert any("borrows the expansion ratio" in warning for warning in result.warnings)


def test_zero_salvage_and_more_than_the_river_holds_fit_and_are_flagged():
    frames = dict(simulate_salvage(4, years=12))
    frames["salvage"].loc[[2, 5], "count"] = [0, 9000]
    result = fit("entrainment", frames)
    assert result.converged
    assert any("No fish were salvaged in 2012" in warning for warning in result.warnings)
    assert any("In 2015 the expanded salvage exceeds" in warning for warning in result.warnings)
    assert result.rows("proportion")["upper"].max() < 1


def test_published_curve_gives_the_reports_shares():
    shares = np.median(published_curve.share_lost(np.array([15, 19.6, 23.5, 25, 35])), axis=0)
    assert shares == pytest.approx([0.03, 0.053, 0.084, 0.10, 0.29], abs=0.001, rel=0.01)
