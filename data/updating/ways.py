"""The ways in which new rows can join a stored table. Each says how many stored rows it removes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thalweg.data.kinds.schema import Kind
from thalweg.data.problems import listed, years_in_words
from thalweg.data.tables.overlap import (
    filled,
    hashed,
    key_of,
    meets,
    parts_of,
    seasons_in,
    visit_names,
    visit_of,
)
from thalweg.data.tables.rivers import lines_together
from thalweg.data.updating import repeats

# `ADD` needs no question. Where new rows meet stored ones, `KEEP` is the answer that removes nothing.
ADD, KEEP, REPLACE = "add", "keep", "replace"
CORRECT, CORRECT_PASSES, CORRECT_SPECIES = "correct", "correct passes", "correct species"
# The file has everything for its years, so it takes the place of their fish and their sites.
WHOLE_YEARS = "whole years"
# In these tables a blank species or canal means "any", so such a row differs from one that names it.
BLANK_MEANS_ANY = ("life_history", "goals", "grades", "expansion", "covariates")
# A corrected estimate does not inherit these from the one that it replaces.
_NOT_INHERITED = ("lower", "upper", "sd", "cv", "recruits_sd", "log_sd", "high", "unit")
# Fish that were caught more days apart than this are of different surveys.
MOST_DAYS_WITHIN_A_SURVEY = 45
_PLURALS = {"date": "days", "pass": "passes", "species": "species"}


@dataclass(frozen=True, eq=False)
class Way:
    words: str
    frame: pd.DataFrame
    removed: int = 0


@dataclass(frozen=True)
class Ways:
    by_name: dict[str, Way]
    # Blank where the new rows meet no stored ones, so that they can simply be added.
    question: str = ""
    # The answer that is ticked already, if the rows leave little doubt.
    proposed: str | None = None

    @property
    def usual(self) -> str | None:
        """Return the way that is taken unless the user chooses another, or None if they must."""
        return self.proposed if self.question else ADD


def rows_in_words(count: int, sort: str = "") -> str:
    """Such as `1 stored row`, or `3,049 rows`."""
    return " ".join(filter(None, [f"{count:,}", sort, "row" if count == 1 else "rows"]))


def ways_to_join(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> Ways:
    if kind.name == "rivers":
        ways = Ways({ADD: Way("Add the new lines to the map", lines_together([stored, new]))})
    else:
        ways = _by_key(kind, stored, new) if kind.key else _by_visit(kind, stored, new)
    words = f"Replace it: remove the whole table of {rows_in_words(len(stored))}"
    return replace(ways, by_name=ways.by_name | {REPLACE: Way(words, new, len(stored))})


def of_same_years(stored: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """Return which stored rows are of the new rows' years, on a stream that the new rows are of."""
    if "year" not in stored or not new["year"].notna().any():
        return pd.Series(False, stored.index)
    waters = [name for name in ("stream", "river", "canal") if name in stored]
    return stored["year"].isin(new["year"].dropna()).astype(bool) & meets(stored, new, waters)


def _whole_years(stored: pd.DataFrame, new: pd.DataFrame, going: pd.Series) -> Way:
    removed, years = int(going.sum()), years_in_words(new["year"].dropna())
    words = f"This file has everything for these years ({years}): replace "
    return Way(words + rows_in_words(removed, "stored"), pd.concat([stored[~going], new]), removed)


