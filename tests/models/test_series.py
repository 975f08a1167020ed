"""The fast forms of the annual models against their PyMC definitions, and one way from tables to years."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import prepared, quietly
from scipy import stats
from scipy.special import softmax

from thalweg.data.simulate.explaining import simulate_change
from thalweg.models import fit
from thalweg.models.before_after import effect
from thalweg.models.before_after.definition import before_after_model
from thalweg.models.drivers.drivers_model import EFFECT_PRIOR_SD, fit_years
from thalweg.models.series import definition, places, small_counts, variation
from thalweg.models.series.change_points import CHANGES, LINES, trends_of
from thalweg.models.series.level import draw_level, weigh
from thalweg.models.series.normal_errors import LogSeries
from thalweg.models.series.status import status_of
from thalweg.models.survey_plan.power import chance_of_a_fall

YEARS = np.array([0, 1, 2, 3, 5, 6, 7, 9.0])
SERIES = LogSeries(
    YEARS, np.array([4.4, 4.3, 4.5, 4.35, 3.7, 3.55, 3.8, 3.6]), 0.01 * np.eye(8) + 0.003
)
POINTS = [(0, 4), (3, 6), (7, 5), (11, 8)]


def density_of(model):
    return model.compile_fn(model.logp(), inputs=model.value_vars, mode="FAST_COMPILE")


def at(pattern, sigma):
    return {
        "step_sd_log__": np.log(variation.STEP_SD[pattern] * sigma),
        "departure_sd_log__": np.log(variation.DEPARTURE_SD[pattern] * sigma),
        "carries_over": int(variation.AUTOCORRELATION[pattern] > 0),
    }


def gaps(posterior, sigmas, design, model, names, shift=0.0):
    """Return PyMC's log density less the kernel's, at some points. They are equal if these are."""
    density, rng, found = density_of(model), np.random.default_rng(0), []
    free = [place for place, name in enumerate(names) if name in model.named_vars]
    for pattern, sigma in POINTS:
        mean = posterior.mean[0, pattern, sigma, design][free]
        spread = posterior.covariance[pattern, sigma, design][np.ix_(free, free)]
        values = rng.multivariate_normal(mean, spread)
        own = stats.multivariate_normal.logpdf(values, mean, spread)
        point = dict(zip(np.array(names)[free], values, strict=True)) | at(pattern, sigmas[sigma])
        point["level"] += shift
        found.append(density(point) - own - posterior.log_weight[0, pattern, sigma, design])
    return np.array(found)


def test_the_level_equals_its_definition_for_a_line_and_a_step():
    (posterior, grid, _), trends, found = weigh(SERIES), trends_of(8), []
    names = ("level", "slope_before", "jump", "slope_after")
    for design, kind in ((1, LINES[1]), (4, CHANGES[0])):
        model = definition.level_model(SERIES, kind, YEARS[trends.change[design]])
        own = gaps(posterior, grid.sigmas, design, model, names, SERIES.logs.mean())
        found += list(own + np.log(trends.weight[design]))
    assert np.ptp(found) < 1e-6


def test_the_drawn_level_is_the_plain_conditional_normal():
    posterior, grid, _ = weigh(SERIES, lines_only=True)
    terms, expected = np.c_[np.ones(8), YEARS - 9], 0
    for pattern, sigma, line in np.ndindex(posterior.weight[0].shape):
        trend = terms @ np.diag([100, LINES[line].before.sd ** 2]) @ terms.T
        size = grid.sigmas[sigma]
        level = trend + (variation.STEP_SD[pattern] * size) ** 2 * np.minimum.outer(YEARS, YEARS)
        whole = trend + size**2 * grid.patterns[pattern] + SERIES.errors
        mean = level @ np.linalg.solve(whole, SERIES.logs - SERIES.logs.mean())
        expected += posterior.weight[0, pattern, sigma, line] * mean
    drawn = draw_level(SERIES, 20_000, np.random.default_rng(0), lines_only=True)
    assert drawn.at(YEARS).mean(axis=0) == pytest.approx(expected + SERIES.logs.mean(), abs=0.01)


def test_drivers_equal_their_definition():
    covariate = np.random.default_rng(1).normal(size=8)
    posterior = fit_years(SERIES, covariate[:, None], np.ones(8, bool))
    sigmas = variation.variation_of(YEARS, SERIES.logs, SERIES.errors).sigmas
    model = definition.drivers_model(SERIES, covariate, EFFECT_PRIOR_SD)
    assert np.ptp(gaps(posterior, sigmas, 0, model, ("level", "slope", "effect"))) < 1e-6


def test_before_after_equals_its_definition(monkeypatch):
    monkeypatch.setattr(effect, "TREATED_STEPS", {0: 1.0})
    rows = prepared("before-after", simulate_change(years_each_side=2, treated=1, controls=2)).rows
    rows = rows.drop(index=1).reset_index(drop=True)
    after = (rows["year"] >= rows["since"]).to_numpy(float)
    found, differences = effect.effect_of(rows, after), []
    shape = (len(effect.GROUP_SWINGS), len(effect.DRIFTS), len(variation.STEP_SD), -1)
    weight, mean, sd = (part.reshape(shape) for part in (found.weight, found.mean, found.sd))
    for place, drift in ((0, 0), (2, 1)):
        swing, prior = list(effect.GROUP_SWINGS.items())[place]
        density = density_of(before_after_model(rows, after, effect.DRIFTS[drift], swing))
        for pattern, sigma in POINTS:
            where = place, drift, pattern, sigma
            own = np.log(weight[where] / prior) + stats.norm.logpdf(0.5, mean[where], sd[where])
            differences.append(density(at(pattern, effect.SIGMAS[sigma]) | {"effect": 0.5}) - own)
    assert np.ptp(differences) < 0.01


def test_the_survey_plans_verdict_equals_its_definition():
    series = LogSeries(
        YEARS - 3, np.array([0.1, -0.2, 0.2, 0, -0.3, 0.1, -0.35, -0.2]), SERIES.errors
    )
    model = definition.plan_model(series)
    density = model.compile_fn(
        model.logp(jacobian=False), inputs=model.value_vars, mode="FAST_COMPILE"
    )
    terms = np.c_[np.ones(8), series.years - series.years.mean(), series.years.clip(max=0)]
    weights, chances = [], []
    for sigma, share in product(np.arange(0.02, 0.9, 0.04), (0.125, 0.375, 0.625, 0.875)):
        between = sigma**2 * (0.85 * share) ** np.abs(YEARS[:, None] - YEARS) + series.errors
        spread = np.linalg.inv(terms.T @ np.linalg.solve(between, terms) + np.diag([0.01, 1, 1]))
        mean = spread @ terms.T @ np.linalg.solve(between, series.logs)
        point = dict(zip(("level", "slope", "earlier_slope"), mean, strict=True))
        point |= {
            "sigma_log__": np.log(sigma),
            "autocorrelation_interval__": np.log(share / (1 - share)),
        }
        weights.append(density(point) + np.linalg.slogdet(spread)[1] / 2)
        chances.append(stats.norm.cdf(0, mean[1], spread[1, 1] ** 0.5))
    (found,) = chance_of_a_fall(series.years.astype(int), series.logs[None], series.errors)
    assert found == pytest.approx(softmax(weights) @ chances, abs=0.01)


@pytest.mark.parametrize("count", [0, 1, 6])
def test_a_small_count_moves_the_estimate_as_its_poisson_likelihood_does(count):
    logs = np.random.default_rng(0).normal(1, 0.7, 400_000)
    weights = stats.poisson.pmf(count, 2 * np.exp(logs))
    (log,), (error,) = small_counts.matched(*np.array([[count], [2], [1], [0.49]], float))
    mean = (1 / 0.49 + log / error) / (1 / 0.49 + 1 / error)
    assert mean == pytest.approx(np.average(logs, weights=weights), abs=0.01)


def test_the_year_effects_equal_a_plain_regression():
    rows = pd.DataFrame({"place": list("AAAABBBCCC"), "year": [1, 2, 3, 4, 1, 2, 4, 2, 3, 4]})
    logs = np.random.default_rng(0).normal(0, 0.2, len(rows))
    design = pd.get_dummies(rows.astype(str), dtype=float).drop(columns="year_1")
    plain, misfit = np.linalg.lstsq(design, logs)[:2]
    found = places.split(rows.assign(log_mean=logs, log_sd=0.0, count=np.nan, exposure=np.nan))
    assert found.effect[1:] - found.effect[0] == pytest.approx(plain[3:], abs=1e-3)
    contrast = np.array([-1, 0, 0, 1])
    variance = misfit[0] / 4 * np.linalg.inv(design.T @ design)[-1, -1]
    assert contrast @ found.covariance @ contrast == pytest.approx(variance, rel=0.01)


def case(shared, name):
    return quietly(shared / "cases" / "district" / f"{name}.csv")


def test_the_same_fish_get_one_answer_from_three_kinds_of_table(shared):
    fits = [
        fit("trend", case(shared, f"new_sites_{kind}"))
        for kind in ("captures", "catch_rates", "counts")
    ]
    slopes = [result.value("slope").median for result in fits]
    assert slopes == pytest.approx([np.log(0.85)] * 3, abs=0.04)
    assert np.ptp(slopes) < 0.01
    assert len({status_of(result).standing for result in fits}) == 1


def streams(shared, name, **settings):
    result = fit("streams", case(shared, name), **settings)
    return result, result.table("status").sort_values("rank").set_index("stream")


def test_a_river_that_is_a_third_down_is_below_its_past(shared):
    status = status_of(fit("trend", case(shared, "down_a_third")))
    assert status.level == "below"
    assert status.ratio == pytest.approx(2 / 3, abs=0.08)


def test_the_greatest_loss_ranks_first(shared):
    _, rows = streams(shared, "district_redds", species="BLTR")
    assert (rows.index[0], rows["level"].iloc[0]) == ("Moose Creek", "far below")


def test_one_lost_stream_changes_neither_the_region_nor_the_others(shared):
    (_, before), (result, after) = (
        streams(shared, name) for name in ("steady5_counts", "steady5_lost1_counts")
    )
    lost = after.index[0]
    assert after.loc[lost, "alarm"] == "none found"
    assert (
        after["standing"].drop(lost).to_dict()
        == before["standing"].drop(lost, errors="ignore").to_dict()
    )
    assert "falling" not in result.table("region")["verdict"].item()


def test_streams_that_never_had_fish_do_not_dilute_a_fall(shared):
    (alone, _), (result, rows) = (
        streams(shared, name) for name in ("fall3_counts", "fall3_zero9_counts")
    )
    for each in (alone, result):
        assert each.value("regional_slope").median == pytest.approx(-0.048, abs=0.005)
    assert rows["standing"].tail(9).eq("Never found").all()


def test_a_stream_stands_alone_as_it_does_in_a_poor_year_of_its_region(shared):
    _, rows = streams(shared, "shared_poor_year_redds")
    tables = case(shared, "shared_poor_year_redds")
    for stream in rows.index[:2]:
        assert (
            status_of(fit("trend", tables, stream=stream)).standing == rows.loc[stream, "standing"]
        )


def test_a_two_year_cycle_is_named_and_is_no_fall():
    years = np.arange(2003, 2023)
    counts = np.where(years % 2, 9000, 900) * np.random.default_rng(0).lognormal(0, 0.2, 20)
    result = fit("trend", {"counts": pd.DataFrame({"year": years, "count": counts.round()})})
    assert not status_of(result).in_trouble
    assert any("odd years have about" in warning for warning in result.warnings)
    assert (
        result.value("outlook", years_ahead=1).median
        > 5 * result.value("outlook", years_ahead=2).median
    )
