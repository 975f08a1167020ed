"""A small picture of a series, without axes."""

from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from thalweg.components.layout.controls import Node
from thalweg.components.plotting.theme import BLUE, GREY

WIDTH, HEIGHT, MARGIN = 280, 40, 4
LEAST_YEARS = 3


def sparkline(years: Any, values: Any, title: str, from_zero: bool = True) -> Node:
    """Draw each survey as a dot, joined to the one before if that was the year before."""
    years, values = np.asarray(years, float), np.asarray(values, float)
    order = [i for i in np.argsort(years) if np.isfinite(values[i])]
    if len(order) < LEAST_YEARS:
        return None
    years, values = years[order], values[order]
    least = min(0, values.min()) if from_zero else values.min()
    across = np.interp(years, [years[0], years[-1]], [MARGIN, WIDTH - MARGIN])
    down = np.interp(values, [least, values.max()], [HEIGHT - MARGIN, MARGIN])
    steps = np.where(np.diff(years, prepend=-np.inf) <= 1, "L", "M")
    path = "".join(
        f"{step}{x:.0f} {y:.0f}h0" for step, x, y in zip(steps, across, down, strict=True)
    )
    dots = path.replace("L", "M")
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" fill="none" '
        f'stroke="{GREY}" stroke-linecap="round"><path d="{path}"/><path d="{dots}" stroke-width="3"/>'
        f'<circle cx="{across[-1]:.0f}" cy="{down[-1]:.0f}" r="3.5" fill="{BLUE}" stroke="none"/></svg>'
    )
    said = f"{title}, {years[0]:.0f} to {years[-1]:.0f}"
    return html.Img(src=f"data:image/svg+xml,{quote(picture)}", alt=said, title=said)
