"""The arithmetic of `blocks.pooled_normal`, with its gradient, as one PyTensor operation.

Written out in PyTensor it is some twenty operations for every use, each compiled on its own.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType, disconnected_type
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op

from thalweg.models.arrays import Floats

# Raise it when the arithmetic changes, since compiled models are cached on disk under it.
VERSION = 2


def _forward(
    offset: Floats, mean: Floats, sd: Floats, guess: Floats, information: Floats
) -> tuple[Floats, Floats]:
    """`mean`, `sd` and `guess` have one value, or one for each offset."""
    value, logp, product = np.empty(len(offset)), np.zeros(1), 1.0
    m, g, d = int(len(mean) > 1), int(len(guess) > 1), int(len(sd) > 1)
    for i in range(len(offset)):
        s = sd[i * d]
        kept = 1 / (1 + information[i] * s * s)
        deviate = (
            information[i] * s * kept * (guess[i * g] - mean[i * m]) + np.sqrt(kept) * offset[i]
        )
        value[i] = mean[i * m] + s * deviate
        logp[0] -= 0.5 * deviate * deviate
        # The Jacobian is a sum of logarithms, and the logarithm of a product is much quicker.
        product *= kept
        if product < 1e-100:
            logp[0] += 0.5 * np.log(product)
            product = 1.0
    logp[0] += 0.5 * np.log(product)
    return value, logp


def _backward(
    offset: Floats,
    mean: Floats,
    sd: Floats,
    guess: Floats,
    information: Floats,
    by_value: Floats,
    by_logp: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    by_offset, by_sd = np.empty(len(offset)), np.zeros(len(sd))
    by_mean, by_guess = np.zeros(len(mean)), np.zeros(len(guess))
    m, g, d = int(len(mean) > 1), int(len(guess) > 1), int(len(sd) > 1)
    for i in range(len(offset)):
        s = sd[i * d]
        kept = 1 / (1 + information[i] * s * s)
        pull, root, gap = information[i] * s * kept, np.sqrt(kept), guess[i * g] - mean[i * m]
        deviate = pull * gap + root * offset[i]
        by_deviate = by_value[i] * s - by_logp[0] * deviate
        by_offset[i] = by_deviate * root
        by_guess[i * g] += by_deviate * pull
        by_mean[i * m] += by_value[i] - by_deviate * pull
        slope = gap * (information[i] * kept - 2 * pull * pull) - offset[i] * root * pull
        by_sd[i * d] += by_value[i] * deviate + by_deviate * slope - by_logp[0] * pull
    return by_offset, by_mean, by_sd, by_guess


class Pooling(Op):  # type: ignore[misc]
    __props__ = ("backward",)

    def __init__(self, backward: bool = False) -> None:
        self.backward = backward

    def make_node(self, *inputs: Any) -> Apply:
        vectors = [pt.atleast_1d(pt.as_tensor(value, dtype="float64")) for value in inputs]
        like = vectors[:4] if self.backward else [vectors[0], pt.zeros(1, dtype="float64")]
        return Apply(self, vectors, [vector.type() for vector in like])

    def perform(self, node: Apply, inputs: list[Floats], outputs: list[list[Any]]) -> None:
        results = _backward(*inputs) if self.backward else _forward(*inputs)
        for output, result in zip(outputs, results, strict=True):
            output[0] = result

    def infer_shape(self, *arguments: Any) -> list[Any]:
        shapes = arguments[-1]
        return list(shapes[:4]) if self.backward else [shapes[0], (1,)]

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[i < 4] * len(node.outputs) for i in range(len(node.inputs))]

    def pullback(self, inputs: list[Any], outputs: list[Any], gradients: list[Any]) -> list[Any]:
        given = [
            output.zeros_like() if isinstance(gradient.type, DisconnectedType) else gradient
            for output, gradient in zip(outputs, gradients, strict=True)
        ]
        return [*Pooling(backward=True)(*inputs, *given), disconnected_type()]


@cache
def _machine_code(backward: bool) -> Any:
    """One signature serves every kind of array, where Numba would compile each kind afresh."""
    vector = numba.types.Array(numba.float64, 1, "A", readonly=True)
    function, inputs = (_backward, 7) if backward else (_forward, 5)
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "cache": True}
    return numba.njit((vector,) * inputs, **options)(function)


def _as_machine_code(op: Pooling, **_: object) -> tuple[Any, str]:
    return _machine_code(op.backward), f"thalweg-pooling-{op.backward}-{VERSION}"


try:
    from pytensor.link.numba.dispatch.basic import register_funcify_and_cache_key
except ImportError:
    # The documented way, with which nothing is cached on disk.
    from pytensor.link.numba.dispatch import numba_funcify

    numba_funcify.register(Pooling)(lambda op, **_: _machine_code(op.backward))
else:
    register_funcify_and_cache_key(Pooling)(_as_machine_code)
