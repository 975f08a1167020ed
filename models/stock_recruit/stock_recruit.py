"""Recruits against spawners."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from thalweg.data.examples.example import PUBLISHED
from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, listed, years_in_words
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick
from thalweg.models.core.facts import RESIDENCE
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Integers, Settings, Species, sampler_setting, setting
from thalweg.models.stock_recruit.broods import (
    adults_by_year,
    from_ages,
    needs_residence,
    paired,
    spawner_series,
)

MIN_YEARS = 3
NONE = "none"
SNORKEL_TABLES = ("spawners", "snorkel_counts", "banks")
SOURCES = {"table": "Stock-recruit table", "ages": "Abundance by age", "snorkel": "Snorkel totals"}


class StockRecruitSettings(Settings):
    stock: str | None = setting(None, "Stock", "Where the table holds several", "filter")
    curve: Literal["beverton-holt", "ricker"] = setting(
        "beverton-holt", "Curve", "Beverton-Holt levels off; Ricker falls again", "filter"
    )
    exclude_years: Integers | None = setting(
        None, "Brood years left out", "By default those that the table marks", "filter"
    )
    first_year: int | None = setting(None, "From", "First brood year", "filter")
    last_year: int | None = setting(None, "To", "Last brood year", "filter")
    covariate: str = setting(NONE, "Covariate", "A numeric column of the table", "filter")
    source: Literal["table", "ages", "snorkel"] | None = setting(
        None, "Data", "The table, or this workspace's own fits", "filter"
    )
    species: Species | None = setting(None, "Species", "For this workspace's own fits", "filter")
    lag: int = setting(
        1, "Lag (years)", "From spawning to the recruits' survey", "filter", ge=0, le=20
    )
    covariate_on: Literal["density", "productivity"] = setting(
        "density", "The covariate acts on", "Density dependence, as in Columbia, or productivity"
    )
    recruit_error: bool = setting(
        False, "Recruits' own error", "From recruits_sd; a doubtful year counts for less"
    )
    autocorrelated: bool = setting(
        False, "Autocorrelated errors", "Good and poor brood years come in runs"
    )
    recruit_survival: float | None = setting(
        None, "Survival to spawning", "Gives replacement and maximum yield", gt=0, le=1
    )
    residence_days: float | None = setting(
        None, RESIDENCE.label, "Turns fish-days into spawners", gt=0
    )
    spawner_age: int = setting(3, "Youngest spawners", "For abundance by age", ge=0)
    recruit_age: int = setting(1, "Age of recruits", "For abundance by age", ge=0)
    priors: Literal["scaled", "gerrard", "columbia"] = setting(
        "scaled",
        "Priors",
        "Scaled to the data, or a report's. Gerrard's builds on the next six",
        "priors",
    )
    eggs: float = setting(8000.0, "Eggs per female", "Gerrard priors", "priors", gt=0)
    female_share: float = setting(0.5, "Share of females", "Gerrard priors", "priors", gt=0, le=1)
    egg_survival: float = setting(0.5, "Survival of eggs", "Gerrard priors", "priors", gt=0, le=1)
    fry_survival: float = setting(0.5, "Survival to autumn", "Gerrard priors", "priors", gt=0, le=1)
    winter_survival: float = setting(
        0.5, "Survival over winter", "Gerrard priors", "priors", gt=0, le=1
    )
    productivity_sd: float = setting(
        250.0, "Recruits per spawner: prior SD", "Around the product of those five", "priors", gt=0
    )
    draws: int = sampler_setting("draws", 2500)
    target_accept: float = sampler_setting("target_accept", 0.95)

    @property
    def productivity(self) -> float:
        return (
            self.eggs
            * self.female_share
            * self.egg_survival
            * self.fry_survival
            * self.winter_survival
        )


@dataclass(frozen=True)
class Broods:
    # Every brood year with both numbers; `used` marks those in the fit.
    broods: pd.DataFrame
    settings: StockRecruitSettings
    warnings: list[str]
    # year and spawners, the latest years too, whose recruits are not known yet
    spawners: pd.DataFrame

    @property
    def years_apart(self) -> np.ndarray:
        years = self.used["brood_year"].to_numpy(int)
        return np.asarray(np.abs(years[:, None] - years))

    @property
    def used(self) -> pd.DataFrame:
        return self.broods[self.broods["used"]]

    @property
    def failed(self) -> np.ndarray:
        """For each brood in the fit, whether it left no recruits."""
        return np.asarray(self.used["recruits"] == 0)

    @property
    def log_recruits(self) -> np.ndarray:
        """The log of each fitted brood's recruits, or of their upper limit if there were none.

        That limit is half of the poorest other brood, in recruits and in recruits per spawner.
        """
        spawners, recruits = self.used[["spawners", "recruits"]].to_numpy(float).T
        others = ~self.failed
        poorest = np.minimum(recruits[others].min(), spawners * (recruits / spawners)[others].min())
        return np.asarray(np.log(np.where(others, recruits, poorest / 2)))


def stock_rows(table: Table, stock: str | None) -> pd.DataFrame:
    frame = table.frame
    return frame[frame["stock"] == stock] if (frame["stock"] != "").any() else frame


def covariate_names(table: Table) -> list[str]:
    return [name for name in table.frame if name not in KINDS[table.kind].names]


def recruit_sources(tables: Tables) -> list[str]:
    """List the sources of spawners and recruits that the tables allow, with the default first."""
    aged = "captures" in tables and tables.table("captures").frame[
        ["age", "scale_age", "otolith_age"]
    ].notna().any(axis=None)
    allowed = {
        "table": "stock_recruit" in tables,
        "snorkel": all(kind in tables for kind in SNORKEL_TABLES),
        "ages": aged and "sites" in tables,
    }
    return [source for source, there in allowed.items() if there]


def resolve(given: Given, settings: StockRecruitSettings) -> StockRecruitSettings:
    source = settings.source or [*recruit_sources(given.tables), "table"][0]
    if source != "table" and settings.covariate != NONE:
        raise InputError("A covariate needs the stock_recruit table.")
    if source != "table":
        if source == "snorkel":
            if needs_residence(given.use(*SNORKEL_TABLES)) and not settings.residence_days:
                given.assume(RESIDENCE)
        else:
            given.tables.require("captures", "sites")
        earlier = "snorkel" if source == "snorkel" else "age-composition"
        species = given.need(earlier, species=settings.species).species
        return settings.but(
            source=source, species=species, stock="", exclude_years=settings.exclude_years or ()
        )
    table = given.use("stock_recruit")
    stock = pick(table, "stock", settings.stock, table.frame["stock"].unique())
    rows, left_out = stock_rows(table, stock), settings.exclude_years
    if left_out is None:
        left_out = tuple(sorted(map(int, rows.loc[rows["exclude"].fillna(False), "brood_year"])))
    if unknown := sorted(set(left_out) - set(rows["brood_year"])):
        raise table.error(f"there is no {listed(unknown)} to leave out.", "brood_year")
    covariate = pick(table, "", settings.covariate, [NONE, *covariate_names(table)])
    return settings.but(source=source, stock=stock, exclude_years=left_out, covariate=covariate)


def _rows(inputs: Inputs, settings: StockRecruitSettings) -> pd.DataFrame:
    if settings.source == "snorkel":
        spawners = spawner_series(inputs.tables["spawners"], settings.residence_days)
        spawners = spawners.set_index("year")["spawners"]
        return paired(spawners, inputs.fits["snorkel"].rows("abundance", river="all"), settings.lag)
    if settings.source == "ages":
        return from_ages(
            inputs.fits["age-composition"], settings.spawner_age, settings.recruit_age, settings.lag
        )
    return stock_rows(inputs.tables.table("stock_recruit"), settings.stock).sort_values(
        "brood_year"
    )


def _failure_warning(used: pd.DataFrame, failed: pd.Series) -> str:
    """Say how broods without recruits are fitted, or refuse if too few others are left."""
    none = f"There were no recruits from {years_in_words(failed)}."
    if len(used) - len(failed) < MIN_YEARS:
        raise InputError(f"{none} A curve needs at least three brood years that had some.")
    return (
        f"{none} Each such brood stays in the fit, as anything under half of the poorest other "
        "brood, in recruits and in recruits per spawner. The curve cannot foretell a total "
        "failure, so bad years are likelier than it says."
    )


def prepare(inputs: Inputs, settings: StockRecruitSettings) -> Broods:
    rows, warnings = _rows(inputs, settings), []
    gerrards = [table.source for table in inputs.tables.all()] == [PUBLISHED["stock_recruit"]]
    if settings.priors != "scaled" and not (gerrards and settings.priors == "gerrard"):
        warnings.append(
            f"The {settings.priors.capitalize()} priors were made for that report's stock, and may "
            "not suit this one. The scaled priors follow the data."
        )
    broods = rows[["brood_year", "spawners", "recruits", "recruits_sd"]]
    broods["covariate"] = 0.0 if settings.covariate == NONE else rows[settings.covariate]
    complete = broods.drop(columns="recruits_sd").notna().all(axis=1)
    if not complete.all():
        warnings.append(
            "Brood years that lack a value are left out: "
            f"{years_in_words(broods.loc[~complete, 'brood_year'])}."
        )
    broods = broods[complete]
    years = broods["brood_year"]
    wanted = ~years.isin(settings.exclude_years).astype(bool)
    wanted &= years.between(settings.first_year or 0, settings.last_year or 9999).astype(bool)
    broods["used"] = used = wanted & (broods["spawners"] > 0)
    warnings += years_left_out(years, years[wanted], "the table or the settings exclude them")
    warnings += years_left_out(
        years[wanted], years[used], "a year with no spawners tells nothing about the curve"
    )
    if used.sum() < MIN_YEARS:
        message = f"a curve needs at least three brood years, and there are {used.sum()}."
        if settings.source != "table":
            raise InputError(f"With a lag of {settings.lag}, {message}")
        raise inputs.tables.table("stock_recruit").error(message, "brood_year", broods.index[used])
    if (failed := used & (broods["recruits"] == 0)).any():
        warnings.append(_failure_warning(broods[used], years[failed]))
    if broods.loc[used, "spawners"].nunique() == 1:
        raise InputError(
            "Every brood year has the same number of spawners, so no curve can be fitted to them."
        )
    spread = broods["covariate"][used].std()
    if settings.covariate != NONE and not spread > 0:
        raise InputError(
            f"{settings.covariate} is the same in every year, so it can explain nothing."
        )
    broods["standardised"] = (broods["covariate"] - broods["covariate"][used].mean()) / (
        spread or 1
    )
    log_sd = np.sqrt(
        np.log1p((broods["recruits_sd"] / broods["recruits"].mask(lambda n: n == 0)) ** 2)
    )
    if settings.recruit_error and log_sd.isna().all():
        raise InputError("The recruits' own error needs a recruits_sd column.")
    broods["log_sd"] = log_sd.fillna(log_sd.median()) if settings.recruit_error else 0.0
    spawners = rows[["brood_year", "spawners"]].dropna().rename(columns={"brood_year": "year"})
    if settings.source == "ages":
        adults = adults_by_year(inputs.fits["age-composition"], settings.spawner_age)
        spawners = adults.dropna().rename("spawners").reset_index()
    return Broods(broods, settings, warnings, spawners)


STOCK_RECRUIT = Analysis(
    name="stock-recruit",
    title="Stock-recruitment",
    version=5,
    settings=StockRecruitSettings,
    tables="stock_recruit, or aged captures and sites",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.stock_recruit.stock_recruit_model",
    quantities={
        "a": "Recruits per spawner at low density (a)",
        "b": "Density dependence (b)",
        "sigma": "Variation between years (log scale)",
        "capacity": "Carrying capacity (recruits)",
        "spawners_50": "Spawners for 50% of capacity",
        "spawners_80": "Spawners for 80% of capacity",
        "replacement": "Spawners at which the stock just replaces itself",
        "spawners_msy": "Spawners for maximum sustained yield",
        "msy": "Maximum sustained yield (spawners)",
        "effect": "Effect of the covariate (log, per SD)",
        "autocorrelation": "Autocorrelation of one brood year with the next",
    },
    headline=("a", "b", "sigma", "capacity", "spawners_80", "effect", "autocorrelation"),
    method=Method(
        "A stock-recruitment curve was fitted to recruits against spawners, with lognormal "
        "variation between brood years. The curve is the median of recruitment, not its mean.",
        r"""
Beverton-Holt, with capacity $a/b$, or Ricker, with its peak at $a/(b\,e)$:

$$\mu = \frac{aS}{1 + bS} \qquad \text{or} \qquad \mu = aS\,e^{-bS}$$

$$\log R \sim \text{Normal}\left(\log \mu, \sqrt{\sigma^2 + s^2}\right)$$

$s$ is a year's own error, if that is on. A standardised covariate $x$ multiplies $b$, or $a$, by $e^{\beta x}$.
A brood with no recruits is censored: $R$ is known only to be under half of the poorest other brood.
With autocorrelated errors, brood years $k$ apart have the correlation $\rho^k$.
""",
        (
            "Spawners are counted without error.",
            "Productivity and capacity have not changed over the years.",
            "Good and bad years come independently of each other, unless autocorrelated errors are on.",
        ),
        "Andrusak 2016, Determination of Gerrard Rainbow Trout Stock Productivity at Low Abundance",
    ),
)
