"""Compiles PyMC models once, and samples them with nutpie. Only a fit imports this."""

import hashlib
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import xarray as xr
from pytensor.compile import SharedVariable
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors

from thalweg.models.settings import Settings

KEPT_COMPILED = 24

_compiled: OrderedDict[str, tuple[pm.Model, Any]] = OrderedDict()


def fingerprint(model: pm.Model) -> str:
    """Equal for models that differ in nothing but the values of their `pm.Data`."""
    outputs = [model.logp(), *model.unobserved_value_vars]
    numbered = {variable: i for i, variable in enumerate(ancestors(outputs))}
    data = set(model.data_vars)
    digest = hashlib.sha256()
    for variable in numbered:
        parts: list[object] = [variable.name, variable.type]
        if variable.owner:
            parts += [
                variable.owner.op,
                variable.index,
                [numbered[v] for v in variable.owner.inputs],
            ]
        elif isinstance(variable, Constant | SharedVariable) and variable not in data:
            value = variable.data if isinstance(variable, Constant) else variable.get_value()
            parts.append(value.tobytes() if isinstance(value, np.ndarray) else type(value))
        digest.update(str([str(part) for part in parts]).encode())
    # A free variable's length is compiled in, so it must come from a named dimension.
    lengths = {name: len(values) for name, values in model.coords.items()}
    return digest.hexdigest() + str(lengths)


def compiled_with_data(model: pm.Model, on_compile: Callable[[], None]) -> Any:
    key = fingerprint(model)
    if key not in _compiled:
        on_compile()
        _compiled[key] = (model, nutpie.compile_pymc_model(model))
        if len(_compiled) > KEPT_COMPILED:
            _compiled.popitem(last=False)
    _compiled.move_to_end(key)
    first, compiled = _compiled[key]
    data = {variable.name: variable.get_value() for variable in model.data_vars}
    # Starting points are drawn from the first model, so it needs the new data too.
    for name, value in data.items():
        first[name].set_value(value)
    used = {variable.name for variable in compiled.shared_var_keys}
    return compiled.with_data(**{name: value for name, value in data.items() if name in used})


@dataclass
class Sampler:
    """One attempt at a fit. An analysis calls it once for each model that it needs."""

    settings: Settings
    seed: int
    # Told the stage and the share done. It may raise to stop the fit.
    progress: Callable[[str, float], None]
    # An analysis that samples several models says how many, so that progress runs once.
    models: int = 1
    compile_seconds: float = 0.0
    sample_seconds: float = 0.0
    diverging: list[xr.DataArray] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)

    def __call__(self, model: pm.Model, **options: Any) -> xr.Dataset:
        started = time.perf_counter()
        compiled = compiled_with_data(model, lambda: self.progress("Compiling", 0.0))
        sampling = time.perf_counter()
        trace = self._sample(compiled, options)
        self.compile_seconds += sampling - started
        self.sample_seconds += time.perf_counter() - sampling
        self.diverging.append(trace["sample_stats"]["diverging"].copy())
        draws: xr.Dataset = trace["posterior"].to_dataset()
        # The compiled model carries the labels of the data that it first saw.
        labels = {name: list(values) for name, values in model.coords.items() if name in draws.dims}
        return draws.assign_coords(labels)

    def _sample(self, compiled: Any, options: dict[str, Any]) -> Any:
        settings, done = self.settings, [0.0]

        def count(chains: Sequence[Any]) -> None:
            done[0] = sum(c.finished_draws for c in chains) / sum(c.total_draws for c in chains)

        run = nutpie.sample(
            compiled,
            draws=settings.draws,
            tune=settings.tune,
            chains=settings.chains,
            target_accept=settings.target_accept,
            seed=int(self.rng.integers(2**31)),
            blocking=False,
            save_warmup=False,
            progress_bar=False,
            progress_callback=count,
            **options,
        )
        try:
            while True:
                self.progress("Sampling", min(1.0, (len(self.diverging) + done[0]) / self.models))
                with suppress(TimeoutError):
                    return run.wait(timeout=0.2)
        except BaseException:
            # A sampler that has already failed has nothing left to cancel.
            with suppress(Exception):
                run.cancel()
            raise

    def empty(self) -> xr.Dataset:
        """Chains and draws with nothing in them, for results that are drawn exactly."""
        sizes = {"chain": self.settings.chains, "draw": self.settings.draws}
        return xr.Dataset(coords={name: np.arange(size) for name, size in sizes.items()})

    def worst_diverging(self) -> xr.DataArray:
        none = xr.DataArray(False, coords=self.empty().coords)
        return max(self.diverging, key=lambda flags: int(flags.sum()), default=none)
