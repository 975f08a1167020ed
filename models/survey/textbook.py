"""A second opinion that needs no fit: Chapman, Schnabel and removal estimates, visit by visit."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from thalweg.models.core.arrays import Floats, interval
from thalweg.models.survey.design import REMOVAL
from thalweg.models.survey.placing import MOVED, RECAPTURE
from thalweg.models.survey.tally import Survey

Z95 = 1.96
# A visit with fewer recaptures gives too rough an estimate to add to its year's.
LEAST_RECAPTURES = 3
LIMITS = ["textbook", "textbook_lower", "textbook_upper"]
MODEL = ["model", "model_lower", "model_upper"]


class Textbook(NamedTuple):
    method: str = ""
    fish: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


def _around(method: str, fish: float, variance: float, handled: float) -> Textbook:
    """Lognormal limits on the fish never caught, which keep above the number handled."""
    unseen = max(fish - handled, 0)
    spread = np.exp(Z95 * np.sqrt(np.log1p(variance / unseen**2))) if unseen else 1
    return Textbook(method, handled + unseen, handled + unseen / spread, handled + unseen * spread)


def chapman(marked: float, caught: float, recaptured: float) -> Textbook:
    m, c, r = marked + 1, caught + 1, recaptured + 1
    variance = m * c * (m - r) * (c - r) / (r**2 * (r + 1))
    return _around("Chapman", m * c / r - 1, variance, marked + caught - recaptured)


def schnabel(marks_at_large: Floats, caught: Floats, recaptured: float) -> Textbook:
    """Schnabel's estimate with Chapman's correction, and Jeffreys' limits on the share marked."""
    chances, later = float(marks_at_large @ caught), caught[marks_at_large > 0].sum()
    most, fewest = later * betaincinv(recaptured + 0.5, later - recaptured + 0.5, [0.975, 0.025])
    fish = chances / (recaptured + 1)
    return Textbook("Schnabel", fish, min(chances / most, fish), chances / fewest)


def removal(catches: Floats) -> Textbook:
    """Zippin's estimate. For two passes it is c1² / (c1 - c2). None where catches do not decline."""
    passes, total = np.arange(len(catches)), catches.sum()
    if not total or catches @ passes >= total * passes.mean():
        return Textbook()
    # The chance of escaping a pass at which the mean pass of capture is the one seen.
    roots = np.roots((passes - catches @ passes / total)[::-1])
    escape = float(roots[np.abs(roots.imag) < 1e-9].real.max(initial=0))
    never = escape ** len(catches)
    fish = total / (1 - never)
    slope = len(catches) ** 2 * (1 - escape) ** 2 * escape ** (len(catches) - 1)
    return _around("Removal", fish, fish * (1 - never) * never / ((1 - never) ** 2 - slope), total)


def carle_strub(catches: Floats) -> float:
    """Return Carle and Strub's (1978) removal estimate, with a uniform prior on the chance of capture."""
    passes, total = len(catches), catches.sum()
    later = np.arange(passes)[::-1]
    for fish in itertools.count(int(total)):
        exposed = passes * fish - catches @ later + later
        if (fish + 1) / (fish - total + 1) * np.prod((exposed - total + 1) / (exposed + 2)) <= 1:
            break
    return float(fish)


