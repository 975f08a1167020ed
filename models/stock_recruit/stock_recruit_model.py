"""The Gerrard and Columbia stock-recruitment models, and their Ricker twins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pymc as pm
from scipy.special import log_ndtr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, flat, labelled, normal_log_density, predictive_check
from thalweg.models.sampling.blocks import Tensor, data, no_prior
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.stock_recruit import checks, curves, target
from thalweg.models.stock_recruit.stock_recruit import NONE, Broods

# The upper bounds of the presets' uniform priors.
MOST_B = {"gerrard": 0.1, "columbia": 1.0}
COLUMBIA_MOST_A = MOST_SIGMA = 5.0
# Log SDs of the scaled priors. The curve may bend a thousand times below or above the spawners seen.
BEND_LOG_SD, LEVEL_LOG_SD = 3.5, 2.0
EFFECT_PRIOR_SD = {"scaled": 1.0, "gerrard": 1.0, "columbia": 2.0}
MOST_AUTOCORRELATION = 0.95


def _typical(broods: Broods, column: str) -> float:
    values = broods.used[column]
    return float(np.exp(np.log(values[values > 0]).mean()))


def _density_dependence(curve: str, b_times_spawners: Tensor) -> Tensor:
    """Return the reduction in log recruits per spawner that density dependence causes."""
    return b_times_spawners if curve == "ricker" else pm.math.log1p(b_times_spawners)


def _scaled_priors(broods: Broods) -> tuple[Tensor, Tensor, Tensor]:
    """Make priors for a, b and sigma that are scaled to the data.

    The prior is on the curve's height at the typical spawners rather than on a, because the data
    fix that height even when they say little of the bend.
    """
    spawners = _typical(broods, "spawners")
    b = pm.Deterministic("b", pm.math.exp(pm.Normal("log_b", data(-np.log(spawners)), BEND_LOG_SD)))
    level = pm.Normal("level", data(np.log(_typical(broods, "recruits") / spawners)), LEVEL_LOG_SD)
    a = pm.Deterministic(
        "a", pm.math.exp(level + _density_dependence(broods.settings.curve, b * data(spawners)))
    )
    return a, b, pm.HalfNormal("sigma", 1)


def _preset_priors(broods: Broods) -> tuple[Tensor, Tensor, Tensor]:
    settings = broods.settings
    if settings.priors == "gerrard":
        a = pm.TruncatedNormal("a", settings.productivity, settings.productivity_sd, lower=0)
    else:
        a = pm.Uniform("a", 0, COLUMBIA_MOST_A)
    # Chains start where the curve bends, not in the middle of the prior.
    start = min(
        np.exp(np.round(-np.log(broods.used["spawners"].mean()))), MOST_B[settings.priors] / 2
    )
    b = pm.Uniform("b", 0, MOST_B[settings.priors], initval=start)
    return a, b, pm.Uniform("sigma", 0, MOST_SIGMA)


def _observe(broods: Broods, normal: type[pm.Distribution], mean: Tensor, spread: Tensor) -> None:
    """Add the likelihood of log recruits, in which a brood that left none is censored.

    Such a brood lies an unknown `shortfall` below its limit. Sampling that gives the chance of
    being anywhere below, and holds for autocorrelated errors too.
    """
    at_most = data(broods.log_recruits)
    if not broods.failed.any():
        normal("log_recruits", mean, spread, observed=at_most)
        return
    failures = np.flatnonzero(broods.failed)
    pm.modelcontext(None).add_coord("failure", failures)
    shortfall = no_prior(pm.Exponential("shortfall", 1, dims="failure"))
    which = np.maximum(np.cumsum(broods.failed) - 1, 0)
    log_recruits = at_most - shortfall[data(which)] * data(broods.failed.astype(float))
    # Adding the shortfall cancels its exponential density, so that no prior bears on it.
    likelihood = pm.logp(normal.dist(mean, spread), log_recruits).sum()
    pm.Potential("log_recruits", likelihood + shortfall.sum())


def _with_failures_filled_in(broods: Broods, log_recruits: Floats) -> Broods:
    """Give each failed brood its median fitted value, for the checks that need a logarithm."""
    filled = np.where(
        broods.failed, np.exp(np.median(log_recruits, axis=0)), broods.used["recruits"]
    )
    return replace(broods, broods=broods.used.assign(recruits=filled))


def build(broods: Broods) -> pm.Model:
    settings, used = broods.settings, broods.used
    with pm.Model() as model:
        a, b, sigma = (_scaled_priors if settings.priors == "scaled" else _preset_priors)(broods)
        if settings.covariate != NONE:
            effect = pm.Normal("effect", 0, EFFECT_PRIOR_SD[settings.priors])
            factor = pm.math.exp(effect * data(used["standardised"]))
            a, b = (a * factor, b) if settings.covariate_on == "productivity" else (a, b * factor)
        spawners = data(used["spawners"])
        expected = pm.math.log(a * spawners) - _density_dependence(settings.curve, b * spawners)
        if settings.autocorrelated:
            rho = pm.Uniform(
                "autocorrelation", -MOST_AUTOCORRELATION, MOST_AUTOCORRELATION, initval=0.3
            )
            covariance = sigma**2 * rho ** data(broods.years_apart) + data(
                np.diag(used["log_sd"] ** 2)
            )
            _observe(broods, pm.MvNormal, expected, covariance)
        else:
            spread = pm.math.sqrt(sigma**2 + data(used["log_sd"] ** 2))
            _observe(broods, pm.Normal, expected, spread)
    return model


def _prior_draws(broods: Broods, sample: Sampler) -> dict[str, Floats]:
    """Draw the quantities that have a prior of their own. Under the scaled priors, `a` has none."""
    if broods.settings.priors == "scaled":
        drawn = sample.prior_draws("log_b", "sigma")
        priors = {"b": np.exp(drawn["log_b"]), "sigma": drawn["sigma"]}
    else:
        priors = sample.prior_draws("a", "b", "sigma")
    if broods.settings.covariate != NONE:
        priors |= sample.prior_draws("effect")
    return priors


def estimate(broods: Broods, sample: Sampler) -> Summary:
    draws, settings, used = sample(build(broods)), broods.settings, broods.used
    posterior = draws[[n for n in ("a", "b", "sigma", "effect", "autocorrelation") if n in draws]]
    a, b, sigma = (flat(draws[name]) for name in ("a", "b", "sigma"))
    derived = curves.reference_points(settings.curve, a, b, settings.recruit_survival)
    posterior.update({name: labelled(values, draws) for name, values in derived.items()})
    effect = (
        flat(draws["effect"])[:, None] * used["standardised"].to_numpy() if "effect" in draws else 0
    )
    yearly = curves.shifted(a[:, None], b[:, None], effect, settings.covariate_on)
    expected = np.log(
        np.maximum(curves.recruits(settings.curve, *yearly, used["spawners"].to_numpy()), 1e-300)
    )
    spread = np.hypot(sigma[:, None], used["log_sd"].to_numpy())
    log_recruits = np.tile(broods.log_recruits, (len(sigma), 1))
    if broods.failed.any():
        log_recruits[:, broods.failed] -= flat(draws["shortfall"])
    residual, filled = log_recruits - expected, _with_failures_filled_in(broods, log_recruits)
    if settings.autocorrelated:
        some = slice(None, None, max(1, len(sigma) // 1000))
        covariance = checks.year_covariance(
            broods, sigma[some], flat(draws["autocorrelation"])[some]
        )
        centre, sd = checks.given_the_others(residual[some], covariance)
        mean = expected[some] + centre
    else:
        mean, sd = expected, spread
    log_likelihood = np.where(
        broods.failed,
        log_ndtr((broods.log_recruits - mean) / sd),
        normal_log_density(broods.log_recruits, mean, sd),
    )
    fitting = checks.fitting_b(filled, posterior, settings.curve)[0]
    warnings = [
        *broods.warnings,
        *checks.bound_warning(
            broods, target.spawner_bounds(settings.curve, fitting, target.TARGET)
        ),
        *checks.curve_warning(filled, posterior),
        *checks.runs_warning(broods, np.median(residual, axis=0)),
    ]
    tables = {
        "broods": broods.broods,
        "spawners": broods.spawners,
        # JSON has no infinity.
        "fitting_b": pd.DataFrame({"b": fitting}).replace(np.inf, np.nan),
        "loo": checks.leave_one_out(used, log_likelihood),
        "check": predictive_check(
            "Recruits", used["brood_year"], used["recruits"], sample.rng.lognormal(expected, spread)
        ),
    }
    return Summary(posterior, _prior_draws(broods, sample), tables, warnings)
