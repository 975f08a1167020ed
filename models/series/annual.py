"""Annual density with its error, as the trend and entrainment models take it."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import of_species, species_in
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.fish import says_per_km
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Given, Inputs, pick, pick_species
from thalweg.models.core.arrays import Floats, interval_frame
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Settings, SizeClass, Species, setting
from thalweg.models.series import places
from thalweg.models.survey.resolving import edges_for_class, surveyed
from thalweg.models.survey.settings import AbundanceSettings, season_setting

Z95, FEW_FISH, LOG_SD_OF_A_ZERO = 1.96, 5, 1.0
PER_KM, UNSTATED = "fish per km", "fish, in the table's own unit"
_COUNTED = {"spawners": "spawners", "fish_days": "fish-days", "peak_count": "fish at the peak"}


class UsesAbundance(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    season: str | None = season_setting()
    size_class: SizeClass | None = setting(None, "Size class", "Such as >250 or all", "filter")
    abundance_source: Literal["survey", "table"] | None = setting(
        None,
        "Abundance from",
        "The abundance fit of the survey, or an abundance table",
        "filter",
        words={"survey": "Survey fit", "table": "Abundance table"},
    )


def estimates_kind(tables: Tables) -> str:
    """Spawner counts stand in for annual estimates where there is nothing else."""
    return (
        "spawners"
        if "spawners" in tables and not {"abundance", "captures"} & set(tables)
        else "abundance"
    )


def estimates_table(tables: Tables) -> Table:
    table = tables.table(estimates_kind(tables))
    return table if table.kind == "abundance" else _spawners_as_estimates(table)


@lru_cache(maxsize=8)
def _spawners_as_estimates(table: Table) -> Table:
    """Its fullest column, in that column's own unit."""
    rows = table.frame
    name = rows[["spawners", "fish_days", "peak_count"]].count().idxmax()
    frame = rows.filter(["year", "stream"]).assign(density=rows[name], unit=_COUNTED[name])
    return replace(
        table, kind="abundance", frame=typed_frame(KINDS["abundance"], frame).set_axis(rows.index)
    )


def unit_of(table: Table, species: str | None = None) -> str:
    """It is per km only where the table says so."""
    units = [unit for unit in of_species(table.frame, species)["unit"].unique() if unit]
    if len(units) > 1:
        raise table.error(f"the estimates are in different units: {listed(units)}.", "unit")
    said = next(iter(units), "")
    if re.fullmatch(r"(?i)(fish|n|no|#)?\W*(/|per)\s*km", said) or (
        not said and says_per_km(table.headings.get("density", ""))
    ):
        return PER_KM
    return said or UNSTATED


def abundance_sources(tables: Tables, species: str | None) -> list[str]:
    """The sources that hold the species, the default first."""
    kinds = {"survey": "captures"} if "sites" in tables else {}
    return [
        source
        for source, kind in (kinds | {"table": estimates_kind(tables)}).items()
        if kind in tables
        if not species
        or kind == "spawners"
        or species in (species_in(tables.table(kind).frame) or [species])
    ]


def table_size_classes(table: Table, species: str | None) -> list[str]:
    """Totals before single classes."""
    present = of_species(table.frame, species)["size_class"].replace("", "all").unique()
    return sorted(present, key=lambda name: (name != "all", not name.startswith(">")))


def table_years(table: Table, species: str | None, size_class: str | None) -> list[int]:
    return [int(year) for year in _table_rows(table, species, size_class)["year"].unique()]


@lru_cache(maxsize=32)
def _table_rows(table: Table, species: str | None, size_class: str | None) -> pd.DataFrame:
    rows = of_species(table.frame, species).dropna(subset="density")
    return rows[rows["size_class"].replace("", "all") == size_class].sort_values("year")


@lru_cache(maxsize=32)
def _caught_in_a_year(captures: Table, species: str | None, over_mm: int) -> float:
    fish = of_species(captures.frame, species)
    return float(
        (fish["count"].fillna(1) * (fish["length_mm"] > over_mm))
        .groupby(fish["year"])
        .sum()
        .median()
    )


