"""The state of the river for one species, as the Overview and the annual report give it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from thalweg.components.views.chips import Chip
from thalweg.components.views.filters import Control, Filters, Query
from thalweg.components.views.page import ALL_STREAMS, Page
from thalweg.components.views.tab import Tab
from thalweg.components.wording.glance import KeyNumber, Standing
from thalweg.data.kinds.species import in_a_sentence
from thalweg.data.problems import InputError, MissingTablesError
from thalweg.data.tables.streams import streams_in
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Saved
from thalweg.models.options.goals import goals_for
from thalweg.models.series.visits import is_a_district
from thalweg.pages.filters.species import choose_species
from thalweg.pages.tabs import QUESTIONS, TABS

# The Overview is of all years. It keeps the model settings too.
TAKEN = ("workspace", "stream", "abundance_source", "loss_from", "baseline_")
# These tabs count fish of the chosen size.
BY_SIZE = ("/abundance", "/trend")
# From so many sites on, one river's one-pass survey is shown on a map.
MANY_SITES = 8


def _answer(tab: Tab, tables: Tables, query: Query, scenarios: Sequence[Saved] = ()) -> Page:
    view, species = tab.view(query, Page(tables, query).tables), query["species"]
    page = Page(tables, {**query, "view": view.name}, scenarios=scenarios, lead_only=True).fill(
        view.fill
    )
    shown = next((control.value for control in page.controls if control.name == "species"), None)
    if shown not in (None, species):
        error = InputError(f"There are no data on this for {in_a_sentence(species)}.")
        return Page(tables, page.query, error=error)
    if shown is None and species and page.answer and not page.river:
        page.caution(
            "note",
            f"The answer to “{tab.question}” has a table of its own, whichever species is chosen.",
            first=True,
        )
    return page


def _size_control(page: Page) -> Control | None:
    return next((control for control in page.controls if control.name == "size_class"), None)


def main_answers(tables: Tables, query: Query) -> dict[str, Page]:
    """By the path of the tab. Abundance and Trend are of one size: that chosen, or else the goal's."""
    species = choose_species(chosen := Page(tables, query))
    own = {name: value for name, value in query.items() if name.startswith(TAKEN) or "." in name}
    own["species"] = species
    sizes = [
        query.get("size_class"),
        *(goal.size_class for goal in goals_for(chosen.tables, species)),
    ]
    sized = own | {"size_class": next(filter(None, sizes), "")}
    trend = _answer(TABS["/trend"], tables, sized)
    if size := _size_control(trend):
        sized["size_class"] = str(size.value)
    return {
        path: trend if path == "/trend" else _answer(tab, tables, sized if path in BY_SIZE else own)
        for path, tab in QUESTIONS.items()
    }


@dataclass(frozen=True)
class Tile:
    # The question, for while there is no number.
    title: str
    path: str
    page: Page
    # These two are the page's own, unless they are given.
    own_number: KeyNumber | None = None
    own_standing: Standing | None = None

    @property
    def number(self) -> KeyNumber | None:
        if self.page.error:
            return None
        return self.own_number or self.page.tile or next(iter(self.page.numbers), None)

    @property
    def standing(self) -> Standing | None:
        return self.own_standing if self.own_number else self.page.standing


def _has_answer(page: Page) -> bool:
    return bool(page.answer) and not (page.error or page.waiting_for)


