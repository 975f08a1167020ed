"""Draws from a model's own priors, so that no prior has to be written a second time in NumPy."""

from collections.abc import Sequence

import numpy as np
import pymc as pm
from pymc.distributions.shape_utils import change_dist_size
from pytensor.compile import Mode

from thalweg.models.core.arrays import Floats
from thalweg.models.sampling.blocks import Tensor, is_prior

PRIOR_DRAWS = 4000


def _many(variable: Tensor) -> Tensor:
    # PyMC draws these two with `scipy.stats`, which takes most of a second to load.
    if isinstance(variable.owner.op, pm.HalfNormal | pm.TruncatedNormal):
        levels = pm.Uniform.dist(size=(PRIOR_DRAWS, *[1] * variable.ndim))
        return pm.icdf(variable, levels, warn_rvs=False)
    return change_dist_size(variable, PRIOR_DRAWS, expand=True)


def draw_priors(
    model: pm.Model, names: Sequence[str], rng: np.random.Generator
) -> dict[str, Floats]:
    """Draw `PRIOR_DRAWS` values from the prior of each named variable.

    The elements of a vector are taken to share one prior, so the draws are of its first element.
    """
    if not names:
        return {}
    for name in names:
        if model[name] not in model.free_RVs or not is_prior(model[name]):
            raise ValueError(f'"{name}" has no prior of its own to draw from.')
    many = [_many(model[name]) for name in names]
    # This runs once, so NumPy is quicker than compiling it would be.
    drawn = pm.draw(many, random_seed=rng, mode=Mode("py", None))
    return {
        name: values.reshape(PRIOR_DRAWS, -1)[:, 0]
        for name, values in zip(names, drawn, strict=True)
    }
