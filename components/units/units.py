"""Miles, inches, pounds and cfs, for pages and briefings. Everything is worked out and stored in metric.

A heading is converted together with its values. A page words a value with `amount` or `form`, which
convert it before it is rounded. The models' own sentences are metric: in those, a number that stands
directly before its unit is converted, unless it is in quotes or part of a name that the user gave.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import Axis, Exhibit, Layer, Listing, Plot
from thalweg.components.wording.words import Format, Scaled, about, precise, whole
from thalweg.data.kinds.common import CFS, GRAMS, KM, MM

SYSTEMS = {"metric": "km, mm, g and m³/s", "imperial": "Miles, inches, pounds and cfs"}
_IMPERIAL = {
    "per km": ("per mile", KM["mi"]),
    "kg per km": ("lb per mile", KM["mi"] * GRAMS["kg"] / GRAMS["lb"]),
    "km": ("miles", 1 / KM["mi"]),
    "mm": ("inches", 1 / MM["in"]),
    "g": ("lb", 1 / GRAMS["lb"]),
    "m³/s": ("cfs", 1 / CFS),
}
_NUMBER = r"\d(?:[\d,]*\d)?(?:\.\d+)?"
# Bare km are left alone, since sites are often named so.
_AMOUNT = re.compile(rf"(?<![\w.])((?:{_NUMBER}(?:–|-| to ))?{_NUMBER}) (per km|mm|m³/s)(?![\w²])")
_LIMIT = re.compile(r"(?i)\b(lower|upper)$")
_IN_HEADING = re.compile(r"\b(?:kg )?per km\b|(?<=\()(?:km|mm|g|m³/s)(?=\))")
_QUOTED = re.compile(r'“[^”]*”|(?<!\w)"[^"]*"')
# Stored values have seven digits, so one that was typed in these units comes back this close.
_AS_TYPED = 6e-7


def mentions_a_unit(words: str) -> bool:
    return bool(_AMOUNT.search(words) or _IN_HEADING.search(words))


def _rounded(value: float) -> float:
    return value if pd.isna(value) else float(f"{value:.5g}")


def _times(text: str, factor: float) -> str:
    def converted(number: re.Match[str]) -> str:
        value = float(number[0].replace(",", "")) * factor
        return (
            precise(value) if value >= 100 or 0 < value < 0.1 else f"{value:.1f}".removesuffix(".0")
        )

    return re.sub(_NUMBER, converted, text)


def _reworded(cell: object, values: Any) -> object:
    """Word a cell from its estimate and limits, since what was rounded cannot be converted exactly."""
    if not isinstance(cell, str) or np.isnan(values[0]):
        return cell
    left = iter(values)
    return re.sub(_NUMBER, lambda _: about(next(left)), cell, count=len(values))


@dataclass(frozen=True)
class Units:
    imperial: bool = False
    # The user's own names that read like amounts, such as "Screen 150 mm".
    names: frozenset[str] = frozenset()
    # Metric phrases whose numbers are rounded, each with the same worded from its values.
    exact: Mapping[str, str] = field(default_factory=dict, hash=False)

    def name(self, metric: str) -> str:
        return _IMPERIAL[metric][0] if self.imperial else metric

    def factor(self, metric: str) -> float:
        return _IMPERIAL[metric][1] if self.imperial and metric else 1.0

    def form(self, metric: str, form: Format = about) -> Format:
        """Words a metric value in these units. Whole millimetres become tenths of an inch."""
        if (factor := self.factor(metric)) < 1 and form is whole:
            return lambda value: f"{value * factor:,.1f}"
        return Scaled(form, factor)

    def value(self, value: float, metric: str) -> float:
        """A metric value in these units: exactly as it was typed in them, or else to three digits."""
        if (factor := self.factor(metric)) == 1:
            return value
        # A whole number of millimetres can come that close to five digits by chance.
        digits = 4 if float(value).is_integer() else 5
        typed = float(f"{value * factor:.{digits}g}")
        if math.isclose(typed, value * factor, rel_tol=_AS_TYPED):
            return typed
        return round(typed, 1) if 1 <= typed < 10 else float(f"{typed:.3g}")

    def amount(self, value: float, metric: str, metric_form: str = "g") -> str:
        """A metric value with its unit, such as "12 inches"."""
        form = ",g" if self.imperial else metric_form
        return f"{self.value(value, metric):{form}} {self.name(metric)}"

    def step(self, metric_step: float, metric: str) -> float:
        """The round step in these units that is nearest to a metric one."""
        if (factor := self.factor(metric)) == 1:
            return metric_step
        wanted = metric_step * factor
        steps = (first * 10.0 ** math.floor(math.log10(wanted)) for first in (1, 2, 5, 10))
        return min(steps, key=lambda step: abs(math.log(step / wanted)))

    def _is_the_users(self, found: re.Match[str]) -> bool:
        """Whether a match lies in quotes or in one of the user's names."""
        words = found.string
        spans = [quoted.span() for quoted in _QUOTED.finditer(words)]
        for name in self.names:
            # A name that is no more than an amount cannot be told from one inside a sentence.
            if name == words or name != found[0]:
                spans += [each.span() for each in re.finditer(re.escape(name), words)]
        return any(start <= found.start() and found.end() <= end for start, end in spans)

    def text(self, words: str) -> str:
        if not self.imperial:
            return words

        def exactly(found: re.Match[str]) -> str:
            return found[0] if self._is_the_users(found) else self.exact[found[0]]

        def converted(found: re.Match[str]) -> str:
            if self._is_the_users(found):
                return found[0]
            return f"{_times(found[1], self.factor(found[2]))} {self.name(found[2])}"

        for phrase in sorted(self.exact, key=len, reverse=True):
            words = re.sub(rf"(?<![\w.,]){re.escape(phrase)}", exactly, words)
        return _AMOUNT.sub(converted, words)

    def heading(self, words: str) -> tuple[str, str]:
        """Return a heading in these units, and the metric unit of its values if they need converting."""
        words = self.text(words)
        found = _IN_HEADING.finditer(words) if self.imperial else ()
        if not (unit := next((each for each in found if not self._is_the_users(each)), None)):
            return words, ""
        return words[: unit.start()] + self.name(unit[0]) + words[unit.end() :], unit[0]

    def exhibit(self, exhibit: Exhibit) -> Exhibit:
        if not self.imperial:
            return exhibit
        words = replace(exhibit, title=self.text(exhibit.title), guide=self.text(exhibit.guide))
        return self._plot(words) if isinstance(words, Plot) else self._listing(words)

    def _values(self, values: Any, unit: str) -> Any:
        """Numbers, or labels such as size classes."""
        if values is None:
            return None
        if values.dtype.kind in "fiu":
            return np.round(values * self.factor(unit), 4) if unit else values
        convert = (lambda text: _times(text, self.factor(unit))) if unit else self.text
        return np.array([convert(v) if isinstance(v, str) else v for v in values], object)

    def _axis(self, axis: Axis) -> tuple[Axis, str]:
        title, unit = self.heading(axis.title)
        low, high = np.multiply(axis.limits or (0, 0), self.factor(unit))
        return replace(axis, title=title, limits=axis.limits and (low, high)), unit

    def _plot(self, plot: Plot) -> Plot:
        (x, x_unit), (y, y_unit) = self._axis(plot.x), self._axis(plot.y)

        def converted(layer: Layer) -> Layer:
            # Where panels differ in their unit, their titles give it.
            panel, own_unit = self.heading(layer.panel)
            heights = (
                self._values(v, y_unit or own_unit) for v in (layer.y, layer.lower, layer.upper)
            )
            height, lower, upper = heights
            style = layer.style | {"panel": panel}
            if x.kind != "category":
                style["dodge"] = style.get("dodge", 0) * self.factor(x_unit)
            series, across = self.heading(layer.series)[0], self._values(layer.x, x_unit)
            return Layer(layer.mark, series, across, height, lower, upper, style, layer.z)

        return replace(plot, x=x, y=y, layers=list(map(converted, plot.layers)))

    def _frame(self, frame: pd.DataFrame) -> pd.DataFrame:
        columns, unit = {}, ""
        for name, values in frame.items():
            heading, own = self.heading(str(name))
            # Limits are in the unit of the estimate before them.
            unit = own or (unit if _LIMIT.search(heading) else "")
            if pd.api.types.is_numeric_dtype(values):
                columns[heading] = (values * self.factor(unit)).map(_rounded) if unit else values
            else:
                columns[heading] = pd.Series(
                    self._values(values.to_numpy(object), unit), values.index
                )
        return pd.DataFrame(columns)

    def _listing(self, listing: Listing) -> Listing:
        numbers = None if listing.numbers is None else self._frame(listing.numbers)
        frame = self._frame(listing.frame)
        for name in listing.frame if numbers is not None and len(numbers) == len(frame) else ():
            heading, unit = self.heading(str(name))
            if unit.endswith("per km") and numbers is not None and heading in numbers:
                own = numbers.filter(regex=f"^{re.escape(heading)}(: lower|: upper)?$")
                frame[heading] = list(map(_reworded, frame[heading], own.to_numpy(float)))
        return replace(listing, frame=frame, numbers=numbers)
