"""What every form of a briefing says."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from thalweg.components.briefing.methods import (
    command,
    method_paragraph,
    plain_method,
    with_earlier,
    worked_out_paragraph,
)
from thalweg.components.plotting import render
from thalweg.components.plotting.captions import (
    Caption,
    captioned_figure,
    page_figure,
    small_figure,
)
from thalweg.components.plotting.plot import Exhibit, Plot
from thalweg.components.views.page import Page
from thalweg.components.wording.words import needing
from thalweg.data.problems import plural
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces.storage import Cover
from thalweg.models.core.facts import UnknownFactError
from thalweg.models.core.result import Record
from thalweg.models.registry import ANALYSES

TABLES_FOLDER = "tables"
_NAMES_ROWS = re.compile(r"\brows? \d")


@dataclass(frozen=True)
class Item:
    title: str
    page: Page
    # None where the view has nothing to show, and `problem` says why.
    exhibit: Exhibit | None
    note: str = ""
    # Whether the item before it has the same answer, being another figure of the same view.
    repeats: bool = False
    # Whether it only sums up other items, which hold its cautions.
    sums_up: bool = False
    # What its note is kept under.
    id: str = ""
    # If its subject has left the tables, the sentence that says so.
    lost: str = ""
    # The heading that it stands under in the annual report, such as a species.
    chapter: str = ""
    # A list that follows its answer.
    lines: Sequence[str] = ()
    on_page_one: bool = False
    # Whether its figure is small, beside its words.
    small: bool = False
    has_figure: bool = True

    @property
    def is_empty(self) -> bool:
        return bool(self.page.error) and not self.note

    @property
    def lacks_life_history(self) -> bool:
        return isinstance(self.page.error, UnknownFactError) and bool(self.page.error.fact.table)

    @property
    def problem(self) -> str:
        if self.lost:
            return self.lost
        if self.lacks_life_history:
            return "No estimate until the life history is given, under Options in the dashboard."
        if isinstance(self.page.error, UnknownFactError):
            return f"No estimate until this is answered in the dashboard. {self.page.error}"
        if self.page.error:
            return f"No estimate. {self.page.worded(needing(self.page.error))}"
        if self.page.waiting_for:
            return "Not fitted yet."
        return (
            "" if self.exhibit or not self.has_figure else "This figure is no longer on its view."
        )

    @property
    def answer(self) -> str:
        river = "" if self.sums_up else self.page.river
        said = [] if self.repeats else [river, self.page.answer]
        return self.problem or ". ".join(filter(None, said))

    @property
    def numbers(self) -> list[str]:
        shown = [] if self.problem or self.repeats else self.page.numbers
        return list(map(str, shown))

    @property
    def warnings(self) -> list[str]:
        return self.page.caption.warnings

    @property
    def alarms(self) -> list[str]:
        """Other cautions follow the items, but these stand beside the answer. Page one has them in its table."""
        return [] if self.repeats or self.on_page_one else self.page.cautions("alarm")

    @property
    def full_title(self) -> str:
        """Return a title that names it away from its chapter."""
        title = self.title or (self.exhibit.title if self.exhibit else "")
        return ": ".join(dict.fromkeys(filter(None, [self.chapter, title])))

    @property
    def filters(self) -> str:
        return self.page.caption.filters

    @property
    def assumed(self) -> str:
        """Word the model settings that the user has changed."""
        changed = [chip.words for chip in self.page.chips if "." in chip.name]
        return f"Assumed: {'; '.join(changed)}." if changed else ""

    @property
    def source(self) -> str:
        text = self.page.caption.source_text
        return f"Source: {text}." if text else ""


def _told_apart(items: Sequence[Item]) -> list[str]:
    """Titles, by which cautions name their items. Equal ones gain the filters in which they differ."""
    titles = []
    for position, item in enumerate(items, 1):
        own = item.page.caption.filters.split(" · ")
        alike = [
            other.page.caption.filters.split(" · ")
            for other in items
            if other.title == item.title and other is not item
        ]
        differing = [part for part in own if part and any(part not in other for other in alike)]
        if own in alike:
            differing.append(f"item {position}")
        titles.append(" · ".join([item.title, *differing]))
    return titles


def said_once(items: Sequence[Item]) -> list[Item]:
    """Another figure of the same view does not repeat its answer, if all that goes with it is the same."""
    said = [(i.answer, i.numbers, i.alarms, i.page.caption.filters) for i in items]
    return [
        replace(item, title=title, repeats=i > 0 and said[i] == said[i - 1])
        for i, (item, title) in enumerate(zip(items, _told_apart(items), strict=True))
    ]


@dataclass(frozen=True)
class Briefing:
    title: str
    items: Sequence[Item]
    tables: Tables
    # What the commands read. With none, they read the tables that the zip export holds.
    inputs: Sequence[str] = ()
    date: str = field(default_factory=lambda: dt.date.today().isoformat())
    # Whether it is the annual report, and not items that were picked.
    is_standard: bool = False
    cover: Cover = field(default_factory=Cover)
    year: int | None = None
    # Views that it rests on and does not show, such as how things stood a year ago.
    behind: Sequence[Page] = ()
    # Items that wait for a fact which only the user can give.
    unanswered: Sequence[Item] = ()

    def as_printed(self) -> "Briefing":
        """Leave out what the annual report has no data for. An item that has a note stays."""
        if not self.is_standard:
            return self
        asking = [
            item
            for item in self.items
            if item.is_empty
            and isinstance(item.page.error, UnknownFactError)
            and not item.lacks_life_history
        ]
        items = [item for item in self.items if not item.is_empty]
        return replace(self, items=items, unanswered=[*self.unanswered, *asking])

    @property
    def front(self) -> int:
        """Return how many items are on page one."""
        return sum(item.on_page_one for item in self.items)

    @property
    def paper(self) -> str:
        return self.cover.paper or ("letter" if self.tables.imperial else "a4")

    @property
    def pages(self) -> list[Page]:
        return [*(item.page for item in self.items), *self.behind]

    @property
    def waiting(self) -> list[Page]:
        return [page for page in self.pages if page.waiting_for]

    @property
    def records(self) -> list[Record]:
        """Every fit behind the briefing, once, after those that it rests on."""
        every = (r for page in self.pages for fit in page.fits for r in with_earlier(fit.record))
        return list({record.key: record for record in every}.values())

    @property
    def lead(self) -> str:
        year = f"The surveys up to {self.year}" if self.year else ""
        said = [self.cover.author, year, f"Made with Thalweg on {self.date}"]
        return " · ".join(filter(None, said))

    @property
    def warnings(self) -> list[str]:
        said = {
            "Some of these results rest on SIMULATED DATA, and are no finding about any real river.": any(
                item.page.caption.simulated for item in self.items
            ),
            "Some of these fits have NOT CONVERGED. Do not rely on them.": not self.converged,
            "This briefing is incomplete: some estimates wait for a fact that only you can give.": any(
                isinstance(item.page.error, UnknownFactError)
                # Most workspaces have not been told enough to compare options, and that is no fault.
                and not (self.is_standard and item.lacks_life_history)
                for item in (*self.items, *self.unanswered)
            ),
        }
        return [warning for warning, applies in said.items() if applies]

    @property
    def converged(self) -> bool:
        return all(record.converged for record in self.records)

    def _remarks(self, of_the_reader: bool) -> list[str]:
        """Return each once, with what it is about. Notes come last."""
        about: dict[str, dict[str, None]] = {}
        items = [item for item in self.items if not item.sums_up]
        for level in ("doubt", "note"):
            for item in items:
                # What could reverse an item's answer stands beside it already.
                alarms, read = item.page.cautions("alarm"), item.page.reader_warnings()
                for text in item.page.cautions(level):
                    is_of_a_file = text in read or bool(_NAMES_ROWS.search(text))
                    if text not in alarms and is_of_a_file == of_the_reader:
                        about.setdefault(text, {})[item.chapter or item.title] = None
        everything = {item.chapter for item in items}
        return [
            text if set(of) == everything else f"{text} ({'; '.join(of).replace('?;', '?')})"
            for text, of in about.items()
        ]

    @property
    def cautions(self) -> list[str]:
        doubts = len(self._remarks(of_the_reader=True))
        read = f"The Excel file lists {doubts} {plural('doubt', doubts)} about rows of the data."
        return [*self._remarks(of_the_reader=False), *([read] if doubts else [])]

    @property
    def sections(self) -> dict[str, list[str]]:
        """Return the appendix, by heading."""
        sources = [source for page in self.pages for source in page.sources]
        analyses = [ANALYSES[record.analysis] for record in self.records]
        analyses += [request.analysis for page in self.pages for request in page.worked_out]
        estimates = ["Estimates are medians, with 95% intervals."] if analyses else []
        sections = {
            "Still to be answered": list(dict.fromkeys(str(i.page.error) for i in self.unanswered)),
            "Cautions and notes": self.cautions,
            "Methods": [*estimates, *dict.fromkeys(map(plain_method, analyses))],
            "Sources": [Caption(sources=sources).source_text],
        }
        return {heading: lines for heading, lines in sections.items() if any(lines)}

    @property
    def workings(self) -> dict[str, list[str]]:
        """Return, by heading, what only someone who checks the work needs. It is not printed."""
        worked_out = (each for page in self.pages for each in page.worked_out.items())
        workings = {
            "Doubts about the files": self._remarks(of_the_reader=True),
            "Settings and checks of each fit": [
                *map(method_paragraph, self.records),
                *dict.fromkeys(worked_out_paragraph(*each) for each in worked_out if each[1]),
            ],
            self.commands_heading: self.commands,
        }
        return {heading: lines for heading, lines in workings.items() if lines}

    @property
    def commands(self) -> list[str]:
        inputs = self.inputs or [TABLES_FOLDER]
        commands = [
            command(record, list(with_earlier(record))[:-1], inputs) for record in self.records
        ]
        for page in self.pages:
            earlier = [record for fit in page.fits for record in with_earlier(fit.record)]
            commands += [command(request, earlier, inputs) for request in page.worked_out]
        return list(dict.fromkeys(commands))

    @property
    def commands_heading(self) -> str:
        if self.inputs:
            return "To reproduce each fit"
        return "To reproduce each fit, from the unpacked zip export"

    def as_lines(self) -> list[tuple[str, str]]:
        """All its words, each line with its style: heading, warning or text."""
        parts = [(self.title, self.warnings, [self.lead])]
        for i, item in enumerate(self.items, 1):
            words = [
                item.answer,
                *item.lines,
                item.note,
                *item.numbers,
                *item.alarms,
                item.page.caption.filters,
                item.source,
            ]
            parts.append((f"{i}. {item.full_title}", item.warnings, words))
        closing = self.sections | self.workings
        parts += [(heading, [], words) for heading, words in closing.items() if words]
        lines = []
        for heading, warnings, words in parts:
            lines += [(heading, "heading"), *((warning, "warning") for warning in warnings)]
            lines += [*((line, "text") for line in words if line), ("", "text")]
        return lines

    def figures(self, alone: bool = False) -> dict[int, render.Figure]:
        """By position among the items. One that is to stand `alone` carries its whole caption."""

        def draw(position: int, plot: Plot, caption: Caption) -> render.Figure:
            if alone:
                return captioned_figure(plot, caption)
            return (small_figure if self.items[position].small else page_figure)(plot, caption)

        return {
            i: draw(i, item.exhibit, item.page.caption_for(item.exhibit))
            for i, item in enumerate(self.items)
            if isinstance(item.exhibit, Plot)
        }
