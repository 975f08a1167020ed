"""Capture histories, from their own table or from tagged fish."""

import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Tables
from thalweg.data.tables.tags import tag_identity
from thalweg.models.survey.in_hand import fewest_fish, first_captures
from thalweg.models.survey.origin import is_of_origin, origin_warnings
from thalweg.models.survey.seasons import in_season, season_warnings

# A larger share of a year's catch that the model cannot follow is warned of.
MOST_UNFOLLOWED = 0.03


def history_kind(tables: Tables) -> str:
    return "captures" if "captures" in tables and "histories" not in tables else "histories"


def tagged_fish(captures: pd.DataFrame, species: str | None) -> pd.DataFrame:
    fish = of_species(captures, species)
    fish = fish[fish["tag"] != ""]
    released = fish["released"].mask(fish["dead"].fillna(False), False)
    return fish.assign(
        id=tag_identity(fish["tag"]), year=fish["year"].astype(int), released=released
    )


def _followed(
    captures: pd.DataFrame, species: str | None, min_length_mm: float, chosen: pd.Series
) -> tuple[pd.DataFrame, list[str]]:
    """The `chosen` captures of fish whose whole history is known, and any warnings.

    Each has an `id`, and the number `in_hand` in its year at those sites, followed or not.

    A new fish needs no tag on its site's last pass, since it cannot be caught again.
    """
    captures = captures.dropna(subset="pass").astype({"year": int})
    visit = [captures["year"], captures["site"].str.casefold()]
    last = captures["pass"] == captures["pass"].groupby(visit).transform("max")
    captures = captures.assign(last=last, count=captures["count"].fillna(1))
    fish = of_species(captures[chosen[captures.index]], species)
    tagged = fish["tag"] != ""
    fish["id"] = tag_identity(fish["tag"]).where(
        tagged, pd.Series(range(len(fish)), fish.index).map(" {}".format)
    )
    if min_length_mm:
        fish = fish[fish.groupby(["year", "id"])["length_mm"].transform("first") >= min_length_mm]
    tagged, again = fish["tag"] != "", fish["recapture"].fillna(False)
    visit = [fish["year"], fish["site"].str.casefold()]
    tagging = (tagged & ~fish["last"]).groupby(visit).transform("any")
    known = tagged | (tagging & fish["last"] & ~again)
    total = fish["count"][tagging].groupby(fish["year"]).sum()
    warnings = []
    for which, words in (
        (
            tagging & ~known,
            "had no tag before the last pass, or only a clip, and cannot be followed",
        ),
        (
            tagging
            & known
            & ~fish["last"]
            & (fish["dead"].fillna(False) | ~fish["released"].fillna(True)),
            "died or were kept, which this model does not allow for",
        ),
    ):
        share = fish["count"][which].groupby(fish["year"]).sum() / total
        if years := list(share.index[share > MOST_UNFOLLOWED]):
            warnings.append(
                f"In {listed(years)} up to {share.max():.0%} of the catch {words}. "
                "The abundance analysis counts such fish, and is the one to trust."
            )
    at_those_sites = first_captures(fish[known.groupby(visit).transform("any")])
    in_hand = fewest_fish(at_those_sites, ["year", "site"]).groupby("year").sum()
    return fish[known].assign(in_hand=fish.loc[known, "year"].map(in_hand)), warnings


def from_passes(
    tables: Tables,
    species: str | None,
    season: str | None,
    min_length_mm: float,
    origin: str | None,
) -> tuple[pd.DataFrame, list[str]]:
    """Capture histories (year, history, count, length_km) with each year's sites pooled, and warnings.

    Each row also has its year's fish `in_hand`, and whether all its sites had the `same_passes`.
    """
    table = tables.table("captures")
    fish, warnings = _followed(
        in_season(table, season), species, min_length_mm, is_of_origin(table, origin)
    )
    parts = [pd.DataFrame(columns=["year", "history", "count", "length_km"])]
    for year, own in fish.groupby("year"):
        seen = own.groupby(["id", "pass"]).size().unstack(fill_value=0).clip(upper=1).astype(str)
        counts = own.groupby("id")["count"].first().groupby(seen.sum(axis=1)).sum()
        km = float("nan")
        if "sites" in tables:
            sites = tables["sites"].query("year == @year").drop_duplicates("site")
            fished = sites["site"].str.casefold().isin(own["site"].str.casefold())
            km = sites.loc[fished, "length_km"].sum() or km
        parts.append(
            pd.DataFrame(
                {"year": year, "history": counts.index, "count": counts.to_numpy(), "length_km": km}
            ).assign(
                in_hand=own["in_hand"].max(),
                same_passes=own.groupby("site")["pass"].max().nunique() == 1,
            )
        )
    years = fish.groupby("year")["site"].agg(frozenset)
    if years.nunique() > 1:
        warnings.append(
            "The sites with tagged fish changed between years, and this model takes that for a "
            "change in the fish. The abundance analysis allows for it."
        )
    histories = pd.concat(parts[1:] or parts, ignore_index=True)
    return histories, [
        *origin_warnings(table, species, origin),
        *season_warnings(table, season),
        *warnings,
    ]
