"""Which fish were given a mark, and which were caught again.

Files seldom say that a fin was clipped. They show it when clipped fish come back, so a group of
fish that should have given many recaptures and gave none is taken to have had no marks.
"""

import numpy as np
import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.tags import in_order_of_capture, tag_findings, tag_identity
from thalweg.models.abundance.fish import Placer

NEW, RECAPTURE, MOVED = "new", "recapture", "moved"
# Expected recaptures at which none at all shows that there were no marks: for the small fish of
# a whole program, and for one of its many years or visits.
EXPECTED_OVERALL, EXPECTED_IN_PART = 5, 12
# One fish with a mark, where this many were expected, is a slip of the pen.
STRAY = 30
# Clips from before a survey spoil it if they could be this share of its recaptures.
OLD_CLIPS_SHARE, OLD_CLIPS_LEAST = 0.2, 5


def as_removed(placed: Placer) -> None:
    fish = in_order_of_capture(placed.fish)
    placed.fish = fish.assign(status=NEW, marked=False, removed=True, last_pass=0)


def follow_marks(placed: Placer, least_mm: float | None) -> None:
    """Adds `status`, `marked`, `removed` and `last_pass`. `least_mm` is the least size clipped."""
    fish = in_order_of_capture(placed.fish)
    placed.fish = fish.assign(
        status=NEW,
        removed=~fish["released"].fillna(True).astype(bool) | fish["dead"].fillna(False),
        id=tag_identity(fish["tag"]),
    )
    _settle_marked_column(placed)
    _follow_tags(placed)
    _first_pass_recaptures(placed)
    fish = placed.fish
    tagged = fish["id"] != ""
    fish["status"] = fish["status"].mask(~tagged & fish["recapture"].fillna(False), RECAPTURE)
    free = (fish["status"] == NEW) & ~fish["removed"]
    placed.fish = fish.assign(
        chances=(placed.of_visit("passes") - fish["pass"]) * fish["count"] * free
    )
    # A column with nothing but yes leaves its noes blank.
    said = fish["marked"].astype("boolean")
    only_yes = said.groupby(fish["year"]).transform("min").fillna(False)
    said = said.mask(said.isna() & only_yes, False)
    # Nothing can show whether fish were clipped on a last pass, and nothing depends on it.
    shown = _clipped(placed, said.isna(), least_mm) & (placed.fish["chances"] > 0)
    clipped = said.fillna(shown).astype(bool)
    placed.fish["marked"] = free & (tagged | clipped)


def _settle_marked_column(placed: Placer) -> None:
    """Some crews write "marked" for a fish that had a mark already. None has on a first pass."""
    fish = placed.fish
    yes, first = fish["marked"].fillna(False), (fish["pass"] == 1) & (placed.of_visit("passes") > 1)
    if yes[~first].any() and first.any() and yes[first].mean() < 0.2 * yes[~first].mean():
        heading = placed.table.headings.get("marked", "marked")
        placed.warnings.append(
            f'Hardly a fish is "{heading}" on a first pass, so that is taken to mean a recapture.'
        )
        placed.fish = fish.assign(recapture=fish["recapture"].fillna(fish["marked"]), marked=pd.NA)


def _follow_tags(placed: Placer) -> None:
    for rows, message in tag_findings(placed.table.frame):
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
    """Without a tag they are slips, fish met twice on the pass, or clips from an earlier survey."""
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
    """The fish of years in which earlier clips were at large, and would pass for recaptures."""
    fish = placed.fish[placed.of_visit("passes") > 1]
    count, claimed = fish["count"].astype(float), claimed[fish.index]
    first = fish["pass"] == 1
    first_day = first & ~(fish["date"] > fish.groupby("visit")["date"].transform("min"))

    def by_year(which: pd.Series) -> pd.Series:
        return (count * which).groupby(fish["year"]).sum()

    before = by_year(claimed & first_day) / by_year(first_day)
    after = by_year(claimed & ~first) / by_year(~first)
    # Far more of them before than after is a slip of the pen, since real clips do not vanish.
    spoiled = before.between(OLD_CLIPS_SHARE * after, 1.5 * after) & (
        by_year(claimed & first_day) >= OLD_CLIPS_LEAST
    )
    years = spoiled.index[spoiled]
    found = f"In {listed(years)} many fish were clipped already when the survey began"
    others = fish[~fish["year"].isin(years)]
    if len(years) and ((others["status"] == RECAPTURE) | claimed[others.index]).any():
        placed.warnings.append(
            f"{found}. Those untagged recaptures on a first pass are no new marks, and later "
            "ones cannot be told from them, so the recaptures of those years are not used."
        )
        return placed.fish["year"].isin(years)
    if len(years):
        placed.warnings.append(
            f"{found}. If later passes took those old clips for new ones, abundance is far too low."
        )
    return pd.Series(False, placed.fish.index)


def unmarked_below(
    lengths_mm: pd.Series, expected: pd.Series, seen_mm: pd.Series, enough: float
) -> float:
    """The length below which `enough` marks were expected and next to none was seen, or else 0."""
    seen = np.sort(seen_mm.dropna().to_numpy(float))
    if not len(seen):
        return 0.0
    order = lengths_mm.dropna().sort_values()
    total = np.r_[0, expected[order.index].to_numpy(float).cumsum()]
    shortfall = total[np.searchsorted(order.to_numpy(), seen)] - STRAY * np.arange(len(seen))
    return float(seen[shortfall.argmax()]) if shortfall.max() >= enough else 0.0


