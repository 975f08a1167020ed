"""A plan as the files of a fit. The simulated surveys themselves are not kept."""

import numpy as np
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import labelled
from thalweg.models.core.draws import Draws
from thalweg.models.survey_plan.designs import SWINGS_DOMINATE, SurveyPlan
from thalweg.models.survey_plan.program import RUNS


def estimate(plan: SurveyPlan, draws: Draws) -> Summary:
    designs, like = plan.table(), draws.empty()
    seen = designs["chance"].to_numpy() * RUNS
    chance = draws.rng.beta(seen + 0.5, RUNS - seen + 0.5, (draws.count, len(seen)))
    posterior = xr.Dataset(
        {
            "chance": labelled(chance, like, design=designs["design"]),
            "sigma": labelled(np.resize(plan.program.sigma, draws.count), like),
        }
    )
    warnings = [*plan.program.warnings, *([SWINGS_DOMINATE] if plan.swings_dominate else [])]
    return Summary(
        posterior, {}, {"survey_plan": designs, "over_time": plan.chances_by_year()}, warnings
    )
