"""What a warning is about, so that nothing depends on how it is worded."""

from typing import Literal, Self

# All but the first two are doubts, which pass to the fits that rest on the one that has them.
type WarningKind = Literal[
    "unconverged",
    "simulated",
    "assumed",
    "data",
    "prior",
    "reading",
    # Says whether wild or stocked fish were counted.
    "origin",
    # Stocked fish are, or may be, in the estimate.
    "stocked",
    # Older tags come back less often than newer ones.
    "marks_leave",
    # The fish of a removal survey get harder to catch from pass to pass.
    "falling_capture",
    # A table that was given plays no part in this analysis, though one might expect it to.
    "unused",
    # Any other that could reverse the answer.
    "weighty",
]

# These say that an assumption fails, so that the answer itself could be the reverse of the truth.
COULD_REVERSE: tuple[WarningKind, ...] = (
    "assumed",
    "stocked",
    "marks_leave",
    "falling_capture",
    "weighty",
)


class Caution(str):
    """A warning's words with its kind. It stands in a list of warnings beside plain strings."""

    kind: WarningKind

    def __new__(cls, text: str, kind: WarningKind = "data") -> Self:
        caution = super().__new__(cls, text)
        caution.kind = kind
        return caution


def kind_of(warning: str) -> WarningKind:
    """A model's warning is about the data, unless it says otherwise."""
    return warning.kind if isinstance(warning, Caution) else "data"
