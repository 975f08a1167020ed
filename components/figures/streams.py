"""The streams of a region, worst first."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from thalweg.components.figures.trend import mark_status, standing
from thalweg.components.plotting.plot import MEDIANS, YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import INK
from thalweg.components.wording.words import capital, signed_percent, with_span
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.trend.status import Status, status_in

WORST_FIRST = (
    "None found",
    "Recent drop",
    "Falling",
    "Probably falling",
    "Far below past",
    "Stepped down",
    "Cannot tell",
    "Too few years",
    "Steady",
    "Probably rising",
    "Rising",
)


def figures(fit: Fit) -> list[Exhibit]:
    return [table(worst_first(fit.table("status")), fit.settings["unit"]), shared_years(fit)]


def worst_first(rows: pd.DataFrame) -> pd.DataFrame:
    """With the `word` and `tone` of each stream's status."""
    standings = [standing(status_in(row)) for row in rows.to_dict("records")]
    rows = rows.assign(word=[s.word for s in standings], tone=[s.tone for s in standings])
    rows["rank"] = rows["word"].map(WORST_FIRST.index)
    rows["years_since"] = (dt.date.today().year - rows["last_year"]).clip(lower=0)
    rows["of_usual"] = rows["last"] / rows["usual"].where(rows["usual"] > 0)
    return rows.sort_values(["rank", "median", "stream"], ignore_index=True)


def against_its_past(row: Any) -> str:
    if row.surveys > 2 and (row.is_lowest or row.is_highest):
        return f"{'Lowest' if row.is_lowest else 'Highest'} of {row.surveys}"
    return "" if pd.isna(row.of_usual) else f"{row.of_usual:.0%} of usual"


def table(rows: pd.DataFrame, unit: str) -> Listing:
    named = {"stream": "Stream", "word": "Status", "last_year": "Last surveyed"}
    named |= {"years_since": "Years since", "last": capital(unit)}
    words, numbers = (rows[list(named)].rename(columns=named) for _ in range(2))
    words[capital(unit)] = rows["last"].map(lambda value: float(f"{value:.3g}"))
    if (rows["last"] % 1 == 0).all():
        words[capital(unit)] = rows["last"].astype(int)
    words["Against its past"] = list(map(against_its_past, rows.itertuples()))
    changes = rows[["median", "lower", "upper"]].to_numpy(float)
    words["Change a year now"] = [
        "" if np.isnan(change[0]) else with_span(Estimate(*change), signed_percent)
        for change in changes
    ]
    numbers["Share of its usual (%)"] = (100 * rows["of_usual"]).round()
    numbers[[f"Change a year: {part} (%)" for part in ("median", "lower", "upper")]] = (
        100 * changes
    ).round(2)
    numbers[["Verdict", "Shape", "Alarm"]] = rows[["verdict", "shape", "alarm"]]
    guide = (
        "Each stream is judged on its own surveys, as on its Trend page. Its usual is the median of its "
        "earlier surveys. Changes are medians with 95% intervals."
    )
    return Listing("streams", "The streams, worst first", guide, words, True, numbers)


def shared_years(fit: Fit) -> Plot:
    guide = f"{MEDIANS} Each stream counts alike, against its own level."
    plot = Plot(
        "shared-years",
        "The region as a whole",
        guide,
        YEAR,
        Axis("Share of the usual level", "percent"),
    )
    rows = fit.table("shared_years").rename(columns={"density": "median"})
    plot.estimates("Year", rows["year"], rows, colour=INK)
    plot.level("Usual", 1, light=True)
    return plot


def one_stream(fit: Fit, stream: str, status: Status) -> Plot:
    guide = "Each survey, and the trend that they point to, with 95% intervals."
    plot = Plot("stream", stream, guide, YEAR, Axis(capital(fit.settings["unit"])))
    course, surveys = (
        fit.table(name).loc[lambda rows: rows["stream"] == stream]
        for name in ("courses", "surveys")
    )
    if len(course):
        plot.estimates("Trend", course["year"], course, "band")
    plot.estimates(
        "Survey", surveys["year"], surveys.rename(columns={"density": "median"}), colour=INK
    )
    mark_status(plot, status)
    return plot