def _by_visit(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> Ways:
    """Offer ways for rows of fish, which have no key: two like rows may be two fish, or one twice."""
    visit, both = visit_of(kind), pd.concat([stored, new])
    named_otherwise, far_apart = _other_seasons(stored, new, visit)
    same_visit = meets(stored, new, visit) & ~named_otherwise
    again = repeats.repeated(stored, new, visit)
    if "season" in stored:
        again |= repeats.twins(stored, new, [*visit, "season"])
    met, of_years = same_visit | again, of_same_years(stored, new)
    years = {WHOLE_YEARS: _whole_years(stored, new, of_years | again)} if of_years.any() else {}
    if not met.any():
        return Ways({ADD: Way(f"Add {rows_in_words(len(new))}, and remove none", both)} | years)

    ways = {KEEP: Way(f"More fish: add {rows_in_words(len(new))}, and remove none", both)} | years
    parts = [name for name in parts_of(kind) if filled(new[name]).any()]
    passes = [name for name in parts if name != "species"]
    for name, narrower in ((CORRECT, []), (CORRECT_PASSES, passes), (CORRECT_SPECIES, parts)):
        going = (meets(stored, new, [*visit, *narrower]) & same_visit & ~far_apart) | again
        removed = int(going.sum())
        if any(way.removed == removed for way in ways.values()):
            continue
        varying = [part for part in narrower if stored.loc[met, part].nunique() > 1] or narrower
        scope = listed(_PLURALS.get(part, f"{part}s") for part in varying) or "visits"
        words = f"A correction of the same {scope} only: replace {rows_in_words(removed, 'stored')}"
        ways[name] = Way(words, pd.concat([stored[~going], new]), removed)

    if years and 2 * again.sum() > (of_years | again).sum():
        question = f"The file repeats {rows_in_words(int(again.sum()), 'stored')}. What is it?"
        # A narrower way differs where the file lacks a whole visit, pass or species. That is asked.
        narrower_ways = {CORRECT, CORRECT_PASSES, CORRECT_SPECIES} & set(ways)
        return Ways(years | ways, question, None if narrower_ways else WHOLE_YEARS)
    question = f"Rows are already stored for {listed(visit_names(kind, stored[met]), 4)}."
    if (again & ~same_visit).any():
        question += " Some have the very same lengths under another name or year."
    elif (far_apart & ~again)[met].all():
        question += " They are of another time of year."
    return Ways(ways, f"{question} Are the new ones more fish, or a correction?")


def _other_seasons(
    stored: pd.DataFrame, new: pd.DataFrame, visit: list[str]
) -> tuple[pd.Series, pd.Series]:
    """The stored rows of a season that no new row of their site and year is of: by name, and by date.

    Names decide where both sides have them, unless the fish are of the very same day.
    """
    if not {"season", "date"} <= set(stored):
        return pd.Series(False, stored.index), pd.Series(False, stored.index)
    place = [name for name in visit if filled(stored[name]).any() and filled(new[name]).any()]

    def occasions(frame: pd.DataFrame) -> pd.DataFrame:
        parts = {"place": hashed(frame, place), "season": seasons_in(frame), "date": frame["date"]}
        return pd.DataFrame(parts).assign(occasion=hashed(frame, [*place, "season", "date"]))

    ours = occasions(stored)
    pairs = ours.drop_duplicates().merge(
        occasions(new).drop_duplicates(), on="place", suffixes=("", " of new")
    )
    days = (pairs["date"] - pairs["date of new"]).abs().dt.days
    named = (pairs["season"] != "") & (pairs["season of new"] != "")
    by_name = named & (pairs["season"] != pairs["season of new"]) & (days != 0)
    by_date = ~named & (days > MOST_DAYS_WITHIN_A_SURVEY)

    def of_every_pair(apart: pd.Series) -> pd.Series:
        always = apart.groupby(pairs["occasion"]).all()
        return ours["occasion"].isin(always.index[always])

    return of_every_pair(by_name), of_every_pair(by_name | by_date)


def _by_key(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> Ways:
    """For a table with one row per year, say. Only values that disagree need a decision."""
    key = key_of(kind)
    given = [name for name in new if filled(new[name]).any()]
    # Either table may have variables of the user's own that the other lacks.
    columns = list(dict.fromkeys([*stored, *new]))
    stored, new = (f.reindex(columns=columns).reset_index(drop=True) for f in (stored, new))
    pairs, covered = _paired(kind, stored, new)
    before, after = (
        frame.loc[pairs[side]].set_axis(pairs["stored"].to_numpy())
        for side, frame in (("stored", stored), ("new", new))
    )
    disputed = pd.Series(False, before.index)
    for name in given:
        disputed |= filled(before[name]) & ~_equal(before[name], after[name])

    def completed(rows: pd.DataFrame, by: pd.DataFrame, names: list[str]) -> pd.DataFrame:
        """With their blanks in these columns taken from the rows that they are paired with."""
        return rows.assign(**{n: rows[n].where(filled(rows[n]), by[n]) for n in names})

    def table(staying: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
        """A changed row keeps its place, since the first of the options is today."""
        frame = pd.concat([staying.drop(changed.index), changed]).sort_index(kind="stable")
        return pd.concat([frame, new.drop(pairs["new"])])

    agreed = completed(before, after, given)[~disputed]
    kept = table(stored, agreed)
    adding = rows_in_words(len(kept) - len(stored), "new")
    if not (disputed.any() or covered.any()):
        return Ways({ADD: Way(f"Add {adding}, and remove none", kept)})

    inherited = [name for name in columns if name not in (*given, *key, *_NOT_INHERITED)]
    corrected = pd.concat([completed(after, before, inherited)[disputed], agreed])
    going = pd.concat([before[disputed], stored[covered]])
    ways = {
        KEEP: Way(f"Keep the stored values, and add {adding}", kept),
        CORRECT: Way(
            f"A correction: replace {rows_in_words(len(going), 'stored')}",
            table(stored[~covered], corrected),
            len(going),
        ),
    }
    where = listed(visit_names(kind, going), 4)
    return Ways(ways, f"Other values are already stored for {where}. Which are right?")


def _paired(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """The `stored` and `new` rows that have the same key, one to one. And which others are covered.

    A stored row is covered by new rows that divide the same thing in another way: a month by its
    days, or three size classes by one estimate without any. Those are never paired.
    """
    ours, theirs = _keys(kind, stored), _keys(kind, new)

    def numbered(keys: pd.DataFrame, side: str) -> pd.DataFrame:
        whole = hashed(keys, list(keys))
        return pd.DataFrame(
            {"key": whole, "repeat": whole.groupby(whole).cumcount(), side: keys.index}
        )

    pairs = pd.merge(numbered(ours, "stored"), numbered(theirs, "new"))
    if kind.name in BLANK_MEANS_ANY:
        return pairs, pd.Series(False, stored.index)
    shared = [name for name in ours if filled(ours[name]).any() and filled(theirs[name]).any()]
    covered = hashed(ours, shared).isin(hashed(theirs.drop(pairs["new"]), shared))
    return pairs, covered & ~stored.index.isin(pairs["stored"])


def _keys(kind: Kind, frame: pd.DataFrame) -> pd.DataFrame:
    """The columns of the key. A reading's date gives its year and month, to meet monthly ones."""
    keys = frame[key_of(kind)]
    if "month" not in keys:
        return keys
    day = keys["date"].dt
    return keys.assign(
        year=day.year.astype("Int64").fillna(keys["year"]),
        month=day.month.astype("Int64").fillna(keys["month"]),
    )


def _equal(stored: pd.Series, new: pd.Series) -> pd.Series:
    if stored.dtype == "float64":
        # Numbers are stored to twelve digits.
        return pd.Series(np.isclose(stored, new, rtol=1e-10, atol=0), stored.index)
    return (stored == new).fillna(False).astype(bool)
