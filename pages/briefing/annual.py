"""The annual report: page one, a chapter for each main species, and then the sites."""

from collections.abc import Sequence
from dataclasses import replace

from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.plotting.plot import Plot
from thalweg.components.views.filters import Control, Filters
from thalweg.components.views.page import ALL_STREAMS, Page, Query, with_named_species
from thalweg.data.kinds.species import species_name
from thalweg.data.tables.streams import streams_in
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.years import survey_years, until
from thalweg.data.workspaces.storage import Manifest
from thalweg.models.series.sources import NETWORK
from thalweg.pages.briefing import of_a_region, of_a_river, site_sheets
from thalweg.pages.briefing.chapter import Chapter, plan_item, with_other_notes
from thalweg.pages.briefing.page_one import page_one
from thalweg.pages.filters.species import species_present
from thalweg.pages.overview.answers import is_of_the_region
from thalweg.pages.overview.species import Species, judged_species, main_species, region_page
from thalweg.pages.saved.identity import Notes

# In a link, in place of a species and of a site.
MAIN, EVERY_SITE, NO_SITE = "main", "all", "none"


def report_filters(tables: Tables, query: Query) -> list[Control]:
    """Return the choices of year and species. The year is never stored, so it cannot go stale."""
    filters = Filters(tables, with_named_species(query, tables))
    own = tables if is_of_the_region(tables, query) else Page(tables, query).tables
    years = {str(year): str(year) for year in reversed(survey_years(own))}
    filters.select("report_year", "Year", years)
    if len(codes := species_present(own)) > 1:
        options = {MAIN: "Main species"} | {code: species_name(code) for code in codes}
        filters.select("species", "Species", options)
    return filters.controls


def _of_a_region(tables: Tables, query: Query, notes: Notes) -> tuple[list[Chapter], list[Page]]:
    """Return the chapters, and the pages of other species that must be judged before they are chosen."""
    if notes.species:
        judged = shown = [Species(notes.species, region_page(tables, query))]
    else:
        shown = main_species(judged := judged_species(tables, query))
        noted = set(notes.noted_species()) & set(species_present(tables))
        for code in sorted(noted - {each.code for each in shown}):
            shown.append(Species(code, region_page(tables, {**query, "species": code})))
    chapters = [of_a_region.chapter(each, replace(notes, species=each.code)) for each in shown]
    return chapters, [each.page for each in judged if each.page.waiting_for]


def _of_a_river(tables: Tables, query: Query, notes: Notes, kept: Manifest) -> list[Chapter]:
    own = Page(tables, query).tables
    noted = [code for code in notes.noted_species() if code in species_present(own)]
    codes = [notes.species] if notes.species else [*of_a_river.main_species(own), *noted]
    return [
        of_a_river.chapter(
            tables, {**query, "species": code}, kept.scenarios, replace(notes, species=code)
        )
        for code in dict.fromkeys(codes)
    ]


def _body(chapters: Sequence[Chapter], notes: Notes) -> list[Item]:
    """An answer whose table has no species is the same in every chapter, and is given once."""
    items, said = [], set[tuple[str, str, str]]()
    for chapter in chapters:
        own = [
            item
            for item in chapter.items
            if item.note or (item.title, item.answer, item.filters) not in said
        ]
        said |= {(item.title, item.answer, item.filters) for item in own if item.exhibit}
        items += with_other_notes(
            replace(chapter, items=own), replace(notes, species=chapter.species)
        )
    names = [chapter.name for chapter in chapters]
    return sorted(items, key=lambda item: item.chapter not in names)


def _with_a_picture(front: list[Item], body: list[Item]) -> tuple[list[Item], list[Item]]:
    """With no map, page one takes the first chapter's figure, which is then not drawn again."""
    if any(isinstance(item.exhibit, Plot) for item in front) or not front[0].exhibit:
        return front, body
    if not isinstance((lead := body[0]).exhibit, Plot) or lead.exhibit.panels[1:]:
        return front, body
    picture = Item("", lead.page, lead.exhibit, repeats=True, sums_up=True, on_page_one=True)
    return [front[0], picture, *front[1:]], [
        replace(lead, exhibit=None, has_figure=False),
        *body[1:],
    ]


def _one_site(
    report: Briefing, chapters: Sequence[Chapter], query: Query, notes: Notes
) -> Briefing:
    if waiting := [chapter.page for chapter in chapters if chapter.page.waiting_for]:
        return replace(report, items=[Item(query["site"], waiting[0], None)])
    stream = "" if query.get("site_stream") == ALL_STREAMS else query.get("site_stream", "")
    site = site_sheets.find_site(chapters, query["site"], stream)
    first, *rest = site_sheets.site_sheet(chapters, site, notes)
    items = [replace(first, title="What was found", small=False, sums_up=False), *rest]
    return replace(report, title=f"Fish at {first.title}", items=items, year=None)


def annual_report(tables: Tables, query: Query, kept: Manifest, inputs: Sequence[str]) -> Briefing:
    """`kept` has the workspace's name, notes, scenarios and cover."""
    chosen = {control.name: control for control in report_filters(tables, query)}
    year = int(str(chosen["report_year"].value)) if "report_year" in chosen else None
    if year and not chosen["report_year"].usual:
        tables, inputs = until(tables, year), ()
    species = str(chosen["species"].value) if "species" in chosen else ""
    species = species if species in species_present(tables) else ""
    site = "" if query.get("site") == NO_SITE else query.get("site", "")
    own = {k: v for k, v in query.items() if k not in ("species", "site")}
    own |= {"species": species} if species else {}
    own |= {"abundance_source": NETWORK} if site else {}
    if site and site != EVERY_SITE and streams_in(tables):
        query = {**query, "site_stream": own.pop("stream", "")}
    if is_a_region := is_of_the_region(tables, own) or bool(site):
        notes, surveyed = Notes(kept.notes, species), tables
        chapters, behind = _of_a_region(tables, own, notes)
    else:
        surveyed = Page(tables, own).tables
        notes = Notes(kept.notes, species, surveyed.stream)
        chapters, behind = _of_a_river(tables, own, notes, kept), []
    name = ", ".join(filter(None, [notes.stream, kept.name]))
    title = f"{species_name(species)} annual report" if species else "Annual report"
    title = kept.cover.title or f"{title}: {name}"
    report = Briefing(title, [], tables, inputs, is_standard=True, cover=kept.cover, year=year)
    whole = replace(notes, species="")
    if site and site != EVERY_SITE:
        return _one_site(replace(report, behind=behind), chapters, query, whole)
    chapters.sort(key=lambda chapter: chapter.worry)
    first = chapters[0]
    if first.fit and not first.page.caption.unconverged:
        plan = {**own, "species": first.species}
        first.items.append(plan_item(tables, plan, replace(notes, species=first.species)))
    front, body = _with_a_picture(page_one(chapters, surveyed, whole), _body(chapters, notes))
    if is_a_region:
        body += site_sheets.site_table(chapters, whole)
    for each in site_sheets.all_sites(chapters) if site else []:
        sheet = site_sheets.site_sheet(chapters, each, whole)
        body += [replace(item, chapter="Site sheets") for item in sheet]
    earlier = [page for c in chapters if (page := c.earlier) and not page.caption.unconverged]
    return replace(report, items=[*front, *body], behind=[*behind, *earlier])
