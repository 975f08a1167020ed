"""Von Bertalanffy growth, a line to an equation (Assessment equations 14 to 16).

This file defines the model. A fit draws from `growth_tuned.py`, which is the same model written
for speed. A test holds the two to one posterior, so a change here must be made there too.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from thalweg.data.problems import listed
from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import flat, predictive_check
from thalweg.models.growth import growth_priors as priors
from thalweg.models.growth import growth_tuned
from thalweg.models.growth.growth import AgedFish
from thalweg.models.sampling.blocks import Tensor
from thalweg.models.sampling.sampler import Sampler

# Asymptotic length is not identified if its upper limit is this many times its lower one, or if
# its lower limit is this many times the longest fish.
WIDE_INTERVAL, BEYOND_THE_FISH = 1.6, 1.3


def build(aged: AgedFish) -> pm.Model:
    settings, typical, (young, old) = (
        aged.settings,
        priors.typical_values(aged),
        aged.reference_ages,
    )
    # A row for each fish, where the table has one for a batch.
    fish = aged.fish.iloc[np.repeat(np.arange(len(aged.fish)), aged.fish["count"].to_numpy(int))]
    year, age = np.searchsorted(aged.years, fish["year"]), fish["age"].to_numpy(float)

    def yearly(name: str, centre: float, prior_sd: float) -> Tensor:
        """A positive parameter for each year: lognormal, around a shared mean if years are pooled."""
        if not priors.years_are_pooled(aged):
            return pm.LogNormal(name, np.log(centre), prior_sd, dims="year")
        mean = pm.Normal(f"mean_{name}", np.log(centre), prior_sd)
        sd = pm.HalfNormal(f"sd_{name}", priors.BETWEEN_YEARS_SD)
        return pm.LogNormal(name, mean, sd, dims="year")

    with pm.Model(coords={"year": aged.years, "fish": range(len(fish))}) as model:
        # The priors are on Schnute's parameters, which the data determine almost apart: the length
        # at a young age, the length gained by an old age, and K.
        at_young = yearly("at_young", typical.at_young_mm, priors.LENGTH_SD)
        gained = yearly("gained", typical.gained_mm, priors.LENGTH_SD)
        k = yearly("k", typical.k, settings.k_prior_sd)
        sigma = pm.HalfNormal("sigma", priors.SIGMA_SCALE * typical.spread_mm)

        # The usual parameters follow from them.
        linf = at_young + gained / (1 - pt.exp(-k * (old - young)))
        t0 = young + pt.log(1 - at_young / linf) / k

        length_mm = linf[year] * (1 - pt.exp(-k[year] * (age - t0[year])))  # Equation 14.
        sd_mm = pt.sqrt(sigma**2 + settings.measuring_variance)  # Equation 16.
        measured_mm = fish["length_mm"].to_numpy(float)
        pm.Normal("lengths", length_mm, sd_mm, observed=measured_mm, dims="fish")  # Equation 15.
    return model


def estimate(aged: AgedFish, sample: Sampler) -> Summary:
    draws, groups, (young, old) = sample(growth_tuned.build(aged)), aged.groups, aged.reference_ages
    linf = draws["at_young"] + draws["gained"] / -np.expm1(-draws["k"] * (old - young))
    t0 = young + np.log1p(-draws["at_young"] / linf) / draws["k"]
    posterior = xr.Dataset({"linf": linf, "k": draws["k"], "t0": t0, "sigma": draws["sigma"]})
    lower, upper = np.quantile(flat(linf), [0.025, 0.975], axis=0)
    vague = np.array(aged.years)[
        (upper > WIDE_INTERVAL * lower) | (lower > BEYOND_THE_FISH * aged.fish["length_mm"].max())
    ]
    warnings = list(aged.warnings)
    if len(vague):
        warnings.append(
            f"Asymptotic length is not identified in {listed(vague)}: the "
            "fish aged are still growing, so the prior drives it."
        )

    year = np.searchsorted(aged.years, groups["year"])
    expected = flat(linf)[:, year] * -np.expm1(
        -flat(draws["k"])[:, year] * (groups["age"].to_numpy() - flat(posterior["t0"])[:, year])
    )
    error = np.sqrt(
        (flat(draws["sigma"])[:, None] ** 2 + aged.settings.measuring_variance)
        / groups["n"].to_numpy()
    )
    labels = [f"{row.year}, age {row.age:g}" for row in groups.itertuples()]
    check = predictive_check(
        "Mean length (mm)", labels, groups["mean"], sample.rng.normal(expected, error)
    )
    fish = aged.fish.groupby(["year", "age", "length_mm"])["count"].sum().reset_index()
    single = len(aged.years) == 1
    return Summary(
        posterior.squeeze("year", drop=True) if single else posterior,
        {},
        {"fish": fish, "days": aged.days.reset_index(), "check": check},
        warnings,
    )
