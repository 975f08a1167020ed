"""One species' part of the annual report, and what page one needs to know of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from thalweg.components.briefing.content import Item
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page, Query
from thalweg.components.wording.words import capital
from thalweg.data.kinds.species import in_a_sentence, species_name
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit
from thalweg.models.network.readout import poor_years
from thalweg.pages.saved.identity import Notes
from thalweg.pages.tabs import TABS
from thalweg.pages.trend.choosing import fish_in_words
from thalweg.pages.trend.survey_plan import survey_plan

MOST_DESIGNS, LONG = 5, 120
# The analyses that say how places stand.
_JUDGING = ("trend", "streams", "network")


def judging_fit(page: Page | None) -> Fit | None:
    if page is None or page.error or page.waiting_for:
        return None
    return next((fit for fit in reversed(page.fits) if fit.analysis in _JUDGING), None)


@dataclass(frozen=True)
class Chapter:
    species: str
    # The view that says how it stands, and the same without the last year's surveys.
    page: Page
    earlier: Page | None
    items: list[Item]
    # Its one sentence on page one, where that is not the headline of its status.
    headline: str = ""
    # The answer to "What helps most?", if there is one.
    options: Page | None = None
    # Other views whose alarms belong beside that sentence.
    others: Sequence[Page] = field(default_factory=list)

    @property
    def name(self) -> str:
        return species_name(self.species) if self.species else capital(self.fish)

    @property
    def fish(self) -> str:
        """Word what was counted, such as `bull trout redds`."""
        return fish_in_words(self.fit.settings) if self.fit else in_a_sentence(self.species)

    @property
    def worry(self) -> int:
        """Return 0 for a species that is in the worst way, and up to 3 for one that shows no trouble."""
        if self.sound_fit is None or self.page.standing is None:
            return 3
        has_poor_years = len(poor_years(self.sound_fit))
        return {"bad": 0, "watch": 1}.get(self.page.standing.tone, 2 if has_poor_years else 3)

    @property
    def fit(self) -> Fit | None:
        return judging_fit(self.page)

    @property
    def sound_fit(self) -> Fit | None:
        return self.fit if self.fit and not self.page.caption.unconverged else None


def item_of(title: str, page: Page, notes: Notes, topic: str, is_small: bool = True) -> Item:
    """Return an item with a view's main figure, and the note that is kept under `topic`."""
    exhibit = None if page.error or page.waiting_for else next(iter(page.exhibits), None)
    return Item(title, page, exhibit, notes.on(topic), id=notes.id_of(topic), small=is_small)


def plan_item(tables: Tables, query: Query, notes: Notes) -> Item:
    page = Page(tables, query).fill(survey_plan)
    item = item_of("What should be surveyed next?", page, notes, "plan")
    if not isinstance(designs := item.exhibit, Listing):
        return item
    # A district's designs name their sites by the dozen, which only the Excel file has room for.
    frame = designs.frame.head(MOST_DESIGNS)
    frame = frame.loc[:, [values.astype(str).str.len().max() < LONG for _, values in frame.items()]]
    return replace(item, exhibit=replace(designs, frame=frame, numbers=designs.table(), bars={}))


def with_other_notes(chapter: Chapter, notes: Notes) -> list[Item]:
    """Return its items under its name, and then any note whose section the report no longer has."""
    items, blank = list(chapter.items), Page(chapter.page.tables, {})
    for topic in notes.topics():
        if notes.id_of(topic) not in {item.id for item in items}:
            title = TABS[topic].question if topic in TABS else "A note"
            items.append(replace(item_of(title, blank, notes, topic), has_figure=False))
    return [replace(item, chapter=item.chapter or chapter.name) for item in items]
