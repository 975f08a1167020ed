"""How precise a year's estimate would be with a given number of sites (Assessment equation 18)."""

from typing import Any

import numpy as np
import pandas as pd

from thalweg.models.core.arrays import Floats
from thalweg.models.survey.tally import ONE_PASS

# On the Bow, the CV of a one-pass site over that of a site with repeated passes.
ONE_PASS_ON_THE_BOW = 0.66 / 0.26


def site_cvs(visits: pd.DataFrame, design: str) -> tuple[float, float]:
    """The mean CV of a site with repeated passes, and of one with a single pass."""
    by_type = visits[visits["caught"] > 0].groupby("site_type")["cv"].mean()
    return by_type[design], by_type.get(ONE_PASS, by_type[design] * ONE_PASS_ON_THE_BOW)


def survey_cv(
    repeated: Any, one_pass: Any, repeated_cv: float, one_pass_cv: float, between_cv: float = 0.0
) -> Floats:
    """The CV of a year's density, from sites of equal length. `between_cv` adds their true differences."""
    sites = np.asarray(repeated + one_pass, float)
    variance = repeated * repeated_cv**2 + one_pass * one_pass_cv**2 + sites * between_cv**2
    return np.asarray(np.sqrt(variance) / sites)
