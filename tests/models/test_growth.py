import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, holds, near, prepared
from scipy import stats

from thalweg.data import read_tables
from thalweg.data.inputs import as_tables
from thalweg.data.simulate import growth as simulate
from thalweg.models import fit
from thalweg.models.growth.ageing_error_model import true_age_prior
from thalweg.models.growth.growth import overlap
from thalweg.models.growth.tag_growth import from_captures


def real(shared, name):
    return pd.read_csv(shared / "real" / name)


def agrees(result, **answers):
    """The 95% interval holds each answer, and the median is within one SD of it."""
    return result.converged and all(
        holds(result, q, v) and near(result, q, v) for q, v in answers.items()
    )


def test_length_at_age_likelihood_equals_scipy_fish_by_fish():
    aged, model = built("growth", simulate.simulate_aged_fish(fish=80))
    logp, at_young, gained, k, sigma = at_a_point(
        model, "at_young", "gained", "k", "sigma", likelihood=["lengths"]
    )
    (young, old), year = aged.reference_ages, aged.fish["year"] - 2010
    linf = at_young + gained / (1 - np.exp(-k * (old - young)))
    t0 = young + np.log(1 - at_young / linf) / k
    mean = linf[year] * (1 - np.exp(-k[year] * (aged.fish["age"] - t0[year])))
    assert logp == pytest.approx(
        stats.norm.logpdf(aged.fish["length_mm"], mean, np.hypot(sigma, 3)).sum()
    )


@pytest.mark.parametrize("pooling", ["partial", "independent"])
def test_length_at_age_recovers_each_years_curve(pooling):
    result = fit("growth", simulate.simulate_aged_fish(1, fish=1500), pooling=pooling)
    assert result.converged
    for year, linf, k in ((2010, 520, 0.45), (2011, 580, 0.38), (2012, 640, 0.25)):
        assert near(result, "linf", linf, 3, year=year)
        assert near(result, "k", k, 3, year=year)
    assert near(result, "sigma", 30, 3)


def test_black_drum(shared):
    drum = real(shared, "BlackDrum2001.csv").query("sex == 'male' and otoage < 50")
    assert agrees(
        fit("growth", {"captures": drum[["year", "tl", "otoage"]]}),
        linf=1196.7,
        k=0.1418,
        t0=-1.594,
    )


def test_a_70_mm_sculpin_fits_with_the_same_priors():
    result = fit("growth", simulate.simulate_aged_fish(2, 300, [70], [0.6], sigma=4))
    assert result.converged
    assert near(result, "linf", 70, 3)
    assert not any("not identified" in warning for warning in result.warnings)


def test_young_fish_alone_leave_asymptotic_length_unidentified():
    result = fit("growth", simulate.simulate_aged_fish(3, 90, [900], [0.1], oldest=3))
    assert any(
        "not identified" in warning and "prior drives it" in warning for warning in result.warnings
    )


def test_otoliths_go_before_scales_and_months_can_be_left_out():
    rows = {
        "date": ["2020-09-01"] * 12 + ["2020-04-01"],
        "length_mm": 300,
        "scale_age": [1, 2, 3] * 4 + [7],
    }
    tables = as_tables({"captures": pd.DataFrame(rows | {"otolith_age": [5] + [None] * 12})})
    assert sorted(set(prepared("growth", tables, exclude_months="4").fish["age"])) == [1, 2, 3, 5]


def test_overlap_counts_fish_in_classes_with_both_ages():
    fish = pd.DataFrame(
        {"age": [1, 1, 2, 2], "length_mm": [140, 210, 240, 310], "count": [3, 1, 1, 5]}
    )
    assert overlap(fish, 1) == 0.2


def test_age_composition_weights_ages_by_how_common_they_are():
    settings = {"fish": 6000, "linf": [580], "k": [0.38], "sigma": 40}
    every, some = (
        simulate.simulate_aged_fish(4, aged_share=share, **settings) for share in (1, 0.1)
    )
    truth = every["captures"].query("300 < length_mm <= 400")["age"].eq(2).mean()
    where = {"year": 2010, "size_class": "301-400", "age": 2}
    estimated, equal = (
        fit("age-composition", some, weights=weights) for weights in ("estimated", "equal")
    )
    assert estimated.converged
    assert near(estimated, "proportion", truth, 3, method="growth curve", **where)
    assert equal.value("proportion", method="growth curve", **where).upper < truth - 0.05
    aged = some["captures"].query("300 < length_mm <= 400")["age"].dropna()
    share = estimated.rows("proportion", method="multinomial", **where)["mean"].item()
    assert share == pytest.approx((aged.eq(2).sum() + 1 / 8) / (len(aged) + 1), abs=0.005)


