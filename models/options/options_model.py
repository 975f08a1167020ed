"""The projection's draws as a fit. It needs no sampler."""

import numpy as np
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import labelled
from thalweg.models.core.draws import Draws
from thalweg.models.options import decision
from thalweg.models.options.plan import ANY, YEARS, Projection


def estimate(plan: Projection, draws: Draws) -> Summary:
    like, options, posterior = draws.empty(), plan.options, xr.Dataset()
    names = [option.name for option in options]
    for measure in decision.MEASURES:
        ratios = np.stack([plan.ratio(option, measure, ANY) for option in options], axis=1)
        if np.isfinite(ratios).any():
            posterior[f"{measure}_ratio"] = labelled(ratios, like, option=names)
    for measure in ("spawners", "catch", "harvest"):
        ratios = np.stack([plan.path_ratio(option, measure, ANY) for option in options], axis=1)
        if np.isfinite(ratios).any():
            by_year = labelled(ratios, like, option=names, years_ahead=range(YEARS + 1))
            posterior[f"{measure}_ratio_by_year"] = by_year
    tables = {
        "decision": decision.decision_table(plan, options),
        "ranking": decision.decision_table(plan, decision.best_first(plan, options), [ANY]),
        "paths": decision.paths(plan, options),
        "inputs": decision.inputs_table(plan),
        "unknowns": decision.unknowns(plan, options),
    }
    return Summary(posterior, {}, tables, plan.warnings + decision.cautions(plan, options))
