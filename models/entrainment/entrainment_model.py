"""Entrainment equations 5 to 10."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import scipy
import xarray as xr
from scipy.special import expit, log_ndtr, logit

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, flat, labelled, normal_log_density, predictive_check
from thalweg.models.entrainment.covariates import expected_sign
from thalweg.models.entrainment.entrainment import (
    CENSORED_BELOW,
    NONE,
    Losses,
    density_or_half_a_fish,
)
from thalweg.models.entrainment.support import Quadrature
from thalweg.models.sampling.blocks import data, log_logistic, no_prior, pooled_normal
from thalweg.models.sampling.sampler import Sampler


def build(losses: Losses) -> pm.Model:
    """Build the model of each covariate side by side, so that one run samples them all.

    They share no parameter. With no covariate, or no shared error, that term is zero, so that one
    gradient serves every case.
    """
    settings, count = losses.settings, len(losses.models)
    log_share, error = (np.tile(values, count) for values in losses.observed())
    counted = np.tile(losses.years["salvage"].to_numpy(int), count) > 0
    rough = np.minimum(np.exp(log_share), 0.8)
    coords = {"covariate": losses.models, "model_year": range(len(error))}
    with pm.Model(coords=coords, check_bounds=False) as model:
        mu = pm.Normal(
            "mu", data(settings.mean_prior), data(settings.mean_prior_sd), dims="covariate"
        )
        effect = pm.Normal("effect", 0, data(settings.effect_prior_sd), dims="covariate")
        sigma = pm.HalfNormal("sigma", data(settings.sigma_prior_sd), dims="covariate")
        of_year = data(np.repeat(np.arange(count), len(losses.years)))
        shared = no_prior(pm.Normal("shared_error", 0, 1, dims="covariate"))[of_year] * data(
            losses.shared_sd
        )

        mean = mu[of_year] + effect[of_year] * data(
            np.concatenate([losses.standardised(n) for n in losses.models])
        )
        guess, information = data(logit(rough)) - shared, data(((1 - rough) / error) ** 2)
        logit_share = pooled_normal("share", mean, sigma[of_year], guess, information, "model_year")
        pm.Deterministic("logit_share", logit_share, dims="model_year")

        residual = (data(log_share) - log_logistic(logit_share) - shared) / data(error)
        exact = -0.5 * residual[data(np.flatnonzero(counted))] ** 2
        under = pt.log(0.5 * pt.erfc(-residual[data(np.flatnonzero(~counted))] / np.sqrt(2)))
        constant = data(np.log(error[counted] * np.sqrt(2 * np.pi)).sum())
        pm.Potential("salvage", exact.sum() + under.sum() - constant)
    return model


def _population(losses: Losses, log_expected: Floats, rng: np.random.Generator) -> Floats:
    """Draw each year's population exactly, since the sampled model integrates it out."""
    years, (log_share, error) = losses.years, losses.observed()
    residual = log_share - log_expected
    zero = years["salvage"].to_numpy() == 0
    if zero.any():
        limit = residual[:, zero] / error[zero]
        residual[:, zero] = error[zero] * scipy.stats.truncnorm.rvs(
            -np.inf, limit, random_state=rng
        )
    log_sd = years["log_sd"].to_numpy()
    weight = (log_sd / error) ** 2
    shift = rng.normal(weight * residual, log_sd * np.sqrt(1 - weight))
    return np.asarray(losses.settings.reach_km * np.exp(years["log_mean"].to_numpy() + shift))


def _fit_statistics(losses: Losses, log_salvage: Floats) -> dict[str, float]:
    """Return the report's r², pD and DIC, from draws of the log of predicted salvage."""
    count = losses.years["salvage"].to_numpy()
    observed = np.log(np.maximum(count, CENSORED_BELOW))

    def deviance(predicted: Floats) -> float:
        sd, some = losses.ratios[1], count > 0
        counted = normal_log_density(observed[some], predicted[..., some], sd[some]).sum(axis=-1)
        none = log_ndtr((observed[~some] - predicted[..., ~some]) / sd[~some]).sum(axis=-1)
        return float(-2 * np.mean(counted + none))

    typical = log_salvage.mean(axis=0)
    effective = deviance(log_salvage) - deviance(typical)
    r2 = np.corrcoef(observed, typical)[0, 1] ** 2 if observed.std() else np.nan
    return {"r2": r2, "pd": effective, "dic": deviance(log_salvage) + effective}


