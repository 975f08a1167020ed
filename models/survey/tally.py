"""Catches, marks and recaptures by visit, size class and pass (Assessment 2.1)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.models.core.arrays import Floats
from thalweg.models.survey.design import MARK_RECAPTURE, REMOVAL, falling_without_marks
from thalweg.models.survey.in_hand import fewest_fish, first_captures
from thalweg.models.survey.passes import AFTER_A_MISSING_PASS
from thalweg.models.survey.placing import MOVED, NEW, RECAPTURE, Placer
from thalweg.models.survey.resolving import followed, no_fish
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.sizes import class_index

ONE_PASS = "one-pass"
LATER_PASS, NO_LENGTH = "a later pass, with no mark to find", "no length"
# Fewer fish than this can fail to decline by chance alone.
MIN_FISH_TO_JUDGE_DECLINE = 10


@dataclass(frozen=True)
class Survey:
    """A species' counts. The arrays are visit by size class by pass, and zero beyond a visit's passes."""

    # year, site, km, reach, river_km, passes (those used), site_type, no_decline
    visits: pd.DataFrame
    unmarked: Floats
    marks_applied: Floats
    recaptures: Floats
    # Before each pass: marks that could be recaptured, and fish gone from the unmarked population.
    marks_at_large: Floats
    depleted: Floats
    # By year: recaptures at another site (`moved`) and at any (`total`).
    movement: pd.DataFrame
    # A row per capture, for the figures of the raw data.
    fish: pd.DataFrame
    # The species' other rows, each with the `reason`.
    left_out: pd.DataFrame
    settings: AbundanceSettings
    warnings: list[str]
    # Why there can be no estimate, if the counts do not show it.
    obstacle: str = ""

    @property
    def classes(self) -> list[str]:
        return self.settings.classes

    @property
    def years(self) -> list[int]:
        return [int(year) for year in self.visits["year"].unique()]

    @property
    def handled(self) -> Floats:
        """The fewest fish that each visit and class can have held."""
        return np.asarray((self.depleted + self.unmarked).max(axis=2))

    def in_hand(self) -> tuple[Floats, Floats]:
        """The fewest fish by visit and class, and by visit, that gave all the captures.

        Unlike `handled`, these count the passes that the model is not given. The second also counts
        fish without a length, if all sizes have an estimate.
        """
        by_class, by_visit = self.handled, self.handled.sum(axis=1)
        reasons = [LATER_PASS, AFTER_A_MISSING_PASS, NO_LENGTH]
        unused = self.left_out[
            self.left_out["reason"].isin(reasons) & (self.left_out["visit"] >= 0)
        ]
        if floor := self.settings.floor_mm:
            unused = unused[unused["length_mm"] > floor]
        if unused.empty:
            return by_class, by_visit
        fish = first_captures(pd.concat([self.fish, unused]))
        fish["known"] |= fish["visit"].map(self.visits["site_type"]) == REMOVAL
        fish["known"] |= self.settings.design == REMOVAL
        fish["size"] = class_index(fish["length_mm"].fillna(0), self.settings.edges)
        sized = fish.dropna(subset="length_mm") if self.settings.edges else fish
        for cell, count in fewest_fish(sized, ["visit", "size"]).items():
            by_class[cell] = max(by_class[cell], count)
        of_any_size = fewest_fish(fish, ["visit"]).reindex(self.visits.index, fill_value=0)
        return by_class, np.maximum(by_class.sum(axis=1), of_any_size.to_numpy())


def _before(counts: Floats) -> Floats:
    """For each pass, the total of the passes before it."""
    return np.cumsum(counts, axis=2) - counts


def _sort_by_size(placed: Placer, settings: AbundanceSettings) -> None:
    if settings.size_edges:
        advice = "" if settings.floor_mm else " With size_edges=none they would count."
        unmeasured, count = placed.fish["length_mm"].isna(), placed.fish["count"]
        if (share := count[unmeasured].sum() / max(count.sum(), 1)) > 0.05:
            advice = f" They are {share:.0%} of the catch, so abundance is too low.{advice}"
        placed.leave_out_lacking(unmeasured, NO_LENGTH, advice)
    if floor := settings.floor_mm:
        small = (placed.fish["length_mm"] <= floor) | (
            placed.fish["length_mm"] < settings.min_length_mm
        )
        unmarked = (settings.min_marked_mm or 0) > settings.min_length_mm
        few = placed.leave_out(
            small, "too small to be marked" if unmarked else "under the least size"
        )
        if unmarked and len(few):
            placed.warnings.insert(
                0,
                f"Fish of {floor} mm and under have no estimate: {few['count'].sum():,} were caught, "
                "but they appear to have had no marks. The totals are of larger fish only.",
            )
    placed.fish["size"] = class_index(placed.fish["length_mm"].fillna(0), settings.edges)


def _held_out(placed: Placer, settings: AbundanceSettings) -> NDArray[np.bool_]:
    """For each visit of a program of marking, whether it was a removal."""
    early = placed.fish[placed.fish["pass"] < placed.of_visit("passes")]
    totals = (
        early.assign(out=early["count"].where(early["removed"], 0))
        .groupby("visit")[["out", "count"]]
        .sum()
    )
    held = placed.visits.index.isin(totals.index[totals["out"] > 0.5 * totals["count"]])
    return np.asarray(held | falling_without_marks(placed) if settings.held_out else held)


def tally(captures: Table, sites: Table, settings: AbundanceSettings) -> Survey:
    """The counts, whether or not abundance can be estimated from them."""
    placed = followed(captures, sites, settings)
    _sort_by_size(placed, settings)
    visits, fish, warnings = placed.visits, placed.fish, placed.warnings
    removal = settings.design == REMOVAL
    if fish.empty:
        raise no_fish(settings)

    # The report's rule: without a mark that could be recaptured, only the first pass counts.
    passes = visits["passes"].to_numpy()
    early_marks = fish[fish["marked"] & (fish["pass"] < passes[fish["visit"]])]
    marking = visits.index.isin(early_marks["visit"])
    held = (passes > 1) & (removal | (_held_out(placed, settings) & ~marking))
    # That would lose most of a rare species, so the pooled method keeps every pass of a thin visit.
    # Going by the first pass alone means that later passes count whether or not they caught a fish.
    thin = (passes > 1) & placed.scarce().to_numpy() & ~marking & (settings.method == "pooled")
    repeated, kept_out = held | marking | thin, held | (thin & bool(settings.held_out))
    placed.fish = fish = fish.assign(removed=fish["removed"] | kept_out[fish["visit"]])
    visits["site_type"] = np.select([held, repeated], [REMOVAL, MARK_RECAPTURE], ONE_PASS)
    visits["passes"] = np.where(repeated, passes, 1)
    again = fish[fish["status"] != NEW]
    later = placed.leave_out(fish["pass"] > placed.of_visit("passes"), LATER_PASS)
    fish = placed.fish
    if missed := sorted(set(later.loc[later["count"] > 0, "visit"]) - set(fish["visit"])):
        warnings.append(
            f"At {listed(map(placed.name, missed))} fish were caught only after the first pass. "
            "With no earlier mark to find, the estimate there is only the number in hand."
        )

    def count(rows: pd.Series) -> Floats:
        counts = np.zeros((len(visits), len(settings.classes), visits["passes"].max()))
        some = fish[rows]
        np.add.at(
            counts, (some["visit"], some["size"], some["pass"] - 1), some["count"].to_numpy(float)
        )
        return counts

    new, recaptured = fish["status"] == NEW, fish["status"] == RECAPTURE
    applied, recaptures = count(fish["marked"]), count(recaptured)
    at_large = _before(applied) - _before(count(recaptured & fish["removed"]))
    if settings.method == "published":
        # The report adds up each pass's releases, which counts a recaptured fish again.
        at_large += _before(recaptures)
    at_large = np.maximum(at_large, 0)
    if excess := int(np.maximum(recaptures - at_large, 0).sum()):
        warnings.append(
            f"{excess} recaptures exceed the marks at large in their size class and are left out."
        )
    movement = pd.DataFrame(
        {"moved": again["count"].where(again["status"] == MOVED, 0), "total": again["count"]}
    )
    movement = movement.groupby(again["year"].astype(int)).sum().astype(int)
    unmarked = count(new)
    first, last = first_and_last(visits, unmarked)
    visits["no_decline"] = (
        removal & repeated & (last >= first) & (first + last >= MIN_FISH_TO_JUDGE_DECLINE)
    )
    return Survey(
        visits,
        unmarked,
        applied,
        np.minimum(recaptures, at_large),
        at_large,
        _before(count(new & (fish["marked"] | fish["removed"]))),
        movement.reindex(visits["year"].unique(), fill_value=0),
        fish,
        pd.concat(placed.left_out),
        settings,
        warnings + placed.minor_warnings,
        placed.obstacle,
    )


cached_tally = lru_cache(maxsize=8)(tally)


def first_and_last(visits: pd.DataFrame, unmarked: Floats) -> tuple[Floats, Floats]:
    """Each visit's catch on its first pass, and on its last."""
    catch = unmarked.sum(axis=1)
    return catch[:, 0], np.take_along_axis(catch, visits[["passes"]].to_numpy() - 1, 1)[:, 0]


def empty_years(survey: Survey) -> list[int]:
    """The years that were fished without a catch."""
    caught = survey.visits["year"][survey.unmarked.any(axis=(1, 2))]
    return sorted(set(survey.visits["year"]) - set(caught))
