"""The standard lengths and weights by which stream trout are judged. All are in total length."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, listed
from thalweg.models.summaries.settings import SummariesSettings


@dataclass(frozen=True)
class PsdLengths:
    stock_mm: float
    quality_mm: float
    preferred_mm: float


@dataclass(frozen=True)
class StandardWeight:
    """log10 grams = intercept + slope x log10 mm, for fish of `from_mm` and over."""

    intercept: float
    slope: float
    from_mm: float

    def grams(self, length_mm: pd.Series) -> pd.Series:
        return 10 ** (self.intercept + self.slope * np.log10(length_mm))


@dataclass(frozen=True)
class Standard:
    lengths: PsdLengths | None = None
    weight: StandardWeight | None = None
    source: str = ""


STANDARDS = {
    "BNTR": Standard(
        PsdLengths(150, 230, 300), StandardWeight(-4.867, 2.960, 140), "Milewski and Brown 1994"
    ),
    "RNTR": Standard(
        PsdLengths(250, 400, 500), StandardWeight(-5.023, 3.024, 120), "Simpkins and Hubert 1996"
    ),
    "CTTR": Standard(
        PsdLengths(200, 350, 450), StandardWeight(-5.189, 3.099, 130), "Kruse and Hubert 1997"
    ),
    "BKTR": Standard(
        PsdLengths(200, 300, 400),
        StandardWeight(-5.186, 3.103, 120),
        "Hyatt 2000; Hyatt and Hubert 2001",
    ),
    "BLTR": Standard(
        PsdLengths(200, 400, 500),
        StandardWeight(-5.327, 3.115, 120),
        "Hyatt 2000; Hyatt and Hubert 2000",
    ),
    "ARGR": Standard(
        PsdLengths(200, 300, 400),
        StandardWeight(-5.241, 3.083, 150),
        "Hyatt 2000; Gilham et al. 2021",
    ),
    "MNWH": Standard(None, StandardWeight(-5.086, 3.036, 140), "Rogers et al. 1996"),
}
# Agencies' codes that the reader keeps as they are. LL is for Loch Leven, and EB for eastern brook.
_AGENCY_CODES = {"LL": "BNTR", "EB": "BKTR", "WCT": "CTTR", "YCT": "CTTR"}


def usual_standard(species: str) -> str | None:
    """The species in `STANDARDS` that this one is taken to be, if any."""
    if species in STANDARDS:
        return species
    if species.casefold().endswith(("cutthroat", "cutthroat trout")):
        return "CTTR"
    return _AGENCY_CODES.get(species)


def standard_for(settings: SummariesSettings) -> Standard:
    """The published standard, with whatever the user gave in its place."""
    if settings.standards_of and settings.standards_of not in STANDARDS:
        known = listed((in_a_sentence(code) for code in STANDARDS), 10)
        raise InputError(f'There are no standards of "{settings.standards_of}", only of {known}.')
    standard = STANDARDS.get(settings.standards_of or "", Standard())
    if settings.psd_lengths_mm:
        standard = replace(standard, lengths=_own_lengths(settings.psd_lengths_mm))
    if settings.standard_weight:
        standard = replace(standard, weight=_own_weight(settings.standard_weight))
    return standard


def _own_lengths(given: tuple[float, ...]) -> PsdLengths:
    if len(given) != 3 or not 0 < given[0] < given[1] < given[2]:
        raise InputError(
            'The setting "psd_lengths_mm" takes three lengths that rise: stock, quality and '
            "preferred, such as 150, 230, 300."
        )
    return PsdLengths(*given)


def _own_weight(given: tuple[float, ...]) -> StandardWeight:
    # Every published equation in grams and millimetres lies well within these bounds.
    if len(given) != 3 or not (-8 < given[0] < -3 and 2 < given[1] < 4 and given[2] >= 0):
        raise InputError(
            'The setting "standard_weight" takes a, b and the least length, for grams and mm, such '
            "as -4.867, 2.96, 140. There a lies between -8 and -3, and b between 2 and 4."
        )
    return StandardWeight(*given)
