"""The number of fish in a known length of river, beside their density."""

import math

from thalweg.components.views.page import Page
from thalweg.components.wording.words import precise
from thalweg.models.core.facts import RIVER_LENGTH
from thalweg.models.core.result import Estimate

MOST_NUMBERS = 4


def river_km(page: Page) -> float | None:
    """The river's length, if the workspace has been told it."""
    try:
        km = float(page.tables.settings.get(RIVER_LENGTH.setting, ""))
    except ValueError:
        return None
    return km if 0 < km < math.inf else None


def show(page: Page, density: Estimate, km: float, which: str) -> None:
    """It stands second, after the density. `which` follows the length: "of river" or "fished"."""
    length = page.units.form("km", precise)(km)
    length = length.rstrip("0").rstrip(".") if "." in length else length
    total = Estimate(*(km * value for value in density))
    page.number(f"Total in the {length} {page.units.name('km')} {which}", total)
    page.numbers.insert(1, page.numbers.pop())
    if len(page.numbers) > MOST_NUMBERS:
        # The goals' chances matter more than the mean of the years.
        del page.numbers[2]
    if which != "fished":
        page.caution(
            "note", "The river's total takes its whole length to be like the sites fished."
        )
