"""A `Plot` as a Plotly figure: panels, axes and legend."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg.components.plotting import maps
from thalweg.components.plotting.direct_labels import for_a_phone, label_directly
from thalweg.components.plotting.plot import Axis, Layer, Plot
from thalweg.components.plotting.theme import TEMPLATE
from thalweg.components.plotting.traces import text, traces

type Figure = dict[str, Any]

# An upper tail may reach this many times the highest estimate before it is cut off.
TAIL = 2.2
MOST_ROWS = 18
MOST_YEARS_ON_A_SMALL_AXIS = 5
THUMBNAIL_HEIGHT, THUMBNAIL_SERIES = 200, 3


def height(plot: Plot) -> int:
    rows = math.ceil(len(plot.panels) / plot.columns)
    return 360 if rows == 1 else 80 + 180 * rows


def figure(plot: Plot) -> Figure:
    if plot.is_map:
        return maps.figure(plot)
    upright = _upright(plot)
    if _has_long_names(plot):
        return _on_its_side(upright)
    layout = upright["layout"]
    layout["meta"] = {"narrow": for_a_phone(layout)}
    label_directly(plot, layout)
    return upright


def _names(axis: Axis, categories: Sequence[Any]) -> list[str]:
    return [axis.names.get(name, name) for name in categories]


def _crowded(plot: Plot, names: Sequence[str]) -> bool:
    """Whether they would touch if written level, at roughly 7 pixels a letter."""
    room = (1100 if plot.wide else 520) / min(plot.columns, len(plot.panels))
    return len(names) * (7 * max(map(len, names), default=0) + 6) > room


def _has_long_names(plot: Plot) -> bool:
    plain = len(plot.panels) == 1 and all(
        layer.mark in ("points", "level") for layer in plot.layers
    )
    if plot.x.kind != "category" or not plain:
        return False
    names = _names(plot.x, list(dict.fromkeys(v for layer in plot.layers for v in layer.x)))
    return len(names) <= MOST_ROWS and _crowded(plot, names) and max(map(len, names)) > 10


def _on_its_side(figure: Figure) -> Figure:
    """Categories down the side, where their names can be read."""
    swapped = {"x": "y", "y": "x", "error_y": "error_x"}
    data = [
        {swapped.get(key, key): value for key, value in trace.items()} for trace in figure["data"]
    ]
    for trace in (trace for trace in data if "hovertemplate" in trace):
        trace["hovertemplate"] = trace["hovertemplate"].replace("%{y", "%{x")
    layout = figure["layout"]
    names, values = layout["xaxis"], layout["yaxis"]
    names |= {"anchor": "x", "range": names["range"][::-1], "tickangle": 0, "title": {"text": ""}}
    return {
        "data": data,
        "layout": layout | {"xaxis": values | {"anchor": "y", "showgrid": True}, "yaxis": names},
    }


def _upright(plot: Plot) -> Figure:
    panels, pixels, data, named = plot.panels, height(plot), [], set()
    layout: dict[str, Any] = {"annotations": []}
    for i, panel in enumerate(panels):
        layers = [layer for layer in plot.layers if layer.panel in (panel, "")]
        if i == 0 or not plot.shared_x:
            across = plot.layers if plot.shared_x else layers
            categories = list(dict.fromkeys(v for layer in across for v in layer.x.tolist()))
            x_range = _x_range(plot, across, categories)
        if i == 0 or not plot.shared_y:
            y_range = _y_range(plot, plot.layers if plot.shared_y else layers)
        suffix = str(i + 1) if i else ""
        for layer in layers:
            drawn = traces(plot, layer, _positions(plot, layer, categories), x_range, y_range)
            listed = layer.style.get("legend", layer.mark != "cells") and layer.series not in named
            if listed:
                named.add(layer.series)
            shared = {"name": text(layer.series), "legendgroup": text(layer.series)}
            shared |= {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            data += [t | shared | {"showlegend": listed and t is drawn[0]} for t in drawn]
        x_axis = _axis(plot.x, x_range, categories) | {"anchor": f"y{suffix}"}
        if plot.x.kind == "category":
            # Slanted this way, a name ends at its tick.
            x_axis["tickangle"] = -45 if _crowded(plot, x_axis.get("ticktext", [])) else 0
        y_axis = _axis(plot.y, y_range, []) | {"anchor": f"x{suffix}"}
        if plot.y.kind == "category":
            y_axis["dtick"] = math.ceil(y_range[0] / MOST_ROWS)
        _place(plot, i, panels, pixels, x_axis, y_axis, layout["annotations"])
        layout |= {f"xaxis{suffix}": x_axis, f"yaxis{suffix}": y_axis}
    titled = bool(panels[0])
    layout |= {
        "template": TEMPLATE,
        "height": height(plot),
        # Plotly draws everything again whenever it has to widen a margin, so they start ample.
        "margin": {"l": 84, "r": 14, "t": 30 * titled + (40 if len(named) > 1 else 12), "b": 52},
        "showlegend": len(named) > 1,
        "legend": {"y": 1 + (34 if titled else 6) / height(plot), "traceorder": "normal"},
        "barmode": "stack" if plot.stacked else "overlay" if _histogram(plot) else "group",
        "bargap": 0.05 if _histogram(plot) else 0.2,
        "dragmode": False,
    }
    return {"data": data, "layout": layout}


def thumbnail(plot: Plot) -> Figure:
    """Small: the last panel alone, without labels, and with only its main series if it has many."""
    if plot.is_map:
        return maps.figure(plot)
    layers = [
        replace(layer, style=layer.style | {"labels": ()})
        for layer in plot.layers
        if layer.panel in (plot.panels[-1], "")
    ]
    if len({layer.series for layer in layers}) > THUMBNAIL_SERIES:
        shades = [
            replace(layer, style=layer.style | {"legend": False})
            for layer in layers
            if layer.mark == "shade"
        ]
        main = [layer for layer in layers if layer.mark in ("points", "band", "line")]
        layers = [layer for layer in main if not layer.style.get("light")] or layers
        layers = shades + layers
    stacked = plot.stacked and layers[0].mark == "bars"
    lesser = replace(plot, layers=layers, columns=1, stacked=stacked)
    small = _on_its_side(_upright(lesser)) if _has_long_names(lesser) else _upright(lesser)
    layout, font = small["layout"], {"size": 11}
    top = 28 if plot.panels[-1] else 8
    layout |= {
        "height": THUMBNAIL_HEIGHT,
        "font": font,
        "margin": {"l": 56, "r": 8, "t": top, "b": 38},
    }
    layout["legend"] = {"font": {"size": 10}, "y": 1 + top / THUMBNAIL_HEIGHT, "itemwidth": 30}
    for axis in (layout["xaxis"], layout["yaxis"]):
        axis["title"] |= {"font": font, "standoff": 4}
        _fewer_ticks(axis)
        axis["automargin"] = True
    return small


def _fewer_ticks(axis: dict[str, Any]) -> None:
    """Years keep whole steps. Left to itself, Plotly would mark half years, and round their labels."""
    if axis.pop("dtick", None) and axis.get("tickformat") == "d":
        first, last = axis["range"]
        axis["dtick"] = math.ceil((last - first) / MOST_YEARS_ON_A_SMALL_AXIS)


def _histogram(plot: Plot) -> bool:
    return plot.x.kind in ("number", "percent")


def _positions(plot: Plot, layer: Layer, categories: Sequence[Any]) -> NDArray[Any]:
    """Categories stand at whole numbers, so that series can be dodged."""
    if plot.x.kind == "date":
        return layer.x
    place = {name: i for i, name in enumerate(categories)} if plot.x.kind == "category" else None
    x = np.array([place[name] for name in layer.x], float) if place else layer.x.astype(float)
    return np.asarray(x + layer.style.get("dodge", 0))


def _x_range(plot: Plot, layers: Sequence[Layer], categories: Sequence[Any]) -> list[Any]:
    axis = plot.x
    if axis.limits:
        return list(axis.scaled(axis.limits))
    if axis.kind == "category":
        return [-0.6, len(categories) - 0.4]
    if axis.kind == "date":
        return [min(categories), max(categories)]
    values = np.concatenate([layer.x for layer in layers] or [np.zeros(1)])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if axis.kind == "log":
        return [low / 1.1, high * 1.1]
    pad = 0.8 if axis.kind == "year" else 0.04 * (high - low) or 0.5
    if any(layer.mark == "cells" for layer in layers):
        pad = 0 if plot.contours else 0.5
    start = 0.0 if axis.from_zero and axis.kind != "year" and low >= 0 else low - pad
    return [start, high + pad]


def _y_range(plot: Plot, layers: Sequence[Layer]) -> list[float]:
    axis = plot.y
    if axis.limits:
        return list(axis.scaled(axis.limits))
    if axis.kind == "category":
        return [len({name for layer in layers for name in layer.y}) - 0.5, -0.5]
    centres = np.concatenate([layer.y for layer in layers] or [np.zeros(1)])
    limits = [v for layer in layers for v in (layer.lower, layer.upper) if v is not None]
    if plot.stacked:
        totals: dict[tuple[str, Any], float] = {}
        for layer in (layer for layer in layers if layer.mark == "bars"):
            for x, y in zip(layer.x, np.nan_to_num(layer.y), strict=True):
                totals[layer.panel, x] = totals.get((layer.panel, x), 0) + y
        centres = np.r_[centres, list(totals.values())]
    values = np.concatenate([centres, *limits])
    values = values[np.isfinite(values) & ((values > 0) | (axis.kind != "log"))]
    if not len(values):
        return [0.1, 1]
    low, high = float(values.min()), float(values.max())
    if axis.kind == "log":
        return [low / 1.3, high * 1.3]
    if any(layer.mark == "cells" for layer in layers):
        return [low, high] if plot.contours else [low - 0.5, high + 0.5]
    if axis.kind != "year" and axis.from_zero and low >= 0:
        return [0, 1.08 * min(high, TAIL * float(np.nanmax(centres)) or high) or 1]
    pad = 0.08 * (high - low) or 0.5
    return [low - pad, high + pad]


def _axis(axis: Axis, limits: list[Any], categories: Sequence[Any]) -> dict[str, Any]:
    made: dict[str, Any] = {"title": {"text": text(axis.title)}, "range": limits}
    # Measuring labels takes much of the time to draw, and short numbers always fit the margins.
    made["automargin"] = axis.kind == "category" or (
        axis.kind != "date" and abs(float(limits[1])) >= 1e5
    )
    if axis.kind == "category" and categories:
        ticks = list(range(0, len(categories), math.ceil(len(categories) / 40)))
        return made | {
            "tickvals": ticks,
            "ticktext": [text(_names(axis, categories)[i]) for i in ticks],
        }
    if axis.kind == "category":
        return made | {
            "type": "category",
            "showgrid": False,
            "dtick": 1,
            "labelalias": dict(axis.names),
        }
    if axis.kind == "year":
        return made | {"tickformat": "d"} | ({"dtick": 1} if limits[1] - limits[0] < 13 else {})
    if axis.kind == "log":
        powers = np.log10(limits).tolist()
        steps = (1, 2, 5) if powers[1] - powers[0] < 3 else (1,)
        marks = [step * 10.0**power for power in range(-6, 10) for step in steps]
        return made | {"type": "log", "range": powers, "tickvals": marks, "tickformat": ",~r"}
    if axis.kind == "date":
        return made | {"type": "date"}
    return made | {"tickformat": ",~r", "ticksuffix": "%" if axis.kind == "percent" else ""}


def _place(
    plot: Plot,
    i: int,
    panels: list[str],
    pixels: int,
    x_axis: dict[str, Any],
    y_axis: dict[str, Any],
    notes: list[Any],
) -> None:
    """Give panel `i` its share of the figure and its title, and drop repeated labels."""
    count, columns = len(panels), min(plot.columns, len(panels))
    rows, (row, column) = math.ceil(count / columns), divmod(i, columns)
    x_gap, y_gap = 0.025 if plot.shared_y else 0.07, 52 / (pixels - 120)
    width, tall = (1 + x_gap) / columns, (1 + y_gap) / rows
    x_axis["domain"] = [column * width, min(1, (column + 1) * width - x_gap)]
    y_axis["domain"] = [max(0, 1 - (row + 1) * tall + y_gap), 1 - row * tall]
    if i + columns < count:
        x_axis.pop("title")
    if columns > 2 and plot.x.kind == "year":
        _fewer_ticks(x_axis)
    if column or (rows > 2 and row != rows // 2) or (rows == 2 and len(plot.y.title) > 22 and row):
        y_axis.pop("title")
    if column and plot.shared_y:
        y_axis["showticklabels"] = False
    if panels[i]:
        place = {"x": x_axis["domain"][0], "y": y_axis["domain"][1], "showarrow": False}
        anchors = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        notes.append(place | anchors | {"text": f"<b>{text(panels[i])}</b>", "font": {"size": 12}})
