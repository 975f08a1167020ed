"""The streams of a region, worst first. These figures take a fit of `streams` or of `network`."""

import numpy as np
import pandas as pd

from thalweg.components.figures.trend import LEVEL_GUIDE, mark_status
from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import INK, species_colour
from thalweg.components.wording.standings import against_its_past
from thalweg.components.wording.words import as_counted, capital, signed_percent, with_span
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.series.standings import streams_of, unit_of_region
from thalweg.models.series.status import Status


def figures(fit: Fit) -> list[Exhibit]:
    return [table(streams_of(fit), unit_of_region(fit)), shared_years(fit)]


def table(rows: pd.DataFrame, unit: str) -> Listing:
    named = {"stream": "Stream", "standing": "Standing", "last_year": "Last surveyed"}
    words = rows[list(named)].rename(columns=named)
    numbers, heading = words.copy(), capital(unit)
    words[heading], numbers[heading] = rows["last"].map(as_counted), rows["last"]
    if (partial := rows["last_places"].notna()).any():
        words[heading] = words[heading].mask(partial, words[heading] + "*")
        numbers["Scaled up from so many sites"] = rows["last_places"]
    words["Against its past"] = list(map(against_its_past, rows.itertuples()))
    changes = rows[["median", "lower", "upper"]].to_numpy(float)
    words["Change a year now"] = [
        "" if np.isnan(change[0]) else with_span(Estimate(*change), signed_percent)
        for change in changes
    ]
    for name, values in {
        "Level against its past": rows[["ratio", "ratio_lower", "ratio_upper"]].to_numpy(float),
        "Change a year": changes,
    }.items():
        columns = [f"{name}: {part} (%)" for part in ("median", "lower", "upper")]
        numbers[columns] = (100 * values).round(2)
    numbers[["Level", "Verdict", "Alarm"]] = rows[["level", "verdict", "alarm"]]
    guide = (
        "Each stream is judged on its own surveys, and ranked by how much it has lost. Its past is the "
        "surveys of five or more years before its last. Changes are medians with 95% intervals."
    )
    if partial.any():
        guide += " * Scaled up, since that survey missed some of the stream's sites."
    return Listing("streams", "The streams, worst first", guide, words, True, numbers)


def shared_years(fit: Fit) -> Plot:
    guide = (
        "Each year, and the true level that the years point to, with 95% intervals. Adjusted for which "
        "places were surveyed."
    )
    axis = Axis("Share of the usual year", "percent")
    plot = Plot("shared-years", "The region as a whole", guide, YEAR, axis)
    if fit.has_table("region_course") and len(level := fit.table("region_course")):
        colour = species_colour(fit.settings["species"])
        plot.estimates("Level", level["year"], level, "band", colour=colour)
    rows = fit.table("shared_years").rename(columns={"density": "median"})
    plot.estimates("Year", rows["year"], rows, colour=INK)
    return plot


def one_stream(fit: Fit, stream: str, status: Status) -> Plot:
    plot = Plot("stream", stream, LEVEL_GUIDE, YEAR, Axis(capital(unit_of_region(fit))))
    level, surveys = (
        fit.table(name).loc[lambda rows: rows["stream"] == stream]
        for name in ("courses", "surveys")
    )
    if len(level):
        colour = species_colour(fit.settings["species"])
        plot.estimates("Level", level["year"], level, "band", colour=colour)
    surveys = surveys.rename(columns={"density": "median"})
    plot.estimates("Survey", surveys["year"], surveys, colour=INK)
    mark_status(plot, status)
    return plot
