"""A species' chapter where there are several streams or many sites."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from thalweg.components.briefing.content import Item
from thalweg.components.figures import district
from thalweg.components.figures import streams as figures
from thalweg.components.views.page import Page, Query
from thalweg.components.wording.standings import headline
from thalweg.components.wording.words import as_counted, signed_percent
from thalweg.models.core.cautions import COULD_REVERSE
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.network.readout import poor_years
from thalweg.models.series.scope import fit_of
from thalweg.models.series.standings import region_status, unit_of_region
from thalweg.models.series.status import MIN_YEARS, status_in
from thalweg.pages.briefing.chapter import Chapter, item_of
from thalweg.pages.briefing.explaining import explaining_items
from thalweg.pages.briefing.of_a_river import catches_by_year
from thalweg.pages.overview.species import Species
from thalweg.pages.saved.identity import Notes
from thalweg.pages.trend import region

# So many of the worst streams get a figure. The table has them all.
MOST_DRAWN = 24


def _status(fit: Fit, row: Any, page: Page) -> None:
    """Fill a page with one stream, from the region's fit."""
    status = status_in(row._asdict())
    page.answer, page.sources = headline("Numbers", status), list(fit.sources)
    unit, metric = page.units.heading(unit_of_region(fit))
    last = as_counted(row.last * page.units.factor(metric))
    page.fact(f"In {status.last_year}", f"{last} {unit}")
    if pd.notna(row.median):
        change = Estimate(row.median, row.lower, row.upper)
        page.number("Change per year now", change, signed_percent)
    if own := fit.record.built_on.get(fit_of(row.stream)):
        page.caution("alarm", *[text for text, kind in own.doubts.items() if kind in COULD_REVERSE])
        page.caution("alarm", *([] if own.converged else own.warnings[:1]))
    if not fit.converged:
        page.fits.append(fit)
    # Where a stream is in trouble, its poor years are no further news.
    for _, poor in poor_years(fit).query("stream == @row.stream").iterrows():
        page.caution("alarm", *[f"{region.poor_year_in_words(poor)}."] * (not status.in_trouble))
    plot = figures.one_stream(fit, row.stream, status)
    if fit.has_table("visits") or "captures" in page.tables:
        plot.guide = f"Adjusted for which sites were fished in each year. {plot.guide}"
    page.show(plot)


def _stream_items(species: Species, query: Query, notes: Notes) -> list[Item]:
    assert species.fit is not None
    assert species.page.streams is not None
    rows, tables, items = species.page.streams[0], species.page.tables, []
    for row in rows.itertuples():
        own = replace(notes, stream=row.stream)
        has_a_course = row.surveys >= MIN_YEARS and row.level != "never found"
        is_drawn = has_a_course and len(rows) > 1 and row.rank <= MOST_DRAWN
        if is_drawn or own.on("stream"):
            chosen = {**query, "stream": row.stream}
            page = Page(tables, chosen).fill(partial(_status, species.fit, row))
            items.append(item_of(row.stream, page, own, "stream"))
            if not species.page.sites:
                items += catches_by_year(f"{row.stream}, year by year", tables, chosen)
    return items


def _a_year_earlier(species: Species) -> Page | None:
    if species.fit is None or len(years := species.years["year"].tolist()) <= 1:
        return None
    page = Page(species.page.tables, species.page.query)
    return page.fill(partial(region.streams, last_year=int(years[-2])))


def chapter(species: Species, notes: Notes) -> Chapter:
    page, fit = species.page, species.fit
    whole = item_of("The region as a whole", page, notes, "region", is_small=False)
    if fit is None or page.streams is None:
        return Chapter(species.code, page, None, [whole])
    query = {**page.query, **{control.name: str(control.value) for control in page.controls}}
    streams, years = page.exhibits[:2]
    if region_status(fit).first_year == region_status(fit).last_year:
        whole = replace(whole, exhibit=None, has_figure=False)
    elif fit.has("year_index"):
        whole = replace(whole, exhibit=page.units.exhibit(district.year_index(fit)))
    else:
        whole = replace(whole, exhibit=years)
    items = [whole, *explaining_items(page.tables, query, notes)]
    if len(page.streams[0]) > 1:
        items.insert(1, Item("The streams", page, streams, repeats=True, sums_up=True))
    items += _stream_items(species, query, notes)
    return Chapter(species.code, page, _a_year_earlier(species), items)