def usual_size(tables: Tables, survey: AbundanceSettings, preferred: str) -> str:
    """The preferred total, unless this river has next to no fish that large."""
    if preferred not in survey.labels or not preferred.startswith(">"):
        return preferred if preferred in survey.labels else survey.widest
    caught = _caught_in_a_year(tables.table("captures"), survey.species, int(preferred[1:]))
    return preferred if caught >= FEW_FISH else survey.widest


def resolve_abundance[S: UsesAbundance](
    given: Given, settings: S, preferred_size: str
) -> tuple[S, list[int]]:
    """The settings with their source, species and size class filled in, and the years covered."""
    fallback = (
        "survey" if "captures" in given.tables and "abundance" not in given.tables else "table"
    )
    source = (
        settings.abundance_source
        or [*abundance_sources(given.tables, settings.species), fallback][0]
    )
    if source == "survey":
        which = {"species": settings.species, "season": settings.season}
        survey = given.need("abundance", **which)
        if edges := edges_for_class(given.tables, survey, settings.size_class):
            survey = given.need("abundance", **which, size_edges=edges)
        species, sizes = survey.species, survey.labels
        usual = usual_size(given.tables, survey, preferred_size)
        if (size_class := settings.size_class or usual) not in sizes:
            cause = (
                f" Fish of {survey.floor_mm} mm and under have no estimate."
                if survey.floor_mm
                else ""
            )
            raise InputError(
                f'The survey has no size class "{size_class}", only {listed(sizes, 30)}.{cause}'
            )
        settings = settings.but(season=survey.season)
        years = sorted(map(int, surveyed(given.tables, survey)["year"].unique()))
    else:
        given.use(estimates_kind(given.tables))
        table = estimates_table(given.tables)
        species = pick_species(table, settings.species)
        sizes = table_size_classes(table, species)
        wanted = settings.size_class or (preferred_size if preferred_size in sizes else None)
        size_class = pick(table, "size_class", wanted, sizes)
        years = table_years(table, species, size_class)
    return settings.but(species=species, size_class=size_class, abundance_source=source), years


@dataclass(frozen=True)
class Annual:
    # By year: density, lower, upper, log_mean, log_sd and none_found. Where a year is a Poisson count,
    # `count` holds it, and `exposure` is the count to expect at a density of 1. A series of several
    # places also has what was `found`, and at how many `places` out of `of_places`.
    years: pd.DataFrame
    # Of the errors of the logs.
    covariance: Floats
    warnings: list[str]

    def only(self, which: np.ndarray) -> "Annual":
        return Annual(self.years[which], self.covariance[np.ix_(which, which)], self.warnings)

    def between(self, first: int | None, last: int | None) -> "Annual":
        return self.only(self.years["year"].between(first or 0, last or 9999).to_numpy())

    def divided_by(self, factor: Floats | float) -> "Annual":
        """Return the series in another unit, or with a known effect taken out of each year."""
        values = {name: self.years[name] / factor for name in ("density", "lower", "upper")}
        logs, exposure = self.years["log_mean"] - np.log(factor), self.years["exposure"] * factor
        return replace(self, years=self.years.assign(**values, log_mean=logs, exposure=exposure))


def survey_series(
    fit: Fit, size_class: str | None, site: str = "", reach: str = ""
) -> tuple[pd.DataFrame, Floats]:
    """The visits behind the series that best compares years, and its draws by year."""
    visits, where = fit.table("sites"), {"size_class": size_class}
    if site:
        visits = visits[visits["site"] == site]
        return visits, fit.draws("site_density", visit=list(visits.index), **where)
    if reach:
        visits, where = visits[visits["reach"] == reach], where | {"reach": reach}
        if not fit.has("reach_density"):
            raise InputError("With sites that change, a reach's series needs method=pooled.")
    quantity = (
        "reach_density" if reach else "river_density" if fit.has("river_density") else "density"
    )
    return visits, fit.draws(quantity, year=list(visits["year"].unique()), **where)


def annual_density(
    inputs: Inputs, settings: UsesAbundance, site: str = "", reach: str = ""
) -> Annual:
    if settings.abundance_source == "table":
        table = estimates_table(inputs.tables)
        return from_table(table, settings.species, settings.size_class)
    survey = inputs.fits["abundance"]
    return from_survey(survey, *survey_series(survey, settings.size_class, site, reach))


