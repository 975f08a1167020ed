"""The trends that the reports give for the Bow's rainbow trout of 250 mm and over."""

from dataclasses import dataclass

from thalweg.data.examples.example import PUBLISHED
from thalweg.models.core.result import Estimate, Fit


@dataclass(frozen=True)
class PublishedTrend:
    label: str
    change: Estimate


PUBLISHED_TRENDS = (
    PublishedTrend("Korman 2025, 1999–2021", Estimate(-0.031, -0.061, -0.001)),
    PublishedTrend("Cahill et al. 2018, 2003–2013", Estimate(-0.066, -0.105, -0.026)),
    PublishedTrend("Cahill et al. 2018, 2003–2008", Estimate(-0.055, -0.142, 0.043)),
)


def is_about_the_bow(fit: Fit) -> bool:
    """Whether the fit rests on Cahill's published estimates."""
    return PUBLISHED["abundance"] in fit.sources
