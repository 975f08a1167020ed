"""Which fish were given a mark, and which were caught again."""

from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.data.tables.tags import in_order_of_capture, tag_findings, tag_identity
from thalweg.models.survey.clips import clipped_fish
from thalweg.models.survey.placing import MOVED, NEW, RECAPTURE, Placer
from thalweg.models.survey.seasons import in_seasons

# Clips from before a survey spoil it if they could be this share of its recaptures.
OLD_CLIPS_SHARE = 0.2
# Fewer first-day "recaptures" than this are slips of the pen.
OLD_CLIPS_LEAST = 5
# So are they if they are this many times as common as later recaptures, since real clips do not vanish.
OLD_CLIPS_MOST = 1.5
# Old clips are taken to last from year to year if at least this share of the years show them.
OLD_CLIPS_YEARS = 0.5
# A `marked` column means "recaptured" if its share of yes on first passes is under this many times
# its share on later ones.
RARE_ON_FIRST_PASS = 0.2
# It means "bears a mark" if its share of yes on later passes is under this many times that on first ones.
RARER_ON_LATER_PASSES = 0.7
# Steps of the golden ratio spread any number of points evenly between 0 and 1.
GOLDEN_RATIO = 0.618034


def as_removed(placed: Placer) -> None:
    """Counts every fish as new, and as held out of the site, whatever tag it carries."""
    fish = in_order_of_capture(placed.fish)
    placed.fish = fish.assign(status=NEW, marked=False, removed=True, last_pass=0)


def follow_marks(placed: Placer, least_mm: float | None) -> None:
    """Works out what became of each fish. `least_mm` is the least size clipped, if that is known.

    Each fish gets a `status` (new, recapture or moved), whether it was `marked` or `removed`, the
    `last_pass` on which its tag was seen at the site, and its `chances`: the later passes on which
    it could come back, times the fish in its row.
    """
    fish = in_order_of_capture(placed.fish)
    placed.fish = fish.assign(
        status=NEW,
        removed=~fish["released"].fillna(True).astype(bool) | fish["dead"].fillna(False),
        id=tag_identity(fish["tag"]),
    )
    settle_marked_column(placed)
    _follow_tags(placed)
    _first_pass_recaptures(placed)
    fish = placed.fish
    tagged = fish["id"] != ""
    fish["status"] = fish["status"].mask(~tagged & fish["recapture"].fillna(False), RECAPTURE)
    free = (fish["status"] == NEW) & ~fish["removed"]
    later_passes = placed.of_visit("passes") - fish["pass"]
    placed.fish = fish.assign(chances=(later_passes * fish["count"]).where(free, 0))
    # A column with nothing but yes leaves its noes blank.
    recorded = fish["marked"].astype("boolean")
    only_yes = recorded.groupby(fish["year"]).transform("min").fillna(False)
    recorded = recorded.mask(recorded.isna() & only_yes, False)
    clipped = recorded.fillna(clipped_fish(placed, recorded.isna(), least_mm)).astype(bool)
    placed.fish["marked"] = free & (tagged | clipped)
    _size_recaptures(placed)


def _size_recaptures(placed: Placer) -> None:
    """Gives a length to each clipped recapture that was not measured again.

    Leaving such a fish out would lose a recapture and keep its mark, so abundance would run high.
    """
    fish = placed.fish
    again = fish.loc[(fish["status"] == RECAPTURE) & (fish["id"] == ""), "length_mm"]
    known = again if again.notna().any() else fish.loc[fish["marked"], "length_mm"]
    if known.notna().any() and len(blank := again.index[again.isna()]):
        shares = (0.5 + GOLDEN_RATIO * np.arange(len(blank))) % 1
        fish.loc[blank, "length_mm"] = np.nanquantile(known, shares, method="nearest")
        placed.note("recaptures without a length are spread over the sizes of the others.", blank)


def settle_marked_column(placed: Placer) -> None:
    """Works out what the `marked` column means.

    Some crews write "marked" for a fish that had a mark already, or for any fish that bears one.
    """
    fish, heading = placed.fish, placed.table.headings.get("marked", "marked")
    yes, first = fish["marked"].fillna(False), (fish["pass"] == 1) & (placed.of_visit("passes") > 1)
    if not (first.any() and yes[later := fish["pass"] > 1].any()):
        return
    if yes[first].mean() < RARE_ON_FIRST_PASS * yes[later].mean():
        placed.warnings.append(
            f'Hardly a fish is "{heading}" on a first pass, so that is taken to mean a recapture.'
        )
        placed.fish = fish.assign(recapture=fish["recapture"].fillna(fish["marked"]), marked=pd.NA)
    elif (
        fish["recapture"].isna().all()
        and not fish["tag"].any()
        and yes[later].mean() < RARER_ON_LATER_PASSES * yes[first].mean()
    ):
        placed.warnings.append(
            f'No column names the recaptures, so fish "{heading}" after the first pass are taken as those.'
        )
        placed.fish = fish.assign(recapture=yes & later, marked=fish["marked"].mask(later))


