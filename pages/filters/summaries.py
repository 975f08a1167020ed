"""What the views of the annual summaries share. They need no sampler, so a page works them out itself."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from thalweg.components.views.page import Page
from thalweg.components.wording.words import Format, about
from thalweg.data.kinds.species import species_in, species_name
from thalweg.models.core.result import Estimate
from thalweg.models.summaries.measures import annual_measures
from thalweg.models.summaries.sample import Sample, catch_of
from thalweg.models.summaries.settings import SummariesSettings
from thalweg.pages.filters.abundance_source import choose_origin, choose_season


@dataclass(frozen=True)
class Chosen:
    """The fish that the filters name."""

    # The settings that choose them.
    filters: dict[str, str | None]
    years: tuple[int, int]

    @property
    def fish(self) -> str:
        origin = self.filters["origin"]
        name = species_name(self.filters["species"])
        name = name if name.isupper() else name.lower()
        return f"{origin} {name}" if origin in ("wild", "stocked") else name

    @property
    def where(self) -> str:
        return f" at {self.filters['site']}" if self.filters["site"] else ""

    def within(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["year"].between(*self.years)]


def choose_fish(page: Page, species: str | None = None, by_origin: bool = True) -> Chosen:
    """Season and origin are those of the abundance fit, so that they follow from view to view."""
    if species is None:
        species = page.species(species_in(page.tables.table("captures").frame))
    filters = {"species": species, "season": choose_season(page, species), "origin": None}
    if by_origin:
        choose_origin(page, species)
    for control in page.controls:
        if control.name == "abundance.origin":
            filters["origin"] = str(control.value)
    settings: SummariesSettings = page.result("summaries", **filters, biomass=False).settings
    visits = catch_of(page.tables, settings).visits
    sites = {f"site:{name}": f"Site: {name}" for name in visits["site"].unique()}
    with page.hidden(len(sites) == 1):
        named = f"site:{page.query.get('site')}"
        place = page.select("place", "Sites", {"all": "All sites"} | sites, named)
    site = place.partition(":")[2] or None
    years = visits.loc[visits["site"] == site, "year"] if site else visits["year"]
    return Chosen(filters | {"site": site}, page.years(years))


@lru_cache(maxsize=16)
def _measures(sample: Sample) -> pd.DataFrame:
    return annual_measures(sample)


def summarise(
    page: Page, chosen: Chosen, biomass: bool | None = False
) -> tuple[Sample, pd.DataFrame]:
    """The sample, and its measures in the chosen years. Only biomass has a fit to wait for."""
    sample = page.result("summaries", **chosen.filters, biomass=biomass).data
    page.caution("doubt", *sample.warnings)
    return sample, chosen.within(_measures(sample))


def by_year(annual: pd.DataFrame, quantity: str) -> pd.DataFrame:
    return annual[annual["quantity"] == quantity].set_index("year")


def estimate_in(rows: pd.DataFrame, row: int | str) -> Estimate:
    return Estimate(*map(float, rows.loc[row, ["median", "lower", "upper"]]))


def mean_of_years(
    page: Page, what: str, rows: pd.DataFrame, form: Format = about, unit: str = ""
) -> None:
    if len(rows) > 1:
        mean = page.units.form(unit, form)(rows["median"].mean())
        page.fact(f"Mean {what}", mean, f"{len(rows)} surveys")


def flag_small_sample(page: Page, rows: pd.DataFrame, year: int) -> None:
    if rows.at[year, "small_sample"] and (fish := rows.at[year, "fish"]):
        page.caution("alarm", f"Small sample: {year} rests on only {fish} fish.")
