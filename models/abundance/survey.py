"""Catches, marks and recaptures by visit, size class and pass (Assessment 2.1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.problems import InputError, listed
from thalweg.data.species import species_name
from thalweg.models.abundance.fish import Placer
from thalweg.models.abundance.settings import AbundanceSettings
from thalweg.models.abundance.sizes import class_labels
from thalweg.models.analysis import Inputs
from thalweg.models.arrays import Floats

ONE_PASS = "one-pass"
# Fewer fish than this can fail to decline by chance alone.
MIN_FISH_TO_JUDGE_DECLINE = 10


@dataclass(frozen=True)
class Survey:
    """The arrays are visit by size class by pass, and zero beyond a visit's passes."""

    # year, site, km, passes (those used), site_type, no_decline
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
    settings: AbundanceSettings
    warnings: list[str]

    @property
    def classes(self) -> list[str]:
        return class_labels(self.settings.size_edges or ())

    @property
    def years(self) -> list[int]:
        return [int(year) for year in self.visits["year"].unique()]

    @property
    def handled(self) -> Floats:
        """The fewest fish that each visit and class can have held."""
        return np.asarray((self.depleted + self.unmarked).max(axis=2))


def _before(counts: Floats) -> Floats:
    return np.cumsum(counts, axis=2) - counts


def prepare(inputs: Inputs, settings: AbundanceSettings) -> Survey:
    placed = Placer(inputs.tables, settings)
    visits, fish, warnings = placed.visits, placed.fish, placed.warnings
    removal = settings.design == "removal"
    if fish.empty:
        raise InputError(
            f"No {species_name(settings.species).lower()} were caught at the sites and years chosen."
        )

    # The report's rule: without a mark that could be recaptured, only the first pass counts.
    passes = visits["passes"].to_numpy()
    early_marks = fish[fish["marked"] & (fish["pass"] < passes[fish["visit"]])]
    repeated = (passes > 1) & (removal | visits.index.isin(early_marks["visit"]))
    visits["site_type"] = np.where(repeated, settings.design, ONE_PASS)
    visits["passes"] = np.where(repeated, passes, 1)
    again = fish[fish["status"] != "new"]
    fish = fish[fish["pass"] <= visits["passes"].to_numpy()[fish["visit"]]]

    def count(rows: pd.Series) -> Floats:
        counts = np.zeros((len(visits), len(settings.size_edges or ()) + 1, visits["passes"].max()))
        some = fish[rows]
        np.add.at(
            counts, (some["visit"], some["size"], some["pass"] - 1), some["count"].to_numpy(float)
        )
        return counts

    new, recaptured = fish["status"] == "new", fish["status"] == "recapture"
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
        {"moved": again["count"] * (again["status"] == "moved"), "total": again["count"]}
    )
    movement = movement.groupby(again["year"].astype(int)).sum().astype(int)
    unmarked = count(new)
    last = np.take_along_axis(unmarked.sum(axis=1), visits[["passes"]].to_numpy() - 1, 1)[:, 0]
    first = unmarked[:, :, 0].sum(axis=1)
    visits["no_decline"] = (
        removal & repeated & (last >= first) & (first + last >= MIN_FISH_TO_JUDGE_DECLINE)
    )
    survey = Survey(
        visits,
        unmarked,
        applied,
        np.minimum(recaptures, at_large),
        at_large,
        _before(count(new & (fish["marked"] | fish["removed"]))),
        movement.reindex(visits["year"].unique(), fill_value=0),
        fish[["visit", "pass", "size", "length_mm", "status", "marked", "last_pass", "count"]],
        settings,
        warnings,
    )
    _check_evidence(survey, declines=last[repeated].sum() < first[repeated].sum())
    if removal and inputs.tables["captures"]["released"].isna().all():
        warnings.append("Taken as a removal survey: no fish went back between passes.")
    return survey


def _check_evidence(survey: Survey, declines: bool) -> None:
    """Capture probability is known only from recaptures, or from catches that decline."""
    visits, removal = survey.visits, survey.settings.design == "removal"
    flat = listed(f"{v.site} in {v.year}" for v in visits[visits["no_decline"]].itertuples())
    if not (declines if removal else survey.recaptures.any()):
        if declines:
            reason = "no marked fish was recaptured. If fish were held out between passes, set design=removal"
        else:
            reason = "the survey has no recaptures, and catches do not decline from pass to pass"
        raise InputError(f"Abundance cannot be estimated: {reason}{f' ({flat})' if flat else ''}.")
    if flat:
        survey.warnings.append(
            f"Catches do not decline at {flat}, so abundance there is poorly known."
        )
    if not removal and (total := int(survey.recaptures.sum())) < 20:
        survey.warnings.append(f"Only {total} fish were recaptured, so the priors weigh heavily.")
    if only_one_pass := [
        y for y, v in visits.groupby("year") if (v["site_type"] == ONE_PASS).all()
    ]:
        survey.warnings.append(
            f"{listed(only_one_pass)} had only one-pass sites, so capture probability there is "
            "borrowed from other years."
        )