def _one_model(
    losses: Losses, covariate: str, every: xr.Dataset, rng: np.random.Generator
) -> tuple[xr.Dataset, dict[str, float]]:
    draws, years = every.sel(covariate=covariate, drop=True), losses.years["year"]
    logits = flat(draws["logit_share"]).reshape(-1, len(losses.models), len(years))
    share = expit(logits[:, losses.models.index(covariate)])
    log_expected = np.log(share) + flat(draws["shared_error"])[:, None] * losses.shared_sd
    population = _population(losses, log_expected, rng)
    effect = draws["effect"]
    by_year = {"proportion": share, "entrained": share * population, "population": population}
    posterior = xr.Dataset(
        {
            "mean_proportion": expit(draws["mu"]),
            "mean_entrained": labelled(by_year["entrained"].mean(axis=1), draws),
            "sigma": draws["sigma"],
            "effect": xr.full_like(effect, np.nan) if covariate == NONE else effect,
        }
        | {name: labelled(values, draws, year=years) for name, values in by_year.items()}
    )
    return posterior, _fit_statistics(losses, log_expected + np.log(population / losses.ratios[0]))


def _comparison(
    losses: Losses, every: xr.Dataset, statistics: list[dict[str, float]]
) -> pd.DataFrame:
    grid, rows = Quadrature(losses), []
    null = grid.verdict(losses.standardised(NONE))
    for name, fitted in zip(losses.models, statistics, strict=True):
        one = every.sel(covariate=name)
        effect, verdict = flat(one["effect"]), grid.verdict(losses.standardised(name))
        row = {
            "covariate": name,
            "effect": effect.mean(),
            "effect_cv": effect.std() / abs(effect.mean()),
        }
        row |= {"prob_positive": np.nan if name == NONE else np.mean(effect > 0)}
        row |= {
            "sigma": float(one["sigma"].mean()),
            **fitted,
            "loo": verdict.loo,
            "loo_gain": verdict.loo - null.loo,
        }
        row["excludes_zero"] = name != NONE and abs(verdict.positive - 0.5) > 0.475
        row["supported"] = name != NONE and verdict.supported(null)
        rows.append(row | {"plausible": not effect.mean() * expected_sign(name) < 0})
    return pd.DataFrame(rows)


def _check(
    losses: Losses, posterior: xr.Dataset, covariate: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Compare each year's salvage with that predicted for a new year like it.

    A fitted year has an effect of its own, so it would always pass.
    """
    years, effect = losses.years, np.nan_to_num(flat(posterior["effect"]))[:, None]
    mean = logit(flat(posterior["mean_proportion"]))[:, None] + effect * losses.standardised(
        covariate
    )
    share = expit(rng.normal(mean, flat(posterior["sigma"])[:, None]))
    scale = density_or_half_a_fish(years).to_numpy() * losses.settings.reach_km / losses.ratios[0]
    replicated = rng.lognormal(np.log(share * scale), losses.observed()[1])
    return predictive_check("Fish salvaged", years["year"], years["salvage"], replicated)


def estimate(losses: Losses, sample: Sampler) -> Summary:
    settings, rng, draws = losses.settings, sample.rng, sample(build(losses))
    posteriors, statistics = zip(
        *(_one_model(losses, name, draws, rng) for name in losses.models), strict=True
    )
    posterior = xr.concat(posteriors, "covariate").assign_coords(covariate=losses.models)
    posterior = posterior.transpose("chain", "draw", ...)
    tables = {"years": losses.years, "check": _check(losses, posteriors[0], losses.models[0], rng)}
    warnings = list(losses.warnings)
    if settings.covariate != NONE:
        tables["comparison"] = compared = _comparison(losses, posterior, list(statistics))
        tables["covariates"] = losses.covariates.reset_index()
        warnings += [
            f"The effect of {name} has an implausible sign, and should drive no decision."
            for name in compared.loc[
                compared["excludes_zero"] & ~compared["plausible"], "covariate"
            ]
        ]
    if len(losses.models) == 1:
        effect = {} if settings.covariate == NONE else {"effect": posterior["effect"]}
        posterior = posteriors[0].drop_vars("effect").assign(effect)
    if pooled := losses.expansion.pooled:
        ratio, variation = pooled.draw(sample.count, rng)
        posterior["expansion_ratio"] = labelled(ratio * settings.expansion_scale, draws)
        posterior["ratio_variation"] = labelled(variation, draws)
    drawn = sample.prior_draws("mu", "sigma")
    priors = {"mean_proportion": expit(drawn["mu"]), "sigma": drawn["sigma"]}
    return Summary(posterior, priors, tables, warnings)
