"""The abundance model's settings, and how those left open follow from the survey."""

from typing import Literal

import pandas as pd

from thalweg.data.problems import InputError, listed
from thalweg.data.species import of_species
from thalweg.data.tables import Tables
from thalweg.models.analysis import Given, pick_species
from thalweg.models.settings import Integers, Settings, Species, sampler_setting, setting

TROUT_EDGES = (200, 250, 300, 400, 500)
WHITEFISH, WHITEFISH_EDGES = "MNWH", (150, 300)


class AbundanceSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    size_edges: Integers | None = setting(
        None, "Size edges (mm)", "Upper ends of the classes; none for one class"
    )
    method: Literal["pooled", "published"] = setting(
        "pooled", "Method", "The published one runs high in one-pass years"
    )
    design: Literal["auto", "mark-recapture", "removal"] = setting(
        "auto", "Design", "Removal: fish are held out between passes"
    )
    capture_model: Literal["full", "constant"] | None = setting(
        None, "Capture probability", "Constant drops size, pass, site and year effects"
    )
    catches: Literal["poisson", "binomial"] | None = setting(
        None, "Unmarked catches", "Their likelihood; binomial for removals"
    )
    previous_capture: bool = setting(
        False, "Previous-capture effect", "Marked fish may be easier or harder to catch"
    )
    exclude_years: Integers = setting((), "Years left out", "Such as 2001, 2012")
    capture_prior_sd: float = setting(
        2.0,
        "Capture probability: prior SD",
        "Logit scale, around 12% (removal: 50%)",
        "priors",
        gt=0,
    )
    size_prior_sd: float = setting(
        1.0, "Size and pass effects: prior SD", "Logit scale", "priors", gt=0
    )
    sigma_prior_sd: float = setting(
        0.7, "Random effects: prior SD", "Of the half-normal on each sigma", "priors", gt=0
    )
    previous_capture_prior_sd: float = setting(
        0.31, "Previous capture: prior SD", "The report's; a vague one fails", "priors", gt=0
    )
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 1000)
    tune: int = sampler_setting("tune", 200)
    target_accept: float = sampler_setting("target_accept", 0.8)


def surveyed_years(tables: Tables, settings: AbundanceSettings) -> list[int]:
    years = tables.table("sites").frame["year"].unique()
    return sorted({int(year) for year in years} - set(settings.exclude_years))


def usual_edges(fish: pd.DataFrame, species: str) -> tuple[int, ...]:
    """The reports' edges, less any with no fish on one side."""
    shortest, longest = fish["length_mm"].min(), fish["length_mm"].max()
    usual = WHITEFISH_EDGES if species == WHITEFISH else TROUT_EDGES
    return tuple(edge for edge in usual if shortest <= edge < longest)


def _is_removal(fish: pd.DataFrame) -> bool:
    """No fish is known to have gone back between passes."""
    passes = fish["pass"].fillna(1)
    marked = (fish["tag"] != "") | fish["recapture"].fillna(False)
    if fish["released"].isna().all():
        return not marked.any()
    before_last = passes < passes.groupby([fish["year"], fish["site"]]).transform("max")
    return before_last.any() and not (fish["released"].fillna(marked) & before_last).any()


def resolve(given: Given, settings: AbundanceSettings) -> AbundanceSettings:
    table = given.use("captures", "sites")
    species = pick_species(table, settings.species)
    fish = of_species(table.frame, species)
    if unknown := sorted(set(settings.exclude_years) - set(given.tables["sites"]["year"])):
        raise given.tables.table("sites").error(
            f"there is no {listed(unknown)} to leave out.", "year"
        )
    design = settings.design
    if design == "auto":
        design = "removal" if _is_removal(fish) else "mark-recapture"
    removal, edges = design == "removal", settings.size_edges
    if edges is None:
        edges = usual_edges(fish, species)
    if len(edges) > 20 or min(edges, default=1) <= 0:
        raise InputError('The setting "size_edges" takes at most 20 lengths, all above zero.')
    if removal and (settings.previous_capture or settings.catches == "poisson"):
        raise InputError("A removal survey has binomial catches and no previous-capture effect.")
    sparse = species == WHITEFISH and not removal
    return settings.but(
        species=species,
        size_edges=edges,
        design=design,
        capture_model=settings.capture_model or ("constant" if sparse else "full"),
        catches=settings.catches or ("binomial" if removal else "poisson"),
    )
