"""Entrainment equations 5 and 7 to 10."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy import stats
from scipy.special import expit, logit

from thalweg.models.analysis import Summary
from thalweg.models.arrays import Floats, flat, labelled, predictive_check
from thalweg.models.blocks import log_logistic, pooled_normal
from thalweg.models.entrainment.analysis import Losses
from thalweg.models.runtime.sampling import Sampler

# A salvage of zero has no logarithm, so it counts as anything under half a fish.
CENSORED_BELOW = 0.5


def _observed(data: Losses) -> tuple[Floats, Floats]:
    """The log of each year's point estimate of the share, and its error.

    Abundance and the expansion ratio both have lognormal errors, so abundance sums out.
    """
    years = data.years
    entrained = np.maximum(years["salvage"], CENSORED_BELOW) * data.expansion.ratio
    log_share = np.log(entrained / data.settings.reach_km) - years["log_mean"]
    return log_share.to_numpy(), np.hypot(years["log_sd"].to_numpy(), data.expansion.log_sd)


def build(data: Losses) -> pm.Model:
    settings, counted = data.settings, data.years["salvage"].to_numpy() > 0
    log_share, error = _observed(data)
    rough = np.minimum(np.exp(log_share), 0.8)
    with pm.Model(coords={"year": data.years["year"]}) as model:
        mu = pm.Normal(
            "mu", pm.Data("mu_mean", settings.mean_prior), pm.Data("mu_sd", settings.mean_prior_sd)
        )
        sigma = pm.HalfNormal("sigma", pm.Data("sigma_sd", settings.sigma_prior_sd))
        guess = pm.Data("guess", logit(rough))
        information = pm.Data("information", ((1 - rough) / error) ** 2)
        logit_share = pooled_normal("share", mu, sigma, guess, information, dims="year")
        pm.Deterministic("logit_share", logit_share, dims="year")

        observed = pm.Data("log_share", log_share)
        expected = log_logistic(logit_share)
        salvage = pm.Normal.dist(expected, pm.Data("error", error))
        exact, under = pm.logp(salvage, observed), pm.logcdf(salvage, observed)
        pm.Potential("salvage", pt.where(pm.Data("counted", counted), exact, under))
    return model


def _population(data: Losses, share: Floats, rng: np.random.Generator) -> Floats:
    """Exact draws of the abundance that was summed out, given each draw's share."""
    years, (log_share, error) = data.years, _observed(data)
    surprise = log_share - np.log(share)
    zero = years["salvage"].to_numpy() == 0
    if zero.any():
        limit = surprise[:, zero] / error[zero]
        surprise[:, zero] = error[zero] * stats.truncnorm.rvs(-np.inf, limit, random_state=rng)
    log_sd = years["log_sd"].to_numpy()
    weight = (log_sd / error) ** 2
    shift = rng.normal(weight * surprise, log_sd * np.sqrt(1 - weight))
    return np.asarray(data.settings.reach_km * np.exp(years["log_mean"].to_numpy() + shift))


def estimate(data: Losses, sample: Sampler) -> Summary:
    draws, rng, years, settings = sample(build(data)), sample.rng, data.years, data.settings
    share = expit(flat(draws["logit_share"]))
    population = _population(data, share, rng)
    by_year = {"proportion": share, "entrained": share * population, "population": population}
    posterior = xr.Dataset(
        {
            "mean_proportion": expit(draws["mu"]),
            "mean_entrained": labelled(by_year["entrained"].mean(axis=1), draws),
            "sigma": draws["sigma"],
        }
        | {name: labelled(values, draws, year=years["year"]) for name, values in by_year.items()}
    )
    # New years, not the fitted ones: each of those has an effect of its own and always fits.
    new = expit(rng.normal(flat(draws["mu"])[:, None], flat(draws["sigma"])[:, None], share.shape))
    scale = years["density"].to_numpy() * settings.reach_km / data.expansion.ratio
    replicated = rng.lognormal(np.log(new * scale), _observed(data)[1])
    return Summary(
        posterior,
        priors={
            "mean_proportion": expit(rng.normal(settings.mean_prior, settings.mean_prior_sd, 4000)),
            "sigma": np.abs(rng.normal(0, settings.sigma_prior_sd, 4000)),
        },
        tables={
            "years": years,
            "check": predictive_check("Fish salvaged", years["year"], years["salvage"], replicated),
        },
        warnings=data.warnings,
    )
