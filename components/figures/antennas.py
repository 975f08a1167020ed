"""Figures of a tag study."""

import pandas as pd

from thalweg.components.plotting.plot import MEDIANS, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import GREY
from thalweg.components.wording.words import percent, with_span
from thalweg.models.core.result import Fit


def figures(fit: Fit, flow: pd.Series | None = None) -> list[Exhibit]:
    """`flow` is the canal's, by day."""
    by = {
        "by_size": ("The share by size", "Length at release (mm)"),
        "by_distance": (
            ("The share by place of release", "River km")
            if fit.settings["intake_km"] is None
            else ("The share by distance", "Distance from the intake (km)")
        ),
    }
    shares = [share_by(fit, name, *words) for name, words in by.items() if len(fit.table(name))]
    return [*([entries(fit, flow)] if len(fit.table("entries")) else []), *shares, arrays(fit)]


def entries(fit: Fit, flow: pd.Series | None) -> Plot:
    days = fit.table("entries")
    weeks = pd.Series(days["fish"].to_numpy(), pd.to_datetime(days["date"])).resample("W").sum()
    guide = "Each fish counts in the week of its first read."
    plot = Plot(
        "entries",
        "When the fish entered",
        guide,
        Axis("Date", "date"),
        Axis("Fish read"),
        shared_y=False,
    )
    margin = pd.Timedelta(weeks=2)
    flow = (
        None if flow is None else flow[weeks.index[0] - margin : weeks.index[-1] + margin].dropna()
    )
    has_flow = flow is not None and len(flow) > 1
    plot.add(
        "bars",
        "Fish",
        weeks.index.strftime("%Y-%m-%d"),
        weeks,
        panel="Fish read in a week" * has_flow,
    )
    if flow is not None and has_flow:
        plot.y = Axis("")
        plot.add(
            "line",
            "Flow",
            flow.index.strftime("%Y-%m-%d"),
            flow,
            colour=GREY,
            panel="Canal flow (m³/s)",
        )
    return plot


def share_by(fit: Fit, name: str, title: str, across: str) -> Plot:
    is_a_bound = fit.table("study")["is_only_a_bound"].item()
    axes = (
        Axis(across, from_zero=False),
        Axis("Share read" if is_a_bound else "Share entrained", "percent"),
    )
    guide = f"{MEDIANS} Each point is a group of the tagged fish. All are taken to be read alike."
    plot, rows = Plot(name.replace("_", "-"), title, guide, *axes), fit.table(name)
    plot.estimates("Share", rows["value"], rows)
    return plot


def arrays(fit: Fit) -> Listing:
    rows = fit.table("arrays")
    frame = rows[["array", "read"]].set_axis(["Array", "Tags read"], axis=1)
    if not fit.table("study")["is_only_a_bound"].item():
        frame["Efficiency"] = [
            with_span(fit.value("efficiency", array=name), percent) for name in rows["array"]
        ]
    return Listing("arrays", "The antennas", MEDIANS, frame)
