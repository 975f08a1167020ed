"""Carries out a request in this process, from prepared data to a stored fit."""

import logging
import time
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.data.examples.example import example_tables
from thalweg.data.inputs import as_tables
from thalweg.data.problems import listed
from thalweg.data.tables.streams import streams_in
from thalweg.models.core.analysis import Summary
from thalweg.models.core.cautions import WarningKind, kind_of
from thalweg.models.core.result import STATISTICS, Fit, Record, Seconds
from thalweg.models.core.settings import as_text
from thalweg.models.fitting import durations, store
from thalweg.models.fitting.estimating import (
    Outcome,
    Progress,
    prefixed,
    with_sampler,
    without_sampler,
)
from thalweg.models.fitting.request import DEFAULT_SEED, Request, make_request
from thalweg.models.sampling.diagnostics import prior_warnings

SIMULATED = "Simulated data: these results are no finding about any real river."


def fit(
    analysis: str,
    tables: Mapping[str, pd.DataFrame] | None = None,
    *,
    seed: int = DEFAULT_SEED,
    **settings: object,
) -> Fit:
    """Fit an analysis, or reuse the equal fit in the store.

    Parameters
    ----------
    analysis
        Its name, such as "trend". `thalweg analyses` lists them.
    tables
        What `read_tables` returned, or DataFrames by kind of table. By default, the example's.
    seed
        The same tables, settings and seed give the same estimates on one machine.
    **settings
        The analysis's settings. Those of a fit that it rests on are named `analysis.setting`, as
        in `**{"abundance.method": "published"}`.

    Returns
    -------
    A fit, with `estimates`, `posterior`, `settings`, `converged` and `warnings`.

    Raises
    ------
    ValueError
        If the tables or the settings cannot be used. The message says why.

    Examples
    --------
    >>> years = pd.DataFrame({"year": range(2015, 2021), "density": [90, 82, 70, 66, 57, 52]})
    >>> result = fit("trend", {"abundance": years.assign(cv=0.05, unit="fish/km")})
    >>> slope = result.estimates.set_index("quantity").loc["slope"]
    >>> result.converged, round(float(slope["median"]), 1)
    (True, -0.1)
    """
    checked = example_tables() if tables is None else as_tables(tables)
    return run(make_request(analysis, checked, settings, seed))


def run(request: Request, progress: Progress = lambda stage, share: None) -> Fit:
    """Return the stored fit for a request, after making it and those behind it if need be."""
    if found := store.stored(request.key):
        return found
    earlier = {
        name: run(need, prefixed(progress, f"{need.analysis.title} first"))
        for name, need in request.needs.items()
    }
    started = time.perf_counter()
    prepared = request.prepare(earlier)
    estimate = with_sampler if request.analysis.needs_sampler else without_sampler
    outcome = estimate(request, prepared, progress)
    seconds = Seconds(
        compile=round(outcome.compile_seconds, 3),
        sample=round(outcome.sample_seconds, 3),
        total=round(time.perf_counter() - started, 3),
    )
    record = _record(request, earlier, outcome, seconds)
    notes = []
    if record.simulated:
        notes.append("simulated data")
    if not record.converged:
        notes.append("not converged")
    if notes:
        outcome.estimates["note"] = "; ".join(notes)
    draws = _draws(outcome.summary, outcome.diverging, record)
    tables = {**outcome.summary.tables, "prior_sensitivity": outcome.prior_sensitivity}
    saved = store.save(record, outcome.estimates, draws, tables)
    _log(request, record)
    durations.remember(record)
    return saved


def _log(request: Request, record: Record) -> None:
    filters = {
        name: as_text(value)
        for name, value in record.settings.items()
        if request.settings.group(name) == "filter" and value
    }
    files = sorted({source.text for source in record.sources})
    seconds, state = record.seconds, "converged" if record.converged else "NOT CONVERGED"
    logging.getLogger("thalweg.worker").info(
        "fitted %s %s to %s in %.1f s (compile %.1f, sample %.1f), %s, as %s",
        *(
            request.name,
            filters,
            files,
            seconds.total,
            seconds.compile,
            seconds.sample,
            state,
            record.key,
        ),
    )


@cache
def _package_versions() -> dict[str, str]:
    return {name: version(name) for name in ("thalweg", "pymc", "nutpie", "numpy", "arviz")}


def _record(
    request: Request, earlier: Mapping[str, Fit], outcome: Outcome, seconds: Seconds
) -> Record:
    analysis, summary, diagnostics = request.analysis, outcome.summary, outcome.diagnostics
    diagnostics.failures += [
        f"the {name} fit that it rests on did not converge"
        for name, other in earlier.items()
        if not other.converged
    ]
    simulated = any(source.kind == "simulated" for source in request.sources)
    warnings: dict[str, WarningKind] = {}
    if failures := listed(diagnostics.failures):
        warnings[f"Not converged: {failures}. Do not rely on these estimates."] = "unconverged"
    if simulated:
        warnings[SIMULATED] = "simulated"
    warnings |= {fact.warning: "assumed" for fact in request.assumed}
    if not analysis.is_regional and (streams := streams_in(request.tables)):
        together = (
            f"{len(streams)} streams are taken together, which can hide trouble in one of them."
        )
        warnings[f"{together} They are {listed(streams, 40)}. The stream setting chooses one."] = (
            "weighty"
        )
    warnings |= {str(text): kind_of(text) for text in summary.warnings}
    warnings |= dict.fromkeys(
        prior_warnings(summary.posterior, summary.priors, analysis.headline, analysis.quantities),
        "prior",
    )
    # A doubt about a fit is a doubt about all that rests on it.
    for other in earlier.values():
        doubts = {
            text: kind
            for text, kind in other.record.doubts.items()
            if kind not in ("reading", "unused")
        }
        if analysis.is_regional and streams_in(request.tables) and other.settings["stream"]:
            doubts = {f"{other.settings['stream']}: {text}": "data" for text in doubts}
        warnings |= doubts
    warnings |= dict.fromkeys(request.passed_over, "unused")
    warnings |= dict.fromkeys(request.reader_warnings, "reading")
    dimensions = outcome.estimates.drop(columns=["quantity", *STATISTICS])
    return Record(
        analysis=request.name,
        key=request.key,
        settings=request.settings.model_dump(mode="json"),
        seed=request.seed,
        sources=request.sources,
        simulated=simulated,
        built_on={name: other.record for name, other in earlier.items()},
        versions={"model": str(analysis.version)} | _package_versions(),
        converged=not diagnostics.failures,
        warnings=list(warnings),
        warning_kinds=list(warnings.values()),
        diagnostics=diagnostics,
        seconds=seconds,
        engine=outcome.engine,
        text_dimensions=list(dimensions.select_dtypes(exclude="number")),
    )


def _draws(summary: Summary, diverging: xr.DataArray, record: Record) -> dict[str, xr.Dataset]:
    """Group the draws as ArviZ expects. Single precision halves the file, and loses nothing useful."""
    posterior = summary.posterior.astype(np.float32, copy=False)
    posterior.attrs = {"analysis": record.analysis, "warnings": " ".join(record.warnings)}
    prior = {name: (("chain", "draw"), draws[None]) for name, draws in summary.priors.items()}
    return {
        "posterior": posterior,
        "prior": xr.Dataset(prior),
        "sample_stats": xr.Dataset({"diverging": diverging}),
    }
