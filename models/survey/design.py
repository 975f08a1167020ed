"""What kind of survey the captures show, and how much capture model they can bear."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, listed
from thalweg.models.core.facts import HELD_OUT, Fact, UnknownFactError
from thalweg.models.survey.clips import unmarked_below
from thalweg.models.survey.placing import RECAPTURE, Placer

REMOVAL, MARK_RECAPTURE = "removal", "mark-recapture"
# With fewer recaptures than both of these, capture probability may be taken as constant.
FEW_RECAPTURES, FEW_A_YEAR = 120, 12
# A second pass that catches under this share of the first looks like a removal.
STEEP = 0.65
# Fewer fish than this, or than this share of the catch, are not worth a size class of their own.
UNMARKED_FISH, UNMARKED_SHARE = 10, 0.005


def _has_mark(fish: pd.DataFrame) -> pd.Series:
    return (fish["tag"] != "") | fish["recapture"].fillna(False) | fish["marked"].fillna(False)


def choose_design(placed: Placer, held_out: bool | None) -> tuple[str, Fact | None]:
    """The design, and the fact that had to be assumed for it. Raises where it must be asked."""
    fish = placed.fish
    fish = fish.assign(released=fish["released"].mask(fish["dead"].fillna(False), False))
    early = fish[fish["pass"] < placed.of_visit("passes")[fish.index]]
    if not (total := early["count"].sum()):
        return MARK_RECAPTURE, None
    held, back = (
        early["count"][early["released"].eq(v).fillna(False)].sum() for v in (False, True)
    )
    back += early["count"][early["released"].isna() & _has_mark(early)].sum()
    if held > 0.5 * total and back <= 0.02 * total:
        return REMOVAL, None
    name = in_a_sentence(placed.species)
    if _has_mark(fish).any():
        if placed.fish["released"].notna().any() or not _looks_held_out(placed):
            if held_out is not None or not (falling := falling_without_marks(placed)).any():
                return MARK_RECAPTURE, None
            where = listed(map(placed.name, falling.index[falling]), 3)
            seen = f"At {where} no {name} was marked, and catches fall steeply from pass to pass."
            return MARK_RECAPTURE, _asked(seen)
        if held_out is not None:
            return REMOVAL if held_out else MARK_RECAPTURE, None
        seen = f"Catches of {name} fall steeply from pass to pass, and hardly a mark comes back."
        return MARK_RECAPTURE, _asked(seen)
    if held_out:
        return REMOVAL, None
    if held_out is False or back > 0.5 * total:
        raise InputError(
            f"Abundance cannot be estimated: {name} were put back without a mark, so their catches "
            "show only a catch rate. If they were held out until the last pass, set design=removal."
        )
    fact = replace(HELD_OUT, question=f"No {name} was marked. {HELD_OUT.question}")
    if hint := _sign_of_release(placed):
        question = f"No {name} was marked, and {hint}. Abundance cannot be estimated if they were put back."
        raise UnknownFactError(
            replace(fact, question=f"{question} {HELD_OUT.question}"),
            "If so it is a removal survey: set abundance.held_out=true.",
        )
    return REMOVAL, fact


def _sign_of_release(placed: Placer) -> str:
    """What suggests that unmarked fish were put back, in words. Blank if nothing does."""
    rows = placed.every_species
    if (_has_mark(rows) | rows["released"].fillna(False)).any():
        return "other fish were marked or put back"
    starts = rows.groupby(["visit", "pass"])["date"].min().dropna().groupby("visit")
    days = starts.nunique()[starts.size() > 1]
    on_other_days = len(days) and (days > 1).mean() > 0.5
    # Sites can be netted off overnight, and then the catches show it.
    return "the passes were on different days" if on_other_days and not _falls(placed.fish) else ""


def _falls(fish: pd.DataFrame) -> bool:
    """Whether the second pass caught far less than the first, at the visits that had one."""
    repeated = fish[fish["pass"].gt(1).groupby(fish["visit"]).transform("any")]
    first, second = (repeated["count"][repeated["pass"] == number].sum() for number in (1, 2))
    return bool(second < STEEP * first and first - second > 2 * np.sqrt(first + second))


def falling_without_marks(placed: Placer) -> pd.Series:
    """For each visit of a program with marks, whether it looks like a removal and the file does not say."""
    fish = placed.fish[placed.of_visit("passes") > 1]
    told = (_has_mark(fish) | fish["released"].notna()).groupby(fish["visit"]).transform("any")
    years = [own for _, own in fish[~told].groupby("year") if _falls(own)]
    return placed.visits.index.to_series().isin(
        [visit for own in years for visit in own["visit"].unique()]
    )


def _asked(seen: str) -> Fact:
    warning = f"{seen} If fish were held out, this is far too high: set abundance.held_out=true."
    return replace(HELD_OUT, question=f"{seen} {HELD_OUT.question}", warning=warning)


def _looks_held_out(placed: Placer) -> bool:
    """Whether catches fall steeply while hardly a mark comes back.

    Crews that hold fish out may tag them too, for growth or survival.
    """
    fish = placed.fish[placed.of_visit("passes") > 1]
    first, second = (fish[fish["pass"] == number] for number in (1, 2))
    if first.empty or second.empty:
        return False
    tags = first.loc[first["tag"] != "", ["visit", "tag"]]
    clips = [
        ((rows["tag"] == "") & rows["recapture"].fillna(False)).mean() for rows in (first, second)
    ]
    again = len(second.merge(tags)) + max(clips[1] - clips[0], 0) * len(second)
    caught, later = first["count"].sum(), second["count"].sum()
    return bool(
        caught >= 30 and later < 0.6 * caught and not again > 0.05 * later * (1 - later / caught)
    )


def least_marked(placed: Placer) -> float:
    """The length below which crews marked no fish, or 0 if they marked all sizes."""
    fish = placed.fish[placed.fish["chances"] > 0]
    fish = fish[fish["marked"].groupby(fish["year"]).transform("any")]
    marks = fish.loc[fish["marked"], "length_mm"]
    if marks.isna().all():
        return 0.0
    enough = max(UNMARKED_FISH, UNMARKED_SHARE * fish["count"].sum())
    share = fish.loc[fish["length_mm"] >= marks.min(), "marked"].mean()
    return unmarked_below(fish["length_mm"], share * fish["count"], marks, enough * share)


def capture_model(fish: pd.DataFrame) -> str:
    """`constant` where recaptures are few and show no difference between years or sizes, or else `full`."""
    counts = pd.DataFrame(
        {
            "seen": fish["count"].where(fish["status"] == RECAPTURE, 0),
            "chances": fish["chances"].where(fish["marked"], 0),
        }
    ).astype(float)
    years = (counts["chances"].groupby(fish["year"]).sum() > 0).sum()
    if counts["seen"].sum() >= min(FEW_RECAPTURES, FEW_A_YEAR * years):
        return "full"
    by_year, by_size = (
        counts.groupby(fish[name]).sum().query("chances > 0") for name in ("year", "size")
    )
    return "full" if _differ(by_year) or _differ(by_size) else "constant"


def _differ(groups: pd.DataFrame) -> bool:
    """A likelihood-ratio test of equal rates of recapture."""
    if len(groups) < 2 or not groups["seen"].any():
        return False
    expected = groups["chances"] * groups["seen"].sum() / groups["chances"].sum()
    statistic = 2 * np.sum(xlogy(groups["seen"], groups["seen"] / expected))
    return bool(chdtrc(len(groups) - 1, max(statistic, 0)) < 0.05)
