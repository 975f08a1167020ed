"""An option is what would differ from today."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table

LIMITS = ("screened_from_mm", "min_length_mm", "max_length_mm")


@dataclass(frozen=True)
class Option:
    """One way of managing the canal and the anglers, stated as what would differ from today.

    A share or a flow that is None stays as today. A length that is None means no screen, or no size
    limit.
    """

    name: str
    canal_loss: float | None = None
    canal_flow_m3s: float | None = None
    screened_from_mm: float | None = None
    capture: float | None = None
    released: float | None = None
    release_mortality: float | None = None
    min_length_mm: float | None = None
    max_length_mm: float | None = None
    # These multiply the canal's loss and the capture, whatever they are in a draw.
    canal_times: float = 1.0
    angling_times: float = 1.0
    # The share that a screen stops, of the fish that are long enough.
    screen_efficiency: float = 1.0
    cost: float | None = None
    # For the options that Thalweg itself proposes. A lever also has its strength, from 0 to 1.
    built_in: bool = False
    strength: float | None = None

    def __post_init__(self) -> None:
        if (self.min_length_mm or 0) > (self.max_length_mm or np.inf):
            raise InputError(
                f"The slot's ends are reversed: fish are to be kept from {self.min_length_mm:g} mm "
                f"up to {self.max_length_mm:g} mm."
            )
        if self.screen_efficiency > 1:
            raise InputError(
                f"A screen cannot stop more than all fish, as “{self.name}” has it. 90% is 0.9."
            )

    def like(self, name: str, **changes: Any) -> "Option":
        """Return a new option that keeps this one's screen and size limits."""
        kept = {part: getattr(self, part) for part in (*LIMITS, "screen_efficiency")}
        return Option(name, **(kept | changes))


def from_table(table: Table) -> tuple[list[Option], list[str]]:
    """Read an options table into a list of options, today's first, and a list of warnings."""
    names = [field.name for field in fields(Option) if field.name in table.frame]
    frame, warnings = table.frame.set_index("option")[names], []
    for limit in LIMITS:
        if frame[limit].iloc[0] > 0 and frame[limit].isna().any():
            warnings.append(
                f"Today has a {limit}, so an option that leaves it blank does away with it."
            )
    if (frame["screened_from_mm"] == 0).any():
        warnings.append("A screen from 0 mm keeps out every fish. For no screen, leave it blank.")
    if (frame["max_length_mm"] == 0).any():
        raise table.error(
            "no fish could be kept under 0 mm. For no limit, leave it blank.", "max_length_mm"
        )
    options = []
    for name, row in frame.iterrows():
        given: dict[str, Any] = {key: float(value) for key, value in row.dropna().items()}
        options.append(Option(str(name), **given))
    return options, warnings
