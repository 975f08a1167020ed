"""The Gerrard report's stock-recruitment model, and its Ricker twin."""

import numpy as np
import pymc as pm
from scipy import stats

from thalweg.models.analysis import Summary
from thalweg.models.arrays import Floats, flat, labelled, predictive_check
from thalweg.models.runtime.sampling import Sampler
from thalweg.models.stock_recruit import curves
from thalweg.models.stock_recruit.analysis import Broods

GERRARD_A = (500.0, 250.0)
GERRARD_MAX_B = 0.1
GERRARD_MAX_SIGMA = 5.0
SCALED_LOG_SD = 1.5


def _scales(data: Broods) -> tuple[float, float]:
    """Log centres of the scaled priors: the curve bends within the spawners seen."""
    used = data.used
    per_spawner = np.log(used["recruits"] / used["spawners"]).mean()
    return float(per_spawner + np.log(2)), float(-np.log(used["spawners"].mean()))


def build(data: Broods) -> pm.Model:
    with pm.Model() as model:
        spawners = pm.Data("spawners", data.used["spawners"].to_numpy(float))
        observed = pm.Data("observed", np.log(data.used["recruits"].to_numpy(float)))
        if data.settings.priors == "gerrard":
            a = pm.TruncatedNormal("a", *GERRARD_A, lower=0)
            b = pm.Uniform("b", 0, GERRARD_MAX_B)
            sigma = pm.Uniform("sigma", 0, GERRARD_MAX_SIGMA)
        else:
            log_a, log_b = _scales(data)
            a = pm.LogNormal("a", pm.Data("log_a", log_a), SCALED_LOG_SD)
            b = pm.LogNormal("b", pm.Data("log_b", log_b), SCALED_LOG_SD)
            sigma = pm.HalfNormal("sigma", 1)
        crowding = b * spawners if data.settings.curve == "ricker" else pm.math.log1p(b * spawners)
        pm.Normal("log_recruits", pm.math.log(a * spawners) - crowding, sigma, observed=observed)
    return model


def _prior_draws(data: Broods, rng: np.random.Generator, n: int = 4000) -> dict[str, Floats]:
    if data.settings.priors == "gerrard":
        mean, sd = GERRARD_A
        return {
            "a": stats.truncnorm.rvs(-mean / sd, np.inf, mean, sd, n, random_state=rng),
            "b": rng.uniform(0, GERRARD_MAX_B, n),
            "sigma": rng.uniform(0, GERRARD_MAX_SIGMA, n),
        }
    log_a, log_b = _scales(data)
    return {
        "a": rng.lognormal(log_a, SCALED_LOG_SD, n),
        "b": rng.lognormal(log_b, SCALED_LOG_SD, n),
        "sigma": np.abs(rng.normal(0, 1, n)),
    }


def estimate(data: Broods, sample: Sampler) -> Summary:
    draws, curve, used = sample(build(data)), data.settings.curve, data.used
    a, b, sigma = (flat(draws[name]) for name in ("a", "b", "sigma"))
    derived = {
        "capacity": curves.capacity(curve, a, b),
        "spawners_50": curves.spawners_for(curve, b, 0.5),
        "spawners_80": curves.spawners_for(curve, b, 0.8),
    }
    posterior = draws[["a", "b", "sigma"]]
    posterior.update({name: labelled(values, draws) for name, values in derived.items()})
    warnings = list(data.warnings)
    if np.mean(derived["spawners_50"] > used["spawners"].max()) > 0.5:
        warnings.append(
            "Capacity is not identified: recruits are still rising at the most spawners seen, "
            "so the prior sets where the curve levels off."
        )
    expected = curves.recruits(curve, a[:, None], b[:, None], used["spawners"].to_numpy())
    replicated = sample.rng.lognormal(np.log(expected), sigma[:, None])
    check = predictive_check("Recruits", used["brood_year"], used["recruits"], replicated)
    tables = {"broods": data.broods, "check": check}
    return Summary(posterior, _prior_draws(data, sample.rng), tables, warnings)
