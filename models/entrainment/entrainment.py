"""The share of a river's fish that a canal takes, from salvage counts and abundance."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from thalweg.data.examples.example import BOW_KM, PUBLISHED
from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.problems import InputError, listed, years_in_words
from thalweg.data.tables.tables import Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.cautions import Caution
from thalweg.models.core.facts import RIVER_LENGTH
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Integers, sampler_setting, setting
from thalweg.models.entrainment.covariates import covariate_kinds, covariates_for
from thalweg.models.entrainment.salvage import Expansion, expansion_for, salvage_by_year
from thalweg.models.entrainment.same_sizes import (
    EVERY_SIZE,
    can_scale,
    length_limits,
    salvage_of_class,
    widest_class,
)
from thalweg.models.series.annual import (
    PER_KM,
    UNSTATED,
    UsesAbundance,
    annual_density,
    estimates_table,
    resolve_abundance,
    table_size_classes,
    unit_of,
)

MIN_YEARS, MIN_YEARS_WITH_COVARIATE = 3, 5
NONE, ALL = "none", "all"
# A salvage of zero has no logarithm, so it counts as anything under half a fish.
CENSORED_BELOW = 0.5


class EntrainmentSettings(UsesAbundance):
    canal: str | None = setting(None, "Canal", "As the salvage table names it", "filter")
    covariate: str = setting(NONE, "Covariate", "none, all, or a name such as CQ_4-10", "filter")
    first_year: int | None = setting(None, "From", "First year of the salvage", "filter")
    last_year: int | None = setting(None, "To", "Last year of the salvage", "filter")
    exclude_years: Integers = setting((), "Years left out", "Such as 2012", "filter")
    reach_km: float | None = setting(
        None, RIVER_LENGTH.label, "Over which the population lives", gt=0
    )
    expansion_scale: float = setting(
        1.0, "Expansion ratio, times", "To see how much hangs on it", gt=0
    )
    expansion_error: Literal["independent", "shared"] = setting(
        "independent", "Error of the expansion ratio", "Shared adds one that does not average out"
    )
    effect_prior_sd: float = setting(
        1.5, "Covariate effect: prior SD", "Logit scale, per SD", "priors", gt=0
    )
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 1100)
    tune: int = sampler_setting("tune", 250)
    target_accept: float = sampler_setting("target_accept", 0.9)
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
    # Indexed by the same years; no columns without a covariate.
    covariates: pd.DataFrame
    settings: EntrainmentSettings
    warnings: list[str]

    @property
    def models(self) -> list[str]:
        if self.settings.covariate in (NONE, ALL):
            return [NONE, *self.covariates]
        return list(self.covariates)

    @property
    def shared_sd(self) -> float:
        if self.expansion.pooled:
            return self.expansion.pooled.shared_sd
        return self.expansion.log_sd if self.settings.expansion_error == "shared" else 0.0

    @property
    def ratios(self) -> tuple[Floats, Floats]:
        """Return each year's expansion ratio, and the SD of its log."""
        return self.expansion.in_years(self.years["year"])

    def standardised(self, covariate: str) -> Floats:
        if covariate == NONE:
            return np.zeros(len(self.years))
        values = self.covariates[covariate]
        return np.asarray((values - values.mean()) / values.std())

    def observed(self) -> tuple[Floats, Floats]:
        """Return the log of each year's point estimate of the share lost, and the SD of its error.

        Abundance and the expansion ratio both have lognormal errors, so the two combine into one.
        """
        ratio, log_sd = self.ratios
        entrained = np.maximum(self.years["salvage"], CENSORED_BELOW) * ratio
        log_share = np.log(entrained / self.settings.reach_km) - self.years["log_mean"]
        return log_share.to_numpy(), np.hypot(self.years["log_sd"].to_numpy(), log_sd)


