"""How the settings that were left open follow from the survey."""

import math
from functools import lru_cache

import pandas as pd

from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Given, pick_species
from thalweg.models.core.facts import Fact
from thalweg.models.survey import design
from thalweg.models.survey.default_edges import report_edges, usual_edges
from thalweg.models.survey.design import REMOVAL
from thalweg.models.survey.marks import as_removed, follow_marks
from thalweg.models.survey.origin import is_of_origin, pick_origin
from thalweg.models.survey.passes import drop_missing_passes
from thalweg.models.survey.placing import Placer
from thalweg.models.survey.seasons import pick_season
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.sizes import all_labels, class_index

# The smallest mark seen lies a little to either side of the size that crews went by.
ROUND_TO_MM = 10


def _own_fish(captures: Table, settings: AbundanceSettings) -> pd.DataFrame:
    return of_species(captures.frame[is_of_origin(captures, settings.origin)], settings.species)


def edges_for_class(
    tables: Tables, settings: AbundanceSettings, size_class: str | None
) -> tuple[int, ...]:
    """Edges that give one of the reports' classes, where the default ones of `settings` do not."""
    if not size_class or size_class in settings.labels:
        return ()
    fish, species = _own_fish(tables.table("captures"), settings), settings.species or ""
    usual, theirs = usual_edges(fish, species), report_edges(fish, species)
    by_default = set(settings.edges) <= set(usual)
    return theirs if by_default and size_class in all_labels(theirs) and usual != theirs else ()


# One page asks for the same placing several times.
_placed_once = lru_cache(maxsize=2)(Placer)


def _place(captures: Table, sites: Table, settings: AbundanceSettings) -> Placer:
    return _placed_once(
        captures, sites, settings.species, settings.season, settings.exclude_years, settings.origin
    ).copy()


def _follow(placed: Placer, settings: AbundanceSettings) -> Placer:
    drop_missing_passes(placed, settings.design == REMOVAL)
    if settings.design == REMOVAL:
        as_removed(placed)
    else:
        follow_marks(placed, settings.min_marked_mm)
    return placed


def followed(captures: Table, sites: Table, settings: AbundanceSettings) -> Placer:
    """Every fish at its visit and pass, with its marks."""
    return _follow(_place(captures, sites, settings), settings)


@lru_cache(maxsize=32)
def _visits(captures: Table, sites: Table, settings: AbundanceSettings) -> pd.DataFrame:
    placed = _place(captures, sites, settings)
    drop_missing_passes(placed, settings.design == REMOVAL)
    return placed.visits


def surveyed(tables: Tables, settings: AbundanceSettings) -> pd.DataFrame:
    """The visits that a fit with these settings covers."""
    return _visits(tables.table("captures"), tables.table("sites"), settings)


def resolve(given: Given, settings: AbundanceSettings) -> AbundanceSettings:
    resolved, assumed = _resolve(given.use("captures", "sites"), given.use("sites"), settings)
    if assumed:
        given.assume(assumed)
    return resolved


@lru_cache(maxsize=32)
def _resolve(
    captures: Table, sites: Table, settings: AbundanceSettings
) -> tuple[AbundanceSettings, Fact | None]:
    species = pick_species(captures, settings.species)
    if unknown := sorted(set(settings.exclude_years) - set(sites.frame["year"])):
        raise sites.error(f"there is no {listed(unknown)} to leave out.", "year")
    settings = settings.but(
        species=species,
        season=pick_season(captures, species, settings.season),
        origin=pick_origin(captures, species, settings.origin),
    )
    placed, assumed = _place(captures, sites, settings), None
    if placed.fish.empty:
        raise no_fish(settings)
    if placed.visits["km"].isna().any():
        raise sites.error("fish per km need the sites' lengths. The network analysis does without.")
    if settings.design == "auto":
        chosen, assumed = design.choose_design(placed, settings.held_out)
        settings = settings.but(design=chosen)
    removal, edges = settings.design == REMOVAL, settings.size_edges
    if removal and (settings.previous_capture or settings.catches == "poisson"):
        raise InputError("A removal survey has binomial catches and no previous-capture effect.")
    if edges is None:
        edges = usual_edges(_own_fish(captures, settings), species)
    if len(edges) > 20 or min(edges, default=1) <= 0:
        raise InputError('The setting "size_edges" takes at most 20 lengths, all above zero.')
    fish = _follow(placed, settings).fish
    least = settings.min_marked_mm
    if least is None:
        least = 0 if removal else _rounded(design.least_marked(placed), edges, fish)
    settings = settings.but(min_marked_mm=least)
    if floor := settings.floor_mm:
        if fish["length_mm"].isna().all():
            raise InputError(
                "These fish have no lengths, so a least size cannot be applied. Set it to 0."
            )
        if not (fish["length_mm"] > floor).any():
            raise InputError(f"No fish of over {floor} mm was caught. Lower the least size.")
        # An edge just above the floor would leave a class of next to no fish.
        own = [e for e in edges if settings.size_edges is not None or e >= floor + ROUND_TO_MM]
        edges, fish = tuple(sorted({*own, floor})), fish[fish["length_mm"] > floor]
    fish = fish.assign(size=class_index(fish["length_mm"].fillna(0), edges))
    # The Poisson is near enough for catches, but not for the slight decline that shows this effect.
    exact = removal or (settings.previous_capture and settings.method == "pooled")
    resolved = settings.but(
        size_edges=edges,
        capture_model=settings.capture_model or ("full" if removal else design.capture_model(fish)),
        catches=settings.catches or ("binomial" if exact else "poisson"),
    )
    return resolved, assumed


def _rounded(smallest_mm: float, edges: tuple[int, ...], fish: pd.DataFrame) -> int:
    """The least size marked, as one above a size edge or a round length."""
    if not smallest_mm:
        return 0
    lengths, marks = fish["length_mm"], fish["marked"].sum()
    for edge in (*edges, math.floor(smallest_mm / ROUND_TO_MM) * ROUND_TO_MM):
        # Going down takes in fish that may have had no mark, so they must be few.
        between = lengths.between(edge, smallest_mm, "neither").sum()
        if edge <= smallest_mm + ROUND_TO_MM and between <= 0.02 * marks:
            return edge + 1
    return math.ceil(smallest_mm / ROUND_TO_MM) * ROUND_TO_MM + 1


def no_fish(settings: AbundanceSettings) -> InputError:
    name = in_a_sentence(settings.species)
    return InputError(f"No {name} were caught at the sites and years chosen.")
