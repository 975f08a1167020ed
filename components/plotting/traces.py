"""One layer of a `Plot` as Plotly traces.

They are plain dictionaries because Plotly's own classes would take most of the time that a
filter has to answer in. The tests pass every figure through those classes.
"""

from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg.components.plotting.plot import Axis, Layer, Plot
from thalweg.components.plotting.theme import BLUE, INK, RED, faded
from thalweg.components.wording.words import about

type Trace = dict[str, Any]

MOST_NUMBERED_CELLS = 200


def text(value: object) -> str:
    """Plotly reads tags in labels, and users' words must stay words."""
    return escape(str(value), quote=False).replace("%{", "%&#123;")


def _list(values: NDArray[Any]) -> list[Any]:
    if values.dtype == object:
        return [text(value) for value in values]
    return [float(f"{v:.7g}") if v == v and abs(v) != np.inf else None for v in values.tolist()]


def _hover(axis: Axis, field: str) -> str:
    form = {"year": ":d", "category": "", "date": ""}.get(axis.kind, ":,.3~r")
    return f"%{{{field}{form}}}" + ("%" if axis.kind == "percent" else "")


def traces(
    plot: Plot, layer: Layer, x: NDArray[Any], x_range: list[Any], y_range: list[float]
) -> list[Trace]:
    """`x` is where the layer's values stand. The first trace is the one for the legend."""
    colour, light = layer.colour, layer.style.get("light", False)
    line = {"color": colour, "width": 1.6 if light else 2.4, "dash": "dash" if light else "solid"}
    rule = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    area = rule | {"fill": "toself", "line": {"width": 0}}
    if layer.mark == "cells":
        return [_cells(plot, layer, x)]
    if layer.mark == "level":
        return [rule | {"x": x_range, "y": _list(layer.y) * 2, "line": line | {"width": 1.6}}]
    if layer.mark == "marker":
        return [rule | {"x": _list(x) * 2, "y": y_range, "line": line | {"width": 1.6}}]
    if layer.mark == "shade":
        corners = {"x": _list(x[[0, 1, 1, 0]]), "y": np.repeat(y_range, 2).tolist()}
        return [area | corners | {"fillcolor": faded(colour, 0.12)}]
    base = _values(plot, layer, x)
    if layer.mark == "line":
        return [base | {"mode": "lines", "line": line}]
    if layer.mark == "band" and layer.lower is not None and layer.upper is not None:
        outline = {"x": _list(np.r_[x, x[::-1]]), "y": _list(np.r_[layer.upper, layer.lower[::-1]])}
        band = area | outline | {"fillcolor": faded(colour, 0.11 if light else 0.22)}
        return [band] if light else [band, base | {"mode": "lines", "line": line}]
    if layer.mark == "dots":
        return [base | {"mode": "markers", "marker": {"color": faded(colour, 0.35), "size": 4}}]
    if layer.lower is not None and layer.upper is not None:
        base["error_y"] = {
            "array": _list(layer.upper - layer.y),
            "arrayminus": _list(layer.y - layer.lower),
            "color": INK if layer.mark == "bars" else colour,
            "thickness": 1.3,
            "width": 0,
        }
    if layer.mark == "bars":
        base |= {"type": "bar", "marker": {"color": faded(colour, 0.45 if light else 0.9)}}
    else:
        size = 8 if len(x) < 40 else 5
        ring = {"color": colour, "width": 1.5 if light else 0}
        marker = {"color": "white" if light else colour, "size": size, "line": ring}
        base |= {"mode": "markers", "marker": marker}
    return [base, *_labels(plot, layer, x, x_range, y_range), *_clipped(plot, layer, x, y_range[1])]


def _values(plot: Plot, layer: Layer, x: NDArray[Any]) -> Trace:
    hover = f"{_hover(plot.x, 'customdata[0]')}: {_hover(plot.y, 'y')}"
    details = [_list(layer.x)]
    if layer.lower is not None and layer.upper is not None:
        details += [_list(layer.lower), _list(layer.upper)]
        hover += f" ({_hover(plot.y, 'customdata[1]')} to {_hover(plot.y, 'customdata[2]')})"
    trace = {"type": "scatter", "x": _list(x), "y": _list(layer.y)}
    if len(x) > 300:
        return trace | {"hoverinfo": "x+y"}
    hover += f"<extra>{text(layer.series)}</extra>"
    return trace | {"customdata": list(zip(*details, strict=True)), "hovertemplate": hover}