def _resolve_sizes(given: Given, settings: EntrainmentSettings) -> EntrainmentSettings:
    """Fill in the abundance and its size class. "all" stands for as many sizes as are estimated."""
    widest = resolve_abundance(given, settings.but(size_class=None), EVERY_SIZE)[0]
    if widest.abundance_source == "table":
        present = table_size_classes(estimates_table(given.tables), widest.species)
        widest = widest.but(size_class=widest_class(present))
    if settings.size_class in (None, EVERY_SIZE):
        settings = widest
    else:
        settings = resolve_abundance(given, settings, EVERY_SIZE)[0]
    if (size_class := settings.size_class or EVERY_SIZE) == EVERY_SIZE:
        return settings
    if length_limits(size_class) and can_scale(
        given.tables, settings.species, settings.canal or "", settings.abundance_source
    ):
        given.use("salvage_lengths")
    elif size_class != widest.size_class:
        raise InputError(
            f'Salvage counts all sizes, and nothing says how many of them were "{size_class}". '
            "That takes a size class in mm, and the canal's salvage_lengths. Without those, set "
            "size_class=all."
        )
    return settings


def _years_of_tags(tables: Tables, canal: str) -> list[int]:
    """List the years with reads at this canal. Reads that name none are of a river's only canal."""
    if "detections" not in tables:
        return []
    reads, is_alone = (
        tables.table("detections").frame,
        tables.table("salvage").frame["canal"].nunique() == 1,
    )
    here = reads["canal"].str.casefold().isin([canal.casefold(), *([""] if is_alone else [])])
    return sorted(map(int, reads["time"][here].str[:4].unique()))


def _ratios_from_tags(
    inputs: Inputs, years: pd.DataFrame, reach_km: float
) -> tuple[pd.DataFrame | None, list[str]]:
    """Turn each tag study's share into a measured ratio, by that year's salvage and abundance."""
    rows, warnings = [], []
    for study in (fit for fit in inputs.fits.values() if fit.analysis == "antennas"):
        year = study.settings["year"]
        own = years[(years["year"] == year) & (years["salvage"] > 0)]
        if own.empty or study.table("study")["is_only_a_bound"].item():
            why = (
                "that year lacks a salvage or an abundance"
                if own.empty
                else "it gives only a lower bound"
            )
            warnings.append(f"The tag study of {year} is left out, since {why}.")
            continue
        share, (row,) = np.log(study.draws("proportion")), own.itertuples()
        log_ratio = share.mean() + row.log_mean + np.log(reach_km / row.salvage)
        rows.append(
            {"year": year, "log_ratio": log_ratio, "log_sd": np.hypot(share.std(), row.log_sd)}
        )
    return pd.DataFrame(rows) if rows else None, warnings


def resolve(given: Given, settings: EntrainmentSettings) -> EntrainmentSettings:
    table = given.use("salvage", "expansion")
    species = pick_species(table, settings.species)
    canals = sorted(of_species(table.frame, species)["canal"].unique())
    canal, covariate = pick(table, "canal", settings.canal, canals), settings.covariate
    if covariate.lower() in (NONE, "null"):
        covariate = NONE
    else:
        names = [ALL, *covariates_for(given.tables, canal).values]
        covariate = pick(given.use(*covariate_kinds(given.tables)), "", covariate, names)
    settings = _resolve_sizes(
        given, settings.but(species=species, canal=canal, covariate=covariate)
    )
    for year in _years_of_tags(given.tables, canal):
        study = {"species": species, "canal": canal, "year": year}
        if given.can("antennas", **study):
            given.need_another(f"tags of {year}", "antennas", **study)
    if settings.abundance_source == "table":
        unit = unit_of(estimates := given.tables.table("abundance"), species)
        if unit == "fish":
            # Totals are the population already.
            return settings.but(reach_km=1.0)
        if unit not in (PER_KM, UNSTATED):
            raise estimates.error(
                f"a share lost needs fish or fish per km, and these are {unit}.", "unit"
            )
    if settings.reach_km is None and table.source != PUBLISHED["salvage"]:
        given.assume(RIVER_LENGTH)
    return settings.but(reach_km=settings.reach_km or BOW_KM)


