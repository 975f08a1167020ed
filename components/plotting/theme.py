"""The one Plotly template, and colours that stay apart for colour-blind readers."""

from typing import Any

# Okabe and Ito's palette, with a darker yellow.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, OLIVE = "#56B4E9", "#CC79A7", "#8C7B00"
# The mark of a change on a figure over time. No series has this colour.
BROWN = "#6B4226"
INK, GREY = "#1F2933", "#66727E"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, OLIVE, GREY)

FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"

_SPECIES = {"RNTR": BLUE, "BNTR": ORANGE, "MNWH": GREEN}
_VIRIDIS = ((68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (224, 205, 30))

_AXIS = {
    "gridcolor": "#E9EDF1",
    "linecolor": "#B9C2CB",
    "zeroline": False,
    "title": {"standoff": 8, "font": {"size": 13}},
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": SERIES,
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "ticks": "outside", "ticklen": 4},
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "yanchor": "bottom", "font": {"size": 12}},
        "hoverlabel": {"bgcolor": "white", "namelength": -1},
        "hovermode": "closest",
    }
}


def species_colour(code: str | None) -> str:
    return _SPECIES.get(code or "RNTR", PURPLE)


def series_colour(position: int) -> str:
    return SERIES[position % len(SERIES)]


def ordered_colour(position: int, count: int) -> str:
    """For things with an order, such as size classes, ages and years."""
    place = position / max(count - 1, 1) * (len(_VIRIDIS) - 1)
    i = min(int(place), len(_VIRIDIS) - 2)
    mixed = (a + (b - a) * (place - i) for a, b in zip(_VIRIDIS[i], _VIRIDIS[i + 1], strict=True))
    return "#" + "".join(f"{round(channel):02x}" for channel in mixed)


def darker(colour: str) -> str:
    """For words, which need more contrast than lines."""
    return "#" + "".join(f"{round(0.72 * int(colour[i : i + 2], 16)):02x}" for i in (1, 3, 5))


def faded(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"
