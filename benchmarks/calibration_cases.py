"""For each analysis: a simulated data set at some scale, and the values that are true of it.

`scale` runs from 0 (5 fish per km, 60 mm, a stock of hundreds) to 1 (50,000 per km, 1,200 mm,
millions). A survey's density is changed through the length of its sites, so that the fish handled
stay as many as a crew could handle.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit
from simulated import histories
from simulated.entrainment import simulate_salvage

from thalweg.data.simulate import columbia, growth, lardeau, series
from thalweg.data.simulate.canals import simulate_canal_study
from thalweg.data.simulate.stock_recruit import simulate_age_counts, simulate_broods
from thalweg.data.simulate.survey import simulate_survey
from thalweg.data.simulate.trend import simulate_abundance
from thalweg.data.tables.tables import Tables
from thalweg.models import fit
from thalweg.models.abundance.truth import true_density
from thalweg.models.core.result import Fit
from thalweg.models.fitting.request import make_request
from thalweg.models.growth.ageing_error_model import true_age_prior
from thalweg.models.indexing.site_fidelity import standardised

# A quantity, where in it, and its true value.
type Known = tuple[str, dict[str, Any], float]


@dataclass(frozen=True)
class Case:
    fit: Fit
    truths: list[Known]


def between(least: float, most: float, scale: float) -> float:
    return float(least * (most / least) ** scale)


def per_km(scale: float) -> float:
    return between(5, 50_000, scale)


def length_mm(scale: float) -> float:
    return between(60, 1200, scale)


def scalars(**truths: float) -> list[Known]:
    return [(name, {}, value) for name, value in truths.items()]


def rescaled(tables: Tables, **factors: float) -> Tables:
    """With these columns multiplied, in every table that has them."""

    def scaled(frame: Any) -> Any:
        return frame.assign(**{n: frame[n] * by for n, by in factors.items() if n in frame})

    return Tables((replace(t, frame=scaled(t.frame)) for t in tables.all()), tables.settings)


def trend(seed: int, scale: float) -> Case:
    """With independent years, which both of its models allow."""
    slope, years = (seed % 5 - 2) * 0.03, range(2000, 2010 + 5 * (seed % 4))
    tables = simulate_abundance(seed, years, per_km(scale), slope, 0.3, 0.15)
    return Case(fit("trend", tables), scalars(slope=slope, sigma=0.3, slope_autocorrelated=slope))


def stock_recruit(seed: int, scale: float) -> Case:
    """By turns seen across the bend, only when saturated, and only when sparse."""
    a, b = (3, 40, 500, 8)[seed % 4], 1 / between(100, 3e6, scale)
    seen = ((0.1, 10), (30, 100), (0.02, 0.1))[seed % 3]
    tables = simulate_broods(seed, 20, a=a, b=b, sigma=0.4, seen=seen)
    return Case(fit("stock-recruit", tables), scalars(capacity=a / b, spawners_80=4 / b, sigma=0.4))


def age_ratio(seed: int, scale: float) -> Case:
    tables = simulate_age_counts(seed, aged=round(between(20, 5000, scale)))
    return Case(fit("age-ratio", tables), scalars(intercept=0.496, effect=-0.233, sigma=0.708))


def canal_auc(seed: int, scale: float) -> Case:
    total, days = between(300, 3e6, scale), (3, 8, 20)[seed % 3]
    tables = simulate_canal_study(seed, total, days)
    return Case(fit("canal-auc", tables), scalars(total=total, residence_days=days))


def entrainment(seed: int, scale: float) -> Case:
    share, density = (0.02, 0.08, 0.3)[seed % 3], per_km(scale)
    tables = simulate_salvage(seed, 14, share, 0.5, between(2, 200, scale), 60, 0.6, density)
    result = fit("entrainment", tables, covariate="CQ_4-10")
    return Case(result, scalars(mean_proportion=share, effect=0.6, sigma=0.5))


def multisession(seed: int, scale: float) -> Case:
    times = between(0.2, 50, scale)
    tables = histories.simulate_histories(seed, times=times, capture=between(0.25, 0.05, scale))
    known = [
        ("abundance", {"year": y}, float(round(n * times)))
        for y, (n, _, _) in histories.CAHILL.items()
    ]
    return Case(fit("multisession", tables), known)


def abundance(seed: int, scale: float) -> Case:
    tables, times = simulate_survey(seed), per_km(scale) / 880
    truth = true_density(tables["true_abundance"], ">250")
    assert truth is not None
    known = [("density", {"year": y, "size_class": ">250"}, n * times) for y, n in truth.items()]
    return Case(fit("abundance", rescaled(tables, length_km=1 / times)), known)


LINF, K = np.array([520, 580, 640]) / 580, (0.45, 0.38, 0.25)


def _aged(seed: int, scale: float, **more: Any) -> Tables:
    largest = length_mm(scale)
    return growth.simulate_aged_fish(seed, linf=list(largest * LINF), sigma=0.05 * largest, **more)


def length_at_age(seed: int, scale: float) -> Case:
    known = scalars(sigma=0.05 * length_mm(scale))
    for i, k in enumerate(K):
        known += [
            ("linf", {"year": 2010 + i}, LINF[i] * length_mm(scale)),
            ("k", {"year": 2010 + i}, k),
        ]
    return Case(fit("growth", _aged(seed, scale)), known)


def age_composition(seed: int, scale: float) -> Case:
    """Against the shares in a population of 300,000, where a class has 5% to 95% of that age."""
    edges = [round(share * length_mm(scale)) for share in (0.4, 0.6, 0.8)]
    result = fit("age-composition", _aged(seed, scale, aged_share=0.5), size_edges=edges)
    everyone = _aged(10**6, scale, fish=300_000)["captures"]
    everyone = everyone[everyone["age"] <= int(result.posterior["age"].max())]
    classes = result.posterior["size_class"].to_numpy()[
        np.searchsorted(edges, everyone["length_mm"])
    ]
    shares = (
        everyone.assign(size=classes).groupby(["year", "size"])["age"].value_counts(normalize=True)
    )
    known = [
        (
            "proportion",
            {"year": year, "size_class": size, "age": age, "method": "growth curve"},
            share,
        )
        for (year, size, age), share in shares[shares.between(0.05, 0.95)].items()
    ]
    return Case(result, known)


def condition(seed: int, scale: float) -> Case:
    times = length_mm(scale) / 330
    tables = rescaled(growth.simulate_weighed_fish(seed), length_mm=times, weight_g=times**3)
    known = scalars(typical_exponent=2.93, sigma=0.111, sigma_year=0.025, sigma_year_exponent=0.058)
    return Case(fit("condition", tables), known)


def tag_growth(seed: int, scale: float) -> Case:
    times = length_mm(scale) / 498.6
    tables = rescaled(
        growth.simulate_recaptures(seed), release_length_mm=times, recapture_length_mm=times
    )
    known = scalars(
        linf=498.6 * times, typical_k=np.exp(-0.204), sigma=29.8 * times, sigma_year=0.243
    )
    return Case(fit("tag-growth", tables), known)


def length_mixture(seed: int, scale: float) -> Case:
    times = length_mm(scale) / 330
    tables = rescaled(growth.simulate_cohorts(seed, 1500, 3), length_mm=times)
    result, means = fit("length-mixture", tables), growth.cohort_means(seed, 1500, 3)
    known = [("sd_length", {"age": age}, sd * times) for age, sd in enumerate(growth.COHORT_SDS)]
    known += [
        ("mean_length", {"year": 2010 + y, "age": a}, mean * times)
        for (y, a), mean in np.ndenumerate(means)
    ]
    return Case(result, known)


def ageing_error(seed: int, scale: float) -> Case:
    """Ages have no scale but their number."""
    tables = growth.simulate_readings(seed, round(between(30, 1000, scale)))
    result, known = fit("ageing-error", tables), list[Known]()
    mean_age = true_age_prior(make_request("ageing-error", tables, {}).prepare({}).readings)[2]
    for reader, (at_zero, slope, repeat) in growth.READERS.items():
        where = {"reader": reader}
        known += [("bias", where, at_zero + slope * mean_age), ("bias_slope", where, slope)]
        known.append(("repeat_sd", where, repeat))
    return Case(result, known)


@lru_cache(maxsize=1)
def _index(seed: int, scale: float) -> tuple[Tables, Any, dict[str, Any]]:
    """The tables, the true totals, and the life stages. Its largest fish are 600 mm unscaled."""
    (tables, totals), times = columbia.index_program(seed), length_mm(scale) / 600
    tables = rescaled(tables, length_mm=times, length_km=330 / per_km(scale))
    return tables, totals, {"stage_edges": [round(150 * times), int(300.5 * times)]}


def site_fidelity(seed: int, scale: float) -> Case:
    result, times = fit("site-fidelity", _index(seed, scale)[0]), length_mm(scale) / 600
    lengths = times * (columbia.LENGTH_MEAN + np.array([0.0, columbia.LENGTH_SD]))
    at = standardised(lengths, result.table("fish"))
    slope = columbia.FIDELITY_SLOPE / (at[1] - at[0])
    return Case(result, scalars(length_effect=slope, intercept=columbia.FIDELITY - slope * at[0]))


def efficiency(seed: int, scale: float) -> Case:
    (tables, _, stages), known = _index(seed, scale), list[Known]()
    for name, stage in columbia.STAGES.items():
        known.append(("mean_efficiency", {"life_stage": name}, expit(stage.logit_efficiency)))
        known.append(("sigma_session", {"life_stage": name}, stage.sigma_session))
    return Case(fit("efficiency", tables, **stages), known)


def observer_bias(seed: int, scale: float) -> Case:
    known, times = list[Known](), length_mm(scale) / 600
    for name, (bias, error) in columbia.OBSERVERS.items():
        known += [
            ("bias", {"observer": name}, bias),
            ("error_mm", {"observer": name}, error * times),
        ]
    return Case(fit("observer-bias", _index(seed, scale)[0]), known)


def count_abundance(seed: int, scale: float) -> Case:
    (tables, totals, stages), known = _index(seed, scale), list[Known]()
    for name, stage in columbia.STAGES.items():
        where = {"life_stage": name}
        known += [
            (q, where, getattr(stage, q))
            for q in ("count_multiplier", "sigma_year", "overdispersion")
        ]
        known += [("abundance", where | {"year": y}, n) for y, n in totals[name].items()]
    return Case(fit("count-abundance", tables, **stages), known)


def survival(seed: int, scale: float) -> Case:
    tables, _, stages = _index(seed, scale)
    result = fit("survival", tables, by_year=True, min_length_mm=stages["stage_edges"][1] + 0.01)
    truths = {"mean_survival": expit(columbia.SURVIVAL), "mean_capture": expit(columbia.CAPTURE)}
    return Case(result, scalars(**truths, sigma_year=columbia.SIGMA_SURVIVAL))


def snorkel(seed: int, scale: float) -> Case:
    tables, totals = lardeau.snorkel_program(seed)
    result = fit("snorkel", rescaled(tables, length_m=330 / per_km(scale)))
    known = [("abundance", {"year": year, "river": "all"}, n) for year, n in totals.items()]
    known += [
        k for k in lardeau.true_parameters() if k[0] in ("efficiency", "width_effect", "sigma_site")
    ]
    return Case(result, known)


def common_trends(seed: int, scale: float) -> Case:
    """Series are standardised in use, so they have no scale but their number."""
    tables = series.simulate_series(
        seed, count := round(between(6, 30, scale)), trends := count // 6
    )
    result = fit("common-trends", tables, trends=trends, standardise=False)
    return Case(result, scalars(sigma_trend=series.SIGMA_TREND, sigma=series.SIGMA))


CASES: dict[str, Callable[[int, float], Case]] = {
    "abundance": abundance,
    "multisession": multisession,
    "site-fidelity": site_fidelity,
    "efficiency": efficiency,
    "observer-bias": observer_bias,
    "count-abundance": count_abundance,
    "snorkel": snorkel,
    "trend": trend,
    "survival": survival,
    "common-trends": common_trends,
    "growth": length_at_age,
    "age-composition": age_composition,
    "condition": condition,
    "tag-growth": tag_growth,
    "length-mixture": length_mixture,
    "ageing-error": ageing_error,
    "entrainment": entrainment,
    "canal-auc": canal_auc,
    "stock-recruit": stock_recruit,
    "age-ratio": age_ratio,
}
