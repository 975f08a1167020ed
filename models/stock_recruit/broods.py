"""Spawners through time, and spawners paired with recruits from other fits."""

import pandas as pd

from thalweg.data.examples.example import PUBLISHED
from thalweg.data.tables.tables import Table
from thalweg.models.core.facts import GERRARD_DAYS
from thalweg.models.core.result import Fit


def needs_residence(spawners: Table) -> bool:
    """Say whether a spawners table has fish-days that need a residence time from the user.

    The Gerrard table does not, because its report gives one.
    """
    from_days = spawners.frame["spawners"].isna() & spawners.frame["fish_days"].notna()
    return bool(from_days.any()) and spawners.source != PUBLISHED["spawners"]


def spawner_series(counts: pd.DataFrame, residence_days: float | None = None) -> pd.DataFrame:
    """Return spawners by year, with the `basis` of each number.

    Spawners are taken as given, or else from fish-days, or else from the peak count.
    """
    from_days = counts["fish_days"] / (residence_days or GERRARD_DAYS)
    known = counts["spawners"].fillna(from_days)
    both = known.notna() & counts["peak_count"].notna()
    peaks = counts["peak_count"][both].sum()
    per_peak = known[both].sum() / peaks if peaks > 0 else float("nan")
    # A peak of no fish is no spawners, even where the ratio between the two is unknown.
    from_peak = (counts["peak_count"] * per_peak).mask(counts["peak_count"] == 0, 0)
    basis = pd.Series("From the peak count", counts.index).mask(from_days.notna(), "From fish-days")
    series = {
        "spawners": known.fillna(from_peak),
        "basis": basis.mask(counts["spawners"].notna(), "As given"),
    }
    return counts[["year"]].assign(**series).dropna().sort_values("year")


def paired(spawners: pd.Series, recruits: pd.DataFrame, lag: int) -> pd.DataFrame:
    """Pair each brood year's spawners with the recruits `lag` calendar years later.

    `spawners` is indexed by year, and `recruits` has the columns year, median and sd.
    """
    later = recruits.set_index(recruits["year"].astype(int) - lag)
    columns = {"spawners": spawners, "recruits": later["median"], "recruits_sd": later["sd"]}
    return (
        pd.DataFrame(columns).dropna(how="all").sort_index().rename_axis("brood_year").reset_index()
    )


def adults_by_year(ages: Fit, spawner_age: int) -> pd.Series:
    density = ages.posterior["density"]
    adults = density.sel(age=density["age"] >= spawner_age).sum("age", min_count=1)
    return adults.median(("chain", "draw"), skipna=False).to_series()


def from_ages(ages: Fit, spawner_age: int, recruit_age: int, lag: int) -> pd.DataFrame:
    return paired(adults_by_year(ages, spawner_age), ages.rows("density", age=recruit_age), lag)
