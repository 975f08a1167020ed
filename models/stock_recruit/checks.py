"""What a fitted curve is checked for: left-out years, runs of years, and an unfixed target."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logsumexp

from thalweg.models.core.arrays import Floats
from thalweg.models.core.cautions import Caution
from thalweg.models.sampling.importance import smoothed_weights
from thalweg.models.stock_recruit import curves, target
from thalweg.models.stock_recruit.stock_recruit import Broods

LEAST_PAIRS = 8


def year_covariance(broods: Broods, sigma: Floats, autocorrelation: Floats) -> Floats:
    """Return the covariance of the recruitment deviations, as draws by years by years."""
    shared = sigma[:, None, None] ** 2 * autocorrelation[:, None, None] ** broods.years_apart
    return np.asarray(shared + np.diag(broods.used["log_sd"] ** 2))


def given_the_others(residual: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """Return the mean and SD of each year's residual, given those of all the other years."""
    precision = np.linalg.inv(covariance)
    own = np.diagonal(precision, axis1=1, axis2=2)
    return residual - (precision @ residual[..., None])[..., 0] / own, own**-0.5


def runs_warning(broods: Broods, residual: Floats) -> list[str]:
    """Warn of autocorrelation in the residuals that chance would give under one time in twenty."""
    first = np.flatnonzero(np.diff(broods.used["brood_year"].to_numpy(int)) == 1)
    if broods.settings.autocorrelated or len(first) < LEAST_PAIRS or not residual.std() > 0:
        return []
    lag_one = np.corrcoef(residual[first], residual[first + 1])[0, 1]
    if not lag_one > 1.645 / np.sqrt(len(first)):
        return []
    return [
        f"Good and poor brood years come in runs (autocorrelation {lag_one:.2f}), so these intervals "
        "cannot be trusted. Turn on autocorrelated errors, under Model or as autocorrelated=true."
    ]


def fitting_b(
    broods: Broods, posterior: xr.Dataset, curve: str
) -> tuple[tuple[float, float], float]:
    """Return the profile-likelihood limits of b, and the least weighted sum of squares.

    The weights, and any covariate's effect, are held at their posterior medians.
    """
    used, settings = broods.used, broods.settings
    sigma, autocorrelation, effect = (
        np.array([float(posterior[name].median()) if name in posterior else 0.0])
        for name in ("sigma", "autocorrelation", "effect")
    )
    on_a, on_b = curves.shifted(
        np.ones(1), np.ones(1), effect * used["standardised"].to_numpy(), settings.covariate_on
    )
    spawners = used["spawners"].to_numpy(float)
    b, misfit = target.misfits(
        curve,
        spawners * on_b,
        np.log(used["recruits"].to_numpy(float) / spawners / on_a),
        year_covariance(broods, sigma, autocorrelation)[0],
    )
    parameters = 2 + ("effect" in posterior) + settings.autocorrelated
    return target.fitting_b(b, misfit, len(used) - parameters), float(misfit.min())


def curve_warning(broods: Broods, posterior: xr.Dataset) -> list[str]:
    """Warn if this curve fixes a spawner target, and the other fits about as well without one."""
    own = broods.settings.curve
    (other,) = set(curves.CURVE_NAMES) - {own}
    (limits, misfit), (its_limits, its_misfit) = (
        fitting_b(broods, posterior, c) for c in (own, other)
    )
    fixed, its_fixed = (
        target.spawner_bounds(curve, b, target.TARGET).fixed
        for curve, b in ((own, limits), (other, its_limits))
    )
    if not fixed or its_fixed or len(broods.used) * np.log(its_misfit / misfit) > 4:
        return []
    return [
        f"The spawner target comes from the shape of the {curves.CURVE_NAMES[own]} curve, not from the data. "
        f"{curves.CURVE_NAMES[other]} fits about as well, and fixes no number."
    ]


def bound_warning(broods: Broods, bounds: target.Bounds) -> list[str]:
    if bounds.fixed:
        return []
    why = target.in_words(bounds, broods.used["spawners"])
    if target.rests_on_biology(broods.settings.priors, bounds):
        return [
            Caution(
                f"The spawner target rests on the prior for productivity. That is because {why}.",
                "weighty",
            )
        ]
    if bounds.most < np.inf:
        return [
            f"The spawner target is not identified: {why}. The data say only that it is under {bounds.most:,.0f}."
        ]
    least = (
        f" The data say only that the target is over {bounds.least:,.0f} spawners."
        if bounds.least
        else ""
    )
    return [f"Capacity is not identified, nor is the spawner target: {why}.{least}"]


def leave_one_out(used: pd.DataFrame, log_likelihood: Floats) -> pd.DataFrame:
    """Return each brood year's leave-one-out log predictive density (`elpd`) and Pareto k.

    They come from Pareto-smoothed importance sampling, which is doubtful where k is over 0.7.
    """
    by_year = [smoothed_weights(-year) for year in log_likelihood.T]
    log_weights, k = np.array([weights for weights, _ in by_year]), [k for _, k in by_year]
    return pd.DataFrame(
        {
            "brood_year": used["brood_year"].to_numpy(),
            "elpd": logsumexp(log_weights + log_likelihood.T, axis=1),
            "k": k,
        }
    )
