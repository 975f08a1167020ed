"""Figures of abundance, by year and by site."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.components.figures import capture
from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Plot, Style
from thalweg.components.plotting.theme import BLUE, GREY, INK, ORANGE, RED, ordered_colour
from thalweg.components.wording.words import at_place, capital, sizes
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError
from thalweg.models.abundance.river import sites_changed
from thalweg.models.core.result import Fit
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.tally import ONE_PASS

MOST_SITES = 20
DENSITY = Axis("Fish per km")


@dataclass(frozen=True)
class Slice:
    """The part of a fit that the filters show."""

    size_class: str = "all"
    site_type: str = "all"
    years: tuple[int, int] = (0, 9999)
    site: str = ""
    reach: str = ""

    @property
    def where(self) -> str:
        return at_place(self.site, self.reach)

    @property
    def every_site(self) -> bool:
        return self.site_type == "all" and not self.where

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        year = rows["year"].to_numpy(float)
        within = (year >= self.years[0]) & (year <= self.years[1])
        rows = rows.copy(deep=False) if within.all() else rows[within]
        if self.site_type != "all" and "site_type" in rows:
            rows = rows[rows["site_type"] == self.site_type]
        for name, wanted in (("site", self.site), ("reach", self.reach)):
            rows = rows[rows[name] == wanted] if wanted else rows
        return rows


def figures(fit: Fit) -> list[Exhibit]:
    every = Slice(_settings(fit).widest)
    last = int(fit.table("sites")["year"].max())
    made = [
        by_year(fit, every),
        by_size(fit, every),
        by_site_type(fit, every),
        one_year(fit, every, last),
    ]
    return [*made, *capture.figures(fit)]


def _settings(fit: Fit) -> AbundanceSettings:
    return AbundanceSettings.model_validate(fit.settings)


def subject(fit: Fit, part: Slice) -> str:
    return f"{in_a_sentence(fit.settings['species'])}, {sizes(part.size_class)}{part.where}"


def annual_rows(fit: Fit, part: Slice) -> pd.DataFrame:
    if part.site:
        return part.of(fit.rows("site_density"))
    if part.reach:
        if not fit.has("reach_density"):
            raise InputError("With sites that change, a reach's series needs the pooled method.")
        return part.of(fit.rows("reach_density"))
    return part.of(fit.rows("density") if part.site_type == "all" else fit.table("by_type"))


def river_rows(fit: Fit, part: Slice) -> pd.DataFrame | None:
    """The river-wide series, where it differs from that of the sites fished."""
    if part.every_site and fit.has("river_density") and sites_changed(fit.table("sites")):
        return part.of(fit.rows("river_density", size_class=part.size_class))
    return None


def _classes_in(fit: Fit, size_class: str) -> dict[str, str]:
    """The classes that make up a total, with their colours."""
    inside, classes = _settings(fit).classes_in(size_class), _settings(fit).classes
    return {name: ordered_colour(i, len(classes)) for i, name in enumerate(classes) if inside[i]}


def _columns(rows: pd.DataFrame, x: str) -> list[np.ndarray]:
    """Picking rows from these is many times quicker than from a DataFrame."""
    return [rows[name].to_numpy() for name in ("size_class", x, "median", "lower", "upper")]


def _stacked(plot: Plot, fit: Fit, rows: pd.DataFrame, x: str, size_class: str) -> None:
    classes = _classes_in(fit, size_class)
    size, across, *values = _columns(rows, x)
    for name, colour in classes.items():
        own = size == name
        # A lone bar is pale, so that the interval shows against it.
        look: Style = {"colour": colour} if len(classes) > 1 else {"colour": BLUE, "light": True}
        plot.add("bars", capital(sizes(name)), across[own], values[0][own], **look)
    total = size == size_class
    plot.add("points", "Total", across[total], *(v[total] for v in values), colour=INK)


def by_year(fit: Fit, part: Slice, truth: pd.Series | None = None) -> Plot:
    """Assessment Figures 9 and 12; Entrainment Figure A1.3."""
    guide = "Points are medians with 95% intervals. Bars stack each size class's median."
    plot = Plot(
        "abundance", f"By size class: {subject(fit, part)}", guide, YEAR, DENSITY, stacked=True
    )
    rows = annual_rows(fit, part)
    _stacked(plot, fit, rows, "year", part.size_class)
    mean = rows.loc[rows["size_class"] == part.size_class, "median"].mean()
    plot.level("Mean of the years", mean, light=True)
    if (steady := river_rows(fit, part)) is not None:
        plot.estimates("River-wide", steady["year"], steady, colour=ORANGE, dodge=0.3)
        plot.guide += " River-wide adds the sites not fished that year."
    if truth is not None:
        shown = truth[truth.index.isin(rows["year"])]
        plot.add("points", "True value", shown.index, shown, colour=RED, light=True, dodge=-0.25)
    return plot


def history(fit: Fit, part: Slice, rows: pd.DataFrame) -> Plot:
    """One series, which best compares the years."""
    title = capital(subject(fit, part))
    plot = Plot("history", title, "Medians with 95% intervals.", YEAR, DENSITY)
    plot.estimates("Estimate", rows["year"], rows, colour=INK)
    if river_rows(fit, part) is not None:
        plot.guide += " The sites have changed, so each year allows for those not fished in it."
    return plot


def by_size(fit: Fit, part: Slice) -> Plot:
    guide = "Medians with 95% intervals. Each panel has its own scale."
    plot = Plot("by-size", "Each size class apart", guide, YEAR, DENSITY, columns=2, shared_y=False)
    size, *values = _columns(annual_rows(fit, part), "year")
    for name, colour in _classes_in(fit, part.size_class).items():
        own, panel = (v[size == name] for v in values), capital(sizes(name))
        plot.add("points", panel, *own, colour=colour, panel=panel, legend=False)
    return plot


def by_site_type(fit: Fit, part: Slice) -> Plot:
    """Assessment Figure 11."""
    guide = "Medians with 95% intervals. One-pass sites borrow their capture probability."
    plot = Plot("by-site-type", "By type of site", guide, YEAR, DENSITY)
    rows = Slice(years=part.years).of(fit.table("by_type"))
    for kind, own in rows[rows["size_class"] == part.size_class].groupby("site_type"):
        single = kind == ONE_PASS
        colour, dodge = (ORANGE, 0.15) if single else (BLUE, -0.15)
        plot.estimates(capital(kind), own["year"], own, colour=colour, light=single, dodge=dodge)
    return plot


@lru_cache(8)
def _with_sites(fit: Fit) -> pd.DataFrame:
    rows = fit.table("by_site").join(fit.table("sites"), on="visit")
    if not fit.has("site_density"):
        return rows
    # That table is made from a third of the draws. The estimates agree with the other views.
    place, limits = ["year", "site", "size_class"], ["median", "lower", "upper"]
    estimates = fit.rows("site_density")[place + limits].astype({"year": int})
    return rows.drop(columns=limits).merge(estimates, on=place, validate="one_to_one")


def site_rows(fit: Fit, part: Slice) -> pd.DataFrame:
    return part.of(_with_sites(fit))


def one_year(fit: Fit, part: Slice, year: int) -> Plot:
    """Assessment Figure 10."""
    guide = "Points are medians with 95% intervals. A star marks a one-pass site."
    title, axis = f"Sites in {year}: {subject(fit, part)}", Axis("Site", "category")
    plot = Plot("sites-in-year", title, guide, axis, DENSITY, stacked=True)
    rows = site_rows(fit, part).loc[lambda rows: rows["year"] == year]
    if "river_km" in rows:
        rows = rows.sort_values("river_km", kind="stable")
    rows["name"] = rows["site"].where(rows["site_type"] != ONE_PASS, rows["site"] + "*")
    _stacked(plot, fit, rows, "name", part.size_class)
    return plot


def sites_by_size(fit: Fit, part: Slice) -> Plot:
    """Assessment Figure 8."""
    guide = "Medians with 95% intervals, for each site in each year. The dashed line is their mean."
    axis = Axis("Year and site", "category")
    plot = Plot(
        "sites-by-size",
        "Every site, by size class",
        guide,
        axis,
        DENSITY,
        wide=True,
        shared_y=False,
    )
    rows = site_rows(fit, part).sort_values("year", kind="stable")
    size, *values = _columns(
        rows.assign(visit=rows["year"].astype(str) + " " + rows["site"]), "visit"
    )
    for name, colour in _classes_in(fit, part.size_class).items():
        own, panel = [v[size == name] for v in values], capital(sizes(name))
        plot.add("points", panel, *own, colour=colour, panel=panel, legend=False)
        plot.level("Mean", own[1].mean(), light=True, panel=panel, legend=False)
    return plot


def every_site(fit: Fit, part: Slice) -> Plot:
    guide = "Medians with 95% intervals. Grey points are all that year's sites together."
    rows, annual = (
        found[found["size_class"] == part.size_class]
        for found in (site_rows(fit, part), annual_rows(fit, part))
    )
    if "river_km" in rows:
        rows = rows.sort_values("river_km", kind="stable")
    plot = Plot("every-site", "Every site and year", guide, YEAR, DENSITY, wide=True)
    plot.columns, visits = min(5, rows["site"].nunique()), rows["site"].value_counts()
    if len(visits) > MOST_SITES:
        plot.guide += f" These {MOST_SITES} were fished most often. The Sites filter has the rest."
    sites, shown = rows["site"].to_numpy(), set(visits.index[:MOST_SITES])
    _, *values = _columns(rows, "year")
    together = annual["year"].to_numpy(float), annual["median"].to_numpy()
    for site in (site for site in dict.fromkeys(sites) if site in shown):
        plot.add("points", "All sites", *together, colour=GREY, light=True, panel=site)
        plot.add("points", "This site", *(v[sites == site] for v in values), panel=site)
    return plot
