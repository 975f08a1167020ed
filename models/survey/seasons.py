"""Which survey of its year each capture belongs to, and which surveys can be compared.

A survey is one closed stretch of fishing at a site. A season is the surveys that were made at
about the same time of year, at most one for each site and year.
"""

import calendar
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.data.tables.tags import DAYS_WITHIN_A_PASS

# A pause of more days than this ends a survey: always, and where the pass number drops.
LONGEST_PAUSE, PAUSE_BEFORE_RESTART = 45, 7
# Surveys this many days apart in the year are of different seasons: always, and where a site
# was surveyed twice in a year.
SEASONS_APART, REPEATS_APART = 75, 30
EVERY, UNDATED = "all", "undated"

_PLACE = ["year", "place"]
_MONTHS = {name.lower(): (i,) for i, name in enumerate(calendar.month_name) if i}
_MONTHS_OF = (
    _MONTHS
    | {name[:3]: months for name, months in _MONTHS.items()}
    | {"spring": (3, 4, 5, 6), "summer": (6, 7, 8), "fall": (9, 10, 11), "winter": (12, 1, 2)}
)


def _without_year(labels: pd.Series) -> pd.Series:
    """Season names with one spelling and no year, so that `Fall 2019` and `2020 autumn` are one."""
    bare = labels.str.replace(r"(19|20)\d\d([/-]\d+)?", "", regex=True).str.strip(" -_/,")
    same = bare.str.casefold().replace("autumn", "fall")
    return bare.groupby(same).transform("first")


def _date(day: float) -> pd.Timestamp:
    return pd.Timestamp(2001, 1, 1) + pd.Timedelta(days=round(day))


def _fill_labels(days: pd.DataFrame) -> pd.Series:
    """A day without a season takes the one that is usually fished at that time of year."""
    named = days[days["label"] != ""]
    usual = named.groupby("label")["day"].median().dropna()
    if usual.empty:
        return days["label"]
    apart = np.abs(days[["day"]].to_numpy() - usual.to_numpy())
    nearest = pd.Series(usual.index[apart.argmin(axis=1)], days.index)
    nearest = nearest.where(apart.min(axis=1) <= LONGEST_PAUSE, "")
    given = days["label"].mask(days["label"] == "")
    same_day = given.groupby([days[name] for name in (*_PLACE, "day")]).transform("first")
    return given.fillna(same_day).fillna(nearest)


def _number_surveys(rows: pd.DataFrame) -> pd.Series:
    """Numbers the surveys, and gives each row the number of its own."""
    keys = [*_PLACE, "label", "day"]
    by_day = rows.groupby(keys, dropna=False)
    days = by_day["pass"].agg(first="min", last="max").reset_index()
    before = days.groupby([*_PLACE, "label"])[["day", "last"]].shift()
    pause = days["day"] - before["day"]
    # A recapture run can be held up for weeks.
    longest = np.where((before["last"] == 1) & (days["first"] == 2), SEASONS_APART, LONGEST_PAUSE)
    starts = (
        before["day"].isna()
        | ((pause > longest) & ((days["label"] == "") | days["first"].isna()))
        | ((pause > DAYS_WITHIN_A_PASS) & (days["first"] == before["last"]))
        | ((pause > PAUSE_BEFORE_RESTART) & (days["first"] < before["last"]))
    )
    # Fish without a date join their site's survey, if it had only one.
    several = starts.groupby([days[name] for name in (*_PLACE, "label")]).transform("sum") > 1
    starts |= days["day"].isna() & several
    return pd.Series(starts.cumsum().to_numpy()[by_day.ngroup()], rows.index)


def _comparable(surveys: pd.DataFrame, apart: float) -> list[pd.DataFrame]:
    """Dated surveys, split into seasons."""
    if surveys.empty:
        return []
    surveys = surveys.sort_values("day")
    gaps, twice = surveys["day"].diff().fillna(0).to_numpy(), surveys.duplicated(_PLACE).any()
    if gaps.max() > (REPEATS_APART if twice else apart):
        cut = gaps.argmax()
        return _comparable(surveys.iloc[:cut], apart) + _comparable(surveys.iloc[cut:], apart)
    if not twice:
        return [surveys]
    # No gap parts them, so each site's survey nearest to the busiest time of year goes first.
    day = surveys["day"].to_numpy()
    distinct = np.unique(day)
    busiest = distinct[np.maximum(15 - np.abs(distinct[:, None] - day), 0).sum(axis=1).argmax()]
    near = surveys.assign(off=np.abs(day - busiest)).sort_values("off", kind="stable")
    near = near[near["off"] <= SEASONS_APART / 2].drop_duplicates(_PLACE)
    return [surveys.loc[near.index], *_comparable(surveys.drop(near.index), apart)]


def _name_seasons(surveys: pd.DataFrame) -> pd.Series:
    """Each survey's season: the table's own word for it, or else its month."""
    names = surveys["label"].copy()
    for label, own in surveys.dropna(subset="day").groupby("label"):
        seasons = _comparable(own, np.inf if label else SEASONS_APART)
        if label and len(seasons) == 1:
            continue
        dates = [_date(season["day"].median()) for season in seasons]
        for season, date in zip(seasons, dates, strict=True):
            shared = sum(other.month == date.month for other in dates) > 1
            when = f"{date.day} {date:%B}" if shared else f"{date:%B}"
            name = f"{label} ({when})" if label else when
            names[season.index] = f"{name} again" if (names == name).any() else name
    known = names[names != ""].unique()
    alone = len(known) <= 1 and not surveys.duplicated(_PLACE).any()
    return names.replace("", next(iter(known), "") if alone else UNDATED)