def by_visit(survey: Survey, size_class: str) -> pd.DataFrame:
    """The counts, and the textbook's fish per km. Its size classes are taken together."""
    settings, visits = survey.settings, survey.visits
    inside = settings.classes_in(size_class).astype(float)
    new, applied, again, at_large, gone = (
        np.einsum("vlp,l->vp", counts, inside)
        for counts in (
            survey.unmarked,
            survey.marks_applied,
            survey.recaptures,
            survey.marks_at_large,
            survey.depleted,
        )
    )
    if settings.method == "published":
        at_large = at_large - (np.cumsum(again, axis=1) - again)
    estimates = []
    for i, passes in enumerate(visits["passes"]):
        caught, marks = (new + again)[i, :passes], at_large[i, :passes]
        if visits.at[i, "site_type"] == REMOVAL:
            estimates.append(removal(caught))
        elif not again[i].any():
            estimates.append(Textbook())
        else:
            found = (
                chapman(marks[1], caught[1], again[i, 1])
                if passes == 2
                else schnabel(marks, caught, again[i].sum())
            )
            # Fish that died or were kept were there at the start.
            dead = np.average(gone[i, :passes] - marks, weights=marks * caught)
            estimates.append(Textbook(found.method, *(value + dead for value in found[1:])))
    table = pd.DataFrame(estimates)
    before_last = np.arange(new.shape[1]) < visits[["passes"]].to_numpy() - 1
    left_out = survey.left_out["count"].groupby(survey.left_out["visit"]).sum()
    counts = {
        "caught": (new + again).sum(axis=1),
        "marked": np.where(before_last, applied, 0).sum(axis=1),
        "caught_after_first_pass": (new + again)[:, 1:].sum(axis=1),
        "recaptured": again.sum(axis=1),
        "left_out": left_out.reindex(visits.index, fill_value=0),
    }
    rows = visits[["year", "site", "km", "passes"]].join(pd.DataFrame(counts).astype(int))
    rows["method"] = table["method"]
    rows[LIMITS] = table[["fish", "lower", "upper"]].div(visits["km"], axis=0)
    return rows


def with_model(rows: pd.DataFrame, at_sites: Floats) -> pd.DataFrame:
    """Adds the model's estimate to each visit's row. `at_sites` is fish per km, by draw and visit."""
    return rows.assign(**dict(zip(MODEL, interval(at_sites[:, rows.index]), strict=True)))


def by_year(rows: pd.DataFrame, at_sites: Floats | None = None) -> pd.DataFrame:
    """Each year's fish per km over the visits with a usable textbook estimate, and the model's there."""
    enough = (rows["recaptured"] >= LEAST_RECAPTURES) | (rows["method"] == "Removal")
    years = []
    for year, own in rows[enough & (rows["textbook"] > 0)].groupby("year"):
        share = (own["km"] / own["km"].sum()).to_numpy()
        centre, lower, upper = own[LIMITS].to_numpy().T * share
        # Each side's errors add in quadrature, which keeps the intervals lopsided.
        total, below, above = centre.sum(), *map(np.linalg.norm, (centre - lower, upper - centre))
        found = [year, len(own), total, total - below, total + above]
        years.append(
            found if at_sites is None else [*found, *interval(at_sites[:, own.index] @ share)]
        )
    annual = pd.DataFrame(
        years, columns=["year", "sites", *LIMITS, *([] if at_sites is None else MODEL)]
    )
    if at_sites is not None:
        annual["disagree"] = (annual["model_lower"] > annual["textbook_upper"]) | (
            annual["model_upper"] < annual["textbook_lower"]
        )
    return annual


def ledger(survey: Survey) -> pd.DataFrame:
    """Every row of the species in the captures, and how it was counted."""
    fish, left_out = survey.fish, survey.left_out
    counted_as = np.select(
        [
            fish["status"] == RECAPTURE,
            fish["status"] == MOVED,
            fish["marked"],
            fish["removed"],
        ],
        [
            "Recaptured",
            "Recaptured at another site",
            "Caught and marked",
            "Caught, and held out or dead",
        ],
        "Caught, with no mark to find later",
    )
    columns = ["year", "season", "date", "site", "pass", "length_mm", "tag", "count"]
    every = pd.concat(
        [
            fish[columns].assign(counted_as=counted_as),
            left_out[columns].assign(counted_as="Left out: " + left_out["reason"].astype(str)),
        ]
    ).sort_index(kind="stable")
    every = every.astype({"pass": "Int64"}).assign(date=every["date"].dt.strftime("%Y-%m-%d"))
    return every.set_axis(every.index.astype(int)).rename_axis("row_in_file").reset_index()
