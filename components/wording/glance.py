"""The parts of an answer that are read at a glance."""

from dataclasses import dataclass
from typing import Literal

type Tone = Literal["bad", "watch", "good", "plain"]

# From this chance on, a page says that a goal is met or missed, or that an option is the best.
SURE_ENOUGH = 0.8
# Each tone has a shape as well as a colour, for those who cannot tell the colours apart.
SHAPES: dict[Tone, str] = {"bad": "▼", "watch": "◆", "good": "●", "plain": "○"}


@dataclass(frozen=True)
class KeyNumber:
    label: str
    value: str
    detail: str = ""
    # Stands beside the value.
    unit: str = ""

    def __str__(self) -> str:
        label = self.label if self.label.endswith("?") else f"{self.label}:"
        said = f"{label} {self.value} {self.unit}".rstrip()
        return f"{said} ({self.detail})" if self.detail else said


@dataclass(frozen=True)
class Standing:
    """How things stand, in a word or two."""

    word: str
    tone: Tone = "plain"