@lru_cache(maxsize=8)
def _findings_about_tags(captures: Table) -> list[tuple[pd.Index, str]]:
    return tag_findings(captures.frame)


def _follow_tags(placed: Placer) -> None:
    """Sets the status of each tag's later captures in a year: a recapture, or moved to another site."""
    for rows, message in _findings_about_tags(placed.table):
        if len(own := rows.intersection(placed.fish.index)):
            placed.note(message, own)
    twice = (placed.fish["id"] != "") & placed.fish.duplicated(["id", "visit", "pass"])
    placed.leave_out(twice, "its tag twice in one pass")
    fish = placed.fish
    tagged = fish["id"] != ""
    same = fish[tagged].groupby(["year", "id"], sort=False)
    again = (same.cumcount() > 0).reindex(fish.index, fill_value=False)
    home = same["visit"].transform("first").reindex(fish.index)
    fish.loc[again, "status"] = np.where(home[again] == fish["visit"][again], RECAPTURE, MOVED)
    # A fish stays in the class that it was marked in.
    fish.loc[tagged, "length_mm"] = same["length_mm"].transform("first")
    at_site = fish[tagged].groupby(["id", "visit"], sort=False)["pass"].shift()
    fish["last_pass"] = at_site.reindex(fish.index).fillna(0).astype(int)


def _first_pass_recaptures(placed: Placer) -> None:
    """Deals with untagged fish that are called recaptures on a first pass, before any was marked.

    They are slips of the pen, fish met twice on the pass, or clips from an earlier survey.
    """
    fish = placed.fish
    claimed = (fish["id"] == "") & fish["recapture"].fillna(False)
    early = claimed & (fish["pass"] == 1)
    if not early.any():
        return
    # Where no later pass depends on the marks, these fish are simply part of the catch.
    catch_only = (placed.of_visit("passes") == 1) | _old_clips(placed, claimed)
    placed.fish = fish.assign(
        recapture=fish["recapture"].mask(catch_only & claimed, False),
        marked=fish["marked"].astype("boolean").mask(catch_only, False),
    )
    dropped = placed.leave_out(early & ~catch_only, "called a recapture on the first pass")
    if len(dropped):
        days = dropped["date"].dt.strftime("%Y-%m-%d").fillna(dropped["year"].astype(str))
        placed.warnings.append(
            f"{dropped['count'].sum():,} fish without a tag are called recaptures on a first pass "
            f"({listed(days.unique(), 4)}), when there were no marks to find. They are left out, "
            f"and are no new marks: rows {listed(sorted(map(int, dropped.index)), 3)} of {placed.table.file}."
        )


def _old_clips(placed: Placer, claimed: pd.Series) -> pd.Series:
    """For each fish, whether earlier clips were at large in its year, and would pass for recaptures."""
    fish = placed.fish[placed.of_visit("passes") > 1]
    count, claimed = fish["count"].astype(float), claimed[fish.index]
    first = fish["pass"] == 1
    first_day = first & ~(fish["date"] > fish.groupby("visit")["date"].transform("min"))

    def by_year(which: pd.Series) -> pd.Series:
        return count.where(which, 0).groupby(fish["year"]).sum()

    later = by_year(claimed & ~first)
    early, sizes = by_year(claimed & first_day), (by_year(first_day), by_year(~first))

    def spoiled(years: list[int]) -> bool:
        before, after = (
            early[years].sum() / max(sizes[0][years].sum(), 1),
            later[years].sum() / max(sizes[1][years].sum(), 1),
        )
        return bool(
            early[years].sum() >= OLD_CLIPS_LEAST
            and OLD_CLIPS_SHARE * after <= before <= OLD_CLIPS_MOST * after
        )

    since = list(early.index[early.cumsum() > 0])
    lasting = spoiled(since) and (early[since] > 0).mean() >= OLD_CLIPS_YEARS
    years = since if lasting else [year for year in since if spoiled([year])]
    if not years:
        return pd.Series(False, placed.fish.index)
    found = f"In {listed(years)} many fish were called recaptures on a survey's first day"
    others, every = fish[~fish["year"].isin(years)], in_seasons(placed.table)
    earlier = (every["year"] < years[0]) | (every["date"] < fish["date"].min())
    if (
        not (clean := ((others["status"] == RECAPTURE) | claimed[others.index]).any())
        and not earlier.any()
    ):
        placed.warnings.append(
            f"{found}. With no earlier survey they are taken as slips. If they are older clips, "
            "which later passes took for new ones, abundance is far too low."
        )
        return pd.Series(False, placed.fish.index)
    problem = f"{found}. Such older clips cannot be told from new ones"
    if clean:
        placed.warnings.append(
            f"{problem}, and are no new marks. The recaptures of those years are not used."
        )
    else:
        placed.obstacle = f"{problem}, and no other year has recaptures."
    return placed.fish["year"].isin(years)
