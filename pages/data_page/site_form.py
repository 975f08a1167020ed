"""Asks for the lengths of sites that have fish and no row in the sites table."""

import json
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, State

from thalweg.components.layout.controls import Node
from thalweg.data.kinds.common import KM
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.data.updating.site_lengths import last_known_km


def _when(year: int, season: str) -> str:
    return season if str(year) in season else f"{season} {year}".strip()


def question(visits: pd.DataFrame, sites: Table | None) -> str:
    years = listed(dict.fromkeys(map(_when, visits["year"], visits["season"])), 4)
    known = visits["name"].str.casefold().isin(list(last_known_km(sites)))
    hint = "The last known lengths are filled in." if known.any() else ""
    return (
        f"Abundance needs the length of each site in {years}. {hint} "
        "A site fished without a catch is known only from a sites table of your own."
    )


def fields(
    form: str, visits: pd.DataFrame, sites: Table | None, imperial: bool, kept_as: str = ""
) -> list[Node]:
    """A field for each site, and one for all that are left blank.

    `form` tells the page's two such forms apart. With `kept_as`, typed values outlast a redraw.
    """
    unit, known = "ft" if imperial else "m", last_known_km(sites)
    names = list(visits["name"].unique())

    def field(label: str, of_sites: list[str], km: float | None, own: bool) -> Node:
        # Dash's ids cannot hold every name, so names travel as their UTF-8 code.
        coded = json.dumps(of_sites).encode().hex()
        return dmc.NumberInput(
            id={"type": "site-length", "form": form, "sites": coded, "unit": unit, "own": int(own)},
            label=label,
            value=round(km / KM[unit], 2) if km else "",
            persistence=kept_as or False,
            persistence_type="session",
            min=0,
            size="xs",
            w=110 if own else 170,
            hideControls=True,
        )

    new = [name for name in names if name.casefold() not in known]
    each = [field(f"{name} ({unit})", [name], known.get(name.casefold()), True) for name in names]
    if sites is None:
        return [
            field(f"Length of every site ({unit})", new, None, False),
            *(each if new[1:] else ()),
        ]
    if len(new) > 1:
        return [field(f"Every new site ({unit})", new, None, False), *each]
    return each


def states(form: str) -> list[State]:
    every = {"type": "site-length", "form": form, "sites": ALL, "unit": ALL, "own": ALL}
    return [State(every, "value"), State(every, "id")]


def typed_km(lengths: list[Any], ids: list[dict[str, Any]]) -> dict[str, float]:
    """By site. A site's own length goes before the one for all."""
    km = {}
    for length, field in sorted(zip(lengths, ids, strict=True), key=lambda pair: pair[1]["own"]):
        if length not in (None, ""):
            for name in json.loads(bytes.fromhex(field["sites"])):
                km[name] = round(float(length) * KM[field["unit"]], 9)
    return km
