"""The quick ways to compile a model, which lean on private names of nutpie, PyMC and PyTensor.

nutpie's own `compile_pymc_model` wraps the code in a way that Numba cannot cache, which costs a
large model minutes in every new process. So any model with a named dimension calls PyTensor's
function directly, which is cached on disk.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor
from nutpie.compiled_pyfunc import from_pyfunc
from pymc.pytensorf import compile as compile_graph
from pytensor.compile import get_mode
from pytensor.graph import rewrite_graph

from thalweg.models.arrays import Floats
from thalweg.models.blocks import is_prior

START_JITTER = 0.5


def _interpreted() -> Any:
    """Starting points are wanted only a few times, and are not worth compiling."""
    return pytensor.config.change_flags(mode="FAST_COMPILE")


def _copy_data(source: pm.Model, target: pm.Model) -> None:
    for variable in source.data_vars:
        target[variable.name].set_value(variable.get_value())
    for name, length in source.dim_lengths.items():
        target.dim_lengths[name].set_value(length.get_value())


class Wrapped:
    """nutpie's own compilation, for models so small that a call through Python would dominate."""

    def __init__(self, model: pm.Model) -> None:
        self.model = model
        with _interpreted():
            self._compiled = nutpie.compile_pymc_model(model)

    def with_data(self, model: pm.Model) -> Any:
        _copy_data(model, self.model)
        used = {variable.name for variable in self._compiled.shared_var_keys}
        return self._compiled.with_data(
            **{v.name: v.get_value() for v in model.data_vars if v.name in used}
        )


class Direct:
    """One function gives the log density, its gradient and the variables worth keeping."""

    def __init__(self, model: pm.Model) -> None:
        self.model = model
        with _interpreted():
            self._starting_point = pm.initial_point.make_initial_point_fn(
                model=model, jitter_rvs=set()
            )
        priors = set(filter(is_prior, model.free_RVs))
        # Offsets are only the sampler's coordinates, and can run to many thousands.
        kept = [
            v
            for v in model.free_RVs + model.deterministics
            if not v.name.endswith("_offset") or v in priors
        ]
        self.names = [variable.name for variable in kept]
        graphs = [model.logp(), *model.replace_rvs_by_values(kept)]
        logp, *values = rewrite_graph(graphs, include=["merge", "canonicalize", "stabilize"])
        outputs = [logp, *pytensor.grad(logp, model.value_vars), *values]
        # Checks of shape take long to compile, and `build` makes its shapes itself.
        mode = get_mode("NUMBA").including("local_remove_all_assert")
        with model:
            function = compile_graph(model.value_vars, outputs, mode=mode)
        self._function, self._shared = function.vm.jit_fn, function.get_shared()
        self._function.targetoptions["nogil"] = True

    def with_data(self, model: pm.Model) -> Any:
        """For nutpie to sample, with the data and labels of a model of the same fingerprint."""
        _copy_data(model, self.model)
        point = self._starting_point(0)
        parts = [np.asarray(point[value.name]) for value in self.model.value_vars]
        ends = np.cumsum([part.size for part in parts]).tolist()
        places = [
            (slice(end - part.size, end), part.shape) for part, end in zip(parts, ends, strict=True)
        ]
        function, data = self._function, [np.array(v.get_value(), order="C") for v in self._shared]
        start, first_kept = np.concatenate(parts, axis=None), 1 + len(parts)

        def evaluator() -> Callable[[Floats], tuple[Any, ...]]:
            # One kind of array, writable, so that Numba needs one version of the function.
            buffer = start.copy()
            arguments = [*(buffer[place].reshape(shape) for place, shape in places), *data]

            def evaluate(x: Floats) -> tuple[Any, ...]:
                buffer[:] = x
                return function(*arguments)  # type: ignore[no-any-return]

            return evaluate

        def logp(evaluate: Callable[[Floats], Any], x: Floats) -> tuple[float, Floats]:
            try:
                results = evaluate(x)
            except ZeroDivisionError:
                return -np.inf, np.zeros_like(x)
            return float(results[0]), np.concatenate(results[1:first_kept], axis=None)

        def expand(x: Floats) -> dict[str, Floats]:
            values = zip(self.names, evaluator()(x)[first_kept:], strict=True)
            return {name: np.array(value, float, order="C") for name, value in values}

        def jittered(seed: int) -> Floats:
            return np.asarray(
                start + START_JITTER * np.random.default_rng(seed).uniform(-1, 1, len(start))
            )

        shapes = [value.shape for value in expand(start).values()]
        dims = {name: dims for name, dims in model.named_vars_to_dims.items() if name in self.names}
        return from_pyfunc(
            len(start),
            lambda: partial(logp, evaluator()),
            lambda *seeds: expand,
            [np.dtype(float)] * len(shapes),
            shapes,
            self.names,
            coords={name: np.arange(len(values)) for name, values in model.coords.items()},
            dims=dims,
            make_initial_point_fn=jittered,
        )
