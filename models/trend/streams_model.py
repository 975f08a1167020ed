"""Judges each stream, and the years that all of them share. It needs no sampler."""

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import Floats, labelled
from thalweg.models.core.draws import Draws
from thalweg.models.series.annual import Annual
from thalweg.models.series.line import USUAL_PRIORS, draw_line
from thalweg.models.series.scope import Region
from thalweg.models.series.standings import AHEAD, Standings, level_quantities
from thalweg.models.series.status import Judged, judge


def _quantities(annual: Annual, judged: Judged, draws: Draws) -> dict[str, Floats]:
    change_years = draws.settings.model_dump()["change_years"]
    found = level_quantities(annual, judged, change_years, draws.count)
    found["slope"] = np.full(draws.count, np.nan)
    if series := judged.series:
        line = draw_line(
            series.years, series.logs, series.errors, USUAL_PRIORS, draws.count, draws.rng
        )
        found["slope"] = line.slope
    return {name: values.astype(np.float32) for name, values in found.items()}


def estimate(region: Region, draws: Draws) -> Summary:
    standings, like, streams = Standings([], []), draws.empty(), list(region.series)
    each = [
        _quantities(annual, standings.add(name, annual), draws)
        for name, annual in region.series.items()
    ]
    whole = judge(region.shared)
    of_region, posterior = _quantities(region.shared, whole, draws), xr.Dataset()
    for name in of_region:
        more = {"years_ahead": AHEAD} if name == "outlook" else {}
        posterior[name] = labelled(
            np.stack([own[name] for own in each], axis=1), like, stream=streams, **more
        )
    for name in ("slope", "recent_slope", "level_ratio"):
        posterior[f"regional_{name}"] = labelled(of_region[name], like)
    last = pd.DataFrame([annual.years.iloc[-1] for annual in region.series.values()])
    errors = draws.rng.lognormal(0, last["log_sd"].to_numpy(float), (draws.count, len(last)))
    posterior["last_survey"] = labelled(
        last["density"].to_numpy(float) * errors, like, stream=streams
    )
    return Summary(posterior, {}, standings.tables(region, whole), region.warnings)