def from_survey(survey: Fit, visits: pd.DataFrame, draws: Floats) -> Annual:
    """The series of a survey's fit, from its visits and its draws of density by year."""
    # No fish at all has no logarithm, so it counts as half a fish in the length surveyed.
    logs = np.log(np.maximum(draws, 0.5 / visits.groupby("year")["km"].sum().to_numpy()))
    annual = interval_frame(draws, year=visits["year"].unique())
    annual = annual.rename(columns={"median": "density"})
    warnings = []
    if len(none := annual.loc[annual["density"] == 0, "year"]):
        warnings.append(
            f"There were no fish of these sizes in {len(none)} of {len(annual)} years. Each counts as half "
            "a fish in the length surveyed, so those years say little. A wider size class may do better."
        )
    nothing_caught = visits.groupby("year")["caught"].sum().to_numpy() == 0
    annual = annual.assign(
        count=np.nan, exposure=np.nan, none_found=nothing_caught | (annual["density"] == 0)
    )
    annual["density"] = annual["density"].where(
        annual["density"] > 0, np.exp(np.median(logs, axis=0))
    )
    annual = annual.assign(log_mean=logs.mean(axis=0), log_sd=logs.std(axis=0))
    # Years share their errors in capture probability and in unfished sites. The report ignores that.
    pooled = survey.settings["method"] == "pooled"
    covariance = np.cov(logs.T, ddof=0) if pooled else np.diag(logs.var(axis=0))
    return Annual(annual, np.atleast_2d(covariance), warnings)


def stated_errors(rows: pd.DataFrame) -> pd.Series:
    """Each estimate's log SD, from its limits, sd or cv. It is missing for a zero, or where none is given."""
    density = rows["density"].where(rows["density"] > 0)
    cv = rows["cv"].fillna(rows["sd"] / density)
    # A lower limit of zero has no logarithm, so the upper one alone gives the error.
    both = np.log(rows["upper"] / rows["lower"].where(rows["lower"] > 0)) / (2 * Z95)
    log_sd = both.fillna(np.sqrt(np.log1p(cv**2))).fillna(np.log(rows["upper"] / density) / Z95)
    return log_sd.where(density.notna())


def estimates_by_place(table: Table, species: str | None, size_class: str | None) -> pd.DataFrame:
    """Return the table's rows as `from_values` gives them. One without an error has the typical one."""
    rows = _table_rows(table, species, size_class)
    log_sd = stated_errors(rows)
    values = from_values(rows["year"], rows["density"], log_sd.fillna(log_sd.median()).fillna(0.0))
    limits = {name: rows[name].fillna(values[name]) for name in ("lower", "upper")}
    return values.assign(**limits, stream=rows["stream"], site=rows["site"], effort=1.0)


def from_table(table: Table, species: str | None, size_class: str | None) -> Annual:
    rows, every = _table_rows(table, species, size_class), of_species(table.frame, species)
    of_size = every[every["size_class"].replace("", "all") == size_class]
    warnings, log_sd = without_value(of_size["year"], rows["year"]), stated_errors(rows)
    annual = as_one_series(estimates_by_place(table, species, size_class))
    unknown = int((log_sd.isna() & (rows["density"] > 0)).sum())
    if unknown and len(annual.years) == len(rows):
        taken = "as uncertain as the typical year" if log_sd.median() > 0 else "exact"
        warnings.append(f"{unknown} annual estimates have no limits, sd or cv: taken as {taken}.")
    return replace(annual, warnings=warnings + annual.warnings)


def with_places(rows: pd.DataFrame) -> pd.DataFrame:
    """Number each row's `place`, which is known by its stream and its site."""
    return rows.assign(place=rows.groupby(["stream", "site"]).ngroup())


