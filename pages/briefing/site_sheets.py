"""The annual report's table of sites, and the sheet of one site."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from thalweg.components.briefing.content import Item
from thalweg.components.figures import district, report
from thalweg.components.views.page import Page
from thalweg.components.wording.words import capital
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, listed
from thalweg.models.network import readout
from thalweg.pages.abundance.district import describe_site
from thalweg.pages.briefing.chapter import Chapter, item_of
from thalweg.pages.briefing.page_one import summing_up
from thalweg.pages.saved.identity import Notes

# A site's table of species has room for so many years.
MOST_YEARS = 10


class NoSuchSiteError(InputError):
    """The name fits no site, or several."""


def _with_sites(chapters: Sequence[Chapter]) -> list[Chapter]:
    return [chapter for chapter in chapters if chapter.fit and chapter.page.sites]


def _sites(chapter: Chapter) -> tuple[pd.DataFrame, pd.DataFrame]:
    assert chapter.page.sites is not None
    return chapter.page.sites


def site_table(chapters: Sequence[Chapter], notes: Notes) -> list[Item]:
    if not (chapters := _with_sites(chapters)):
        return []
    sites = {chapter.name: _sites(chapter)[0] for chapter in chapters}
    measures = {chapter.name: district.measure_of(_sites(chapter)[1]) for chapter in chapters}
    page = summing_up(chapters).fill(lambda page: page.show(report.every_site(sites, measures)))
    return [replace(item_of("The sites", page, notes, "sites"), chapter="The sites", sums_up=True)]


def all_sites(chapters: Sequence[Chapter]) -> list[Any]:
    """List each site's `stream`, `site` and `name`, in the order of the table."""
    if not (chapters := _with_sites(chapters)):
        return []
    rows = pd.concat(_sites(chapter)[0][["stream", "site", "name"]] for chapter in chapters)
    rows = rows.drop_duplicates(["stream", "site"]).sort_values(["stream", "name"])
    return list(rows.itertuples(index=False))


def find_site(chapters: Sequence[Chapter], wanted: str, stream: str) -> Any:
    """Return the site that has this ID or name."""
    sites = [site for site in all_sites(chapters) if stream in ("", site.stream)]
    found = [site for site in sites if wanted.casefold() == site.site.casefold()]
    found = found or [site for site in sites if wanted.casefold() == site.name.casefold()]
    if len(found) > 1:
        both = listed(f"{site.site} on {site.stream}" for site in found)
        raise NoSuchSiteError(
            f'Several sites are called "{wanted}": {both}. Give its ID and stream.'
        )
    if not found:
        raise NoSuchSiteError(f'No site of a district\'s survey is called "{wanted}".')
    return found[0]


def _fill_sheet(chapters: Sequence[Chapter], site: Any, lines: list[str], page: Page) -> None:
    visits = {}
    for chapter in chapters:
        rows, own = (
            f[(f["stream"] == site.stream) & (f["site"] == site.site)] for f in _sites(chapter)
        )
        if chapter.fit is None or rows.empty or not own["caught"].any():
            continue
        here, said = next(rows.itertuples()), Page(page.tables, {"stream": "all"})
        said.fill(partial(describe_site, fit=chapter.fit, here=here, own=own.sort_values("year")))
        *grade, past = said.numbers[1:]
        facts = [
            *(f"{g.label}: {g.value} ({g.detail})." for g in grade),
            f"Over the years: {past.value.lower()}.",
        ]
        limits = said.numbers[0].detail
        lines.append(
            " ".join([f"{said.answer[:-1]} ({limits})." if limits else said.answer, *facts])
        )
        visits[chapter.name] = own
    if visits:
        page.show(report.one_site(site.name, visits))
    else:
        page.answer = capital(
            f"no {listed((in_a_sentence(c.species) for c in chapters), last='or')} were found here."
        )
    catch = readout.catch_by_species(readout.fish_at(page.tables, site.stream, site.site))
    page.show(*([district.species_table(catch.iloc[:, -MOST_YEARS:])] if len(catch) else []))


def site_sheet(chapters: Sequence[Chapter], site: Any, notes: Notes) -> list[Item]:
    """Return what was found at a site, and then the table of its catches."""
    chapters, lines = _with_sites(chapters), list[str]()
    page = summing_up(chapters).fill(partial(_fill_sheet, chapters, site, lines))
    title, own = (
        ", ".join(filter(None, [site.name, site.stream])),
        replace(notes, stream=site.stream),
    )
    first = item_of(title, page, own, f"site-{site.site.encode().hex()}")
    first = replace(first, lines=lines, has_figure=bool(page.exhibits), sums_up=True)
    rest = [Item("", page, table, repeats=True, sums_up=True) for table in page.exhibits[1:]]
    return [first, *rest]
