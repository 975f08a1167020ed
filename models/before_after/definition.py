"""The before-after model in plain PyMC. `effect.py` is its fast form, and a test holds the two equal."""

import numpy as np
import pandas as pd
import pymc as pm

from thalweg.models.before_after.effect import EFFECT_PRIOR_SD, YEAR_PRIOR_SD
from thalweg.models.core.arrays import Floats
from thalweg.models.series.definition import covariance, variation

# A place's level may be anything.
LEVEL_SD = 300.0


def before_after_model(rows: pd.DataFrame, after: Floats, drift: float, swing: float) -> pm.Model:
    """Build the model for one of `DRIFTS` and one of `GROUP_SWINGS`, with all places varying alike.

    The places' levels and the shared years are normal, and so are part of the covariance.
    """
    years, treated = rows["year"].to_numpy(float), rows["since"].notna().to_numpy()
    same_place, same_year = (
        np.equal.outer(*[rows[name].to_numpy()] * 2) for name in ("place", "year")
    )
    with pm.Model() as model:
        step_sd, departure_sd, autocorrelation = variation()
        # The size of the change from one year to the next, of which a drift is a share.
        change = departure_sd**2 * (1 - autocorrelation) + step_sd**2 / 2
        from_middle = years - np.unique(years).mean()
        own = covariance(years, step_sd, departure_sd, autocorrelation)
        own += drift**2 * change * np.outer(from_middle, from_middle)
        shared = LEVEL_SD**2 * same_place + YEAR_PRIOR_SD**2 * same_year
        whole = shared + own * (same_place + swing**2 * np.outer(treated, treated))
        effect = pm.Normal("effect", 0, EFFECT_PRIOR_SD)
        errors = np.diag(rows["log_sd"] ** 2)
        pm.MvNormal("log_estimate", effect * after, whole + errors, observed=rows["log_mean"])
    return model
