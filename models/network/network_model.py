"""The first-pass catches of all visits, and the chance of capture at those of several passes."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from thalweg.models.core.analysis import Summary
from thalweg.models.network.guesses import Effects, effects_of
from thalweg.models.network.network import Network
from thalweg.models.network.summary import summarise
from thalweg.models.sampling.blocks import (
    Tensor,
    data,
    log_logistic,
    negative_binomial,
    no_prior,
    pooled_normal,
)
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.series.places import DRIFT_SD, drift_of_places

# A year's SD is the usual one times a lognormal factor with this log SD, which makes the tails heavy.
TAIL_SD = 1.0


def _pooled(name: str, mean: Tensor, sd: Tensor, effects: Effects, dims: str) -> Tensor:
    values = pooled_normal(name, mean, sd, data(effects.guess), data(effects.information), dims)
    return pm.Deterministic(name, values, dims=dims)


def _with_heavy_tails(name: str, sd: Tensor, dims: str) -> Tensor:
    return sd * pt.exp(TAIL_SD * no_prior(pm.Normal(f"{name}_tail_offset", dims=dims)))


def _log_rate(network: Network, at: dict[str, Effects]) -> Tensor:
    """Return the log of each visit's expected first-pass catch, for one unit of effort."""
    rows, several_streams = network.rows, len(at["stream"].guess) > 1
    slope = pm.Normal("slope", 0, 0.3)
    sigma_year = pm.LogNormal("sigma_year", np.log(0.2), 0.7)
    sigma_site = pm.LogNormal("sigma_site", np.log(0.8), 0.6)

    line = slope * data(network.years - network.years.mean())
    year = _pooled(
        "year_effect", line, _with_heavy_tails("year", sigma_year, "year"), at["year"], "year"
    )
    # This is the level in the mean year, which the catches show however high all the years lie.
    level = pm.Normal("level", data(at["stream"].guess.mean()), 3) - year.mean()
    in_stream, usual = year[data(at["cell"].parent)], level
    if several_streams:
        sigma = pm.LogNormal("sigma_stream_year", np.log(0.2), 0.7)
        sigma = _with_heavy_tails("cell", sigma, "cell")
        in_stream = _pooled("stream_year", in_stream, sigma, at["cell"], "cell")
    in_its_year = in_stream[data(at["cell"].of_visit)]

    def of_places(name: str, mean: Tensor, sd: Tensor) -> Tensor:
        # The sampler's guess at a place moves with its years, which its catches cannot tell from it.
        own = at[name]
        guess = data(own.guess)[data(own.of_visit)].inc(-data(own.share) * in_its_year)
        effect = pooled_normal(f"{name}_effect", mean, sd, guess, data(own.information), name)
        return pm.Deterministic(f"{name}_effect", effect, dims=name)

    if several_streams:
        stream = of_places("stream", level, pm.LogNormal("sigma_stream", np.log(0.5), 0.7))
        usual = stream[data(at["site"].parent)]
    # Sites that joined late may be poorer, which is no decline.
    if (drift := pd.Series(drift_of_places(rows)).groupby(at["site"].of_visit).first()).any():
        usual = usual + pm.Normal("drift", 0, DRIFT_SD) * data(drift)
    return of_places("site", usual, sigma_site)[data(at["site"].of_visit)] + in_its_year


def _first_passes(network: Network, log_mean: Tensor) -> Tensor:
    """Return their log-likelihood. A site that never gave a fish may be unfit for the species."""
    rows, held = network.rows, network.rows["held"].to_numpy()
    usual, spread = network.visit_cv_prior
    cv = pm.LogNormal("visit_cv", data(np.log(usual)), data(spread), shape=1)
    at_held = log_mean[data(np.flatnonzero(held))]
    likelihood = negative_binomial(rows["count"][held], at_held, cv, np.zeros(held.sum(), int))
    if held.all():
        return likelihood
    logit_fit = pm.Normal("logit_suitable", 1.5, 1.5)
    site, first = (
        pd.factorize(rows["place"][~held])[0],
        np.flatnonzero(~held & ~rows["place"].duplicated()),
    )
    no_catch = -(cv**-2)[0] * pt.softplus(log_mean[data(np.flatnonzero(~held))] + 2 * pt.log(cv[0]))
    never = pt.zeros_like(log_mean[data(first)])[data(site)].inc(no_catch)
    likelihood += data(float(rows["place"][held].nunique())) * log_logistic(logit_fit)
    return likelihood + pt.sum(log_logistic(-logit_fit) + pt.softplus(logit_fit + never))


def _later_passes(network: Network, at: dict[str, Effects]) -> Tensor:
    """Return the log-likelihood of how each catch fell into its passes, and of any recaptures."""
    rows, catches = (
        part[network.visits.depleted] for part in (network.visits.rows, network.visits.catches)
    )
    mean, sigma = (
        pm.Normal("logit_capture", 0, 1.2),
        pm.LogNormal("sigma_capture", np.log(0.4), 0.5),
    )
    logit = _pooled("visit_capture", mean, sigma, at["capture"], "depleted")
    hits = rows["caught"] + rows["recaptured"]
    misses = catches @ np.arange(catches.shape[1]) + rows["at_large"] - rows["recaptured"]
    log_caught = pt.log1p(-pt.exp(data(rows["passes"]) * log_logistic(-logit)))
    return pt.sum(
        data(hits) * log_logistic(logit)
        + data(misses) * log_logistic(-logit)
        - data(rows["caught"]) * log_caught
    )


def build(network: Network) -> pm.Model:
    at = effects_of(network)
    coords: dict[str, object] = {
        name: range(len(at[name].guess)) for name in ("stream", "site", "cell")
    }
    coords |= {"year": network.years, "depleted": range(max(len(at["capture"].guess), 1))}
    with pm.Model(coords=coords) as model:
        log_mean = _log_rate(network, at) + data(np.log(network.rows["effort"].to_numpy(float)))
        pm.Potential("first_passes", _first_passes(network, log_mean))
        # The two parts share no parameter, so the index does not depend on how well capture is known.
        if network.visits.shows_capture:
            pm.Potential("later_passes", _later_passes(network, at))
    return model


def estimate(network: Network, sample: Sampler) -> Summary:
    return summarise(network, effects_of(network), sample(build(network)), sample)
