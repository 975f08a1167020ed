"""Planning a tag study of entrainment (Entrainment section 5.1 and appendix A3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from thalweg.models.core.arrays import Floats


def tag_study_cv(
    tags: Any, entrained: Any, detection: Any, survival: float = 1.0, full: bool = False
) -> Floats:
    """Return the CV of the share entrained that a tag study would estimate.

    The report's CV counts only chance in detection. With `full`, chance in entrainment counts too.
    """
    seen = survival * entrained * detection
    return np.asarray(np.sqrt((1 - (seen if full else detection)) / (tags * seen)))


def tags_needed(
    cv: float, entrained: float, detection: float, survival: float = 1.0, full: bool = False
) -> int:
    return int(
        np.ceil(round(float(tag_study_cv(1, entrained, detection, survival, full) / cv) ** 2, 6))
    )


@dataclass(frozen=True)
class Effort:
    name: str
    reach: str
    km_per_boat_day: float
    whitefish: bool
    angler_hours: float = 0
    boat_days: float = 20

    def tagged(self, species: str, catch_per_km: float) -> float:
        if species == "MNWH" and not self.whitefish:
            return 0.0
        angled = self.angler_hours * ANGLER_CATCH_PER_HOUR.get(species, 0)
        return self.boat_days * self.km_per_boat_day * catch_per_km + angled


ANGLER_CATCH_PER_HOUR = {"RNTR": 1.0, "BNTR": 0.25}
SCENARIOS = (
    Effort("1: standard electrofishing", "all sites", 3, whitefish=True),
    Effort("2: intensive, trout only", "Bonnybrook to Carseland", 4.5, whitefish=False),
    Effort("3: intensive, with anglers", "Bonnybrook to Carseland", 4.5, False, angler_hours=400),
)


def read_at_both(passing: float, detection: float) -> float:
    """Return the tags that two like antennas would both read, if together they read this share."""
    return float(passing * (1 - np.sqrt(1 - detection)) ** 2)


def dummy_tags_cv(dummy_tags: float, detection: float) -> float:
    """Return the CV with which so many dummy tags would measure the detection."""
    return float(np.sqrt((1 - detection) / (detection * dummy_tags)))
