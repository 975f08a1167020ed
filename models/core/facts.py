"""What only the people on a river know, and no table says.

Each fact is a setting. A page asks for one that it needs, and the workspace keeps the answer.
The commands and Python cannot ask, so they assume a value and warn.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from thalweg.data.examples.example import BOW_KM
from thalweg.data.problems import InputError


@dataclass(frozen=True)
class Fact:
    # As `analysis.setting`.
    setting: str
    label: str
    question: str
    # What is assumed where nobody can be asked.
    warning: str
    # Each answer in words. With none, the answer is a number.
    options: Mapping[str, str] = field(default_factory=dict)
    # Where there are several things to ask: the kind of table that takes the answers, and their names.
    table: str = ""
    names: tuple[str, ...] = ()


class UnknownFactError(InputError):
    """There is no answer without this fact. `advice` says how a command can give it."""

    def __init__(self, fact: Fact, advice: str = "") -> None:
        self.fact = fact
        super().__init__(f"{fact.question} {advice}".strip())


RIVER_LENGTH = Fact(
    "entrainment.reach_km",
    "River length (km)",
    "Over how many km of river does this population live? The share lost depends on it.",
    f"The river's length is not given, so the Bow's {BOW_KM:g} km is assumed. On any other river "
    "the share lost is wrong: set entrainment.reach_km.",
)

GERRARD_DAYS = 11.9
RESIDENCE = Fact(
    "stock-recruit.residence_days",
    "Days that a spawner stays",
    "How many days does a spawner stay on the spawning ground? Fish-days are divided by it.",
    f"A spawner's stay is not given, so Gerrard's {GERRARD_DAYS:g} days are assumed. For any other "
    "stock the spawners are wrong: set stock-recruit.residence_days.",
)

HELD_OUT = Fact(
    "abundance.held_out",
    "Between passes, unmarked fish were",
    "Were the fish held out of the site until its last pass?",
    "Taken as a removal survey: no fish went back between passes. If they did, this is far too low.",
    {"true": "Held out", "false": "Put back"},
)

# By their settings.
FACTS = {fact.setting: fact for fact in (RIVER_LENGTH, RESIDENCE, HELD_OUT)}
