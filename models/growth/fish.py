"""The measured fish that the growth analyses start from."""

import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.tables.fish import impossible
from thalweg.data.tables.tables import Table
from thalweg.models.core.analysis import Given, pick_species
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Integers, Settings, Species, setting
from thalweg.models.survey.origin import (
    Origin,
    is_of_origin,
    origin_setting,
    origin_warnings,
    pick_origin,
)


class FishSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    origin: Origin | None = origin_setting("options")
    exclude_months: Integers = setting((), "Months left out", "By number, such as 4, 5")


def resolve_species[S: FishSettings](given: Given, settings: S) -> S:
    species = pick_species(captures := given.use("captures"), settings.species)
    return settings.but(species=species, origin=pick_origin(captures, species, settings.origin))


def chosen_fish(table: Table, settings: FishSettings) -> pd.DataFrame:
    """Return the rows of the species and origin."""
    origin = pick_origin(table, settings.species, settings.origin)
    return of_species(table.frame[is_of_origin(table, origin)], settings.species)


def measured_fish(table: Table, settings: FishSettings) -> pd.DataFrame:
    """Return the fish with a plausible length, counting a tagged fish once a year.

    `age` is the otolith age if there is one, then the `age` column, and then the scale age.
    """
    fish = chosen_fish(table, settings).dropna(subset="length_mm")
    fish = fish[~impossible(fish)]
    fish = fish[~fish["date"].dt.month.isin(settings.exclude_months)]
    fish = fish.assign(
        year=fish["year"].astype(int),
        count=fish["count"].fillna(1).astype(float),
        age=fish["otolith_age"].fillna(fish["age"]).fillna(fish["scale_age"]),
    )
    # Of a fish's captures in a year, keep one that was aged.
    tagged = fish[fish["tag"] != ""].sort_values("age", kind="stable")
    again = tagged.index[tagged.duplicated(["year", "tag"])]
    return fish[fish["count"] > 0].drop(again, errors="ignore")


def years_without(table: Table, settings: FishSettings, used: pd.DataFrame, what: str) -> list[str]:
    """Say which fish are left out: those of another origin, and years with none among those `used`.

    `what` completes the words "no fish", such as "was aged".
    """
    rows = chosen_fish(table, settings)
    caught = rows[rows["count"].fillna(1) > 0]
    months = " outside the months left out" if settings.exclude_months else ""
    years = years_left_out(caught["year"], used["year"], f"no fish {what}{months}")
    return [*origin_warnings(table, settings.species, settings.origin), *years]


def standard_day(dates: pd.Series) -> pd.Series:
    """Return the day of the year, in standard deviations from its mean.

    It is zero where the date is unknown, and for all fish if the dates hardly vary.
    """
    day = dates.dt.day_of_year
    return (
        ((day - day.mean()) / day.std()).fillna(0) if day.std() > 3 else pd.Series(0.0, dates.index)
    )
