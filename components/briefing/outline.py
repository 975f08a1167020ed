"""A briefing as the blocks of a printed document, which Word and the web page then only draw."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from thalweg.components.briefing.content import Briefing, Item
from thalweg.components.plotting.plot import Listing, Plot
from thalweg.components.wording.rounding import as_printed

# A wider table would be cut at the margin, so it goes on in a second one.
MOST_COLUMNS = 11
# So many rows of a table stay on the page of its caption.
ROWS_KEPT = 12
APPENDIX = "Appendix"


@dataclass(frozen=True)
class Words:
    # Answer, Normal, Note, List Bullet, Warning or Small.
    style: str
    text: str
    # Whether it stays on the page of what follows it.
    keep: bool = False


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Numbered:
    """The caption of a Figure or a Table."""

    kind: str
    number: int
    title: str
    guide: str

    @property
    def lead(self) -> str:
        return self.title if self.title.endswith("?") else f"{self.title}."


@dataclass(frozen=True)
class Picture:
    # Of its item in the briefing.
    position: int
    description: str
    caption: Numbered


@dataclass(frozen=True)
class Table:
    cells: pd.DataFrame
    # A table that only goes on with further columns has none.
    caption: Numbered | None
    is_large: bool


@dataclass(frozen=True)
class Beside:
    words: Sequence[Words]
    picture: Picture


@dataclass(frozen=True)
class Contents:
    """The table of contents, which begins page two."""


type Block = Words | Heading | Picture | Table | Beside | Contents


def _words(item: Item, keep: bool, with_source: bool) -> list[Words]:
    numbers = " · ".join(item.numbers)
    lines = [("Warning", text) for text in ([] if item.on_page_one else item.warnings)]
    lines += [("Normal" if item.on_page_one else "Answer", item.answer)]
    # Lines that are numbered need no bullet.
    lines += [("Normal" if line[0].isdigit() else "List Bullet", line) for line in item.lines]
    lines += [("Warning", alarm) for alarm in item.alarms]
    lines += [("Note", item.note), ("Small", numbers), ("Small", item.source * with_source)]
    return [Words(style, text, keep) for style, text in lines if text]


def _tables(listing: Listing, caption: Numbered, is_large: bool) -> Iterator[Table]:
    cells = as_printed(listing.frame)
    first, *others = cells.columns
    parts = list(itertools.batched(others, MOST_COLUMNS - 1)) or [()]
    for part, names in enumerate(parts):
        yield Table(cells[[first, *names]], None if part else caption, is_large)


def _item(briefing: Briefing, position: int, counts: Counter[str]) -> Iterator[Block]:
    item, picked = briefing.items[position], not briefing.is_standard
    if (exhibit := item.exhibit) is None:
        yield from _words(item, False, picked)
        return
    kind = "Figure" if isinstance(exhibit, Plot) else "Table"
    counts[kind] += 1
    guide = " ".join(filter(None, [exhibit.guide, item.filters if picked else item.assumed]))
    caption = Numbered(kind, counts[kind], exhibit.title, guide)
    if isinstance(exhibit, Listing):
        yield from _words(item, True, picked)
        yield from _tables(exhibit, caption, item.on_page_one)
        return
    picture = Picture(position, f"{exhibit.title}. {item.answer or exhibit.guide}", caption)
    if item.small:
        yield Beside(_words(item, False, picked), picture)
    else:
        yield from _words(item, True, picked)
        yield picture


def outline(briefing: Briefing) -> list[Block]:
    """Return all that follows the title."""
    blocks: list[Block] = [Words("Warning", warning) for warning in briefing.warnings]
    counts, chapter = Counter[str](), ""
    for position, item in enumerate(briefing.items):
        if position and position == briefing.front:
            blocks.append(Contents())
        if item.chapter != chapter:
            blocks.append(Heading(1, chapter := item.chapter))
        if item.title not in ("", chapter):
            blocks.append(Heading(2 if chapter else 1, item.title))
        blocks += _item(briefing, position, counts)
    if sections := briefing.sections:
        is_long = 0 < briefing.front < len(briefing.items)
        blocks.append(Heading(1, APPENDIX, new_page=is_long))
    for heading, lines in sections.items():
        blocks += [Heading(2, heading), *(Words("Small", line) for line in lines)]
    return blocks


def contents(blocks: Sequence[Block]) -> dict[int, Heading]:
    """Return, by their place among the blocks, the headings that the table of contents lists."""
    return {
        place: block
        for place, block in enumerate(blocks)
        if isinstance(block, Heading) and block.level == 1
    }