def _labels(
    plot: Plot, layer: Layer, x: NDArray[Any], x_range: list[Any], y_range: list[float]
) -> list[Trace]:
    """Words beside the points. One that would run into another wherever it stood shows on hover."""
    labels = [text(label) for label in layer.style.get("labels", ())]
    if not labels:
        return []
    y = layer.y if layer.upper is None else layer.upper
    # Roughly in pixels.
    width, height = (1050 if plot.wide else 520) / plot.columns, 250
    across, up = x / (x_range[1] - x_range[0]) * width, y / (y_range[1] - y_range[0]) * height
    # Words keep clear of every point in the panel, not only of their own series.
    others = [
        o
        for o in plot.layers
        if o.mark == "points" and o.panel == layer.panel and o.x.dtype != object
    ]
    boxes = [
        (a / (x_range[1] - x_range[0]) * width, b / (y_range[1] - y_range[0]) * height, 4.0, 4.0)
        for points in [(x, y), *((o.x, o.y) for o in others)]
        for a, b in zip(*points, strict=True)
    ]
    shown, places = [""] * len(labels), ["top center"] * len(labels)
    for i in np.argsort(-up):
        half = 3.6 * len(labels[i])
        sides = {
            "top center": (0, 12),
            "bottom center": (0, -12),
            "middle right": (half + 8, 0),
            "middle left": (-half - 8, 0),
        }
        for place, (right, above) in sides.items():
            a, b = across[i] + right, up[i] + above
            if not any(
                abs(a - c) < half + wide and abs(b - d) < 6 + tall for c, d, wide, tall in boxes
            ):
                shown[i], places[i] = labels[i], place
                boxes.append((a, b, half, 6))
                break
    trace = {"type": "scatter", "x": _list(x), "y": _list(y), "hoverinfo": "skip"}
    if shown != labels:
        trace |= {"hoverinfo": "text", "hovertext": labels}
    # The invisible marker pushes the words clear of the real one.
    spacer = {"mode": "markers+text", "marker": {"size": 8, "opacity": 0}, "cliponaxis": False}
    return [trace | spacer | {"text": shown, "textposition": places, "textfont": {"size": 11}}]


def _clipped(plot: Plot, layer: Layer, x: NDArray[Any], top: float) -> list[Trace]:
    """An arrowhead and its value where an interval runs off the top."""
    if layer.upper is None or not (over := layer.upper > top).any():
        return []
    suffix = "%" if plot.y.kind == "percent" else ""
    words = [about(value) + suffix if over.sum() <= 3 else "" for value in layer.upper[over]]
    return [
        {
            "type": "scatter",
            "mode": "markers+text",
            "x": _list(x[over]),
            "y": [top * 0.975] * int(over.sum()),
            "text": words,
            "textposition": "middle left" if layer.style.get("dodge", 0) < 0 else "middle right",
            "textfont": {"size": 10, "color": layer.colour},
            "marker": {"symbol": "triangle-up", "size": 8, "color": layer.colour},
            "hoverinfo": "skip",
        }
    ]


def _cells(plot: Plot, layer: Layer, x: NDArray[Any]) -> Trace:
    assert layer.z is not None
    trace = {"x": _list(x), "y": _list(layer.y), "z": _list(layer.z), "showscale": False}
    trace["hovertemplate"] = f"{text(plot.z_title)}: %{{z:.3~r}}<extra></extra>"
    if plot.contours:
        step = plot.contours[1] - plot.contours[0]
        levels = {"start": plot.contours[0], "end": plot.contours[-1], "size": step}
        scale = [[0, "#FFFFFF"], [1, "#7FB8D8"]]
        shown = levels | {"showlabels": True, "labelfont": {"color": INK}}
        return trace | {"type": "contour", "contours": shown, "colorscale": scale}
    scale = [[0, faded(RED, 0.75)], [0.5, "#FFFFFF"], [1, faded(BLUE, 0.75)]]
    words = {"texttemplate": "%{z:.2~r}", "textfont": {"size": 10, "color": INK}}
    if len(layer.z) > MOST_NUMBERED_CELLS:
        words = {}
    # A few extreme cells should not wash out the rest.
    reach = float(np.nanquantile(np.abs(layer.z), 0.9))
    gaps = {"xgap": 1, "ygap": 1, "hoverongaps": False}
    return (
        trace
        | words
        | gaps
        | {"type": "heatmap", "colorscale": scale, "zmin": -reach, "zmax": reach}
    )
