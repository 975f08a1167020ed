"""Figures of what a change in canal flow would do, and of studies that would measure it."""

import numpy as np

from thalweg.components.figures.covariates import SHARE, axis_of
from thalweg.components.plotting.plot import Axis, Plot
from thalweg.components.plotting.theme import GREY, INK, ORANGE, RED
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment.covariates import FLOW
from thalweg.models.entrainment.study_design import tag_study_cv
from thalweg.models.entrainment.what_if import FlowChange


def flow_curve(case: FlowChange, limit: float) -> Plot:
    curve, year = case.curve, "Any one year" if case.any_year else "Average year"
    guide, title = "Medians with 95% intervals.", "Share lost against canal flow"
    if curve.origin == "published":
        guide = "Read from the report's rounded numbers. The 95% band is derived from its errors."
        title += ": the report's curve"
    plot = Plot("flow-curve", title, guide, Axis(axis_of(FLOW).title, limits=(0, case.most)), SHARE)
    flows, (low, high) = np.linspace(0, case.most, 28), curve.observed_m3s
    plot.shade("Flows not observed", 0, low)
    plot.shade("Flows not observed", high, case.most)
    plot.band(year, flows, curve.share(flows, case.any_year))
    if curve.origin != "published" and published_curve.is_for(case.species, case.canal):
        report = published_curve.central_share(flows)
        plot.add("line", "The report's curve", flows, report, colour=GREY, light=True)
    plot.level("Limit", limit, colour=ORANGE, light=True)
    for series, flow, colour in (("Today", case.baseline, INK), ("Chosen", case.flow, RED)):
        share = np.median(curve.at(flow, case.any_year))
        plot.add("points", series, [flow], [share], colour=colour, light=series == "Today")
    return plot


def precision(tags: float, entrained: float, detection: float, survival: float) -> Plot:
    """Entrainment Figure 15."""
    guide = "Contours of the report's CV of the share entrained. Lower is more precise."
    axes = (
        Axis("Fish tagged", from_zero=False),
        Axis("Antenna detection", "percent", from_zero=False),
    )
    plot = Plot(
        "tag-study",
        "Precision of a tag study",
        guide,
        *axes,
        z_title="CV",
        contours=[i / 10 for i in range(1, 11)],
    )
    count = np.linspace(min(500, tags), max(3000, tags), 21)
    x, y = (
        v.ravel()
        for v in np.meshgrid(count, np.linspace(min(0.025, detection), max(0.2, detection), 21))
    )
    plot.cells(x, y, tag_study_cv(x, entrained, y, survival))
    plot.add("points", "Your study", [tags], [detection], colour=RED)
    return plot