def _covariates(
    inputs: Inputs, settings: EntrainmentSettings, years: pd.Series
) -> tuple[pd.DataFrame, list[str]]:
    """Return the covariates by year, and warnings.

    Only years in which every wanted covariate is known are kept, so that their models can be
    compared.
    """
    if settings.covariate == NONE:
        return pd.DataFrame(index=years), []
    found = covariates_for(inputs.tables, settings.canal or "")
    wanted = found.values if settings.covariate == ALL else found.values[[settings.covariate]]
    values, warnings = wanted.reindex(years).dropna(), []
    if gaps := [year for year in years if year in found.incomplete]:
        warnings.append(
            f"Left out for over 10% of the season's flows missing: {years_in_words(gaps)}."
        )
    if absent := [year for year in years if year not in (*values.index, *gaps)]:
        warnings.append(f"Left out for lack of covariates: {years_in_words(absent)}.")
    if len(values) >= MIN_YEARS_WITH_COVARIATE and (
        flat := list(values.columns[values.std() < 1e-9])
    ):
        if len(flat) == values.shape[1]:
            raise InputError(
                f"{listed(flat)} is the same in every year, so it can explain nothing."
            )
        values = values.drop(columns=flat)
        warnings.append(f"Left out for being the same in every year: {listed(flat)}.")
    return values, warnings


def density_or_half_a_fish(years: pd.DataFrame) -> pd.Series:
    """Return each year's estimate, with what the model takes for it where no fish were found."""
    return years["density"].where(years["density"] > 0, np.exp(years["log_mean"]))


def _unmatched(
    inputs: Inputs, settings: EntrainmentSettings, salvaged: pd.Series, estimated: pd.Series
) -> list[str]:
    """Name the years that lack a salvage count, and those that lack an abundance estimate."""
    rows = of_species(inputs.tables["salvage"], settings.species)
    recorded = rows["year"][rows["canal"].str.casefold() == (settings.canal or "").casefold()]
    return [
        *years_left_out([*recorded, *estimated], salvaged, "there is no salvage count"),
        *years_left_out(salvaged, estimated, "there is no abundance estimate"),
    ]


def _salvage(inputs: Inputs, settings: EntrainmentSettings) -> tuple[pd.DataFrame, list[str]]:
    """Return the salvage by year, of the abundance's sizes if its lengths are known, and warnings."""
    canal, size_class = settings.canal or "", settings.size_class or EVERY_SIZE
    if "salvage_lengths" in inputs.tables:
        return salvage_of_class(inputs.tables, settings.species, canal, size_class)
    warnings: list[str] = []
    if size_class != EVERY_SIZE:
        words = (
            f"Abundance covers only fish of {size_class} mm, but salvage counts all sizes, so the "
            "share lost is overstated. The lengths of the salvaged fish would correct that."
        )
        warnings.append(Caution(words, "weighty"))
    return salvage_by_year(inputs.tables, settings.species, canal), warnings


