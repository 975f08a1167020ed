"""Dated readings at any time step, as annual series (Columbia's Long-Term Trends)."""

import pandas as pd

from thalweg.data.problems import years_in_words
from thalweg.data.tables.tables import Table

QUARTERS = ("Jan–Mar", "Apr–Jun", "Jul–Sep", "Oct–Dec")
MOST_MISSING = 0.1
LONGEST_STEP = pd.Timedelta(days=45)
# Steps within this ratio of each other count as the same step.
SAME_STEP = 1.5
NAMES = {"flow_m3s": "Flow", "temperature": "Temperature"}
CHANGE = "Flow change"


def _by_the_hour(table: Table) -> pd.DataFrame:
    """Return the readings indexed by hour, averaging any finer ones as the report does."""
    rows = table.frame
    month = rows["year"].astype("str") + "-" + rows["month"].astype("str")
    day = rows["date"].fillna(pd.to_datetime(month, format="%Y-%m", errors="coerce"))
    moment = day + pd.to_timedelta(rows["time"].replace("", "00:00:00"))
    values = rows.drop(columns=["date", "time", "year", "month"]).rename(columns=NAMES)
    return values.groupby(moment.dt.floor("h")).mean().dropna(axis="columns", how="all")


def _periods(readings: pd.Series, unit: str) -> pd.DataFrame:
    """Summarise readings by period: their mean, mean absolute change and usual time step.

    `whole` says whether the period has enough readings to be used.
    """
    period = readings.index.to_period(unit)
    gaps = readings.index.to_series().groupby(period).diff()
    step = gaps.groupby(period).median()
    adjacent = gaps <= SAME_STEP * gaps.groupby(period).transform("median")
    covered = readings.groupby(period).size() * step / (step.index.end_time - step.index.start_time)
    return pd.DataFrame(
        {
            "mean": readings.groupby(period).mean(),
            "change": readings.diff().abs().where(adjacent).groupby(period).mean(),
            "step": step,
            "whole": (covered > 1 - MOST_MISSING) & (step <= LONGEST_STEP),
        }
    )


def summaries(table: Table, by_quarter: bool) -> tuple[pd.DataFrame, list[str]]:
    """Return the readings as a table of years by series, and warnings.

    October to December is put under the following year.
    """
    series, gaps = {}, list[pd.Period]()
    for name, readings in _by_the_hour(table).items():
        periods = _periods(readings.dropna(), "Q" if by_quarter else "Y")
        gaps += list(periods.index[~periods["whole"]])
        whole = periods[periods["whole"]]
        series[name] = whole["mean"]
        if name == "Flow":
            # Change over an hour cannot be set beside change over a day.
            ratio = whole["step"] / whole["step"].quantile(0.5, interpolation="lower")
            series[CHANGE] = whole["change"][ratio.between(1 / SAME_STEP, SAME_STEP)]
    means = pd.DataFrame(series)
    if means.empty:
        raise table.error(
            "no period has enough readings. They must be monthly or closer, with under a tenth missing."
        )
    if by_quarter:
        quarter = means.index.quarter
        means = means.set_index([means.index.year + (quarter == 4), quarter]).unstack()
        means.columns = [f"{name}, {QUARTERS[quarter - 1]}" for name, quarter in means.columns]
    else:
        means.index = means.index.year
    if not gaps:
        return means, []
    years = years_in_words(period.year for period in gaps)
    return means, [
        f"Periods that lack a tenth or more of their readings are gaps: {len(gaps)}, in {years}."
    ]
