"""The Gerrard and Columbia stock-recruitment models, and their Ricker twins."""

import numpy as np
import pandas as pd
import pymc as pm
from arviz_stats.base import array_stats
from scipy import stats
from scipy.special import logsumexp

from thalweg.models.analysis import Summary
from thalweg.models.arrays import Floats, flat, labelled, predictive_check
from thalweg.models.blocks import data
from thalweg.models.runtime.sampling import Sampler
from thalweg.models.stock_recruit import curves
from thalweg.models.stock_recruit.stock_recruit import NONE, Broods

# The upper bounds of the presets' uniform priors.
MOST_B = {"gerrard": 0.1, "columbia": 1.0}
COLUMBIA_MOST_A = MOST_SIGMA = 5.0
SCALED_LOG_SD = 1.5
EFFECT_PRIOR_SD = {"scaled": 1.0, "gerrard": 1.0, "columbia": 2.0}


def _scales(broods: Broods) -> tuple[float, float]:
    """Log centres of the scaled priors: the curve bends within the spawners seen."""
    used = broods.used
    per_spawner = np.log(used["recruits"] / used["spawners"]).mean()
    return float(per_spawner + np.log(2)), float(-np.log(used["spawners"].mean()))


def build(broods: Broods) -> pm.Model:
    settings, used = broods.settings, broods.used
    with pm.Model() as model:
        if settings.priors == "scaled":
            log_a, log_b = _scales(broods)
            a, b = (
                pm.LogNormal("a", data(log_a), SCALED_LOG_SD),
                pm.LogNormal("b", data(log_b), SCALED_LOG_SD),
            )
            sigma = pm.HalfNormal("sigma", 1)
        else:
            if settings.priors == "gerrard":
                a = pm.TruncatedNormal(
                    "a", settings.productivity, settings.productivity_sd, lower=0
                )
            else:
                a = pm.Uniform("a", 0, COLUMBIA_MOST_A)
            # Chains start where the curve bends, not in the middle of the prior.
            start = min(np.exp(np.round(_scales(broods)[1])), MOST_B[settings.priors] / 2)
            b = pm.Uniform("b", 0, MOST_B[settings.priors], initval=start)
            sigma = pm.Uniform("sigma", 0, MOST_SIGMA)
        if settings.covariate != NONE:
            factor = pm.math.exp(
                pm.Normal("effect", 0, EFFECT_PRIOR_SD[settings.priors])
                * data(used["standardised"])
            )
            a, b = (a * factor, b) if settings.covariate_on == "productivity" else (a, b * factor)
        spawners = data(used["spawners"])
        crowding = b * spawners if settings.curve == "ricker" else pm.math.log1p(b * spawners)
        spread = pm.math.sqrt(sigma**2 + data(used["log_sd"] ** 2))
        pm.Normal(
            "log_recruits",
            pm.math.log(a * spawners) - crowding,
            spread,
            observed=data(np.log(used["recruits"])),
        )
    return model


def _prior_draws(broods: Broods, rng: np.random.Generator, n: int = 4000) -> dict[str, Floats]:
    settings, (log_a, log_b) = broods.settings, _scales(broods)
    if settings.priors == "scaled":
        a, b = (rng.lognormal(centre, SCALED_LOG_SD, n) for centre in (log_a, log_b))
        priors = {"a": a, "b": b, "sigma": np.abs(rng.normal(0, 1, n))}
    else:
        mean, sd = settings.productivity, settings.productivity_sd
        gerrard = stats.truncnorm.rvs(-mean / sd, np.inf, mean, sd, n, random_state=rng)
        a = gerrard if settings.priors == "gerrard" else rng.uniform(0, COLUMBIA_MOST_A, n)
        priors = {
            "a": a,
            "b": rng.uniform(0, MOST_B[settings.priors], n),
            "sigma": rng.uniform(0, MOST_SIGMA, n),
        }
    return priors | (
        {}
        if settings.covariate == NONE
        else {"effect": rng.normal(0, EFFECT_PRIOR_SD[settings.priors], n)}
    )


def _leave_one_out(used: pd.DataFrame, log_likelihood: Floats) -> pd.DataFrame:
    """By Pareto-smoothed importance sampling, which is doubtful where k is over 0.7."""
    log_weights, k = array_stats.psislw(log_likelihood.T.copy())
    log_weights = log_weights - logsumexp(log_weights, axis=1, keepdims=True)
    return pd.DataFrame(
        {
            "brood_year": used["brood_year"].to_numpy(),
            "elpd": logsumexp(log_weights + log_likelihood.T, axis=1),
            "k": k,
        }
    )


def estimate(broods: Broods, sample: Sampler) -> Summary:
    draws, settings, used = sample(build(broods)), broods.settings, broods.used
    posterior = draws[[name for name in ("a", "b", "sigma", "effect") if name in draws]]
    a, b, sigma = (flat(draws[name]) for name in ("a", "b", "sigma"))
    derived = curves.reference_points(settings.curve, a, b, settings.recruit_survival)
    posterior.update({name: labelled(values, draws) for name, values in derived.items()})
    warnings = list(broods.warnings)
    if np.mean(derived["spawners_50"] > used["spawners"].max()) > 0.5:
        warnings.append(
            "Capacity is not identified: recruits are still rising at the most "
            "spawners seen, so the prior sets where the curve levels off."
        )
    effect = (
        flat(draws["effect"])[:, None] * used["standardised"].to_numpy() if "effect" in draws else 0
    )
    yearly = curves.shifted(a[:, None], b[:, None], effect, settings.covariate_on)
    expected = np.log(
        np.maximum(curves.recruits(settings.curve, *yearly, used["spawners"].to_numpy()), 1e-300)
    )
    spread = np.hypot(sigma[:, None], used["log_sd"].to_numpy())
    tables = {
        "broods": broods.broods,
        "loo": _leave_one_out(
            used, stats.norm.logpdf(np.log(used["recruits"].to_numpy()), expected, spread)
        ),
        "check": predictive_check(
            "Recruits", used["brood_year"], used["recruits"], sample.rng.lognormal(expected, spread)
        ),
    }
    return Summary(posterior, _prior_draws(broods, sample.rng), tables, warnings)
