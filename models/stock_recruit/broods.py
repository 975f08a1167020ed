"""Spawners through time, and spawners paired with recruits from other fits."""

import pandas as pd

from thalweg.models.runtime.result import Fit

# Gerrard's days that a spawner stays on the spawning ground.
RESIDENCE_DAYS = 11.9


def spawner_series(counts: pd.DataFrame, residence_days: float = RESIDENCE_DAYS) -> pd.DataFrame:
    """year, spawners and basis: as given, else from fish-days, else from the peak count."""
    from_days = counts["fish_days"] / residence_days
    known = counts["spawners"].fillna(from_days)
    both = known.notna() & counts["peak_count"].notna()
    per_peak = known[both].sum() / counts["peak_count"][both].sum() if both.any() else float("nan")
    basis = pd.Series("From the peak count", counts.index).mask(from_days.notna(), "From fish-days")
    series = {
        "spawners": known.fillna(counts["peak_count"] * per_peak),
        "basis": basis.mask(counts["spawners"].notna(), "As given"),
    }
    return counts[["year"]].assign(**series).dropna().sort_values("year")


def paired(spawners: pd.Series, recruits: pd.DataFrame, lag: int) -> pd.DataFrame:
    """Spawners by year, and recruits with `year`, `median` and `sd`. The lag goes by year, not by row."""
    later = recruits.set_index(recruits["year"].astype(int) - lag)
    columns = {"spawners": spawners, "recruits": later["median"], "recruits_sd": later["sd"]}
    return (
        pd.DataFrame(columns)
        .dropna()
        .query("spawners > 0 and recruits > 0")
        .rename_axis("brood_year")
        .reset_index()
    )


def from_ages(ages: Fit, spawner_age: int, recruit_age: int, lag: int) -> pd.DataFrame:
    density = ages.posterior["density"]
    adults = (
        density.sel(age=density["age"] >= spawner_age)
        .sum("age", min_count=1)
        .median(("chain", "draw"), skipna=False)
    )
    return paired(adults.to_series(), ages.rows("density", age=recruit_age), lag)
