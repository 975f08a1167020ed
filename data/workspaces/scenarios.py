"""A saved scenario as one typed value: what would be done, and apart from that, what was assumed."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Assumptions(BaseModel):
    """What a scenario's own page took to be so. None is the workspace's own."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    curve: Literal["published"] | None = None
    flow_today_m3s: float | None = None
    # Of the report's curve. Earlier releases also kept that of a fit here.
    expansion_scale: float | None = None
    # For the fit of the canal's loss and each fit behind it, the settings that are not at their
    # defaults, as text. Earlier releases kept none.
    fits: dict[str, dict[str, str]] = Field(default={}, exclude_if=lambda fits: not fits)


class Scenario(BaseModel):
    """What would be done. A field of None stays as today.

    A length of 0 does away with today's screen or limit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: str
    # Blank for any.
    species: str = ""
    canal: str = ""
    canal_flow_m3s: float | None = Field(default=None, ge=0)
    # These three are shares of today's, so that -0.25 is a quarter less.
    flow_change: float | None = Field(default=None, ge=-1)
    loss_change: float | None = Field(default=None, ge=-1)
    angling_change: float | None = Field(default=None, ge=-1)
    screened_from_mm: float | None = Field(default=None, ge=0)
    screen_efficiency: float | None = Field(default=None, ge=0, le=1)
    min_length_mm: float | None = Field(default=None, ge=0)
    max_length_mm: float | None = Field(default=None, ge=0)
    cost: float | None = Field(default=None, ge=0)
    assumed: Assumptions = Assumptions()


def in_links(canal: str) -> str:
    """Return a name as links write it. Each canal keeps its own flow there, as `flow_NAME`."""
    return "".join(filter(str.isalnum, canal.lower()))


def from_link(
    name: str, query: Mapping[str, str], what_if: bool, canals: Sequence[str]
) -> Scenario:
    """Reads a scenario that was saved as a link alone, as the page that saved it did.

    `canals` are those of its species, in the order of that page's filter.
    """

    def number(key: str, least: float = 0, most: float = math.inf, per: float = 1) -> float | None:
        try:
            value = float(query.get(key, ""))
        except ValueError:
            return None
        return min(max(value, least), most) / per if math.isfinite(value) else None

    canal = query["canal"] if query.get("canal") in canals else next(iter(canals), "")
    own, as_change = in_links(canal), query.get("flow_as") == "percent"
    flow, baseline = number(f"flow_{own}"), number(f"baseline_{own}")
    # What if? showed the slider of its mode, but the option editor always the amount.
    change = number(f"change_{own}", -100, 100, 100) if as_change else None
    if as_change and (what_if or flow is None):
        flow = None if baseline is None else baseline * (1 + (change or 0))
    elif flow is None:
        flow = baseline
    # The report's curve was the default where there was one.
    published = canal == "Carseland" and query.get("species", "RNTR") == "RNTR"
    assumed = Assumptions(
        curve="published" if published and query.get("curve") != "fitted" else None,
        flow_today_m3s=baseline if what_if else None,
        expansion_scale=number("entrainment.expansion_scale"),
    )
    return Scenario(
        name=name,
        species=query.get("species", ""),
        canal=canal,
        canal_flow_m3s=flow,
        flow_change=change if flow is None else None,
        loss_change=number("loss", -100, 100, 100),
        angling_change=number("effort", -100, 100, 100),
        screened_from_mm=number("screened_from_mm"),
        min_length_mm=number("min_length_mm"),
        max_length_mm=number("max_length_mm"),
        assumed=assumed,
    )