@dataclass(frozen=True)
class River:
    answers: dict[str, Page]
    spawners: Page
    options: Page
    goals: Page | None

    @property
    def pages(self) -> list[Page]:
        """All that the Overview shows. The options come last, since they rest on the most fits."""
        shown = (page for path, page in self.answers.items() if path != "/stock-recruitment")
        return [*shown, self.spawners, *filter(None, [self.goals]), self.options]

    @property
    def history_path(self) -> str:
        """Of the tab whose figure is the Overview's. It takes three years to have a trend."""
        trend, abundance = self.answers["/trend"], self.answers["/abundance"]
        return (
            "/trend"
            if _has_answer(trend) or (abundance.error and not trend.error)
            else "/abundance"
        )

    @property
    def history(self) -> Page:
        return self.answers[self.history_path]

    @property
    def goal_standing(self) -> Standing | None:
        return self.goals.standing if self.goals and _has_answer(self.goals) else None

    @property
    def headline(self) -> str:
        """Of the history if there is one, or else the first answer that there is."""
        for page in (self.history, *self.pages):
            if page.waiting_for:
                return ""
            if _has_answer(page):
                goal = self.goals.gist if self.goals and self.goal_standing else ""
                return f"{page.gist or page.answer} {goal if page is self.history else ''}".strip()
        return ""

    @property
    def controls(self) -> list[Control]:
        size = _size_control(self.answers["/trend"]) or _size_control(self.answers["/abundance"])
        return [size] if size and len(size.options) > 1 else []

    @property
    def tiles(self) -> list[Tile]:
        trend, latest = self.answers["/trend"], self.history
        last_survey = latest.numbers[0] if latest is trend and trend.numbers else latest.tile
        if last_survey and self.goals and self.goal_standing and self.goals.tile:
            detail = ". ".join(filter(None, [last_survey.detail, self.goals.tile.detail]))
            last_survey = replace(last_survey, detail=detail)
        abundance = self.answers["/abundance"]
        counted = replace(latest, query=abundance.query) if latest is trend else abundance
        tiles = [
            Tile("How many?", "/abundance", counted, last_survey, self.goal_standing),
            Tile("Which way?", "/trend", trend),
            Tile("Growth", "/growth", self.answers["/growth"]),
            Tile("Lost to canals", "/entrainment", self.answers["/entrainment"]),
            Tile("Enough spawners?", "/stock-recruitment", self.spawners),
            Tile("What helps most?", "/options", self.options),
        ]
        # Most rivers have no canal and no count of spawners.
        optional = ("/entrainment", "/stock-recruitment")
        return [
            tile
            for tile in tiles
            if not (tile.path in optional and isinstance(tile.page.error, MissingTablesError))
        ]


def river_chips(pages: Sequence[Page]) -> list[Chip]:
    """The tabs' own filters are out of sight in a summary, so any that the link sets is a chip too."""
    found: dict[str, Chip] = {}
    for page in pages:
        found |= {c.name: Chip(c.name, c.words) for c in page.controls if not c.usual}
        found |= {chip.name: chip for chip in page.chips}
    return [chip for name, chip in found.items() if name not in ("stream", "species", "size_class")]


def river_of(
    tables: Tables, query: Query, scenarios: Sequence[Saved] = (), hurried: bool = False
) -> River:
    """If `hurried`, the options wait until the abundance is known."""
    answers = main_answers(tables, query)
    own = {name: value for name, value in answers["/growth"].query.items() if name != "view"}
    spawners = _answer(TABS["/stock-recruitment"], tables, own | {"view": "status"})
    goals = None
    if goals_for(answers["/growth"].tables, own["species"]):
        size = {"size_class": answers["/abundance"].query["size_class"]}
        goals = _answer(TABS["/options"], tables, own | size | {"view": "goals"})
    spawners = answers["/stock-recruitment"] if spawners.error else spawners
    if hurried and (first_fit := answers["/abundance"].waiting_for):
        # Finding what the options rest on would hold up the first numbers.
        options = Page(tables, own | {"view": "decision"}, waiting_for=first_fit)
    else:
        options = _answer(TABS["/options"], tables, own | {"view": "decision"}, scenarios)
    return River(answers, spawners, options, goals)


def is_of_the_region(tables: Tables, query: Query) -> bool:
    """A summary is of the region where no one of several streams is chosen, or of a river's many sites."""
    if streams := streams_in(tables):
        return query.get("stream") not in streams
    return is_a_district(tables) and tables.table("captures").frame["site"].nunique() >= MANY_SITES


def stream_filter(tables: Tables, query: Query) -> list[Control]:
    """Here, all streams are a region and not one river."""
    streams = Filters(tables, query)
    if names := streams_in(tables):
        streams.select("stream", "Stream", {ALL_STREAMS: "Whole region"} | {n: n for n in names})
    return streams.controls
