"""Is the population declining?"""

import numpy as np

from thalweg.components.figures import trend as figures
from thalweg.components.page import Page, Tab, View
from thalweg.components.words import chance, percent, signed_percent, sizes, span
from thalweg.data.species import species_name
from thalweg.models.runtime.result import Estimate
from thalweg.models.trend.published import PUBLISHED_TRENDS, is_about_the_bow
from thalweg.pages.abundance_source import choose_abundance, species_with_abundance


def trend(page: Page) -> None:
    species = page.species(species_with_abundance(page))
    source, years = choose_abundance(page, species, ">250")
    first, last = page.years(years)
    fit = page.fit("trend", **source, first_year=first, last_year=last)
    change = Estimate(*(value / 100 for value in fit.value("percent_per_year")))
    declining = float(np.mean(fit.draws("slope") < 0))
    page.answer = (
        f"From {first} to {last}, {species_name(species).lower()} "
        f"({sizes(fit.settings['size_class'])}) {'fell' if change.median < 0 else 'rose'} by about "
        f"{percent(abs(change.median))} a year (95% interval {span(change, signed_percent)}). "
        f"The chance of a real decline is {chance(declining)}."
    )
    page.number("Change per year", change, signed_percent)
    page.fact(
        "Chance of a decline",
        chance(declining),
        f"from {fit.table('annual')['used'].sum()} surveys",
    )
    if is_about_the_bow(fit):
        for published in PUBLISHED_TRENDS[:2]:
            page.number(published.label, published.change, signed_percent)
        page.notes.append(
            "Over all years these estimates give a steeper fall than either report. The sites "
            "moved after 2008, and the 2025 Assessment disputes the low values of 2012 and 2013. "
            "Ending in 2008 compares like with like."
        )
    else:
        page.number("Variation between years (log SD)", fit.value("sigma"))
    page.show(*figures.figures(fit))


TAB = Tab(
    "/trend",
    "Trend",
    "Is the population declining?",
    (View("trend", "Trend", trend, shows=["trend"]),),
)
