"""A `Plot` of longitudes and latitudes as a map for print. It needs no tiles."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from thalweg.components.plotting.plot import Layer, Plot
from thalweg.components.plotting.theme import GREY, INK, RED, SKY, TEMPLATE
from thalweg.components.plotting.traces import Trace, text

WIDTH, HEIGHT = 450, 400
KM_PER_DEGREE = 111.2
# Pixels right and down, for the labels from west to east.
LABEL_AT = ((-40, -8), (-34, 26), (-34, -30), (-4, 40), (34, 30), (46, 4), (40, -22), (14, -36))


def _trace(layer: Layer, km_east: float) -> Trace:
    """Positions are in km, so that both axes have one scale."""
    x, y = (
        [None if np.isnan(value) else round(value, 3) for value in values.tolist()]
        for values in (layer.x * km_east, layer.y * KM_PER_DEGREE)
    )
    trace: Trace = {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": text(layer.series),
        "hoverinfo": "skip",
    }
    trace |= {"text": list(map(text, layer.style.get("labels", ()))), "cliponaxis": False}
    if layer.mark == "line":
        return trace | {"mode": "lines", "line": {"color": SKY, "width": 1}, "showlegend": False}
    if layer.mark == "dots":
        return trace | {"mode": "text", "textfont": {"size": 13, "color": INK}, "showlegend": False}
    needs_attention = layer.colour == RED
    marker = {
        "symbol": "triangle-down" if needs_attention else "circle",
        "size": 11 if needs_attention else 7,
        "color": "white" if layer.style.get("light") else layer.colour,
        "line": {"color": layer.colour, "width": 1},
    }
    return trace | {"mode": "markers", "marker": marker}


def _labels(layer: Layer, km_east: float) -> list[dict[str, Any]]:
    """Each stands off in a direction of its own, on a line to its place, since places crowd."""
    named = [each for each in zip(layer.x, layer.y, layer.style["labels"], strict=True) if each[2]]
    box = {"bgcolor": "white", "bordercolor": RED, "arrowcolor": RED, "arrowwidth": 1}
    return [
        box
        | {"x": float(x * km_east), "y": float(y * KM_PER_DEGREE), "text": text(label)}
        | {"ax": LABEL_AT[turn][0], "ay": LABEL_AT[turn][1], "arrowhead": 0}
        for turn, (x, y, label) in zip(cycle(range(len(LABEL_AT))), sorted(named), strict=False)
    ]


def _scale_bar(plot: Plot, x: float, y: float, across_km: float) -> Trace:
    """The longest round distance that is under a third of the map's width."""
    unit, km = ("miles", 1.609344) if plot.scale_in_miles else ("km", 1.0)
    steps = (first * 10.0**power for power in range(-2, 5) for first in (1, 2, 5))
    length = max(step for step in steps if step * km <= across_km / 3)
    return {
        "type": "scatter",
        "mode": "lines+text",
        "x": [x, x + length * km],
        "y": [y, y],
        "text": ["", f" {length:g} {unit}"],
        "textposition": "middle right",
        "textfont": {"size": 11, "color": GREY},
        "line": {"color": GREY, "width": 2},
        "showlegend": False,
    }


def figure(plot: Plot) -> dict[str, Any]:
    places = [layer for layer in plot.layers if layer.mark == "points"]
    latitudes = np.concatenate([layer.y for layer in places])
    km_east = KM_PER_DEGREE * math.cos(math.radians(latitudes.mean()))
    east = np.concatenate([layer.x for layer in places]) * km_east
    north = latitudes * KM_PER_DEGREE
    across = 1.25 * max(np.ptp(east) * HEIGHT / WIDTH, np.ptp(north), 1.0)
    middle_x, middle_y = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
    wide = across * WIDTH / HEIGHT
    x_range = [middle_x - wide / 2, middle_x + wide / 2]
    y_range = [middle_y - across / 2, middle_y + across / 2]
    data = [_trace(layer, km_east) for layer in plot.layers]
    data.append(_scale_bar(plot, x_range[0] + 0.03 * wide, y_range[0] + 0.04 * across, wide))
    bare = {"showticklabels": False, "showgrid": False, "zeroline": False, "ticks": ""}
    bare["showline"] = False
    layout = {
        "template": TEMPLATE,
        "height": HEIGHT,
        "xaxis": bare | {"range": x_range},
        "yaxis": bare | {"range": y_range, "scaleanchor": "x"},
        "margin": {"l": 2, "r": 2, "t": 2, "b": 26},
        "showlegend": True,
        "legend": {"orientation": "h", "y": 0, "yanchor": "top", "font": {"size": 11}},
        "annotations": [each for layer in places for each in _labels(layer, km_east)],
        "dragmode": False,
    }
    return {"data": data, "layout": layout}
