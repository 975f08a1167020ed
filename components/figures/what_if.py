"""Figures of what a change in canal flow would do."""

import numpy as np

from thalweg.components.figures.entrainment import SHARE
from thalweg.components.figures.plot import Axis, Plot
from thalweg.components.figures.theme import RED
from thalweg.models.arrays import interval
from thalweg.models.entrainment import published_curve

FLOW = Axis("Mean canal flow, April to October (m³/s)", from_zero=False)


def published_flow_curve(flow_m3s: float, limits: tuple[float, float]) -> Plot:
    guide = "Read from the report's rounded numbers. The 95% bands are a lower bound on its error."
    title = "Share of rainbow trout lost to the Carseland canal: the published curve"
    plot = Plot("flow-curve", title, guide, FLOW, SHARE)
    flows, (low, high) = np.linspace(*limits, 36), published_curve.QUOTED_RANGE_M3S
    plot.shade("Beyond the flows reported", limits[0], low)
    plot.shade("Beyond the flows reported", high, limits[1])
    plot.band("Any one year", flows, published_curve.share_lost(flows, any_year=True), light=True)
    plot.band("Average year", flows, published_curve.share_lost(flows))
    chosen = interval(published_curve.share_lost(np.array([flow_m3s])))
    plot.add("points", "Chosen flow", [flow_m3s], *chosen, colour=RED)
    return plot
