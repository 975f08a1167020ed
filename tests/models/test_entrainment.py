import numpy as np
import pymc as pm
import pytest
from helpers import at_a_point, built, near, prepared
from scipy import stats
from scipy.special import expit
from simulated.entrainment import simulate_salvage

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.models import fit
from thalweg.models.entrainment import published_curve, what_if
from thalweg.models.entrainment.salvage import expansion_for, salvage_by_year
from thalweg.models.entrainment.support import Quadrature
from thalweg.models.sampling.blocks import pooled_normal
from thalweg.models.sampling.fast import forms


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
    result = fit(
        "entrainment", species="RNTR", canal="Carseland", abundance_source="table", draws=2000
    )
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


@pytest.mark.parametrize(
    ("canal", "first", "means"),
    [("Carseland", [], [18_161, 1_254, 75_256]), ("Western", [2000], [1_880, 354, 14_514])],
)
def test_expanded_salvage_gives_the_reports_means(canal, first, means):
    years, tables, found = (
        [*first, 2001, 2003, 2005, 2007, 2008, 2011, 2012, 2013, *range(2017, 2022), 2023],
        read_tables(),
        [],
    )
    for species in ("RNTR", "BNTR", "MNWH"):
        salvage = salvage_by_year(tables, species, canal).set_index("year").loc[years, "salvage"]
        found.append(salvage.mean() * expansion_for(tables, species, canal).ratio)
    assert found == pytest.approx(means, abs=0.5)


def test_a_known_flow_effect_is_recovered_and_supported():
    result = fit(
        "entrainment", simulate_salvage(1, years=14, sigma=0.22, effect=0.75), covariate="cq_4-10"
    )
    assert result.converged
    assert near(result, "effect", 0.75, 2.5, covariate="CQ_4-10")
    assert what_if.why_unsupported(result, "CQ_4-10") is None
    curve = what_if.through_todays_loss(result, result)
    average, any_year = (curve.highest_flow(0.1, every, 40) for every in (False, True))
    assert any_year < average
    assert np.mean(curve.at(average) < 0.1) >= 0.9 > np.mean(curve.at(average + 0.3) < 0.1)


def test_an_implausible_effect_is_flagged_and_drives_no_what_if():
    result = fit(
        "entrainment", simulate_salvage(1, years=14, sigma=0.22, effect=-0.75), covariate="all"
    )
    assert "implausible" in what_if.why_unsupported(result, "CQ_4-10")
    assert any("implausible sign" in warning for warning in result.warnings)


def test_an_effect_that_one_year_makes_is_not_supported():
    frames = dict(simulate_salvage(3, years=14, sigma=0.2))
    frames["covariates"].loc[5, "CQ_4-10"] = 60
    frames["salvage"].loc[5, "count"] *= 8
    result = fit("entrainment", frames, covariate="all")
    assert result.value("effect", covariate="CQ_4-10").lower > 0
    assert what_if.why_unsupported(result, "CQ_4-10") is not None


def test_the_grid_leaves_a_year_out_as_a_refit_does():
    frames = dict(simulate_salvage(5, years=8, effect=0.3))
    losses = prepared("entrainment", as_tables(frames), covariate="all")
    verdict = Quadrature(losses).verdict(losses.standardised("CQ_4-10"))
    chances = []
    for row in [None, *frames["salvage"].index]:
        fewer = frames | {"salvage": frames["salvage"].drop(row or [])}
        chances.append(np.mean(fit("entrainment", fewer, covariate="CQ_4-10").draws("effect") > 0))
    assert verdict.positive == pytest.approx(chances[0], abs=0.03)
    assert (verdict.least_positive, verdict.most_positive) == pytest.approx(
        (min(chances[1:]), max(chances[1:])), abs=0.04
    )


def test_a_shared_expansion_error_widens_the_mean():
    tables = simulate_salvage(2, years=30)
    own, shared = (
        fit("entrainment", tables, expansion_error=e).draws("mean_proportion")
        for e in ("independent", "shared")
    )
    assert np.log(shared).std() == pytest.approx(np.hypot(np.log(own).std(), 0.33), rel=0.15)


def test_all_13_models_share_their_years_and_one_compilation():
    fit("entrainment", simulate_salvage(9), seed=99)
    before = set(forms._kept)
    result = fit("entrainment", abundance_source="table", covariate="all")
    assert set(forms._kept) == before
    assert result.rows("proportion").groupby("covariate").size().tolist() == [7] * 13
    assert len(result.rows("effect")) == 12


def test_whitefish_shares_above_100_percent_and_zero_salvage_fit_and_are_flagged():
    carseland, western = (
        fit("entrainment", species="MNWH", canal=name, reach_km=100)
        for name in ("Carseland", "Western")
    )
    assert carseland.converged
    assert western.converged
    assert any("exceeds the whole population" in warning for warning in carseland.warnings)
    assert any("No fish were salvaged in 2007" in warning for warning in western.warnings)


def test_the_published_curve_is_unsure_of_its_level_at_every_flow():
    lower, upper = np.quantile(
        published_curve.share_lost(np.arange(10, 36, 0.5)), [0.025, 0.975], axis=0
    )
    assert (upper / lower).min() > 3
