"""Stock-recruitment curves and their reference points, as plain functions of draws."""

from typing import Literal

import numpy as np
from scipy.special import lambertw

from thalweg.models.arrays import Floats

type Curve = Literal["beverton-holt", "ricker"]

CURVE_NAMES = {"beverton-holt": "Beverton-Holt", "ricker": "Ricker"}


def recruits(curve: str, a: Floats, b: Floats, spawners: Floats) -> Floats:
    """Median recruits. The mean is exp(sigma² / 2) times as high."""
    if curve == "ricker":
        return a * spawners * np.exp(-b * spawners)
    return a * spawners / (1 + b * spawners)


def capacity(curve: str, a: Floats, b: Floats) -> Floats:
    """The most recruits: Beverton-Holt's plateau, or Ricker's peak."""
    return a / (b * np.e) if curve == "ricker" else a / b


def spawners_for(curve: str, b: Floats, share: float) -> Floats:
    """The fewest spawners that give this share of capacity."""
    if curve == "ricker":
        return -float(lambertw(-share / np.e).real) / b
    return share / (1 - share) / b
