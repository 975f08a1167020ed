"""What a figure shows. Its picture and its CSV are both made from this, so they agree."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thalweg.components.plotting.theme import BLUE, GREY
from thalweg.models.core.arrays import Floats, interval

type Mark = Literal["points", "dots", "line", "band", "bars", "level", "marker", "shade", "cells"]


@dataclass(frozen=True)
class Axis:
    """A `percent` axis takes shares, and shows them times 100."""

    title: str
    kind: Literal["number", "percent", "year", "category", "log", "date"] = "number"
    from_zero: bool = True
    limits: tuple[float, float] | None = None
    # Words for categories that are codes. The CSV keeps the codes.
    names: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def heading(self) -> str:
        return f"{self.title} (%)" if self.kind == "percent" else self.title

    def scaled(self, values: Any) -> NDArray[Any]:
        if self.kind in ("category", "date"):
            return np.asarray([str(value) for value in np.atleast_1d(values)], dtype=object)
        return np.atleast_1d(np.asarray(values, float)) * (100 if self.kind == "percent" else 1)


YEAR = Axis("Year", "year")
MEDIANS = "Medians with 95% intervals."


class Style(TypedDict, total=False):
    colour: str
    panel: str
    # Hollow points, dashed lines, paler bands and bars.
    light: bool
    # A sideways shift, in x units, that keeps series apart.
    dodge: float
    # Words beside each point.
    labels: Sequence[object]
    legend: bool


@dataclass(frozen=True)
class Layer:
    mark: Mark
    series: str
    x: NDArray[Any]
    y: NDArray[Any]
    lower: Floats | None
    upper: Floats | None
    style: Style
    # The value of each cell of a `cells` layer.
    z: Floats | None = None

    @property
    def panel(self) -> str:
        return self.style.get("panel", "")

    @property
    def colour(self) -> str:
        return self.style.get("colour", GREY if self.mark in ("level", "marker", "shade") else BLUE)


@dataclass
class Plot:
    name: str
    title: str
    # One line on how to read it.
    guide: str
    x: Axis
    y: Axis
    _: KW_ONLY
    # Panels stand in this many columns, in the order in which layers first name them.
    columns: int = 1
    shared_x: bool = True
    shared_y: bool = True
    wide: bool = False
    stacked: bool = False
    # Whether x and y are longitudes and latitudes.
    is_map: bool = False
    scale_in_miles: bool = False
    # For `cells`: what their values are, and the contour levels (none gives a heat map).
    z_title: str = ""
    contours: Sequence[float] = ()
    layers: list[Layer] = field(default_factory=list)

    def add(
        self,
        mark: Mark,
        series: str,
        x: Any,
        y: Any,
        lower: Any = None,
        upper: Any = None,
        **style: Unpack[Style],
    ) -> None:
        limits = [None if limit is None else self.y.scaled(limit) for limit in (lower, upper)]
        low, high = limits
        self.layers.append(
            Layer(mark, series, self.x.scaled(x), self.y.scaled(y), low, high, style)
        )

    def estimates(
        self, series: str, x: Any, rows: pd.DataFrame, mark: Mark = "points", **style: Unpack[Style]
    ) -> None:
        """Rows with a median and limits."""
        self.add(mark, series, x, rows["median"], rows["lower"], rows["upper"], **style)

    def band(self, series: str, x: Any, draws: Floats, **style: Unpack[Style]) -> None:
        """The central 95% of draws, and their median as a line unless the band is light."""
        self.add("band", series, x, *interval(draws), **style)

    def level(self, series: str, y: float, **style: Unpack[Style]) -> None:
        self.add("level", series, [], [y], **style)

    def marker(self, series: str, x: float | str, **style: Unpack[Style]) -> None:
        self.add("marker", series, [x], [], **style)

    def shade(self, series: str, start: float, end: float, **style: Unpack[Style]) -> None:
        self.add("shade", series, [start, end], [], **style)

    def cells(self, x: Any, y: Any, z: Any, **style: Unpack[Style]) -> None:
        """One value for each pair of x and y."""
        values = np.asarray(z, float)
        self.layers.append(
            Layer(
                "cells", self.z_title, self.x.scaled(x), self.y.scaled(y), None, None, style, values
            )
        )

    @property
    def panels(self) -> list[str]:
        return list(dict.fromkeys(layer.panel for layer in self.layers if layer.panel)) or [""]

    def table(self) -> pd.DataFrame:
        """A row for everything drawn."""
        parts = []
        for layer in self.layers:
            columns = {
                "Panel": layer.panel or None,
                "Series": layer.series,
                self.x.heading: layer.x if len(layer.x) else None,
                self.y.heading: layer.y if len(layer.y) else None,
                "Lower": layer.lower,
                "Upper": layer.upper,
                self.z_title or "Value": layer.z,
                "Label": [str(label) for label in layer.style.get("labels", ())] or None,
            }
            parts.append(pd.DataFrame(columns, index=range(max(len(layer.x), len(layer.y)))))
        frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
        return frame.dropna(axis="columns", how="all").infer_objects()


@dataclass(frozen=True)
class Bar:
    """Drawn beside a cell's words. Each place is a share of the width."""

    start: float
    end: float
    # A bar with a median is an interval, and has a line at zero.
    median: float | None = None
    zero: float = 0.0


@dataclass
class Listing:
    """A table that stands as a card among the figures."""

    name: str
    title: str
    guide: str
    frame: pd.DataFrame
    wide: bool = False
    # Where `frame` is worded for reading: the same as numbers, for CSV and Excel.
    numbers: pd.DataFrame | None = None
    # By the position of a column, a bar for each row. Only pages draw them.
    bars: Mapping[int, Sequence[Bar]] = field(default_factory=dict)

    def table(self) -> pd.DataFrame:
        return self.frame if self.numbers is None else self.numbers


type Exhibit = Plot | Listing
