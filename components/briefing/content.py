"""What every form of a briefing says."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from thalweg.components.briefing.methods import (
    command,
    method_paragraph,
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
from thalweg.components.plotting.plot import Exhibit, Listing, Plot
from thalweg.components.views.page import Page
from thalweg.components.wording.words import needing
from thalweg.data.tables.tables import Tables
from thalweg.models.core.facts import UnknownFactError
from thalweg.models.core.result import Record

TABLES_FOLDER = "tables"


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
    # Whether the item above it has named its river already.
    same_river: bool = False
    # What its note is kept under.
    id: str = ""
    # Whether it opens a printed page, as each stream of an annual report does.
    starts_page: bool = False
    # If its subject has left the tables, the sentence that says so.
    lost: str = ""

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
        return "" if self.exhibit else "This figure is no longer on its view."

    @property
    def answer(self) -> str:
        river = "" if self.same_river else self.page.river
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
        """Other cautions follow the items, but what could reverse an answer stands beside it."""
        return [] if self.repeats else self.page.cautions("alarm")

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
    # The standard briefing has so many items on its first page, and the rest small beside their words.
    front: int = 0
    # What the commands read. With none, they read the tables that the zip export holds.
    inputs: Sequence[str] = ()
    date: str = field(default_factory=lambda: dt.date.today().isoformat())
    is_standard: bool = False
    # Questions that the data cannot answer. They get a line at the end, and no section.
    unanswered: Sequence[Item] = ()

    def as_printed(self) -> "Briefing":
        """The standard briefing without its empty sections. An item that was picked, or has a note, stays."""
        if not self.is_standard:
            return self
        return replace(
            self,
            items=[item for item in self.items if not item.is_empty],
            front=sum(not item.is_empty for item in self.items[: self.front]),
            unanswered=[*self.unanswered, *(item for item in self.items if item.is_empty)],
        )

    def is_compact(self, position: int) -> bool:
        exhibit = self.items[position].exhibit
        return (
            self.is_standard
            and 0 < self.front <= position
            and not (isinstance(exhibit, Listing) and exhibit.wide)
        )

    @property
    def pages(self) -> list[Page]:
        return [item.page for item in self.items]

    @property
    def waiting(self) -> list[Page]:
        return [page for page in self.pages if page.waiting_for]

    @property
    def records(self) -> list[Record]:
        """Every fit behind the briefing, once, after those that it rests on."""
        every = (
            r for item in self.items for fit in item.page.fits for r in with_earlier(fit.record)
        )
        return list({record.key: record for record in every}.values())

    @property
    def lead(self) -> str:
        return f"Made with Thalweg on {self.date}. Estimates are medians, with 95% intervals."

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

    @property
    def cautions(self) -> list[str]:
        """Each once, with the items that it is about. Notes come last."""
        about: dict[str, dict[str, None]] = {}
        items = [item for item in self.items if not item.sums_up]
        remarks = [(text, item) for item in items for text in item.page.cautions()]
        remarks += [(text, item) for item in items for text in item.page.cautions("note")]
        for text, item in remarks:
            # What could reverse an item's answer stands beside it already.
            if text not in item.page.cautions("alarm"):
                about.setdefault(text, {})[item.title] = None
        return [
            f"{text} ({'; '.join(titles).replace('?;', '?')})" for text, titles in about.items()
        ]

    @property
    def sections(self) -> dict[str, list[str]]:
        """The closing sections, by heading."""
        sources = [source for page in self.pages for source in page.sources]
        sections = {
            "Not answered": [f"{item.title} {item.problem}" for item in self.unanswered],
            "Cautions and notes": self.cautions,
            "Methods": [
                *map(method_paragraph, self.records),
                *dict.fromkeys(
                    worked_out_paragraph(*each)
                    for page in self.pages
                    for each in page.worked_out.items()
                ),
            ],
            "Sources": [Caption(sources=sources).source_text],
        }
        return {heading: lines for heading, lines in sections.items() if any(lines)}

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
                item.note,
                *item.numbers,
                *item.alarms,
                item.page.caption.filters,
                item.source,
            ]
            parts.append((f"{i}. {item.title}", item.warnings, words))
        closing = self.sections | {self.commands_heading: self.commands}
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
            return (small_figure if self.is_compact(position) else page_figure)(plot, caption)

        return {
            i: draw(i, item.exhibit, item.page.caption_for(item.exhibit))
            for i, item in enumerate(self.items)
            if isinstance(item.exhibit, Plot)
        }
