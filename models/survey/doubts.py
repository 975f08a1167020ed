"""What is doubtful about a survey's counts, and when they allow no estimate at all."""

from collections.abc import Iterator
from dataclasses import replace

from thalweg.data.problems import InputError, listed
from thalweg.models.core.analysis import Inputs
from thalweg.models.survey.assumptions import findings
from thalweg.models.survey.design import REMOVAL
from thalweg.models.survey.scarcity import few_recaptures
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.tally import (
    LATER_PASS,
    ONE_PASS,
    Survey,
    cached_tally,
    empty_years,
    first_and_last,
)


def prepare(inputs: Inputs, settings: AbundanceSettings) -> Survey:
    survey = cached_tally(inputs.tables.table("captures"), inputs.tables.table("sites"), settings)
    return replace(survey, warnings=doubts_of(survey))


def doubts_of(survey: Survey) -> list[str]:
    """All the survey's warnings. Raises unless recaptures or declining catches show capture probability."""
    visits, removal = survey.visits, survey.settings.design == REMOVAL
    if survey.obstacle:
        raise InputError(f"Abundance cannot be estimated. {survey.obstacle}")
    first, last = first_and_last(visits, survey.unmarked)
    declines = last.sum() < first.sum()
    flat = listed(f"{v.site} in {v.year}" for v in visits[visits["no_decline"]].itertuples())
    if not (declines if removal else survey.recaptures.any()):
        # Without marks the later passes are left out, so their decline is not among the counts.
        later = survey.left_out[survey.left_out["reason"] == LATER_PASS]
        second = later.loc[later["pass"] == 2, "count"].sum()
        if declines or 0 < second < first.sum():
            reason = "no marked fish was recaptured. If fish were held out between passes, set design=removal"
        else:
            reason = "the survey has no recaptures, and catches do not decline from pass to pass"
        causes = [f"{reason}{f' ({flat})' if flat else ''}.", *survey.warnings]
        if survey.settings.season:
            causes.append(
                "If fish were marked in one and recaptured in the other, give them one year and season."
            )
        raise InputError(f"Abundance cannot be estimated: {' '.join(causes)}")
    doubts: list[str] = [found.warning for found in findings(survey) if found.warning]
    doubts += [*survey.warnings, *(_removal_doubts(survey) if removal else _mark_doubts(survey))]
    if flat:
        doubts.append(f"Catches do not decline at {flat}, so abundance there is poorly known.")
    empty = empty_years(survey) if survey.settings.method == "pooled" else []
    if empty:
        left_out = survey.left_out[survey.left_out["count"] > 0]
        reasons = set(left_out.loc[left_out["year"].isin(empty), "reason"])
        none = "None that could be used" if reasons else "None"
        if reasons == {"stocked"}:
            none = "No wild fish"
        doubts.append(
            f"{none} was caught in {listed(empty)}. That gives an upper limit, and the prior says "
            "how far below it the estimate lies."
        )
    if only_one_pass := [
        y
        for y, v in visits.groupby("year")
        if (v["site_type"] == ONE_PASS).all() and y not in empty
    ]:
        doubts.append(
            f"{listed(only_one_pass)} had only one-pass sites, so capture probability there is "
            "borrowed from other years."
        )
    informed = survey.marks_at_large.any(axis=(1, 2)) | (visits["site_type"] == REMOVAL)
    if unmarked := sorted(set(survey.years) - {*visits["year"][informed], *only_one_pass, *empty}):
        doubts.append(
            f"In {listed(unmarked)} no fish was marked before a last pass, so capture probability "
            "there is borrowed from other years."
        )
    return doubts


def _removal_doubts(survey: Survey) -> Iterator[str]:
    fish = survey.fish[survey.fish["visit"].map(survey.visits["passes"]) > 1]
    tagged, later = fish["tag"] != "", fish["pass"] > 1
    claimed = (~tagged & fish["recapture"].fillna(False)).astype(float)
    again = (tagged & fish.duplicated(["visit", "tag"]))[later].mean()
    if again + claimed[later].mean() - claimed[~later].mean() > 0.03:
        yield (
            "Marked fish were caught again on later passes, so they were put back. Taken as a "
            "removal survey, this may be far out."
        )


def _mark_doubts(survey: Survey) -> Iterator[str]:
    settings = survey.settings
    total = int(survey.recaptures.sum())
    yield from few_recaptures(total)
    if settings.capture_model == "constant" and (len(survey.years) > 1 or settings.edges):
        yield (
            f"With {total} recaptures, capture probability is taken as the same in all years and "
            "sizes. A real change in it would pass for a change in abundance."
        )
    if settings.previous_capture and settings.catches == "poisson":
        yield (
            "With Poisson catches, the effect of previous capture and abundance both run high "
            "unless a pass catches very few of the fish. Binomial catches do not."
        )
    caught, marks = survey.unmarked.sum(axis=(0, 2)), survey.marks_at_large.sum(axis=(0, 2))
    if never_marked := [
        name for name, c, m in zip(survey.classes, caught, marks, strict=True) if c and not m
    ]:
        yield (
            f"No fish of {listed(never_marked)} mm was marked, so they have no estimate of their own: "
            "their capture probability is borrowed from other sizes."
        )
