"""The share of a river's fish that a canal takes, from salvage counts and abundance."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.simulate.entrainment import simulate_salvage
from thalweg.data.species import of_species, species_name
from thalweg.models.abundance.annual import UsesAbundance, annual_density, resolve_abundance
from thalweg.models.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.entrainment.salvage import Expansion, expansion_for, salvage_by_year
from thalweg.models.settings import setting

MIN_YEARS = 3


class EntrainmentSettings(UsesAbundance):
    canal: str | None = setting(None, "Canal", "As the salvage table names it", "filter")
    covariate: Literal["none"] = setting("none", "Covariate", "Of the share lost", "filter")
    reach_km: float = setting(
        169.0, "River length (km)", "Over which the population lives; 169 on the Bow", gt=0
    )
    mean_prior: float = setting(-2.0, "Mean share: prior mean", "On the logit scale", "priors")
    mean_prior_sd: float = setting(2.0, "Mean share: prior SD", "Logit scale", "priors", gt=0)
    sigma_prior_sd: float = setting(
        1.0, "Variation between years: prior SD", "Of a half-normal, logit scale", "priors", gt=0
    )


@dataclass(frozen=True)
class Losses:
    # Years with both salvage and abundance, with point estimates `entrained` and `share`.
    years: pd.DataFrame
    expansion: Expansion
    settings: EntrainmentSettings
    warnings: list[str]


def resolve(given: Given, settings: EntrainmentSettings) -> EntrainmentSettings:
    table = given.use("salvage", "expansion")
    species = pick_species(table, settings.species)
    canals = sorted(of_species(table.frame, species)["canal"].unique())
    canal = pick(table, "canal", settings.canal, canals)
    return resolve_abundance(given, settings.but(species=species, canal=canal), "all")[0]


def prepare(inputs: Inputs, settings: EntrainmentSettings) -> Losses:
    canal = settings.canal or ""
    annual, warnings = annual_density(inputs, settings)
    expansion = expansion_for(inputs.tables, settings.species, canal)
    salvage = salvage_by_year(inputs.tables, settings.species, canal)
    years = salvage.join(annual.set_index("year"), on="year", how="inner")
    if len(years) < MIN_YEARS:
        raise inputs.tables.table("salvage").error(
            f"entrainment needs at least three years with both salvage and abundance, and "
            f"{species_name(settings.species).lower()} at {canal} has {len(years)}.",
            "year",
            years.index,
        )
    years["entrained"] = years["salvage"] * expansion.ratio
    years["share"] = years["entrained"] / (years["density"] * settings.reach_km)
    warnings += expansion.warnings + _flags(years, settings)
    return Losses(years, expansion, settings, warnings)


def _flags(years: pd.DataFrame, settings: EntrainmentSettings) -> list[str]:
    flags = []
    if settings.size_class != "all":
        flags.append(
            f"Abundance covers only fish of {settings.size_class} mm, but salvage counts all "
            "sizes, so the share lost is overstated."
        )
    if (none := years["salvage"] == 0).any():
        flags.append(
            f"No fish were salvaged in {listed(years['year'][none])}. That is treated as fewer "
            "than half a fish expected."
        )
    if (over := years["share"] > 1).any():
        flags.append(
            f"In {listed(years['year'][over])} the expanded salvage exceeds the whole "
            "population, so the abundance or the expansion ratio is off."
        )
    return flags


ENTRAINMENT = Analysis(
    name="entrainment",
    title="Entrainment",
    version=1,
    settings=EntrainmentSettings,
    tables="salvage and expansion, with abundance or with captures and sites",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.entrainment.model",
    simulate=simulate_salvage,
    quantities={
        "mean_proportion": "The share lost in an average year",
        "mean_entrained": "Fish entrained, mean of the fitted years",
        "sigma": "Variation between years (logit scale)",
        "proportion": "Share of the population entrained",
        "entrained": "Fish entrained",
        "population": "Fish in the river",
    },
    headline=("mean_proportion", "sigma", "proportion"),
    method=Method(
        "Each year's salvage count was expanded to fish entrained and set against the river's "
        "population, in a hierarchical model that carries the errors of both.",
        r"""
$$\text{logit}\,p_y \sim \text{Normal}(\mu, \sigma)$$

$$\log (N_y / \text{km}) \sim \text{Normal}(m_y, s_y)$$

$$\log S_y \sim \text{Normal}\left(\log \frac{p_y N_y}{r}, s_r\right)$$

$p_y$ is the share entrained, $N_y$ the population, $S_y$ the salvage and $r$ the expansion ratio.
""",
        (
            "One expansion ratio holds in every year. On the Bow it was measured once, in 2003.",
            "Density at the survey sites holds over the whole length of river.",
            "Abundance and salvage cover the same sizes of fish.",
        ),
        "Korman 2024, Predicting Entrainment of Bow River Sportfish Populations, section 2.2",
    ),
)
