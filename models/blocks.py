"""Pieces of PyMC model that several analyses use."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt

# A PyTensor variable, or anything that converts to one.
type Tensor = Any


def pooled_normal(
    name: str, mean: Tensor, sd: Tensor, guess: Tensor, information: Tensor, dims: Any
) -> Tensor:
    """A random effect, Normal(mean, sd), in coordinates that NUTS finds easy.

    `guess` and `information` (1 / variance) say roughly what each effect's own data say of it.
    They steer the sampler and leave the posterior as it is. With no information this is the
    non-centred form; with much, the centred one.
    """
    kept = 1 / (1 + information * sd**2)
    offset = pm.Flat(f"{name}_offset", dims=dims)
    deviate = (1 - kept) * (guess - mean) / sd + pt.sqrt(kept) * offset
    pm.Potential(f"{name}_prior", pt.sum(0.5 * pt.log(kept) - 0.5 * deviate**2))
    return mean + sd * deviate
