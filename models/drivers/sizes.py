"""The fish's length or condition in each year, as a series for `drivers`.

Each year's value is the mean of its own fish. A fit that drew years towards each other would hide
the very differences that are to be explained.
"""

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.drivers.candidates import Candidate
from thalweg.models.growth.fish import FishSettings, measured_fish
from thalweg.models.growth.timing import survey_days
from thalweg.models.series.annual import Annual, as_one_series, from_values
from thalweg.models.series.by_place import as_one_place
from thalweg.models.series.line import line_terms
from thalweg.models.series.normal_errors import LogSeries
from thalweg.models.series.visits import visits_of
from thalweg.models.summaries.young import young_under_mm

UNITS = {
    "length_at_age": "length (mm)",
    "young_length": "length (mm)",
    "condition": "relative condition",
}
DENSITY = "Fish density"
# Size varies between years about this much less than numbers do.
SCALE = 0.1
# The prior SD of the change in log size for each day by which a survey is later.
DAY_PRIOR_SD = 0.005
# Fish of one survey are more alike than chance makes them, so its mean is never surer than this.
LEAST_ERROR = 0.002


def fish_of(captures: Table, species: str | None) -> pd.DataFrame:
    return measured_fish(captures, FishSettings(species=species or None))


def usual_age(fish: pd.DataFrame) -> int:
    """Return the age that was found in most years, and of those the commonest."""
    by_age = fish.groupby(fish["age"] // 1).agg(years=("year", "nunique"), fish=("count", "sum"))
    if by_age.empty:
        raise InputError("No fish has an age. The length of the young, and condition, need none.")
    return int(by_age.sort_values(["years", "fish"]).index[-1])


def _young(fish: pd.DataFrame) -> pd.DataFrame:
    """Take each year's own gap in the lengths, so that a fixed one does not clip a good year."""
    usual = young_under_mm(fish)
    under = fish["year"].map(
        {year: young_under_mm(own) or usual for year, own in fish.groupby("year")}
    )
    return fish[(fish["length_mm"] < under) if under.any() else (fish["age"] < 1)]


def _logs(fish: pd.DataFrame, response: str, age: int | None) -> pd.DataFrame:
    """Return the fish that count, each with the `log` of its length or of its relative condition."""
    if response != "condition":
        fish = _young(fish) if response == "young_length" else fish[fish["age"] // 1 == age]
        return fish.assign(log=np.log(fish["length_mm"]))
    fish = fish.dropna(subset="weight_g")
    logs = np.log(fish[["length_mm", "weight_g"]])
    # The exponent comes from within years, so that a year of large fish is not thereby a fat one.
    x, y = (logs - logs.groupby(fish["year"]).transform("mean")).to_numpy().T
    residual = logs["weight_g"] - (x @ y / (x @ x) if x.any() else 3) * logs["length_mm"]
    residual -= residual.median()
    return fish.assign(log=residual)[residual.abs() < np.log(2.5)]


def size_series(
    captures: Table, species: str | None, response: str, age: int | None, years: tuple[int, int]
) -> tuple[Annual, LogSeries]:
    """Return the years as they would have been on the usual day, and their logs with their errors.

    How far a later day adds to the size is uncertain. That is part of the errors' covariance, and so
    it is fitted beside each covariate.
    """
    fish = fish_of(captures, species)
    if (fish := _logs(fish[fish["year"].between(*years)], response, age)).empty:
        raise InputError(
            "No fish was measured that shows this. Try another age, or another response."
        )
    fish = fish.assign(weighted=fish["log"] * fish["count"])
    sums = fish.groupby(["stream", "year"])[["weighted", "count"]].transform("sum")
    fish = fish.assign(log_mean=sums["weighted"] / sums["count"], fish=sums["count"])
    rows = fish.drop_duplicates(["stream", "year"])
    freedom = fish["count"].sum() - len(rows)
    spread = (
        np.sqrt(fish["count"] @ (fish["log"] - fish["log_mean"]) ** 2 / freedom)
        if freedom
        else SCALE
    )
    errors = np.hypot(spread / np.sqrt(rows["fish"]), LEAST_ERROR)
    rows = as_one_place(
        rows.assign(site="", log_sd=errors, none_found=False, count=np.nan, exposure=np.nan)
    )
    days = survey_days(fish).reindex(rows["year"])
    later, when = (days - days.mean()).fillna(0).to_numpy(float), rows["year"].to_numpy(float)
    terms = np.c_[line_terms(when), later]
    ridge = np.diag([1e-9, 1e-9, (0.2 * SCALE / DAY_PRIOR_SD) ** 2])
    logs = rows["log_mean"].to_numpy(float)
    logs = logs - later * np.linalg.solve(terms.T @ terms + ridge, terms.T @ logs)[-1]
    own = np.diag(rows["log_sd"] ** 2)
    warnings = (
        []
        if days.notna().all()
        else ["Some years have no dates, so the day of their survey is not allowed for."]
    )
    annual = Annual(
        from_values(rows["year"], pd.Series(np.exp(logs)), rows["log_sd"]), own, warnings
    )
    return annual, LogSeries(
        when, logs, own + DAY_PRIOR_SD**2 * np.outer(later, later), scale=SCALE
    )


def density(tables: Tables, species: str | None) -> list[Candidate]:
    """Return the fish's own first-pass catch per km as a candidate, if the sites' lengths are known."""
    if "sites" not in tables or (rows := visits_of(tables, species, "all").by_place("km")).empty:
        return []
    years = as_one_series(rows).years.set_index("year")
    return [Candidate(DENSITY, np.exp(years["log_mean"]), "per km", by_logarithm=True)]
