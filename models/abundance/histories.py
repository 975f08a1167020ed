"""Capture histories, from their own table or from tagged fish."""

import pandas as pd

from thalweg.data.species import of_species
from thalweg.data.tables import Tables
from thalweg.data.tags import tag_identity


def history_kind(tables: Tables) -> str:
    return "captures" if "captures" in tables and "histories" not in tables else "histories"


def tagged_fish(captures: pd.DataFrame, species: str | None) -> pd.DataFrame:
    fish = of_species(captures, species)
    fish = fish[fish["tag"] != ""]
    return fish.assign(id=tag_identity(fish["tag"]), year=fish["year"].astype(int))


def from_passes(tables: Tables, species: str | None, min_length_mm: float) -> pd.DataFrame:
    """year, history, count and length_km, with each year's sites pooled."""
    fish = tagged_fish(tables["captures"], species).dropna(subset="pass")
    if min_length_mm:
        fish = fish[fish.groupby(["year", "id"])["length_mm"].transform("first") >= min_length_mm]
    parts = [pd.DataFrame(columns=["year", "history", "count", "length_km"])]
    for year, own in fish.groupby("year"):
        seen = own.groupby(["id", "pass"]).size().unstack(fill_value=0).clip(upper=1).astype(str)
        counts, km = seen.sum(axis=1).value_counts(), float("nan")
        if "sites" in tables:
            sites = tables["sites"].query("year == @year")
            km = (
                sites.loc[
                    sites["site"].str.casefold().isin(own["site"].str.casefold()), "length_km"
                ].sum()
                or km
            )
        parts.append(
            pd.DataFrame(
                {"year": year, "history": counts.index, "count": counts.to_numpy(), "length_km": km}
            )
        )
    return pd.concat(parts[1:] or parts, ignore_index=True)
