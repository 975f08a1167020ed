"""The spawners that a fitted curve is set against, year by year."""

import pandas as pd

from thalweg.components.views.page import Page
from thalweg.data.examples.example import PUBLISHED
from thalweg.models.core.facts import RESIDENCE, UnknownFactError
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.result import Fit
from thalweg.models.stock_recruit.broods import needs_residence, spawner_series


def _has_own_counts(page: Page, fit: Fit) -> bool:
    """Gerrard's spawners, left in a copied example, are not those of the user's stock."""
    if "spawners" not in page.tables or fit.settings["source"] != "table":
        return bool(fit.settings["source"] == "snorkel")
    if page.tables["stock_recruit"]["stock"].nunique() > 1:
        return False  # a spawners table names no stock
    gerrards = [
        page.tables.table(kind).source == PUBLISHED[kind] for kind in ("spawners", "stock_recruit")
    ]
    return gerrards[0] == gerrards[1]


def _counted_spawners(page: Page, fit: Fit) -> pd.DataFrame:
    table, days = page.table("spawners"), fit.settings.get("residence_days")
    if needs_residence(table) and not days:
        if not page.tables.unattended:
            raise UnknownFactError(RESIDENCE)
        page.caution("doubt", RESIDENCE.warning)
    series = spawner_series(table.frame, days)
    why = "the spawners table has no count, or only a peak that cannot be turned into spawners"
    page.caution("doubt", *years_left_out(table.frame["year"], series["year"], why))
    return series


def spawners_by_year(page: Page, fit: Fit) -> pd.DataFrame:
    """The workspace's own counts, and the fit's for the years that those lack."""
    own = fit.table("spawners").assign(basis="As given")
    if not _has_own_counts(page, fit):
        return own
    return (
        pd.concat([_counted_spawners(page, fit), own]).drop_duplicates("year").sort_values("year")
    )