def test_abundance_by_age_adds_up_and_recovers_survival():
    result, survey = fit("age-composition"), fit("abundance")
    by_age = result.rows("density", year=2005)["mean"].sum()
    assert by_age == pytest.approx(
        survey.rows("density", year=2005, size_class="all")["mean"].item(), rel=0.02
    )
    assert result.rows("survival")["median"].mean() == pytest.approx(0.34, abs=0.05)
    assert 2007 not in set(result.rows("recruitment")["year"])


def test_condition_likelihood_equals_scipy_fish_by_fish():
    weighed, model = built("condition", simulate.simulate_weighed_fish(fish=60, years=3))
    names = ("year_weight", "year_exponent", "day_effect", "day_effect_on_exponent", "sigma")
    logp, level, slope, by_day, slope_by_day, sigma = at_a_point(
        model, *names, likelihood=["weights"]
    )
    fish, year = weighed.fish, weighed.fish["year"] - 2004
    mean = (
        level[year] + by_day * fish["day"] + (slope[year] + slope_by_day * fish["day"]) * fish["x"]
    )
    assert logp == pytest.approx(stats.norm.logpdf(np.log(fish["weight_g"]), mean, sigma).sum())


def test_condition_recovers_columbias_parameters():
    result = fit("condition", simulate.simulate_weighed_fish(1, fish=10_000))
    truth = {
        "typical_exponent": 2.93,
        "day_effect": -0.0035,
        "day_effect_on_exponent": 0.045,
        "sigma": 0.111,
    }
    assert result.converged
    assert [
        q
        for q, v in (truth | {"sigma_year": 0.025, "sigma_year_exponent": 0.058}).items()
        if not near(result, q, v, 3)
    ] == []


def test_ruffe(shared):
    ruffe = real(shared, "RuffeSLRH.csv").query("year == 1990 and month == 7")
    result = fit("condition", {"captures": ruffe[["year", "tl", "wt"]].replace(0, None)})
    assert agrees(result, exponent=3.025, intercept=-4.914 * np.log(10))


def test_typing_errors_are_listed_and_can_be_left_out():
    fish = simulate.simulate_weighed_fish(2, fish=200, years=1)["captures"]
    fish.loc[7, "weight_g"] *= 10
    kept, dropped = (
        prepared("condition", as_tables({"captures": fish}), drop_outliers=drop)
        for drop in (False, True)
    )
    assert kept.outliers["row"].tolist() == dropped.outliers["row"].tolist() == [7]
    assert (len(kept.fish), len(dropped.fish)) == (200, 199)


def test_the_example_has_the_published_growth_and_weights():
    assert fit("condition").value("exponent").median == pytest.approx(2.748, abs=0.02)
    linf = fit("growth").rows("linf").set_index("year")["median"]
    assert linf.between(480, 700).all()
    assert len(read_tables()["captures"].dropna(subset="scale_age")) > 2000


def test_tag_growth_likelihood_equals_scipy():
    tagged, model = built("tag-growth", simulate.simulate_recaptures(fish=60))
    logp, linf, k, sigma = at_a_point(model, "linf", "k", "sigma")
    plain = 0
    for row in tagged.fish.itertuples():
        days = row.release_year + (np.arange(1000) + 0.5) / 1000 * row.years_at_large
        total = k[np.searchsorted(tagged.years, days, "right") - 1].mean() * row.years_at_large
        plain += stats.norm.logpdf(
            row.recapture_length_mm, linf - (linf - row.release_length_mm) * np.exp(-total), sigma
        )
    assert logp == pytest.approx(plain, rel=1e-3)


def test_tag_growth_recovers_columbias_parameters():
    result = fit("tag-growth", simulate.simulate_recaptures(1))
    truth = {"linf": 498.6, "typical_k": np.exp(-0.204), "sigma": 29.8, "sigma_year": 0.243}
    assert result.converged
    assert [q for q, v in truth.items() if not near(result, q, v, 3)] == []


def test_kenai_trout(shared):
    assert agrees(
        fit("tag-growth", {"recaptures": real(shared, "RBTroutKenai.csv")}), linf=659, k=0.295
    )


def test_increments_come_from_captures():
    rows = {
        "date": ["2020-09-01", "2020-09-03", "2022-03-04"],
        "tag": ["a", "A", "a"],
        "length_mm": [200, 201, 330],
    }
    found = from_captures(as_tables({"captures": pd.DataFrame(rows)})["captures"], 60)
    assert found.to_numpy(float).tolist() == [pytest.approx([2020, 201, 330, 1.5], abs=0.01)]


