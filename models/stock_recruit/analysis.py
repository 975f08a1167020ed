"""Recruits against spawners."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.simulate.stock_recruit import simulate_broods
from thalweg.data.tables import Table
from thalweg.models.analysis import Analysis, Given, Inputs, Method, pick
from thalweg.models.settings import Integers, Settings, sampler_setting, setting

MIN_YEARS = 3


class StockRecruitSettings(Settings):
    stock: str | None = setting(None, "Stock", "Where the table holds several", "filter")
    curve: Literal["beverton-holt", "ricker"] = setting(
        "beverton-holt", "Curve", "Beverton-Holt levels off; Ricker falls again", "filter"
    )
    exclude_years: Integers | None = setting(
        None, "Brood years left out", "By default those that the table marks", "filter"
    )
    priors: Literal["scaled", "gerrard"] = setting(
        "scaled", "Priors", "Scaled to the data, or as in the Gerrard report", "priors"
    )
    draws: int = sampler_setting("draws", 2500)
    target_accept: float = sampler_setting("target_accept", 0.95)


@dataclass(frozen=True)
class Broods:
    # Every brood year with both numbers; `used` marks those in the fit.
    broods: pd.DataFrame
    settings: StockRecruitSettings
    warnings: list[str]

    @property
    def used(self) -> pd.DataFrame:
        return self.broods[self.broods["used"]]


def stock_rows(table: Table, stock: str | None) -> pd.DataFrame:
    frame = table.frame
    return frame[frame["stock"] == stock] if (frame["stock"] != "").any() else frame


def resolve(given: Given, settings: StockRecruitSettings) -> StockRecruitSettings:
    table = given.use("stock_recruit")
    stock = pick(table, "stock", settings.stock, table.frame["stock"].unique())
    rows = stock_rows(table, stock)
    left_out = settings.exclude_years
    if left_out is None:
        left_out = tuple(sorted(map(int, rows.loc[rows["exclude"].fillna(False), "brood_year"])))
    if unknown := sorted(set(left_out) - set(rows["brood_year"])):
        raise table.error(f"there is no {listed(unknown)} to leave out.", "brood_year")
    return settings.but(stock=stock, exclude_years=left_out)


def prepare(inputs: Inputs, settings: StockRecruitSettings) -> Broods:
    table = inputs.tables.table("stock_recruit")
    rows = stock_rows(table, settings.stock).sort_values("brood_year")
    complete = rows[["spawners", "recruits"]].notna().all(axis=1)
    warnings = []
    if not complete.all():
        years = listed(rows.loc[~complete, "brood_year"])
        warnings.append(f"Brood years without both spawners and recruits are left out: {years}.")
    broods = rows.loc[complete, ["brood_year", "spawners", "recruits", "recruits_sd"]]
    broods["used"] = ~broods["brood_year"].isin(settings.exclude_years).astype(bool)
    data = Broods(broods, settings, warnings)
    if len(data.used) < MIN_YEARS:
        message = f"a curve needs at least three brood years, and there are {len(data.used)}."
        raise table.error(message, "brood_year", data.used.index)
    return data


STOCK_RECRUIT = Analysis(
    name="stock-recruit",
    title="Stock-recruitment",
    version=1,
    settings=StockRecruitSettings,
    tables="stock_recruit",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.stock_recruit.model",
    simulate=simulate_broods,
    quantities={
        "a": "Recruits per spawner at low density (a)",
        "b": "Density dependence (b)",
        "sigma": "Variation between years (log scale)",
        "capacity": "Carrying capacity (recruits)",
        "spawners_50": "Spawners for 50% of capacity",
        "spawners_80": "Spawners for 80% of capacity",
    },
    headline=("a", "b", "sigma", "capacity"),
    method=Method(
        "A stock-recruitment curve was fitted to recruits against spawners, with lognormal "
        "variation between brood years. The curve is the median of recruitment, not its mean.",
        r"""
Beverton-Holt, with capacity $a/b$, or Ricker, with its peak at $a/(b\,e)$:

$$\mu = \frac{aS}{1 + bS} \qquad \text{or} \qquad \mu = aS\,e^{-bS}$$

$$\log R \sim \text{Normal}(\log \mu, \sigma)$$
""",
        (
            "Spawners are counted without error.",
            "Productivity and capacity have not changed over the years.",
            "Good and bad years come independently of each other.",
        ),
        "Andrusak 2016, Determination of Gerrard Rainbow Trout Stock Productivity at Low Abundance",
    ),
)
