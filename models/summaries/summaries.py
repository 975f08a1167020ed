"""The tables of an annual report, worked out from the catch without a sampler."""

from functools import lru_cache

from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.tables.tables import Table
from thalweg.models.core.analysis import Analysis, Given, Method, pick, pick_species
from thalweg.models.summaries.catch import count_catch
from thalweg.models.summaries.sample import prepare
from thalweg.models.summaries.settings import SummariesSettings
from thalweg.models.summaries.standards import standard_for, usual_standard
from thalweg.models.summaries.young import young_under_mm
from thalweg.models.survey.origin import pick_origin
from thalweg.models.survey.seasons import pick_season


def resolve(given: Given, settings: SummariesSettings) -> SummariesSettings:
    captures = given.use("captures")
    sites = given.use("sites") if "sites" in given.tables else None
    settings, weighed = _from_the_catch(captures, sites, settings)
    survey = {"species": settings.species, "season": settings.season, "origin": settings.origin}
    if settings.biomass is None:
        settings = settings.but(biomass=weighed and given.can("abundance", **survey))
    if settings.biomass:
        if not weighed:
            raise captures.error("biomass needs some fish that were weighed.", "weight_g")
        given.need("abundance", **survey)
    return settings


@lru_cache(maxsize=64)
def _from_the_catch(
    captures: Table, sites: Table | None, settings: SummariesSettings
) -> tuple[SummariesSettings, bool]:
    """The settings that follow from the fish, and whether any of those was weighed."""
    species = pick_species(captures, settings.species)
    season = pick_season(captures, species, settings.season)
    origin = pick_origin(captures, species, settings.origin)
    catch = count_catch(captures, sites, species, season, origin)
    if catch.fish.empty:
        name = in_a_sentence(species)
        raise captures.error(f"no {name} were caught, so there is nothing to summarise.")
    if settings.site:
        site = pick(sites or captures, "site", settings.site, list(catch.visits["site"]))
        settings = settings.but(site=site)
    if settings.young_under_mm is None:
        settings = settings.but(young_under_mm=young_under_mm(catch.fish))
    settings = settings.but(
        species=species,
        season=season,
        origin=origin,
        length_type=settings.length_type or captures.length_type or "total",
        standards_of=settings.standards_of or usual_standard(species),
    )
    # Standards that cannot be right are refused before any fit is made.
    standard_for(settings)
    return settings, bool(catch.fish["weight_g"].notna().any())


SUMMARIES = Analysis(
    name="summaries",
    title="Annual summaries",
    version=2,
    settings=SummariesSettings,
    tables="captures, and sites for catch per km and biomass",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.summaries.summaries_model",
    quantities={
        "catch_per_km": "Fish per km on the first pass",
        "young_per_km": "Young of the year per km on the first pass",
        "older_per_km": "Older fish per km on the first pass",
        "catch_per_hour": "Fish per hour on the first pass",
        "psd": "PSD: the percentage of stock-length fish that are of quality length",
        "psd_preferred": "The percentage of stock-length fish that are of preferred length",
        "relative_weight": "Mean relative weight, where 100 is the standard",
        "biomass_kg_km": "Biomass (kg per km)",
        "species_share": "A species' share of the catch",
        "fish_caught": "Different fish caught, on all passes",
    },
    headline=("catch_per_km", "psd", "relative_weight", "biomass_kg_km", "fish_caught"),
    method=Method(
        "Catch per effort, proportional size distribution (PSD), relative weight and species shares "
        "were worked out from each year's catch, with recaptures counted once. Intervals are "
        "Poisson, binomial or Student's, widened where three or more sites differ by more than "
        "chance. Biomass is estimated abundance times mean weight, summed over size classes.",
        r"""
For one year. $C_s$ is the first pass's catch at site $s$, and $E_s$ its km or hours.

$$\text{catch per effort} = \frac{\sum_s C_s}{\sum_s E_s}$$

$$\text{PSD} = 100\,\frac{\text{fish of quality length and over}}{\text{fish of stock length and over}}$$

A fish of total length $L$ and weight $W$ has the **relative weight** $W_r$:

$$W_r = 100\,\frac{W}{W_s}, \qquad \log_{10} W_s = a + b \log_{10} L$$

With $D_l$ fish per km in size class $l$, by the abundance fit, and their mean weight $\bar W_l$:

$$\text{biomass} = \sum_l D_l\,\bar W_l$$
""",
        (
            "Catch per effort follows abundance only while fish stay as easy to catch.",
            "Sizes and species are those of the catch. Gear takes some more readily than others.",
            "The standards are for streams, and in total length.",
        ),
        "the standard indices of fisheries reports, with each species' published standards",
    ),
    needs_sampler=False,
)