def _clipped(placed: Placer, unsaid: pd.Series, least_mm: float | None) -> pd.Series:
    """For fish of which the file does not say: whether the recaptures show that they were clipped."""
    fish = placed.fish[unsaid | (placed.fish["status"] != NEW)]
    fish = fish.assign(
        bare=fish["id"] == "", back=fish["count"].astype(float) * (fish["status"] == RECAPTURE)
    )
    fish["chances"] = fish["chances"].astype(float)
    by_visit = fish["chances"].groupby(fish["visit"])
    with_tags = (fish["chances"] * ~fish["bare"]).groupby(fish["visit"]).transform("sum")
    fish["tagging"] = with_tags > 0.1 * by_visit.transform("sum")
    clipped = pd.Series(False, placed.fish.index)
    if not (fish["bare"] & (fish["back"] > 0)).any():
        return clipped
    overall = _least_clipped(fish, EXPECTED_OVERALL) if least_mm is None else least_mm
    lost, none_back, larger = [], list[str](), []
    fish["ease"] = _ease_of_recapture(fish)
    for (year, tagging), own in fish.groupby(["year", "tagging"]):
        if not own.loc[own["bare"], "back"].any():
            continue
        if tagging and not _more_than_lost_tags(own):
            lost.append(year)
            continue
        own = own[~(own["bare"] & (own["length_mm"] < overall))]
        if tagging and least_mm is None:
            least = _least_clipped(own, EXPECTED_OVERALL)
        else:
            least = _least_clipped(own, EXPECTED_IN_PART, own["ease"])
        own = own[~(own["bare"] & (own["length_mm"] < least))]
        totals = own.groupby("visit")[["chances", "back"]].transform("sum")
        rate = own["back"].sum() / max(own["chances"].sum(), 1)
        bare_visit = (totals["back"] == 0) & (rate * totals["chances"] >= EXPECTED_IN_PART)
        none_back += map(placed.name, own.loc[bare_visit, "visit"].unique())
        larger += [f"{least:.0f} mm in {year}"] if least else []
        clipped[own.index[own["bare"] & ~bare_visit]] = True
    _report(placed, clipped & unsaid & (placed.fish["chances"] > 0), lost, none_back, larger)
    return clipped


def _ease_of_recapture(fish: pd.DataFrame) -> pd.Series:
    """How often fish of about each one's length came back in any year, against all fish."""
    totals = fish.groupby(fish["length_mm"].fillna(0) // 50)[["back", "chances"]].transform("sum")
    rate = fish["back"].sum() / max(fish["chances"].sum(), 1)
    return ((totals["back"] + 1) / (rate * totals["chances"] + 1)).clip(upper=1)


def _least_clipped(fish: pd.DataFrame, enough: float, ease: pd.Series | float = 1) -> float:
    back = fish[fish["bare"] & (fish["back"] > 0)]
    clipping = fish[fish["year"].isin(back["year"])]
    # The rate is that of the fish that are long enough to have had a mark.
    long = clipping[~(clipping["bare"] & (clipping["length_mm"] < back["length_mm"].min()))]
    rate = long["back"].sum() / max(long["chances"].sum(), 1)
    bare = clipping[clipping["bare"]]
    return unmarked_below(
        bare["length_mm"], rate * ease * bare["chances"], back["length_mm"], enough
    )


def _more_than_lost_tags(fish: pd.DataFrame) -> bool:
    """Whether untagged fish came back nearly as often as tagged ones."""
    tagged, bare = fish[~fish["bare"]], fish[fish["bare"]]
    lengths = bare.loc[bare["back"] > 0, "length_mm"]
    alike = bare[~(bare["length_mm"] < lengths.min())]
    expected = alike["chances"].sum() * tagged["back"].sum() / max(tagged["chances"].sum(), 1)
    back = bare["back"].sum()
    # Small fish are harder to catch, but lost tags are never many.
    many = back >= EXPECTED_OVERALL and back > 0.15 * tagged["back"].sum()
    return bool(alike["chances"].any() and (many or back >= 0.25 * expected))


def _report(
    placed: Placer, clipped: pd.Series, lost: list[int], none_back: list[str], larger: list[str]
) -> None:
    if clipped.any():
        years = placed.fish.loc[clipped, "year"].unique()
        which = "every year" if len(years) == placed.visits["year"].nunique() > 3 else listed(years)
        sizes = f" None is taken as clipped under {listed(larger, 3)}." if larger else ""
        placed.warnings.append(
            f"In {which} fish without tags were recaptured, so those released are taken to have "
            f"had a batch mark such as a fin clip, and none to have moved.{sizes}"
        )
    if none_back:
        placed.warnings.append(
            f"No fish came back at {listed(none_back)}, where many should have, so none is taken "
            "to have been clipped there."
        )
    if lost:
        placed.warnings.append(
            f"In {listed(lost)} a few recaptures have no tag. They are taken to have lost it, and "
            "count as recaptures."
        )
