"""Management options, compared by an age-structured projection."""

from thalweg.data.kinds.species import species_in
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Analysis, Given, Method
from thalweg.models.options.canal import resolve_canal
from thalweg.models.options.goals import goals_for
from thalweg.models.options.inputs import resolve_inputs
from thalweg.models.options.preparing import prepare
from thalweg.models.options.settings import OptionsSettings
from thalweg.models.series.annual import abundance_sources


def species_for_options(tables: Tables) -> list[str]:
    kinds = ("captures", "abundance", "salvage", "recaptures", "life_history", "goals")
    present = (species_in(tables.table(kind).frame) for kind in kinds if kind in tables)
    return list(dict.fromkeys(code for codes in present for code in codes))


def resolve(given: Given, settings: OptionsSettings) -> OptionsSettings:
    species = settings.species or next(iter(species_for_options(given.tables)), "")
    settings = resolve_canal(given, settings.but(species=species))
    resolve_inputs(given, settings)
    if goals_for(given.tables, species):
        given.use("goals")
        sources = abundance_sources(given.tables, species)
        if "survey" in sources:
            given.use("captures")
            given.need("abundance", species=species)
        elif sources and "abundance" in given.tables:
            given.use("abundance")
    return settings


OPTIONS = Analysis(
    name="options",
    title="Options",
    version=5,
    settings=OptionsSettings,
    tables="none, given the life history; options, life_history and goals if there are any",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.options.options_model",
    needs_sampler=False,
    quantities={
        "spawners_ratio": "Spawners once settled, against today",
        "large_ratio": "Large fish once settled, against today",
        "catch_ratio": "Fish caught once settled, against today",
        "harvest_ratio": "Fish kept once settled, against today",
        "spawners_ratio_by_year": "Spawners, against today's path",
        "catch_ratio_by_year": "Fish caught, against today's path",
        "harvest_ratio_by_year": "Fish kept, against today's path",
    },
    headline=("spawners_ratio",),
    method=Method(
        "Each option was projected with an age-structured model with Beverton-Holt recruitment, over "
        "draws of growth, survival and canal loss, under weak and strong compensation.",
        r"""
$$N_{a+1} = N_a\,s\,(1 - e_l)\left(1 - c\,v_l\,(h_l + (1 - h_l)\,m)\right)$$

$s$ is natural survival, $c$ capture and $m$ release mortality. At length $l$, $e$ is the canal's loss, $v$
vulnerability and $h$ the share kept. Each age is averaged over its lengths.

$$N_1 = \frac{\kappa E}{1 + \kappa E}$$

$\kappa$ is compensation. $E$ is the mature fish's length cubed, over that of an unfished recruit's life.
""",
        (
            "Gains are against today's management. A fall with another cause would come on top of them.",
            "Where the surveys show a fall, a goal's chance is given if it goes on and if it stops. "
            "It is taken to be a fall in recruitment.",
            "The canal's loss varies between years as it has, and one year's says nothing of the next.",
            "Crowding acts only before age 1. Growth and later survival do not change with numbers.",
            "Fish mix over the river, so angling in a share of it reaches that share of them.",
            "Anglers fish as much whatever the rules and the catch.",
        ),
        "Korman 2025, section 4.2, and Korman 2024, section 4.0, which ask for such a model",
    ),
)