@lru_cache(maxsize=8)
def in_seasons(captures: Table) -> pd.DataFrame:
    """The captures with `season` filled in, and each survey's passes numbered from its start."""
    frame = captures.frame
    new_year = pd.to_datetime(frame["year"].astype(str), format="%Y")
    rows = pd.DataFrame(
        {
            "year": frame["year"].astype(int),
            "place": frame["site"].str.casefold(),
            "label": _without_year(frame["season"]),
            "day": (frame["date"] - new_year).dt.days.astype(float),
            "pass": frame["pass"].astype(float),
        }
    )
    rows["label"] = _fill_labels(rows)
    survey = _number_surveys(rows)
    surveys = rows.groupby(survey).agg(
        **{name: (name, "first") for name in (*_PLACE, "label")},
        day=("day", "median"),
        first=("pass", "min"),
        last=("pass", "max"),
    )
    # Some crews number on from spring to autumn.
    earlier = surveys.sort_values("first").groupby(_PLACE)["last"].shift().reindex(surveys.index)
    counted_on = earlier.where(surveys["first"] > earlier, 0).astype(int)
    return frame.assign(
        season=survey.map(_name_seasons(surveys)).astype("str"),
        **{"pass": frame["pass"] - survey.map(counted_on)},
    )


@lru_cache(maxsize=32)
def seasons_of(captures: Table, species: str | None) -> list[str]:
    """The seasons to choose from, that with the most years first. None where there is only one."""
    frame = in_seasons(captures)
    if frame["season"].nunique() < 2:
        return []
    sizes = of_species(frame, species).groupby("season")["year"].agg(["nunique", "size"])
    return list(sizes.sort_values(["nunique", "size"], ascending=False).index)


def fished_twice(captures: Table) -> bool:
    """Whether any site had two surveys in a year."""
    frame = in_seasons(captures)
    return bool((frame.groupby(["year", "site"])["season"].nunique() > 1).any())


def season_called(captures: Table, word: str) -> str | None:
    """The season of that name, or else the only one in that month or time of year."""
    frame = in_seasons(captures)
    word = _without_year(pd.Series([word], dtype="str"))[0].casefold().replace("autumn", "fall")
    months = frame["date"].dt.month.groupby(frame["season"]).median().round()
    named = [name for name in months.index if name.casefold().replace("autumn", "fall") == word]
    found = named or list(months.index[months.isin(_MONTHS_OF.get(word, ()))])
    return found[0] if len(found) == 1 else None


def pick_season(captures: Table, species: str | None, wanted: str | None) -> str:
    """The season to use, by the name that the captures give it. Blank where there is only one."""
    seasons = seasons_of(captures, species)
    if not wanted:
        return next(iter(seasons), "")
    if wanted.casefold() == EVERY:
        if fished_twice(captures):
            raise captures.error(
                "some sites were surveyed twice in a year, and two surveys cannot be added. "
                f"Choose the season {listed(seasons, last='or')}."
            )
        return EVERY if seasons else ""
    if (season := season_called(captures, wanted)) is None:
        known = listed(filter(None, in_seasons(captures)["season"].unique())) or "undated surveys"
        raise captures.error(f'there is no season "{wanted}", only {known}.')
    return season if seasons else ""


@lru_cache(maxsize=16)
def in_season(captures: Table, season: str | None) -> pd.DataFrame:
    frame = in_seasons(captures)
    return frame[frame["season"] == season] if season and season != EVERY else frame


def only_season(captures: Table, season: str | None) -> Table:
    return replace(captures, frame=in_season(captures, season))


@lru_cache(maxsize=8)
def season_warnings(captures: Table, season: str | None) -> tuple[str, ...]:
    """Which surveys are used, and whether their dates allow them to be compared."""
    every, used, warnings = in_seasons(captures), in_season(captures, season), []
    if others := sorted(set(every["season"].unique()) - set(used["season"].unique())):
        lost = sorted(set(every["year"]) - set(used["year"]))
        warnings.append(
            f"Only the {season} surveys are used, not those of {listed(others)}"
            + (f", which leaves out {listed(lost)}" if lost else "")
            + ". The season setting chooses."
        )
    dates = used.groupby(["year", "site"])["date"]
    lasted = (dates.max() - dates.min()).dt.days
    if len(long := lasted[lasted > LONGEST_PAUSE]):
        warnings.append(
            f"The survey lasted up to {long.max():.0f} days in {listed(long.index.unique('year'))}. "
            "Fish that arrive, leave or die in that time bias the estimate."
        )
    usual = used["date"].dt.day_of_year.groupby(used["year"]).median().dropna()
    if len(usual) and 2 * REPEATS_APART < usual.max() - usual.min() < 365 - 2 * REPEATS_APART:
        early, late = (f"{_date(usual[y] - 1):%B} {y}" for y in (usual.idxmin(), usual.idxmax()))
        warnings.append(
            f"The surveys were made as early as {early} and as late as {late}. Part of the change "
            "between years may be the time of year."
        )
    return tuple(warnings)
