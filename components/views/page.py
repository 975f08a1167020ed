"""What a view says: its answer, numbers and figures. Nothing here draws or fits.

A view is a function that fills a `Page` from top to bottom, starting with its filters.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import pandas as pd

from thalweg.components.figures.changes import with_changes
from thalweg.components.plotting.captions import Caption
from thalweg.components.plotting.plot import Exhibit
from thalweg.components.units.own_words import units_of
from thalweg.components.units.units import Units
from thalweg.components.views.chips import Chip, of_controls, of_settings
from thalweg.components.views.filters import Query as Query
from thalweg.components.views.result import NotFittedError, Results
from thalweg.components.wording import words
from thalweg.components.wording.glance import KeyNumber, Standing
from thalweg.components.wording.labels import in_labels
from thalweg.data.examples.example import SETTING_OF, SETTINGS, river_of
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import as_one_river, of_stream, streams_in
from thalweg.data.tables.tables import Source, Table, Tables
from thalweg.data.workspaces.scenarios import Scenario
from thalweg.data.workspaces.storage import Saved
from thalweg.models.core.cautions import COULD_REVERSE, WarningKind, kind_of
from thalweg.models.core.result import Estimate, Fit, Record
from thalweg.models.fitting.request import Request
from thalweg.models.registry import find_analysis

# In a link, in place of a stream's name.
ALL_STREAMS = "all"
# Cautions of these kinds come last, in this order.
_LIGHTER: list[WarningKind] = ["prior", "reading"]
# These filters stand in a file's name even at their defaults.
_NAMING = ("stream", "species", "size_class", "canal", "stock", "first_year", "last_year", "year")


# An alarm could reverse the answer, so its first sentence is always in sight. A doubt is listed under
# "What this rests on", and so is a note, which is worth knowing and is no warning.
type Level = Literal["alarm", "doubt", "note"]


@dataclass
class Page(Results):
    scenarios: Sequence[Saved] = ()
    # Whether only the headline, numbers and main figure are wanted, as while a slider moves.
    lead_only: bool = False

    # One headline, of at most 25 words.
    answer: str = ""
    standing: Standing | None = None
    numbers: list[KeyNumber] = field(default_factory=list)
    # For the Overview: the answer in fewer words, and its one number where that is not the first.
    gist: str = ""
    tile: KeyNumber | None = None
    # The view's own cautions, each with its level. Those of its fits are added when they are read.
    _cautions: list[tuple[Level, str]] = field(default_factory=list)
    # Label, path, and what to change in the link.
    links: list[tuple[str, str, Query]] = field(default_factory=list)
    # The first one is the main figure.
    exhibits: list[Exhibit] = field(default_factory=list)
    # The tables that the view shows directly, and not through a fit.
    shown: list[Table] = field(default_factory=list)
    # By name, for the exhibits that rest on no fit and on only some of those.
    own_sources: dict[str, Sequence[Source]] = field(default_factory=dict)
    # By name, the exhibits' counterparts in the reports.
    counterparts: dict[str, str] = field(default_factory=dict)
    # The kind of table that can be typed in beneath the results.
    form: str = ""
    # What "Save this scenario" would keep.
    scenario: Scenario | None = None
    # For a region: a row for each stream, worst first, and a row for each of their surveys.
    streams: tuple[pd.DataFrame, pd.DataFrame] | None = None
    # For a district: the same of its sites and their visits.
    sites: tuple[pd.DataFrame, pd.DataFrame] | None = None
    # Why the view stopped early, if it did.
    waiting_for: Request | None = None
    error: InputError | None = None

    def __post_init__(self) -> None:
        """Narrow the tables to one of several streams, unless the link asks for all."""
        self.every_stream = self.tables
        self.query = with_named_species(self.query, self.tables)
        stream = ALL_STREAMS
        if streams := streams_in(self.tables):
            options = {name: name for name in streams} | {ALL_STREAMS: "All as one river"}
            stream = self.select("stream", "Stream", options)
        self.tables = (
            as_one_river(self.tables) if stream == ALL_STREAMS else of_stream(self.tables, stream)
        )

    def take_every_stream(self) -> None:
        """Widen the tables again, for a view that sets the streams side by side."""
        self.tables = self.every_stream
        self.controls[:] = [control for control in self.controls if control.name != "stream"]

    @cached_property
    def units(self) -> Units:
        return units_of(self.tables, (scenario.name for scenario in self.scenarios))

    def fill(self, view: "Callable[[Page], None]") -> "Page":
        try:
            view(self)
        except NotFittedError as waiting:
            self.waiting_for = waiting.request
        except InputError as error:
            self.error = error
        if self.units.imperial:
            self._convert()
        self.exhibits = with_changes(self.exhibits, self.tables)
        return self

    def _convert(self) -> None:
        text = self.units.text
        self.answer, self.gist = text(self.answer), text(self.gist)

        def number(n: KeyNumber) -> KeyNumber:
            return KeyNumber(text(n.label), text(n.value), text(n.detail), n.unit)

        self.numbers, self.tile = list(map(number, self.numbers)), self.tile and number(self.tile)
        self.exhibits = list(map(self.units.exhibit, self.exhibits))
        self.controls = [
            replace(
                c, said=text(c.said), options={key: text(label) for key, label in c.options.items()}
            )
            for c in self.controls
        ]

    def refuse(self, error: InputError) -> None:
        """The fit that it waits for will not come."""
        self.waiting_for, self.error = None, error

    def table(self, kind: str) -> Table:
        """A table that the view shows directly, so that its source is named."""
        table = self.tables.table(kind)
        self.sources.append(table.source)
        self.shown.append(table)
        return table

    def caution(self, level: Level, *sentences: str, first: bool = False) -> None:
        """Say something about the answer. With `first`, it goes before the others of its level."""
        at = 0 if first else len(self._cautions)
        self._cautions[at:at] = [(level, text) for text in sentences]

    def number(
        self, label: str, estimate: Estimate, form: words.Format = words.about, unit: str = ""
    ) -> None:
        """`unit` is the metric one, where the label does not give it."""
        label, in_label = self.units.heading(label)
        form = self.units.form(unit or in_label, form)
        self.fact(label, form(estimate.median), _range(estimate, form))

    def lead_with(
        self, label: str, estimate: Estimate, form: words.Format = words.about, unit: str = ""
    ) -> None:
        """Give the Overview's number. `unit` is shown, and converts the value if it is metric."""
        metric = next((name for name in ("per km", "mm", "g") if unit.startswith(name)), "")
        form = self.units.form(metric, form)
        unit = unit.replace(metric, self.units.name(metric), 1) if metric else unit
        self.tile = KeyNumber(label, form(estimate.median), _range(estimate, form), unit)

    def amount(self, label: str, value: float, detail: str = "", unit: str = "") -> None:
        """Add a key number that has no interval."""
        label, in_label = self.units.heading(label)
        self.fact(label, self.units.form(unit or in_label)(value), detail)

    def fact(self, label: str, value: str, detail: str = "") -> None:
        self.numbers.append(KeyNumber(label, value, detail))

    def show(self, *exhibits: Exhibit, first: bool = False, sources: Sequence[Source] = ()) -> None:
        if sources:
            self.own_sources |= {exhibit.name: sources for exhibit in exhibits}
        at = 0 if first else len(self.exhibits)
        self.exhibits[at:at] = exhibits

    @property
    def is_final(self) -> bool:
        """Whether the view ran to its end, on the fits that were asked for."""
        return not (self.error or self.waiting_for or self.pinned)

    @property
    def analyses(self) -> list[str]:
        """All that the answer rests on, the page's own first."""
        behind = [name for first in self.requests for name in _with_needs(first)]
        behind += [name for fit in self.fits for name in _with_earlier(fit.record)]
        return list(dict.fromkeys(filter(None, [*behind, self.about])))

    def cautions(self, level: Level = "doubt") -> list[str]:
        """Return each sentence of a level once, the weightiest first. The doubts include the alarms.

        Being simulated or unconverged has a banner instead.
        """
        own = [text for given, text in self._cautions if given == level]
        if level == "note":
            return list(dict.fromkeys(map(self.units.text, own)))
        kinds = {text: kind_of(text) for given, text in self._cautions if given == "doubt"}
        kinds |= {text: kind for fit in self.fits for text, kind in fit.record.doubts.items()}
        if level == "alarm":
            own += [text for text, kind in kinds.items() if kind in COULD_REVERSE]
            return list(dict.fromkeys(map(self.worded, own)))
        # The reader's keep the headings and units of the file that they quote.
        read = self.reader_warnings()
        rest = [text for text in kinds if text not in read]
        rest.sort(key=lambda text: _LIGHTER.index(kinds[text]) if kinds[text] in _LIGHTER else -1)
        return list(dict.fromkeys([*self.cautions("alarm"), *map(self.worded, rest), *read]))

    def worded(self, message: str) -> str:
        """A model's message, in the page's labels and units."""
        return self.units.text(in_labels(message, self.analyses))

    @property
    def assumptions(self) -> list[str]:
        fitted = [name for name in self.analyses if self.fits or self.worked_out]
        return list(dict.fromkeys(a for n in fitted for a in find_analysis(n).method.assumptions))

    @property
    def chips(self) -> list[Chip]:
        # The example's own settings are its defaults.
        of_example = {table.kind for table in self.tables.all() if table.source.kind != "user"}
        usual = {key: text for key, text in SETTINGS.items() if SETTING_OF[key] in of_example}
        kept = {key: text for key, text in self.tables.settings.items() if usual.get(key) != text}
        found = [
            *of_settings(self.analyses, self.query, kept, self.controls),
            *of_controls(self.controls, self.unseen),
        ]
        # A control's words are plainer than its setting's, but the setting knows how it is undone.
        words = {chip.name: chip.words for chip in found}
        first = {chip.name: chip for chip in reversed(found)}
        return [replace(first[name], words=said) for name, said in words.items()]

    def reader_warnings(self) -> list[str]:
        """What the reader found doubtful in every table behind this page."""
        doubts = (doubt for fit in self.fits for doubt in fit.record.doubts.items())
        found = [text for text, kind in doubts if kind == "reading"]
        found += [text for request in self.worked_out for text in request.reader_warnings]
        chosen = {control.name: control.value for control in self.controls}
        return found + [text for table in self.shown for text in table.warnings_about(chosen)]

    @property
    def river(self) -> str:
        """Return the river's name on an example, whose tables are of several rivers."""
        return river_of(self.sources)

    @property
    def fits_by_doubt(self) -> list[Fit]:
        return sorted(self.fits, key=lambda fit: fit.converged)

    @property
    def caption(self) -> Caption:
        # What is switched off or not set says nothing.
        used = [c for c in self.controls if c.value is not False and c.said.lower() != "none"]
        said = {c.name: c.label if c.kind == "switch" else c.words for c in used}
        said |= {chip.name: chip.words for chip in self.chips if chip.name not in said}
        filters = " · ".join(filter(None, [self.river, *said.values()]))
        unconverged = any(not fit.converged for fit in self.fits)
        chosen = [c.said for c in used if c.kind == "select" and (c.name in _NAMING or not c.usual)]
        chosen += [chip.words for chip in self.chips if "." in chip.name]
        species = next((c.said for c in self.controls if c.name == "species"), "")
        return Caption(filters, self.sources, unconverged, bool(self.pinned), species, chosen)

    def caption_for(self, exhibit: Exhibit | None) -> Caption:
        caption = replace(
            self.caption, counterpart=self.counterparts.get(exhibit.name, "") if exhibit else ""
        )
        if exhibit and exhibit.name in self.own_sources:
            sources = self.own_sources[exhibit.name]
            return replace(caption, sources=sources, unconverged=False, outdated=False)
        return caption

    @property
    def all_simulated(self) -> bool:
        own = (Caption(sources=sources) for sources in self.own_sources.values())
        return Caption(sources=self.sources).simulated and all(each.simulated for each in own)


def with_named_species(query: Query, tables: Tables) -> Query:
    """Follow a species whose code has been given a name, unless that has been undone."""
    code = query.get("species", "")
    if code in tables.species_names and not any(
        (table.frame["species"] == code).any() for table in tables.all() if "species" in table.frame
    ):
        return {**query, "species": tables.species_names[code]}
    return query


def _range(estimate: Estimate, form: words.Format) -> str:
    # A value that was given without limits has none, which is not the same as being certain.
    return "" if estimate.lower == estimate.upper else f"95%: {words.span(estimate, form)}"


def _with_needs(request: Request) -> Iterator[str]:
    yield request.name
    for need in request.needs.values():
        yield from _with_needs(need)


def _with_earlier(record: Record) -> Iterator[str]:
    yield record.analysis
    for earlier in record.built_on.values():
        yield from _with_earlier(earlier)
