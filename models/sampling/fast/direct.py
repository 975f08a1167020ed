"""Hands nutpie a model as a tape, by way of nutpie's private names.

nutpie's own `compile_pymc_model` takes seconds for a small model and minutes for a large one, in
every new process.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow
import pymc as pm
import pytensor
import pytensor.tensor as pt
import xarray as xr
from nutpie._lib import PyTrace
from nutpie.compile_pymc import CompiledPyMCModel
from pymc.logprob.utils import CheckParameterValue
from pytensor.graph import rewrite_graph
from pytensor.graph.rewriting.basic import EquilibriumGraphRewriter, in2out, node_rewriter
from pytensor.tensor.rewriting.math import local_div_switch_sink, local_mul_switch_sink

from thalweg.models.core.arrays import SAMPLE, Floats
from thalweg.models.sampling.blocks import is_prior
from thalweg.models.sampling.fast import machine
from thalweg.models.sampling.fast.density_check import check_density
from thalweg.models.sampling.fast.errors import FastEngineError
from thalweg.models.sampling.fast.recording import pack
from thalweg.models.sampling.fast.translating import translate

START_JITTER = 0.5
# A variable with more values than this in each draw is kept in single precision, to save memory.
MANY_VALUES = 1000

type Reader = Callable[[Any, int], tuple[xr.Dataset, np.ndarray]]


def _interpreted() -> Any:
    """A context in which PyTensor compiles nothing, for what is wanted only a few times."""
    return pytensor.config.change_flags(mode="FAST_COMPILE")


def _with_checks(graphs: list[Any], check_bounds: bool) -> Any:
    """Make a density minus infinity where its parameters are impossible, as PyMC does.

    As in PyMC, a model that was made with `check_bounds=False` goes without the checks.
    """

    def as_switch(_: Any, node: Any) -> list[Any]:
        density, *conditions = node.inputs
        if not check_bounds:
            return [density]
        checked = pt.switch(pt.all(conditions), density, -np.inf)
        return [checked.astype(density.dtype)]

    rewrite = in2out(node_rewriter([CheckParameterValue])(as_switch))
    return rewrite_graph(graphs, include=[], custom_rewrite=rewrite, clone=True)


def _simplified(graphs: list[Any]) -> Any:
    # Checks of shape are left out, since `build` makes its shapes itself.
    steps = ["merge", "canonicalize", "stabilize", "local_remove_all_assert"]
    return rewrite_graph(graphs, include=steps)


def _with_gradient(logp: Any, parameters: list[Any]) -> Any:
    """Return the graphs of the gradient and of the log density.

    Simplifying a gradient takes seconds and undoes what its terms share. So it is only kept from
    multiplying zero by the infinity of a branch that was not taken.
    """
    sinks = EquilibriumGraphRewriter(
        [local_mul_switch_sink, local_div_switch_sink], max_use_ratio=10
    )
    graphs = [*pytensor.grad(logp, parameters), logp]
    return rewrite_graph(graphs, include=["merge"], custom_rewrite=sinks)


def _for_nutpie(**fields: Any) -> Any:
    """nutpie's private record of a compiled model, provided that it still takes these fields."""
    try:
        inspect.signature(CompiledPyMCModel).bind(**fields)
    except TypeError as error:
        raise FastEngineError(f"nutpie's CompiledPyMCModel has changed: {error}") from error
    if not hasattr(PyTrace, "get_arrow_trace"):
        raise FastEngineError("nutpie's raw trace has changed")
    return CompiledPyMCModel(**fields)


def _copy_data(source: pm.Model, target: pm.Model) -> None:
    for variable in source.data_vars:
        target[variable.name].set_value(variable.get_value())
    for name, length in source.dim_lengths.items():
        target.dim_lengths[name].set_value(length.get_value())


class Direct:
    """The graphs of the log density with its gradient, and of the variables worth keeping."""

    def __init__(self, model: pm.Model, terms: list[Any] | None = None) -> None:
        """`terms` are those of its log density, if they have been worked out already."""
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
        self._terms = terms or model.logp(sum=False)
        total = pt.sum([pt.sum(term) for term in self._terms])
        graphs = [total, *model.replace_rvs_by_values(kept)]
        logp, *values = _simplified(_with_checks(graphs, model.check_bounds))
        # Whether a fit of this form has passed the check of its density.
        self._checked = False
        self._graphs = _with_gradient(logp, model.value_vars), values

    def with_data(self, model: pm.Model) -> tuple[Any, Reader]:
        """What nutpie samples and what reads its trace, for a model of the same fingerprint."""
        _copy_data(model, self.model)
        point = self._starting_point(0)
        parts = {value: np.asarray(point[value.name], float) for value in self.model.value_vars}
        sizes = {value: part.shape for value, part in parts.items()}
        self._shapes = list(sizes.values())
        density, (expansion, kept) = (translate(graphs, sizes) for graphs in self._graphs)
        stored = [expansion.halved(v) if v.size > MANY_VALUES else v for v in kept]
        start = np.concatenate(list(parts.values()), axis=None)
        flat = [(value.size,) for value in stored]

        def jittered(seed: int) -> Floats:
            return np.asarray(
                start + START_JITTER * np.random.default_rng(seed).uniform(-1, 1, len(start))
            )

        ready = _for_nutpie(
            dims={},
            compiled_logp_func=machine.log_density,
            compiled_expand_func=machine.expand,
            initial_point_func=jittered,
            shared_data={},
            shared_var_keys={},
            user_data=pack([density, (expansion, stored)]),
            n_expanded=sum(value.size for value in stored),
            shape_info=(self.names, None, flat),
            logp_func=None,
            expand_func=None,
            _n_dim=len(start),
            _shapes=dict(zip(self.names, flat, strict=True)),
            _coords={},
        )
        shapes = {name: value.shape for name, value in zip(self.names, kept, strict=True)}
        return ready, partial(_read, shapes, model.named_vars_to_dims)

    def check(self, sampled: Any) -> None:
        """Hold the tape's density to PyMC's, after each fit of this form until one has passed."""
        if not self._checked:
            check_density(self.model, self._terms, self._shapes, sampled.user_data)
            self._checked = True


def _read(
    shapes: Mapping[str, tuple[int, ...]], dims: Mapping[str, Any], trace: Any, draws: int
) -> tuple[xr.Dataset, np.ndarray]:
    """The draws of nutpie's raw trace, and which diverged. nutpie's own way would hold them twice."""
    batches, statistics = trace.get_arrow_trace()
    chains = [{name: batch.column(name) for name in shapes} for batch in batches]
    del batches
    found = {}
    for name, shape in shapes.items():
        rows: Any = np.stack([_last(chain.pop(name), draws) for chain in chains])
        if (size := math.prod(shape)) > MANY_VALUES:
            rows = rows.view(np.float32)[:, :, :size]
        own = dims.get(name) or [f"{name}_dim_{axis}" for axis in range(len(shape))]
        found[name] = ((*SAMPLE, *own), rows.reshape(len(chains), draws, *shape))
    diverged = [pyarrow.array(chain.column("diverging")).to_pylist() for chain in statistics]
    coords = {"chain": np.arange(len(chains)), "draw": np.arange(draws)}
    return xr.Dataset(found, coords), np.array(diverged)[:, -draws:]


def _last(column: Any, draws: int) -> Floats:
    """The draws that are kept of one chain. Earlier draws tune the sampler and are dropped."""
    return np.asarray(pyarrow.array(column)[-draws:].flatten().to_numpy().reshape(draws, -1))
