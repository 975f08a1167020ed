"""A site's grade from a single visit: by the agency's own classes, or among its neighbours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.grade_units import GradeUnit, grade_unit
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.tables import Tables
from thalweg.models.core.arrays import Floats

NEVER_FOUND = "never found"
QUARTERS = ("Bottom quarter", "Lower middle quarter", "Upper middle quarter", "Top quarter")


@dataclass(frozen=True)
class Scale:
    # From the poorest on, each with the least value that earns it.
    names: tuple[str, ...]
    at_least: tuple[float, ...]
    unit: GradeUnit | None = None
    over_mm: float = 0.0
    # Blank for a scale that holds on every stream without one of its own.
    stream: str = ""

    @property
    def size_class(self) -> str:
        return f">{self.over_mm:g}" if self.over_mm else "all"

    def covers(self, streams: pd.Series) -> np.ndarray:
        return np.asarray((streams.map(folded) == folded(self.stream)) | (not self.stream))

    def grade(self, values: Floats) -> pd.DataFrame:
        """Return each visit's likeliest `grade`, its `grade_chance`, and its place from 0 to 1 on the scale.

        `values` is by draw and visit. A visit whose value is unknown has no grade.
        """
        classes = np.searchsorted(self.at_least[1:], values * (1 + 1e-9), side="right")
        chances = np.array([(classes == each).mean(axis=0) for each in range(len(self.names))])
        best, known = chances.argmax(axis=0), np.isfinite(values).all(axis=0)
        return pd.DataFrame(
            {
                "grade": np.where(known, np.array(self.names)[best], ""),
                "grade_chance": np.where(known, chances.max(axis=0), np.nan),
                "grade_place": np.where(known, best / max(len(self.names) - 1, 1), np.nan),
            }
        )


def scales_for(tables: Tables, species: str | None) -> list[Scale]:
    """List a species' scales, the general one first. Rows that name the species go before those that do not."""
    if "grades" not in tables:
        return []
    scales = []
    rows = tables.table("grades").frame
    for stream, own in rows[rows["species"].isin([species, ""])].groupby("stream"):
        own = own[own["species"] == own["species"].max()]
        if not (units := [grade_unit(text) for text in own["unit"]]) or None in units:
            continue
        least = own["at_least"] * [unit.factor for unit in units if unit]
        names, limits = zip(
            *sorted(zip(own["grade"], least, strict=True), key=lambda pair: pair[1]), strict=True
        )
        if limits[0] > 0:
            names, limits = (f"Below {names[0]}", *names), (0.0, *limits)
        scales.append(
            Scale(names, limits, units[0], float(own["over_mm"].fillna(0).max()), str(stream))
        )
    return scales


def quarters(latest_rates: Floats) -> Scale:
    """Return the scale that puts a quarter of the sites in each class, by their latest visits."""
    return Scale(QUARTERS, (0.0, *np.quantile(latest_rates, [0.25, 0.5, 0.75])))
