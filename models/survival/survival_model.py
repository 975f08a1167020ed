"""The Cormack-Jolly-Seber model, on the table of releases and next captures."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from scipy.special import expit

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import flat, labelled, predictive_check
from thalweg.models.sampling.blocks import data, log_logistic, pooled_normal
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.survival.survival import Returns

# Logit scale.
SURVIVAL_PRIOR_SD, CAPTURE_PRIOR_SD, EFFORT_PRIOR_SD = 1.6, 2.5, 1.0


def _pairs(returns: Returns) -> tuple[np.ndarray, np.ndarray]:
    """Pair the index of every year of release with that of every later year that had a survey."""
    first, second = np.triu_indices(len(returns.years), 1)
    return first[returns.surveyed[second] > 0], second[returns.surveyed[second] > 0]


def build(returns: Returns) -> pm.Model:
    """Build the Cormack-Jolly-Seber model.

    A term that is not asked for is multiplied by zero, so that one gradient serves every case.
    """
    settings, (first, second), count = returns.settings, _pairs(returns), len(returns.years)
    coords = {"year": returns.years, "interval": returns.years[:-1], "pair": range(len(first))}
    with pm.Model(coords=coords, check_bounds=False) as model:
        # Constant survival is the same model with no spread, so one gradient serves both.
        varies = data(1.0 if settings.by_year else 0.0)
        sigma = pm.HalfNormal("sigma_year", data(settings.sigma_prior_sd)) * varies
        information = data(0.3 * returns.next_seen.sum(axis=1)[:-1])
        mean = pm.Normal("logit_survival", 0, SURVIVAL_PRIOR_SD)
        survival = pm.Deterministic(
            "by_interval",
            mean + pooled_normal("year", 0, sigma, 0, information, "interval"),
            dims="interval",
        )
        effect = pm.Normal("effort_effect", 0, EFFORT_PRIOR_SD) * data(returns.effort)
        capture = pm.Deterministic(
            "by_year", pm.Normal("logit_capture", 0, CAPTURE_PRIOR_SD) + effect, dims="year"
        )

        year = np.arange(count)
        lived = (year >= first[:, None]) & (year < second[:, None])
        missed = lived * (year > first[:, None]) * returns.surveyed
        log_chance = (
            pt.dot(data(1.0 * lived[:, :-1]), log_logistic(survival))
            + pt.dot(data(missed), log_logistic(-capture))
            + log_logistic(capture)[data(second)]
        )
        chance = pm.Deterministic("chance", pt.exp(log_chance), dims="pair")
        ever = pt.dot(data(1.0 * (first == year[:, None])), chance)
        never = data(returns.released - returns.next_seen.sum(axis=1))
        pm.Potential(
            "returns",
            pt.sum(data(returns.next_seen[first, second]) * log_chance)
            + pt.sum(never * pt.log1p(-ever)),
        )
    return model


def estimate(returns: Returns, sample: Sampler) -> Summary:
    draws, settings, rng = (
        sample(build(returns), adaptation="low_rank"),
        returns.settings,
        sample.rng,
    )
    survival, capture = expit(draws["logit_survival"]), expit(draws["logit_capture"])
    posterior = xr.Dataset(
        {
            "survival": survival,
            "capture": capture,
            "mean_survival": survival,
            "mean_capture": capture,
        }
    )
    priors = {"mean_survival": expit(sample.prior_draws("logit_survival")["logit_survival"])}
    if settings.by_year:
        by_year = labelled(expit(flat(draws["by_interval"])), draws, year=returns.years[:-1])
        posterior["survival"], posterior["sigma_year"] = (
            by_year.reindex(year=returns.years),
            draws["sigma_year"],
        )
        priors |= sample.prior_draws("sigma_year")
    else:
        priors["survival"] = priors.pop("mean_survival")
    if settings.effort:
        posterior["capture"] = expit(draws["by_year"]).where(
            xr.DataArray(np.r_[0, returns.surveyed[1:]] > 0, dims="year")
        )
        posterior["effort_effect"] = draws["effort_effect"]

    ever = flat(draws["chance"]) @ np.eye(len(returns.years))[_pairs(returns)[0]]
    years = pd.DataFrame(
        {
            "year": returns.years,
            "released": returns.released,
            "seen_again": returns.next_seen.sum(axis=1),
        }
    )
    used = years.iloc[:-1].query("released > 0")
    replicated = rng.binomial(used["released"].astype(int), ever[:, used.index].clip(0, 1))
    check = predictive_check(
        "Released fish seen again", used["year"], used["seen_again"], 1.0 * replicated
    )
    return Summary(posterior, priors, {"years": years, "check": check}, returns.warnings)
