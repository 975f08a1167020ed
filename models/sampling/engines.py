"""The two ways to sample a PyMC model with nutpie. This is the only door to the fast engine."""

import logging
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import nutpie
import pymc as pm
import pytensor
import xarray as xr

from thalweg.models.core.engine import Engine, chosen_engine
from thalweg.models.sampling.fast.errors import FastEngineError, importing_private_names

log = logging.getLogger("thalweg.worker")

# Runs nutpie on a compiled model, with any further options of nutpie's, and returns the trace.
type RunChains = Callable[..., Any]


class Sampled(NamedTuple):
    draws: xr.Dataset
    # By chain and draw, whether the sampler's path diverged.
    diverged: np.ndarray
    engine: Engine


def pytensor_for_a_fit() -> Any:
    """While this context lasts, PyTensor loads nothing that it compiled in an earlier process.

    A damaged file of its cache can end the process with no error to catch, and a tape needs none.
    Nor does it note the line that made each variable, which takes a third of the time to compile.
    """
    return pytensor.config.change_flags(cxx="", numba__cache=False, traceback__limit=0)


def load_fast_engine() -> None:
    """Load the fast engine before it is wanted. The first time on a computer, this compiles it."""
    # If it cannot be loaded, each fit says so as it falls back.
    with suppress(FastEngineError), importing_private_names():
        import_module("thalweg.models.sampling.fast.forms")


def sample_model(
    model: pm.Model, engine: Engine, draws: int, run: RunChains, on_compile: Callable[[], None]
) -> Sampled:
    """Sample with the fast engine, unless it is turned off or cannot be trusted with this model."""
    if engine == "fast" and chosen_engine() == "fast":
        try:
            return _with_fast_engine(model, draws, run, on_compile)
        except FastEngineError as error:
            log.warning("Compiling the slow way, since the fast engine cannot serve: %s", error)
    return _with_pymc(model, run, on_compile)


def _with_fast_engine(
    model: pm.Model, draws: int, run: RunChains, on_compile: Callable[[], None]
) -> Sampled:
    with importing_private_names():
        from thalweg.models.sampling.fast.forms import form_of

    form = form_of(model, on_compile)
    ready, read = form.with_data(model)
    trace = run(ready, return_raw_trace=True)
    form.check(ready)
    return Sampled(*read(trace, draws), "fast")


def _with_pymc(model: pm.Model, run: RunChains, on_compile: Callable[[], None]) -> Sampled:
    on_compile()
    with warnings.catch_warnings():
        # `blocks.pooled_normal` runs in Python here, which is slow but right.
        warnings.filterwarnings("ignore", "Numba will use object mode")
        ready = nutpie.compile_pymc_model(model)
    trace = run(ready)
    # nutpie adds the transformed parameters, such as `sigma_log__`, which no analysis reports.
    draws = trace["posterior"].to_dataset()
    draws = draws.drop_vars([name for name in draws if name.endswith("__")])
    return Sampled(draws, trace["sample_stats"]["diverging"].to_numpy(), "pymc")
