"""A species' chapter where there is one river: the answers of its tabs."""

from collections.abc import Sequence
from dataclasses import replace

from thalweg.components.briefing.content import Item
from thalweg.components.views.page import Page, Query
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Saved
from thalweg.pages.abundance.summaries import annual_table
from thalweg.pages.briefing.chapter import Chapter, item_of, judging_fit
from thalweg.pages.briefing.explaining import explaining_items
from thalweg.pages.entrainment.tags import tag_study
from thalweg.pages.filters.species import counted, species_present
from thalweg.pages.overview.answers import river_of
from thalweg.pages.overview.species import MAIN_SPECIES
from thalweg.pages.saved.identity import Notes
from thalweg.pages.tabs import TABS
from thalweg.pages.trend.status import trend

# A main species has at least this share of the commonest one's fish.
LEAST_SHARE = 0.1
AS_CAUGHT = (
    "These are the catches as they were. The figure is adjusted for the chance of capture and for which "
    "sites were fished, so its best and worst years can differ."
)


def main_species(tables: Tables) -> list[str]:
    """List the species that the pages open on, and the commonest of the others."""
    first, *others = species_present(tables) or [""]
    fish = counted(tables)
    least = LEAST_SHARE * max(fish.values(), default=0)
    others = sorted((code for code in others if fish[code] >= least), key=lambda code: -fish[code])
    return [first, *others][:MAIN_SPECIES]


def catches_by_year(title: str, tables: Tables, query: Query) -> list[Item]:
    """Return the survey's own table, if there is one of this species."""
    page = Page(tables, query)
    if "captures" not in page.tables or page.fill(annual_table).error:
        return []
    # It falls back on another species where the stream lacks this one.
    if next((c.value for c in page.controls if c.name == "species"), "") != query.get(
        "species", ""
    ):
        return []
    table = None if page.waiting_for else page.exhibits[0]
    table = table and replace(table, guide=f"{AS_CAUGHT} {table.guide}")
    return [Item(title, page, table, repeats=True)]


def _a_survey_earlier(page: Page) -> Page | None:
    if (fit := judging_fit(page)) is None:
        return None
    years = fit.table("annual").query("used")["year"].tolist()
    if len(years) <= 3:
        return None
    return Page(page.every_stream, {**page.query, "last_year": str(years[-2])}).fill(trend)


def chapter(tables: Tables, query: Query, scenarios: Sequence[Saved], notes: Notes) -> Chapter:
    river = river_of(tables, query, scenarios)
    history, first = river.history, river.history_path
    items = [item_of(TABS[first].question, history, notes, first, is_small=False)]
    for path, page in river.answers.items():
        item = item_of(TABS[path].question, page, notes, path)
        # Abundance and Trend draw the same series, unless they have different tables.
        if path in ("/abundance", "/trend") and set(page.sources) & set(history.sources):
            item = replace(item, exhibit=None, has_figure=False)
        if item.exhibit and notes.species and path != first and not page.caption.species:
            # Its table names no species, so it stands under no species' heading.
            item = replace(item, chapter=item.title)
        items += [item] * (path != first)
        if path == "/abundance":
            items += catches_by_year("The catches, year by year", tables, page.query)
    if river.goals and not river.goals.error:
        goals = item_of("Is the goal met?", river.goals, notes, "goals")
        items.insert(1, replace(goals, exhibit=None, has_figure=False))
    if "detections" in history.tables:
        tags = Page(tables, query).fill(tag_study)
        items.append(item_of("What do tags show?", tags, notes, "tags"))
    items.append(item_of(TABS["/options"].question, river.options, notes, "/options"))
    items += explaining_items(tables, river.answers["/trend"].query, notes)
    earlier = _a_survey_earlier(river.answers["/trend"])
    goal = [river.goals] if river.goals and river.goal_standing else []
    said = [history.answer, *(page.gist for page in goal)] if history.is_final else [river.headline]
    return Chapter(notes.species, history, earlier, items, " ".join(said), river.options, goal)
