"""The annual report: a region's summary, and then a page for each stream."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.figures import streams as figures
from thalweg.components.views.page import Page, Query
from thalweg.components.wording.standings import against_its_past, headline
from thalweg.components.wording.words import as_counted, signed_percent
from thalweg.data.kinds.species import species_name
from thalweg.data.tables.tables import Tables
from thalweg.models.core.cautions import COULD_REVERSE
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.series.scope import fit_of
from thalweg.models.series.standings import unit_of_region
from thalweg.models.series.status import status_in
from thalweg.pages.abundance.summaries import annual_table
from thalweg.pages.briefing.explaining import explaining_items
from thalweg.pages.overview.species import region_page
from thalweg.pages.saved.identity import Notes


def _status(fit: Fit, row: Any, page: Page) -> None:
    """A view of one stream, from the region's fit."""
    status = status_in(row._asdict())
    page.answer, page.sources = headline("Numbers", status), list(fit.sources)
    last = row.last * page.units.factor(page.units.heading(unit_of_region(fit))[1])
    page.fact(f"In {status.last_year}", as_counted(last), against_its_past(row))
    if pd.notna(row.median):
        page.number(
            "Change per year now", Estimate(row.median, row.lower, row.upper), signed_percent
        )
    if own := fit.record.built_on.get(fit_of(row.stream)):
        page.caution("alarm", *[text for text, kind in own.doubts.items() if kind in COULD_REVERSE])
        page.caution("alarm", *([] if own.converged else own.warnings[:1]))
    page.show(figures.one_stream(fit, row.stream, status))


def _stream_items(region: Page, row: Any, notes: Notes) -> list[Item]:
    chosen = {control.name: str(control.value) for control in region.controls}
    query = {**region.query, **chosen, "stream": row.stream}
    page = Page(region.tables, query).fill(partial(_status, region.fits[0], row))
    own = replace(notes, stream=row.stream)
    note, key = own.on("stream"), own.id_of("stream")
    items = [Item(row.stream, page, page.exhibits[0], note, id=key, starts_page=True)]
    if "captures" in page.tables:
        figures_by_year = Page(region.tables, query).fill(annual_table)
        # It falls back on another species where the stream lacks this one.
        shown = next((c.value for c in figures_by_year.controls if c.name == "species"), None)
        if not figures_by_year.error and shown == chosen.get("species"):
            table = None if figures_by_year.waiting_for else figures_by_year.exhibits[0]
            items.append(Item(f"{row.stream}, year by year", figures_by_year, table, repeats=True))
    return items


def annual_report(
    name: str, tables: Tables, query: Query, inputs: Sequence[str], notes: Mapping[str, str]
) -> Briefing:
    region = region_page(tables, query)
    species = next((str(c.value) for c in region.controls if c.name == "species"), "")
    title = (
        f"{species_name(species)} annual report: {name}" if species else f"Annual report: {name}"
    )
    own = Notes(notes, species)
    summary = Item(
        "How is the region doing?", region, None, own.on("region"), id=own.id_of("region")
    )
    if region.error or region.waiting_for or region.streams is None:
        return Briefing(title, [summary], tables, 1, inputs)
    table, whole = region.exhibits[:2]
    front = [
        replace(summary, exhibit=table),
        Item(whole.title, region, whole, repeats=True, sums_up=True),
    ]
    rows = region.streams[0].sort_values("stream", key=lambda names: names.str.casefold())
    streams = [item for row in rows.itertuples() for item in _stream_items(region, row, own)]
    why = explaining_items(tables, {**region.query, "species": species}, own)
    return Briefing(title, [*front, *why, *streams], tables, len(front), inputs)
