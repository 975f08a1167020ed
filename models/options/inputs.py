"""Each input of the projection as draws, with where it came from: typed, fitted or assumed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.management import INPUTS
from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Given, Inputs
from thalweg.models.core.arrays import Floats
from thalweg.models.core.facts import Fact, UnknownFactError
from thalweg.models.core.result import Fit
from thalweg.models.options.settings import OptionsSettings

type Range = tuple[float, ...]

ANGLING = ("capture", "released", "release_mortality")
# Ranges assumed without asking. Only compensation often changes which option is best, so results
# are shown at both of its ends.
USUAL: Mapping[str, Range] = {
    "t0": (0,),
    "length_cv": (0.08, 0.12),
    "compensation": (3, 25),
    "recruitment_sd": (0.3, 0.6),
    "fished_share": (1,),
}
# A page asks for these. A command assumes them, and warns. Lengths are shares of the asymptotic one.
GUESSES: Mapping[str, Range] = {
    "maturity_mm": (0.55, 0.75),
    "vulnerable_mm": (0.35, 0.55),
    "capture": (0.1, 0.5),
    "released": (0.5, 1),
    "release_mortality": (0.03, 0.1),
}
# Fewer measured fish than this say too little about how long they can grow.
LEAST_MEASURED = 30


@dataclass(frozen=True)
class Known:
    draws: Floats
    origin: str


def typed_in_table(tables: Tables, species: str | None) -> dict[str, Range]:
    """Read a species' ranges from the life history table.

    A row that names the stream or the species overrides one that names none.
    """
    if "life_history" not in tables:
        return {}
    rows = tables.table("life_history").frame.sort_values(["stream", "species"], kind="stable")
    return {
        row.input: (row.low,) if pd.isna(row.high) else (row.low, row.high)
        for row in rows[rows["species"].isin(["", species])].itertuples()
    }


def longest_fish(tables: Tables, species: str | None) -> Range:
    """Return the lengths that the longest 1% of the measured fish span, or none if there are few."""
    if "captures" not in tables:
        return ()
    fish = of_species(tables.table("captures").frame, species).dropna(subset="length_mm")
    lengths = np.repeat(fish["length_mm"].to_numpy(float), fish["count"].fillna(1).astype(int))
    if len(lengths) < LEAST_MEASURED:
        return ()
    return float(np.quantile(lengths, 0.99).round()), float(lengths.max().round())


def typed(tables: Tables, settings: OptionsSettings) -> dict[str, tuple[Range, str]]:
    """Return the range of each input that the user gave, and where they gave it.

    A setting overrides the life history table, and today's row of the options table overrides both.
    """
    found = {
        name: (ends, f"The life history table ({tables.table('life_history').source})")
        for name, ends in typed_in_table(tables, settings.species).items()
    }
    for name, allowed in INPUTS.items():
        if (ends := getattr(settings, name)) is not None:
            if fault := allowed.fault(ends):
                raise InputError(fault)
            found[name] = (ends, "A model setting")
    if "options" in tables:
        today = tables.table("options").frame.iloc[0]
        for name in ANGLING:
            if pd.notna(today[name]):
                found[name] = ((float(today[name]),), "The first row of the options table")
            elif name not in found:
                found[name] = ((0.0,), "Blank in the first row of the options table")
    return found


def _need_fits(given: Given, species: str | None, known: set[str]) -> set[str]:
    """Request the best fit for each input that was not typed, and name the inputs so supplied."""
    supplied: set[str] = set()

    def first_of(*analyses: str) -> bool:
        for analysis in analyses:
            if given.can(analysis, species=species):
                given.need(analysis, species=species)
                return True
        return False

    if not {"linf_mm", "k"} <= known and first_of("growth", "tag-growth"):
        supplied |= {"linf_mm", "k"}
    # `population` also gives today's cohorts, so it is wanted even where survival is typed.
    fallbacks = ("survival", "age-composition") if "sites" in given.tables else ("survival",)
    if first_of("population") or ("survival" not in known and first_of(*fallbacks)):
        supplied.add("survival")
    return supplied


def resolve_inputs(given: Given, settings: OptionsSettings) -> None:
    for kind in ("life_history", "options"):
        if kind in given.tables:
            given.use(kind)
    ranges = {name: ends for name, (ends, _) in typed(given.tables, settings).items()}
    known = set(ranges) | _need_fits(given, settings.species, set(ranges))
    later_angling = "options" in given.tables and given.tables["options"]["capture"].max() > 0
    if max(ranges.get("capture", (1,))) == 0 and not later_angling:
        known |= {"vulnerable_mm", *ANGLING}
    if not (
        missing := [name for name in ("linf_mm", "k", "survival", *GUESSES) if name not in known]
    ):
        return
    what = listed(
        (INPUTS[name].label.split(" (")[0].lower().replace(" k", " K") for name in missing), 10
    )
    advice = f"Give {listed(missing, 10)} as settings or in a life_history table, each as a number or as low,high."
    fact = Fact(
        "options.life_history",
        "Life history",
        f"No fit here gives the {what}. What is known of {'them' if missing[1:] else 'it'}? A wide range will do.",
        f"Nothing gives the {what}, so broad guesses stand in. They may decide which option is best. {advice}",
        table="life_history",
        names=tuple(missing),
    )
    if set(missing) - set(GUESSES):
        raise UnknownFactError(fact, advice)
    given.assume(fact)


def _usual_curve(fit: Fit) -> dict[str, Floats]:
    """Return draws of one growth curve that stands for all years.

    Von Bertalanffy parameters cannot be averaged over years, so the curve is put through the years'
    mean lengths at three ages.
    """
    fish = fit.table("fish")
    ages = np.linspace(fish["age"].min(), fish["age"].max(), 3)
    linf, k, t0 = (
        (draws := fit.draws(name)).reshape(len(draws), -1, 1) for name in ("linf", "k", "t0")
    )
    young, middle, old = (linf * -np.expm1(-k * (ages - t0))).mean(axis=1).T
    slowing = np.clip((old - middle) / (middle - young), 1e-6, 1 - 1e-6)
    asymptote, rate = (
        young + (middle - young) / (1 - slowing),
        -np.log(slowing) / (ages[1] - ages[0]),
    )
    return {
        "linf_mm": asymptote,
        "k": rate,
        "t0": ages[0] + np.log1p(-young / asymptote) / rate,
        "length_cv": fit.draws("sigma") / np.average(fish["length_mm"], weights=fish["count"]),
    }


def _tag_curve(fit: Fit) -> dict[str, Floats]:
    return {
        "linf_mm": fit.draws("linf"),
        "k": fit.draws("typical_k" if fit.has("typical_k") else "k"),
    }


def _cohorts(fit: Fit) -> dict[str, Floats]:
    return {
        "survival": fit.draws("survival"),
        "recruitment_sd": fit.draws("sigma_recruits"),
        "autocorrelation": fit.draws("autocorrelation"),
        # Cohorts are ordered from youngest to oldest.
        "cohort_strength": fit.draws("recruits")[:, ::-1] / fit.draws("mean_recruits")[:, None],
    }


def _tags(fit: Fit) -> dict[str, Floats]:
    return {"survival": fit.draws("mean_survival" if fit.has("mean_survival") else "survival")}


def _catch_curve(fit: Fit) -> dict[str, Floats]:
    if not fit.has("survival"):
        raise InputError("These ages give no catch curve. Give natural survival yourself.")
    return {"survival": fit.draws("survival", year=list(fit.rows("survival")["year"])).mean(axis=1)}


FITTED: Mapping[str, tuple[str, Callable[[Fit], dict[str, Floats]]]] = {
    "growth": ("The fit of length at age", _usual_curve),
    "tag-growth": ("The fit of tag growth", _tag_curve),
    "population": ("The fit of recruitment and survival", _cohorts),
    "survival": ("The fit of survival from tags", _tags),
    "age-composition": ("The catch curve", _catch_curve),
}


def evenly(ends: Range, count: int, rng: np.random.Generator) -> Floats:
    """Return `count` values spread evenly over a range, in random order."""
    return np.asarray(ends[0] + (ends[-1] - ends[0]) * (rng.permutation(count) + 0.5) / count)


def gather(inputs: Inputs, settings: OptionsSettings, rng: np.random.Generator) -> dict[str, Known]:
    """Return draws of every input, with its origin.

    A `survival` that comes from a fit still includes today's canal and angling deaths.
    """
    count, found = settings.count, dict[str, Known]()
    for name, ends in USUAL.items():
        found[name] = Known(evenly(ends, count, rng), "Assumed")
    for analysis, (origin, supply) in FITTED.items():
        if analysis in inputs.fits:
            supplied = supply(inputs.fits[analysis])
            # Parameters of one fit are taken from the same draws, to keep their correlations.
            picks = rng.integers(len(next(iter(supplied.values()))), size=count)
            found |= {name: Known(draws[picks], origin) for name, draws in supplied.items()}
    for name, (ends, origin) in typed(inputs.tables, settings).items():
        found[name] = Known(evenly(ends, count, rng), origin)
    for name, ends in GUESSES.items():
        if name not in found:
            times = np.median(found["linf_mm"].draws) if name.endswith("_mm") else 1
            found[name] = Known(times * evenly(ends, count, rng), "A guess")
    return found