def test_mixture_likelihood_equals_scipy():
    lengths, model = built("length-mixture", simulate.simulate_cohorts(fish=300, years=2))
    names = ("mean", "weight", "sd_length", "day_effect", "day_effect_squared")
    logp, mean, weight, sd, linear, squared = at_a_point(model, *names, likelihood=["lengths"])
    plain, wide = 0, np.hypot(sd, lengths.width_mm / 12**0.5)
    for row in lengths.bins.itertuples():
        own = slice(3 * (row.year - 2010), 3 * (row.year - 2009))
        heights = stats.norm.pdf(
            row.length_mm, mean[own] + linear * row.day + squared * row.day**2, wide
        )
        plain += row.count * np.log(np.average(heights, weights=np.exp(weight[own])))
    assert logp == pytest.approx(plain)


def test_mixture_recovers_ordered_classes_and_date_effects():
    result = fit("length-mixture", simulate.simulate_cohorts(1, fish=6000))
    assert result.converged
    assert (np.diff(result.draws("mean_length"), axis=-1) > 0).all()
    assert result.rows("mean_length").groupby("age")["median"].mean().tolist() == pytest.approx(
        [110, 215, 330], abs=9
    )
    assert all(
        near(result, "sd_length", sd, 3, age=age) for age, sd in enumerate([14.5, 21.9, 45.5])
    )
    assert near(result, "day_effect", 3.1, 3, age=0)
    assert 130 < result.value("mean_cutoff", age=0).median < 185
    assert not any("distinct" in warning for warning in result.warnings)


def test_pike(shared):
    pike = (
        real(shared, "pikeraw.csv")
        .rename(columns={"length": "length_cm"})
        .drop(columns="age")
        .assign(year=1979)
    )
    result = fit("length-mixture", {"captures": pike}, ages=5, first_age=1)
    assert result.converged
    for age, mean in enumerate([233, 331, 413, 512, 613], 1):
        assert holds(result, "mean_length", mean, age=age)
        assert near(result, "mean_length", mean, age=age)


def test_lengths_without_modes_are_flagged():
    lengths = pd.DataFrame(
        {"year": 2020, "length_mm": np.random.default_rng(0).normal(300, 40, 400).round()}
    )
    assert any(
        "no distinct modes" in warning
        for warning in fit("length-mixture", {"captures": lengths}, ages=2).warnings
    )


def test_reader_likelihood_equals_a_multivariate_normal_up_to_a_constant():
    ageing, model = built("ageing-error", simulate.simulate_readings(fish=12))
    (ages, prior, mean_age), gaps = true_age_prior(ageing.readings), []
    for seed in (0, 1):
        names = ("bias", "bias_slope", "repeat_sd", "sigma_fish", "sigma_fish_reader")
        logp, bias, slope, repeat, shared, own = at_a_point(
            model, *names, likelihood=["readings"], seed=seed
        )
        for chances, (_, rows) in zip(prior, ageing.readings.groupby("fish"), strict=True):
            reader = pd.factorize(rows["reader"], sort=True)[0]
            covariance = (
                shared**2 + own**2 * (reader[:, None] == reader) + np.diag(repeat[reader] ** 2)
            )
            given = [
                stats.multivariate_normal.pdf(
                    rows["age"], a + bias[reader] + slope[reader] * (a - mean_age), covariance
                )
                for a in ages
            ]
            logp = logp - np.log(chances @ given)
        gaps.append(logp)
    assert gaps[0] == pytest.approx(gaps[1])


def test_reader_model_recovers_columbias_parameters():
    tables = simulate.simulate_readings(1, fish=400)
    result, mean_age = fit("ageing-error", tables), tables["age_readings"]["known_age"].mean()
    assert result.converged
    for reader, (at_zero, slope, repeat) in simulate.READERS.items():
        assert near(result, "bias", at_zero + slope * mean_age, 3, reader=reader)
        assert near(result, "bias_slope", slope, 3, reader=reader)
        assert result.value("repeat_sd", reader=reader).median == pytest.approx(repeat, abs=0.06)
    assert near(result, "sigma_fish", 0.32, 3)


def test_shad(shared):
    long = real(shared, "ShadCR.csv").melt(["fishID", "trueAge"], value_name="age")
    result = fit("ageing-error", {"age_readings": long.assign(reader=long.pop("variable").str[4])})
    assert result.converged
    for reader, error in {"A": -0.26, "B": 0.05, "C": -1.56}.items():
        assert holds(result, "bias", error, reader=reader)
        assert near(result, "bias", error, reader=reader)


def test_alewife(shared):
    assert agrees(
        fit("ageing-error", {"captures": real(shared, "AlewifeLH.csv").assign(year=1985)}),
        agreement=58.7,
        average_cv=12.54,
    )
