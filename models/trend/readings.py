"""Dated readings at any time step, as annual series (Columbia's Long-Term Trends)."""

import pandas as pd

from thalweg.data.tables import Table

QUARTERS = ("Jan–Mar", "Apr–Jun", "Jul–Sep", "Oct–Dec")
MOST_MISSING = 0.1
NAMES = {"flow_m3s": "Flow", "temperature": "Temperature"}
CHANGE = "Flow change"


def _on_a_grid(table: Table) -> pd.DataFrame:
    """A row for every step of whole years, at the table's usual step. Missing ones are blank."""
    rows = table.frame
    month = pd.to_datetime(
        rows["year"].astype("str") + "-" + rows["month"].astype("str"),
        format="%Y-%m",
        errors="coerce",
    )
    moment = rows["date"].fillna(month) + pd.to_timedelta(rows["time"].replace("", "00:00:00"))
    values = rows.drop(columns=["date", "time", "year", "month"]).set_axis(pd.DatetimeIndex(moment))
    values = values.dropna(axis="columns", how="all").sort_index()
    steps = values.index.unique().to_series().diff().dropna()
    if steps.empty or values.empty:
        raise table.error("it needs readings from more than one moment.")
    usual = steps.median()
    if usual > pd.Timedelta(days=45):
        raise table.error("readings must be monthly or closer. Annual values go in a series table.")
    # Finer readings are averaged by the hour, as the report does.
    step = "MS" if usual >= pd.Timedelta(days=28) else max(usual.round("h"), pd.Timedelta(hours=1))
    start, end = (
        pd.Timestamp(values.index[0].year, 1, 1),
        pd.Timestamp(values.index[-1].year, 12, 31, 23),
    )
    ends = pd.DataFrame(index=pd.DatetimeIndex([start, end]))
    return pd.concat([values, ends]).sort_index().resample(step).mean()


def summaries(table: Table, by_quarter: bool) -> pd.DataFrame:
    """Years by series. A period with a tenth or more of its readings missing is a gap.

    October to December follows the survey, so it stands under the next year.
    """
    grid = _on_a_grid(table).rename(columns=NAMES)
    known = grid.notna()
    if "Flow" in grid:
        grid.insert(grid.columns.get_loc("Flow") + 1, CHANGE, grid["Flow"].diff().abs())
        known[CHANGE] = known["Flow"]
    year, quarter = grid.index.year, grid.index.quarter
    period = [year + (quarter == 4), quarter] if by_quarter else [year]
    means = grid.groupby(period).mean().where((~known).groupby(period).mean() < MOST_MISSING)
    if by_quarter:
        means = means.unstack()
        means.columns = [f"{name}, {QUARTERS[quarter - 1]}" for name, quarter in means.columns]
    return means.dropna(how="all")
