"""The quick way to compile a model, which leans on private names of nutpie, PyMC and PyTensor.

nutpie's own `compile_pymc_model` wraps the code in a way that Numba cannot cache, which costs every
new process seconds for a small model and minutes for a large one. This takes PyTensor's function as
it is, which is cached on disk.
"""

from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor
from nutpie.compile_pymc import CompiledPyMCModel
from pymc.pytensorf import compile as compile_graph
from pytensor.compile import get_mode
from pytensor.graph import rewrite_graph

from thalweg.models.arrays import Floats
from thalweg.models.blocks import is_prior
from thalweg.models.runtime.native_call import argument_table, for_nutpie

START_JITTER = 0.5


def _interpreted() -> Any:
    """Starting points are wanted only a few times, and are not worth compiling."""
    return pytensor.config.change_flags(mode="FAST_COMPILE")


def _copy_data(source: pm.Model, target: pm.Model) -> None:
    for variable in source.data_vars:
        target[variable.name].set_value(variable.get_value())
    for name, length in source.dim_lengths.items():
        target.dim_lengths[name].set_value(length.get_value())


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
        self._entries: dict[object, tuple[Any, Any]] = {}

    def with_data(self, model: pm.Model) -> Any:
        """For nutpie to sample, with the data and labels of a model of the same fingerprint."""
        _copy_data(model, self.model)
        point = self._starting_point(0)
        parts = [np.array(point[value.name], float, order="C") for value in self.model.value_vars]
        data = [np.array(variable.get_value(), order="C") for variable in self._shared]
        # This first call compiles the function, or reads it from the disk.
        kept = self._function(*parts, *data)[1 + len(parts) :]
        kinds = tuple(map(numba.typeof, [*parts, *data]))
        if kinds not in self._entries:
            versions = {tuple(taken[0]): v for taken, v in self._function.overloads.items()}
            self._entries[kinds] = for_nutpie(versions[kinds], len(parts))
        start, shapes = np.concatenate(parts, axis=None), [value.shape for value in kept]

        def jittered(seed: int) -> Floats:
            return np.asarray(
                start + START_JITTER * np.random.default_rng(seed).uniform(-1, 1, len(start))
            )

        return CompiledPyMCModel(
            dims={
                name: dims for name, dims in model.named_vars_to_dims.items() if name in self.names
            },
            compiled_logp_func=self._entries[kinds][0],
            compiled_expand_func=self._entries[kinds][1],
            initial_point_func=jittered,
            # The table points into these, so they must live as long as it does.
            shared_data=dict(enumerate(data)),
            shared_var_keys={},
            user_data=argument_table(parts, data),
            n_expanded=sum(value.size for value in kept),
            shape_info=(self.names, None, shapes),
            logp_func=None,
            expand_func=None,
            _n_dim=len(start),
            _shapes=dict(zip(self.names, shapes, strict=True)),
            _coords={name: np.arange(len(values)) for name, values in model.coords.items()},
        )