def prepare(inputs: Inputs, settings: EntrainmentSettings) -> Losses:
    canal = settings.canal or ""
    annual = annual_density(inputs, settings)
    salvage, about_sizes = _salvage(inputs, settings)
    years = salvage.join(annual.years.set_index("year"), on="year", how="inner")
    from_tags, of_tags = _ratios_from_tags(inputs, years, settings.reach_km or BOW_KM)
    expansion = expansion_for(inputs.tables, settings.species, canal, from_tags)
    expansion = replace(expansion, ratio=expansion.ratio * settings.expansion_scale)
    gaps = of_tags + _unmatched(inputs, settings, salvage["year"], annual.years["year"])
    wanted = years["year"].between(settings.first_year or 0, settings.last_year or 9999)
    wanted &= ~years["year"].isin(settings.exclude_years)
    gaps += years_left_out(years["year"], years["year"][wanted], "the filters exclude them")
    years = years[wanted]
    empty = years["none_found"] & (years["salvage"] == 0)
    why = "no fish were found in the river or the canal, and so there is no share to lose"
    gaps += years_left_out(years["year"], years["year"][~empty], why)
    years = years[~empty]
    covariates, lacking = _covariates(inputs, settings, years["year"])
    gaps += lacking
    years = years[years["year"].isin(covariates.index)]
    plain = settings.covariate == NONE
    if len(years) < (MIN_YEARS if plain else MIN_YEARS_WITH_COVARIATE):
        needs = (
            "three years with both salvage and abundance"
            if plain
            else "five years with salvage, abundance and covariates"
        )
        has = f"{in_a_sentence(settings.species)} at {canal} has {len(years)}"
        message = " ".join([f"entrainment needs at least {needs}, and {has}.", *gaps])
        raise inputs.tables.table("salvage").error(message, "year", years.index)
    years["entrained"] = years["salvage"] * expansion.in_years(years["year"])[0]
    years["share"] = years["entrained"] / (density_or_half_a_fish(years) * settings.reach_km)
    warnings = annual.warnings + gaps + expansion.warnings + about_sizes + _warnings(years)
    return Losses(years, expansion, covariates, settings, warnings)


def _warnings(years: pd.DataFrame) -> list[str]:
    warnings = []
    if (none := years["salvage"] == 0).any():
        warnings.append(
            f"No fish were salvaged in {listed(years['year'][none])}. That is treated as fewer "
            "than half a fish expected."
        )
    if (unseen := years["none_found"]).any():
        warnings.append(
            f"In {years_in_words(years['year'][unseen])} fish were salvaged though the survey found "
            "none. The river is taken to have held very few, so the share lost then is high and "
            "all but unknown."
        )
    if (over := years["share"] > 1).any():
        warnings.append(
            f"In {listed(years['year'][over])} the expanded salvage exceeds the whole "
            "population, so the abundance or the expansion ratio is off."
        )
    return warnings


ENTRAINMENT = Analysis(
    name="entrainment",
    title="Entrainment",
    version=5,
    settings=EntrainmentSettings,
    tables="salvage and expansion, with abundance or with captures and sites",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.entrainment.entrainment_model",
    quantities={
        "mean_proportion": "The share lost in an average year",
        "mean_entrained": "Fish entrained, mean of the fitted years",
        "sigma": "Variation between years (logit scale)",
        "effect": "Effect of the covariate (logit, per SD)",
        "proportion": "Share of the population entrained",
        "entrained": "Fish entrained",
        "population": "Fish in the river",
        "expansion_ratio": "The usual ratio, where it was measured more than once",
        "ratio_variation": "How much that ratio varies between years (log scale)",
    },
    headline=("mean_proportion", "effect", "sigma"),
    method=Method(
        "Each year's salvage count was expanded to fish entrained and set against the river's "
        "population, in a hierarchical model that carries the errors of both.",
        r"""
$$\text{logit}\,p_y \sim \text{Normal}(\mu + \beta x_y, \sigma)$$

$$\log (N_y / \text{km}) \sim \text{Normal}(m_y, s_y)$$

$$\log S_y \sim \text{Normal}\left(\log \frac{p_y N_y}{r}, s_r\right)$$

$p_y$ is the share entrained, $x_y$ a standardised covariate,
$N_y$ the population, $S_y$ the salvage and $r$ the expansion ratio.
""",
        (
            "The measured expansion ratios are typical of all years. The Bow's was measured once, in 2003.",
            "Density at the survey sites holds over the whole length of river.",
            "Abundance and salvage cover the same sizes of fish, or the salvage's lengths match them.",
        ),
        "Korman 2024, Predicting Entrainment of Bow River Sportfish Populations, section 2.2",
    ),
)
