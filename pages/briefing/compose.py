"""From what was picked, or from the five main answers, to a briefing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from thalweg.components.briefing.content import Briefing, Item, said_once
from thalweg.components.figures.catalogue import all_figures
from thalweg.components.layout.links import carried
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page, Query, with_named_species
from thalweg.data.kinds.species import species_name
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import streams_in
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Saved
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.briefing.annual import annual_report
from thalweg.pages.briefing.explaining import explaining_items
from thalweg.pages.filters.canal import as_picked
from thalweg.pages.filters.species import choose_species
from thalweg.pages.overview.answers import River, is_of_the_region, river_of
from thalweg.pages.reports.figures import name_counterparts
from thalweg.pages.saved.identity import Notes, gone, lost_subject
from thalweg.pages.saved.moved import where_now
from thalweg.pages.tabs import TABS

# Page one has room for so many options, with a note or two.
MOST_ON_PAGE_ONE = 6
# The `view` with which a link asks for the standard briefing, though items have been picked.
STANDARD = "standard"


def _item(title: str, page: Page, name: str = "", note: str = "") -> Item:
    """Without a name, the main figure. A name may also be one of its fits' diagnostics."""
    if page.error or page.waiting_for:
        return Item(title, page, None, note)
    found = next((exhibit for exhibit in page.exhibits if name in ("", exhibit.name)), None)
    if found is None and page.fits:
        diagnostics = all_figures(page.fits_by_doubt[0])
        found = next((exhibit for exhibit in diagnostics if exhibit.name == name), None)
    return Item(title, page, found, note)


def as_linked(saved: Saved, tables: Tables) -> Saved:
    """The item with the path and query that show its figure today."""
    saved, tab = saved.model_copy(update={"query": dict(as_picked(saved))}), TABS.get(saved.path)
    saved = where_now(saved, tab.view(saved.query, tables).name if tab else "")
    query = dict(with_named_species(saved.query, tables))
    if "stream" in saved.subjects and streams_in(tables):
        query.setdefault("stream", saved.subjects["stream"])
    return saved.model_copy(update={"query": query})


def picked_item(saved: Saved, tables: Tables, scenarios: Sequence[Saved]) -> Item:
    saved = as_linked(saved, tables)
    page, name = Page(tables, saved.query, scenarios=scenarios), saved.exhibit
    if tab := TABS.get(saved.path):
        view = tab.view(saved.query, tables)
        name_counterparts(page.fill(view.fill), tab.path, view.name)
    else:
        page.error = InputError("There is no such tab.")
    if subject := lost_subject(saved, page, tables):
        # The page has fallen back on another subject, so nothing of it may be shown.
        blank = Page(tables, saved.query)
        blank.controls.clear()
        return Item(saved.name, blank, None, saved.note, id=saved.id, lost=gone(subject))
    item = replace(_item(saved.name, page, name, saved.note), id=saved.id)
    # A figure's title can change with a goal or the units. A scenario keeps the name it was given.
    return replace(item, title=item.exhibit.title) if saved.exhibit and item.exhibit else item


def _summary(river: River) -> Page:
    """The Overview as one page: its headline, its figure and its tiles' numbers."""
    history, numbers = river.history, []
    tiles = [tile for tile in river.tiles if tile.path != "/options" and tile.number]
    for tile in tiles:
        assert tile.number is not None
        other = tile.page.river if tile.page.river != history.river else ""
        said = [tile.standing.word.lower() if tile.standing else "", tile.number.detail, other]
        numbers.append(replace(tile.number, detail="; ".join(filter(None, said))))
    if river.goals and river.goal_standing:
        numbers[1:1] = river.goals.numbers
    pages = [*(tile.page for tile in tiles), *filter(None, [river.goals])]
    summary = Page(history.tables, history.query, controls=history.controls, numbers=numbers)
    summary.answer, summary.waiting_for = river.headline, history.waiting_for
    summary.caution("alarm", *(text for page in pages for text in page.cautions("alarm")))
    summary.sources = [source for page in pages for source in page.sources]
    summary.fits = [fit for page in pages for fit in page.fits]
    if not history.error:
        # Its own sources would clear the figure of the mark of an unconverged fit too.
        own = [] if history.caption.unconverged else history.sources
        summary.show(*history.exhibits[:1], sources=own)
    return summary


def _best_and_all(options: Item) -> tuple[Item, list[Item]]:
    """The options for page one and, if they do not all fit there, their whole table for later."""
    table = options.exhibit
    if not isinstance(table, Listing) or len(table.frame) <= MOST_ON_PAGE_ONE:
        return options, []
    # Today is the row that the others are set against, so it stays.
    today = int(table.table()["Spawners: change (%)"].abs().argmin())
    kept = [*range(MOST_ON_PAGE_ONE - 1), max(today, MOST_ON_PAGE_ONE - 1)]
    best = replace(
        table,
        frame=table.frame.iloc[kept],
        guide=f"The best of {len(table.frame)}, and today. All follow later. {table.guide}",
        bars={column: [bars[row] for row in kept] for column, bars in table.bars.items()},
    )
    whole = Item("All the options", options.page, table, repeats=True, sums_up=True)
    return replace(options, exhibit=best), [whole]


def standard(
    name: str,
    tables: Tables,
    query: Query,
    inputs: Sequence[str] = (),
    scenarios: Sequence[Saved] = (),
    notes: Mapping[str, str] = {},
) -> Briefing:
    """Page one is the state of the river and the best option. Each question's answer follows."""
    if is_of_the_region(tables, query):
        return annual_report(name, tables, query, inputs, notes)
    species, river = choose_species(Page(tables, query)), river_of(tables, query, scenarios)
    own = Notes(notes, species, river.history.tables.stream)

    def item(path: str, page: Page) -> Item:
        question = TABS[path].question if path in TABS else "How is the river doing?"
        found = _item(question, page, note=own.on(path))
        return replace(found, id=own.id_of(path), sums_up=path == "/")

    summary = _summary(river)
    front = [item("/", summary)] if summary.exhibits or own.on("/") else []
    best, all_options = _best_and_all(item("/options", river.options))
    front.append(replace(best, same_river=bool(front) and best.page.river == summary.river))
    rest = [*(item(path, page) for path, page in river.answers.items()), *all_options]
    rest += explaining_items(tables, river.answers["/trend"].query, own)
    name = ", ".join(filter(None, [own.stream, name]))
    title = f"{species_name(species)} briefing: {name}" if species else f"Briefing: {name}"
    return Briefing(title, [*front, *rest], tables, len(front), inputs, is_standard=True)


def shows_picked(workspace: Workspace, query: Query) -> bool:
    return bool(workspace.manifest.briefing) and query.get("view") != STANDARD


def of_workspace(workspace: Workspace, query: Query) -> Briefing:
    """The items that were picked, unless there are none or the link asks for the standard briefing."""
    tables, manifest = workspace.tables, workspace.manifest
    if not shows_picked(workspace, query):
        query = carried(query)
        return standard(workspace.name, tables, query, (), manifest.scenarios, manifest.notes)
    items = [picked_item(saved, tables, manifest.scenarios) for saved in manifest.briefing]
    return Briefing(f"Briefing: {workspace.name}", said_once(items), tables)