def as_one_series(rows: pd.DataFrame, added_up: bool = False) -> Annual:
    """Join places into their mean, or their total. A place that was missed has its usual share.

    `rows` are as `from_values` or `from_counts` gives them, with `stream`, `site` and `effort`.
    """
    rows = with_places(rows).sort_values("year", kind="stable")
    if rows["place"].nunique() < 2 and not rows["year"].duplicated().any():
        return Annual(
            rows.drop(columns=["stream", "site", "place", "effort"]),
            np.diag(rows["log_sd"] ** 2),
            [],
        )
    found, year = places.split(rows), pd.factorize(rows["year"])[0]
    usual = pd.Series(np.exp(found.place_effect)).groupby(rows["place"].to_numpy()).first()
    share = (usual / usual.sum())[rows["place"]].to_numpy()
    exposure = share * rows["effort"].to_numpy(float) * (1 if added_up else len(usual))
    amount = (rows["density"] * rows["effort"]).to_numpy(float)
    total, covered = np.bincount(year, amount), np.bincount(year, exposure)
    if rows["count"].notna().all() and np.allclose(rows["exposure"], rows["effort"]):
        years = from_counts(pd.Series(found.years), pd.Series(total.round()), pd.Series(covered))
    else:
        error = np.sqrt(np.bincount(year, (amount * rows["log_sd"]) ** 2)) / total.clip(1e-300)
        years = from_values(pd.Series(found.years), pd.Series(total / covered), pd.Series(error))
    # What the missed places held is known only as well as the year's effect is.
    once = ~rows.duplicated(["place", "year"]).to_numpy()
    missed = np.sqrt((1 - np.bincount(year, share * once)).clip(0))
    covariance = found.covariance * np.outer(missed, missed)
    spread = np.exp(Z95 * (np.sqrt(years["log_sd"] ** 2 + np.diag(covariance)) - years["log_sd"]))
    years = years.assign(
        lower=years["lower"] / spread,
        upper=years["upper"] * spread,
        places=np.bincount(year, once).astype(int),
        of_places=len(usual),
        found=total,
    )
    return Annual(
        years, covariance + np.diag(years["log_sd"] ** 2), places.warnings_of_places(rows)
    )


def from_counts(year: pd.Series, count: pd.Series, exposure: pd.Series) -> pd.DataFrame:
    """Return Poisson counts as `Annual` has its years, with their exact limits."""
    count, exposure = count.astype(float), exposure.astype(float)
    return pd.DataFrame(
        {
            "year": year.astype(int),
            "density": count / exposure,
            "lower": gammaincinv(count.clip(1), 0.025).where(count > 0, 0) / exposure,
            "upper": gammaincinv(count + 1, 0.975) / exposure,
            "log_mean": np.log(count.clip(0.5) / exposure),
            "log_sd": count.clip(1) ** -0.5,
            "count": count,
            "exposure": exposure,
            "none_found": count == 0,
        }
    )


def without_value(listed_years: pd.Series, known_years: pd.Series) -> list[str]:
    """A warning that names the years that have a row and no value."""
    if blank := sorted(set(listed_years) - set(known_years)):
        return [f"There is no value for {listed(blank, 40)}: left out, as not surveyed."]
    return []


def from_values(year: pd.Series, density: pd.Series, log_sd: pd.Series) -> pd.DataFrame:
    """A zero is a count of none. Where only a logarithm will do, it is half a fish, give or take a lot."""
    zero = density == 0
    # Whole numbers with a zero among them, and no stated error, are counts.
    all_counted = zero.any() and not log_sd.any() and (density % 1 == 0).all()
    counted, one_fish = zero | all_counted, 1.0 if all_counted else _one_fish(density, log_sd)
    spread = np.exp(Z95 * log_sd)
    return pd.DataFrame(
        {
            "year": year.astype(int),
            "density": density,
            "lower": density / spread,
            "upper": density * spread,
            "log_mean": np.log(density.mask(zero, one_fish / 2)),
            "log_sd": log_sd.mask(zero, LOG_SD_OF_A_ZERO),
            "count": density.where(counted),
            "exposure": pd.Series(1 / one_fish, density.index).where(counted),
            "none_found": zero,
        }
    )


def _one_fish(density: pd.Series, log_sd: pd.Series) -> float:
    """About how much one fish adds to an estimate, which says how little a zero can hide.

    A catch of n fish has a CV of at least 1 / sqrt(n), so the estimates' errors, or else their
    scatter, show how many fish they rest on at least.
    """
    if (some := density[density > 0]).empty:
        return 1.0
    error = log_sd[density > 0].median() or np.log(some).std(ddof=0)
    return float(min(some.min(), some.median() * max(error, 0.1) ** 2))


def too_few_years(inputs: Inputs, annual: pd.DataFrame, message: str) -> InputError:
    if "abundance" not in inputs.tables:
        return InputError(message[0].upper() + message[1:])
    return inputs.tables.table("abundance").error(message, "year", annual.index)
