"""A view's filters. Asking for one both shows its control and returns its value, from the link."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from thalweg.components.units.own_words import units_of
from thalweg.components.units.units import Units
from thalweg.components.wording import words
from thalweg.data.kinds.species import species_name
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables

MOST_CONTROLS = 5

type Query = Mapping[str, str]
# Of a control: in the filter bar, one click away from it, or large beside the answer.
type Place = Literal["bar", "folded", "main"]


@dataclass(frozen=True)
class Control:
    kind: Literal["select", "several", "slider", "number", "switch"]
    name: str
    label: str
    value: str | float | bool | list[str]
    # Its value in words, for captions.
    said: str
    options: Mapping[str, str] = field(default_factory=dict)
    # Least, most and step, in the units that are shown.
    bounds: tuple[float, float, float] = (0, 1, 1)
    # A slider that names another fit applies when it is let go, not as it moves.
    refits: bool = False
    place: Place = "bar"
    # A number or a slider is shown as its value times this. Links stay metric.
    factor: float = 1.0
    shown: float = 0.0
    # Whether it is at its default.
    usual: bool = True

    @property
    def words(self) -> str:
        return f"{self.label}: {self.said}"


def in_sight(controls: Sequence[Control]) -> list[Control]:
    """Sliders have the first claim, then the filters in their order, and the choice of data the last."""
    wanted = [control for control in controls if control.place != "folded"]
    wanted.sort(key=lambda control: (control.kind != "slider", control.name == "abundance_source"))
    shown = wanted[:MOST_CONTROLS]
    # From and To stay together.
    return shown[:-1] if shown != wanted and shown[-1].name == "first_year" else shown


@dataclass
class Filters:
    tables: Tables
    query: Query
    controls: list[Control] = field(default_factory=list, kw_only=True)
    # Those that take their values from the link, but show no control.
    unseen: list[Control] = field(default_factory=list, kw_only=True)

    @cached_property
    def units(self) -> Units:
        return units_of(self.tables)

    def select(
        self, name: str, label: str, options: Mapping[str, str], default: str | None = None
    ) -> str:
        """A link's value that is not on offer falls back to the default, then to the first."""
        usual = default if default in options else next(iter(options), "")
        value = self.query[name] if self.query.get(name) in options else usual or ""
        if any(options):
            said = options[value]
            self.controls.append(
                Control("select", name, label, value, said, options, usual=value == usual)
            )
        return value

    def several(
        self, name: str, label: str, options: Mapping[str, str], default: Iterable[str] = ()
    ) -> list[str]:
        default = list(default)
        wanted = self.query[name].split(",") if name in self.query else default
        values = [value for value in options if value in wanted]
        said = ", ".join(options[value] for value in values) or "none"
        usual = set(values) == set(default) & set(options)
        self.controls.append(Control("several", name, label, values, said, options, usual=usual))
        return values

    def slider(
        self,
        name: str,
        label: str,
        default: float,
        bounds: tuple[float, float, float],
        unit: str = "",
        kind: Literal["slider", "number"] = "slider",
        refits: bool = False,
        zero: str = "",
    ) -> float:
        """`zero` is what to call that value, where it is no amount."""
        try:
            value = float(self.query.get(name, default))
        except ValueError:
            value = default
        value = min(max(value if math.isfinite(value) else default, bounds[0]), bounds[1])
        label, converted = self.units.heading(label) if kind == "number" else (label, "")
        if unit in ("km", "mm", "m³/s"):
            converted, unit = unit, self.units.name(unit)
        if (factor := self.units.factor(converted)) != 1:
            bounds = (bounds[0] * factor, bounds[1] * factor, self.units.step(bounds[2], converted))
        shown = self.units.value(value, converted)
        said = f"{shown:,g}{'' if unit in ('', '%', '×') else ' '}{unit}"
        said = zero if zero and not value else said
        control = Control(kind, name, label, value, said, bounds=bounds, refits=refits)
        self.controls.append(replace(control, factor=factor, shown=shown, usual=value == default))
        return value

    def switch(self, name: str, label: str, default: bool = False) -> bool:
        value = self.query.get(name, str(default).lower()) == "true"
        said = "yes" if value else "no"
        self.controls.append(Control("switch", name, label, value, said, usual=value == default))
        return value

    @contextmanager
    def hidden(self, hide: bool = True) -> Iterator[None]:
        """Filters asked for inside take their values from the link, but show no control."""
        shown = len(self.controls)
        yield
        if hide:
            self.unseen += self.controls[shown:]
            del self.controls[shown:]

    @contextmanager
    def placed(self, place: Place) -> Iterator[None]:
        """Give one place to all the controls that are asked for inside this block."""
        before = len(self.controls)
        try:
            yield
        finally:
            self.controls[before:] = [replace(c, place=place) for c in self.controls[before:]]

    def species(self, present: Sequence[str]) -> str:
        return self.select("species", "Species", {code: species_name(code) for code in present})

    def size_class(self, present: Sequence[str], default: str | None = None) -> str:
        options = {name: words.capital(words.sizes(name)) for name in present}
        if "young" in options:
            options |= {"young": "Young of the year", "older": "Older fish"}
        return self.select("size_class", "Size class", options, default)

    def years(self, present: Iterable[int]) -> tuple[int, int]:
        """A first and a last year, among those present."""
        years = {str(year): str(year) for year in sorted(set(map(int, present)))}
        if not years:
            raise InputError("There are no years with data for these filters.")
        # A year chosen on another tab may have had no survey of this kind.
        start, end = (self.query.get(name, "") for name in ("first_year", "last_year"))
        first = self._year("first_year", "From", list(years), [y for y in years if y >= start][:1])
        later = [year for year in years if year >= first]
        last = self._year("last_year", "To", later, [y for y in later if y <= end][-1:])
        return int(first), int(last)

    def _year(self, name: str, label: str, years: list[str], nearest: list[str]) -> str:
        usual = years[0] if name == "first_year" else years[-1]
        year, options = next(iter(nearest), usual), {year: year for year in years}
        self.controls.append(
            Control("select", name, label, year, year, options, usual=year == usual)
        )
        return year
