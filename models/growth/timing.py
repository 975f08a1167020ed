"""The time of year at which each year's fish were caught, and which years can be compared.

Fish grow and fatten through the year, so a spring survey among autumn ones looks like a poor year.
"""

import numpy as np
import pandas as pd

from thalweg.data.problems import listed
from thalweg.models.core.arrays import Floats
from thalweg.models.core.cautions import Caution
from thalweg.models.core.changes import against_earlier_years
from thalweg.models.core.result import Fit

# Surveys further apart in the year than this are of different seasons. It lets a survey's date
# vary by three weeks either way.
SAME_SEASON_DAYS = 45


def survey_days(fish: pd.DataFrame) -> pd.Series:
    """Return the mean `day` of the year on which each year's fish were caught.

    A year without dates is left out. A survey that runs on into January counts on past day 365.
    """
    dated = fish[fish["date"].notna() & (fish["count"] > 0)]
    new_year = pd.to_datetime(dated["year"].astype(str), format="%Y")
    fish_days = (dated["date"] - new_year).dt.days * dated["count"]
    by_year = fish_days.groupby(dated["year"]).sum() / dated.groupby("year")["count"].sum()
    return by_year.rename("day")


def _days_apart(days: pd.Series, day: float) -> pd.Series:
    """The gap is taken the short way round the calendar, so December is near January."""
    return ((days - day + 182.5) % 365 - 182.5).abs()


def _month(day: float) -> str:
    return f"{pd.Timestamp(2001, 1, 1) + pd.Timedelta(days=day % 365):%B}"


def season_cautions(days: pd.Series) -> list[str]:
    """Warn of the years that were surveyed in another season than most. `days` are `survey_days`."""
    if days.empty:
        return []
    usual = min(days, key=lambda day: _days_apart(days, day).sum())
    if (odd := days[_days_apart(days, usual) > SAME_SEASON_DAYS]).empty:
        return []
    when = listed((f"{_month(day)} {year}" for year, day in odd.items()), 3)
    words = (
        f"Years may differ by season alone: fish were caught around {when}, but otherwise around "
        f"{_month(usual)}. Fish grow and fatten through the year."
    )
    return [Caution(words, "weighty")]


def usual_years(fit: Fit, years: list[int]) -> list[int]:
    """Return the years that the last of `years` is judged by: the earlier ones of its season.

    A year without dates is taken to be of that season.
    """
    if not fit.has_table("days") or fit.table("days").empty:
        return years[:-1]
    days = fit.table("days").set_index("year")["day"].reindex(years)
    in_other_season = _days_apart(days, days.iloc[-1]) > SAME_SEASON_DAYS
    return [year for year in years[:-1] if not in_other_season[year]]


def usual_level(fit: Fit, years: list[int], by_year: Floats) -> float | None:
    """Return the median of the usual years' mean, or None if there are no such years.

    `by_year` is draws by `years`.
    """
    usual = np.isin(years, usual_years(fit, years))
    return float(np.median(by_year[:, usual].mean(axis=1))) if usual.any() else None


def change_from_usual(fit: Fit, years: list[int], by_year: Floats) -> Floats | None:
    """Return draws of the last year's proportional change from `usual_level`, or None without one."""
    if not (usual := usual_years(fit, years)):
        return None
    return against_earlier_years(by_year[:, np.isin(years, [*usual, years[-1]])])
