"""Fitted series, and maps of how alike they are."""

from collections.abc import Sequence

import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, INK, ORANGE
from thalweg.components.wording.words import about
from thalweg.models.core.result import Fit


def names(fit: Fit) -> list[str]:
    return list(fit.table("long")["variable"])


def partners(fit: Fit, name: str) -> pd.DataFrame:
    """The other series, closest in the long term first."""
    pairs = fit.table("pairs")
    pairs = pairs[(pairs["variable"] == name) | (pairs["other"] == name)]
    return pairs.assign(
        other=pairs["other"].where(pairs["variable"] == name, pairs["variable"])
    ).sort_values("distance")


def figures(fit: Fit, chosen: str = "") -> list[Exhibit]:
    return [
        similarity(
            fit,
            "long",
            "Long-term similarity",
            "Neighbours follow the same course, or its mirror image.",
            chosen,
        ),
        similarity(
            fit,
            "short",
            "Short-term correlation",
            "Neighbours stray from their courses in the same years.",
            chosen,
        ),
        fitted(fit, "fitted-series", "Every series and its long-term course", names(fit)),
    ]


def fitted(fit: Fit, name: str, title: str, shown: Sequence[str]) -> Plot:
    guide = "Points are the values; the line is the median course, with its 95% band."
    axis = Axis("SDs from mean" if fit.settings["standardise"] else "Value", from_zero=False)
    plot = Plot(name, title, guide, YEAR, axis, columns=2 if len(shown) <= 4 else 4, wide=True)
    values = fit.table("values")
    for variable in shown:
        rows, own = fit.rows("fitted", variable=variable), values[values["variable"] == variable]
        plot.estimates("Long-term course", rows["year"], rows, "band", panel=variable)
        plot.add("points", "Value", own["year"], own["value"], colour=INK, panel=variable)
    return plot


def similarity(fit: Fit, which: str, title: str, guide: str, chosen: str) -> Plot:
    points = fit.table(which)
    guide += f" Stress {points['stress'].iloc[0]:.2f}; over 0.2 the map is rough."
    reach = 0.2 * (points["x"].max() - points["x"].min())
    across = Axis(
        "NMDS 1", from_zero=False, limits=(points["x"].min() - reach, points["x"].max() + reach)
    )
    plot = Plot(f"{which}-term", title, guide, across, Axis("NMDS 2", from_zero=False), wide=True)
    plot.add(
        "points", "Series", points["x"], points["y"], colour=BLUE, labels=list(points["variable"])
    )
    if len(own := points[points["variable"] == chosen]):
        plot.add("points", chosen, own["x"], own["y"], colour=ORANGE)
    return plot


def partner_table(fit: Fit, name: str) -> Listing:
    rows = partners(fit, name)
    frame = pd.DataFrame(
        {
            "Series": rows["other"],
            "Long-term distance (SD)": rows["distance"].map(about),
            "Direction": rows["together"].map({True: "with it", False: "against it"}),
            "Short-term correlation": rows["correlation"].astype(float).round(2),
        }
    )
    return Listing(
        "partners",
        f"{name} and each other series",
        "Closest first. A distance of 0 is the same course.",
        frame,
        wide=True,
    )
