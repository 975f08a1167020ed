"""What the views of the Growth tab share."""

from functools import lru_cache

from thalweg.components.views.page import Page
from thalweg.components.wording.glance import Standing
from thalweg.components.wording.words import signed_percent
from thalweg.data.kinds.species import species_in
from thalweg.data.problems import years_in_words
from thalweg.data.tables.tables import Table
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.growth.timing import change_from_usual, usual_years

AS_USUAL = "As usual"
NO_YEAR_LIKE_IT = "No earlier survey was in the same season."


def against_usual(change: Estimate, less: str, more: str) -> Standing:
    """It differs only where the whole interval agrees."""
    if change.upper < 0:
        return Standing(less, "watch")
    return Standing(more if change.lower > 0 else AS_USUAL, "good")


def judge_last_year(
    page: Page, fit: Fit, years: list[int], by_year: Floats, less: str, more: str
) -> str:
    """Show how the last year stands against usual, and return that in a word or two.

    `by_year` is draws by `years`. The result is blank if no earlier year can be compared with it.
    """
    if (draws := change_from_usual(fit, years, by_year)) is None:
        page.standing = Standing("Other season") if len(years) > 1 else None
        return ""
    page.standing = against_usual(change := Estimate.of(draws), less, more)
    page.number(f"Against usual in {years[-1]}", change, signed_percent)
    page.caution(
        "note",
        "Usual is the mean of the earlier years that were surveyed in the same season: "
        f"{years_in_words(usual_years(fit, years))}.",
    )
    return page.standing.word


@lru_cache(8)
def _species(captures: Table, *columns: str) -> tuple[str, ...]:
    frame = captures.frame
    having = species_in(frame[frame[list(columns)].notna().any(axis=1)])
    return tuple(dict.fromkeys([*having, *species_in(frame)]))


def species_with(page: Page, *columns: str) -> str:
    """Those with something in any of these columns come first."""
    return page.species(_species(page.tables.table("captures"), *columns))


def whole_number(page: Page, name: str, label: str, values: list[int], default: int) -> int:
    return int(page.select(name, label, {str(value): str(value) for value in values}, str(default)))
