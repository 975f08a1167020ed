"""From prepared data to judged estimates, with the sampler or without it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from thalweg.models.core.analysis import Summary
from thalweg.models.core.draws import Draws
from thalweg.models.core.engine import Engine, chosen_engine
from thalweg.models.core.result import Diagnostics
from thalweg.models.core.settings import Settings
from thalweg.models.fitting.request import Request
from thalweg.models.sampling.diagnostics import estimates_table, judge

# It is told the stage in words and the share done.
type Progress = Callable[[str, float], None]


@dataclass
class Outcome:
    """All that is known of a fit before it is stored."""

    summary: Summary
    estimates: pd.DataFrame
    diagnostics: Diagnostics
    diverging: xr.DataArray
    engine: Engine | Literal["none"] = "none"
    prior_sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    compile_seconds: float = 0.0
    sample_seconds: float = 0.0


def without_sampler(request: Request, prepared: Any, progress: Progress) -> Outcome:
    """Run an analysis that makes its own draws. Neither PyMC nor Numba is loaded."""
    draws = Draws(request.settings, request.seed)
    with threadpool_limits(1, "blas"):
        summary = import_module(request.analysis.model).estimate(prepared, draws)
    progress("Summarising", 1.0)
    estimates = estimates_table(summary.posterior, request.analysis.headline)
    diagnostics = judge(estimates, request.analysis.headline, 0, draws.count, 1, sampled=False)
    diverging = xr.DataArray(False, coords=draws.empty().coords)
    return Outcome(summary, estimates, diagnostics, diverging)


def with_sampler(request: Request, prepared: Any, progress: Progress) -> Outcome:
    """Sample the analysis's model, and once more with more effort if it does not converge."""
    progress("Preparing", 0.0)
    load_sampler()
    from thalweg.models.sampling.engines import pytensor_for_a_fit
    from thalweg.models.sampling.power_scaling import prior_sensitivity
    from thalweg.models.sampling.sampler import Sampler

    model, headline = import_module(request.analysis.model), request.analysis.headline
    attempts = [Sampler(request.settings, request.seed, progress, request.engine)]
    while True:
        sampler = attempts[-1]
        # Chains run in threads of their own, and on a busy machine those of linear algebra stall them.
        with threadpool_limits(1, "blas"), pytensor_for_a_fit():
            summary = model.estimate(prepared, sampler)
        sampler.progress("Summarising", 1.0)
        estimates, sampled = (
            estimates_table(summary.posterior, headline),
            bool(sampler.engines_used),
        )
        divergences = int(sampler.diverging.sum())
        diagnostics = judge(estimates, headline, divergences, sampler.count, len(attempts), sampled)
        if not diagnostics.failures or len(attempts) == 2 or not sampled:
            break
        again = prefixed(progress, "Second try, with more effort")
        harder = _more_effort(request.settings)
        attempts.append(Sampler(harder, request.seed + 1, again, request.engine))
    outcome = Outcome(summary, estimates, diagnostics, sampler.diverging)
    if sampled:
        outcome.engine = "pymc" if "pymc" in sampler.engines_used else "fast"
    outcome.prior_sensitivity = prior_sensitivity(summary.posterior, sampler.log_prior, headline)
    outcome.compile_seconds = sum(attempt.compile_seconds for attempt in attempts)
    outcome.sample_seconds = sum(attempt.sample_seconds for attempt in attempts)
    return outcome


def _is_not_about_a_compiler(record: logging.LogRecord) -> bool:
    return "g++" not in record.getMessage()


def load_sampler() -> None:
    """Import PyMC and, unless it is turned off, the fast engine. That takes some seconds."""
    # No model needs a C++ compiler, so PyTensor's advice to install one would only alarm.
    logging.getLogger("pytensor.configdefaults").addFilter(_is_not_about_a_compiler)
    import_module("thalweg.models.sampling.sampler")
    from thalweg.models.sampling.engines import load_fast_engine

    if chosen_engine() == "fast":
        load_fast_engine()


def prefixed(progress: Progress, prefix: str) -> Progress:
    """Report progress as before, with these words before each stage."""
    return lambda stage, share: progress(f"{prefix}: {stage[0].lower()}{stage[1:]}", share)


def _more_effort(settings: Settings) -> Settings:
    return settings.but(
        draws=2 * settings.draws,
        tune=2 * settings.tune,
        target_accept=1 - (1 - settings.target_accept) / 4,
    )
