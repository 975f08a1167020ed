"""The different fish that were caught at each visit. One that was caught again counts once."""

from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import of_species
from thalweg.data.problems import years_in_words
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.fish import impossible
from thalweg.data.tables.tables import Table
from thalweg.data.tables.tags import in_order_of_capture, tag_identity
from thalweg.models.survey.marks import settle_marked_column
from thalweg.models.survey.origin import is_of_origin
from thalweg.models.survey.passes import drop_missing_passes
from thalweg.models.survey.placing import Placer, visits_in_season

UNNAMED_SITE = "(no site named)"
# Nobody fishes one pass of a site for longer, so such an effort is in another unit.
MOST_HOURS = 50


@dataclass(frozen=True)
class Catch:
    # year, site, km and hours. The last two are blank where they are not given.
    visits: pd.DataFrame
    # The captures of the species, each with its `visit` and `pass`.
    fish: pd.DataFrame
    # Those of every species and origin.
    every_species: pd.DataFrame
    warnings: list[str]

    def at_site(self, site: str | None) -> "Catch":
        if not site:
            return self
        visits = self.visits[self.visits["site"] == site]
        fish, every = (f[f["visit"].isin(visits.index)] for f in (self.fish, self.every_species))
        return Catch(visits, fish, every, self.warnings)


@lru_cache(maxsize=16)
def count_catch(
    captures: Table, sites: Table | None, species: str, season: str | None, origin: str | None
) -> Catch:
    if sites is None:
        captures, sites = _with_sites_of_unknown_length(captures)
    placed = Placer(captures, sites, species, season, origin=origin)
    # From here on, the fish of every species are sorted together.
    placed.fish = placed.every_species.query("count > 0")
    # As in a removal, no later pass may stand in for a first one that is missing.
    drop_missing_passes(placed, removal=True)
    settle_marked_column(placed)
    _leave_out_recaptures(placed)
    every = placed.fish.astype({"year": int, "count": float})
    fish = of_species(every[is_of_origin(captures, origin)[every.index]], species)
    if (slips := impossible(fish)).any():
        message = "fish whose length and weight cannot be right are counted, but as not measured."
        placed.note(message, fish.index[slips])
        fish = fish.assign(**{n: fish[n].mask(slips) for n in ("length_mm", "weight_g")})
    # A batch's weight may be its total.
    fish = fish.assign(weight_g=fish["weight_g"].where(fish["count"] == 1))
    visits = _with_hours(placed, visits_in_season(captures, sites, season))
    return Catch(visits, fish, every, placed.warnings + placed.minor_warnings)


def _with_sites_of_unknown_length(captures: Table) -> tuple[Table, Table]:
    """Sizes and weights need no table of sites, so one is made of those that the captures name."""
    fish = captures.frame.assign(site=captures.frame["site"].replace("", UNNAMED_SITE))
    fish["site"] = fish["site"].groupby(fish["site"].str.casefold()).transform("first")
    fish["pass"] = fish["pass"].fillna(1)
    visits = typed_frame(KINDS["sites"], fish[["year", "site"]].drop_duplicates())
    return replace(captures, frame=fish), Table("sites", visits, captures.source)


def _leave_out_recaptures(placed: Placer) -> None:
    """A tag counts once at a visit. A clip is this survey's, unless that had one pass on one day."""
    placed.fish = fish = in_order_of_capture(placed.fish)
    tag = tag_identity(fish["tag"])
    tag_again = (tag != "") & fish.assign(tag=tag).duplicated(["visit", "species", "tag"])
    later_day = fish["date"] > fish.groupby("visit")["date"].transform("min")
    clipped = (tag == "") & fish["recapture"].fillna(False).astype(bool)
    clip_again = clipped & ((placed.of_visit("passes") > 1) | later_day)
    again = placed.leave_out(tag_again | clip_again, "caught before")
    if len(early := again[(again["pass"] == 1) & (again["tag"] == "")]):
        placed.minor_warnings.append(
            f"Fish without a tag that are called recaptures on a first pass are taken as counted "
            f"already: {early['count'].sum():,.0f} in {years_in_words(early['year'])}. If their "
            "clips are from an earlier survey, the catch there is too low."
        )


def _with_hours(placed: Placer, sites: pd.DataFrame) -> pd.DataFrame:
    hours = sites[["year", "site"]].assign(
        hours=sites["effort_hours"].fillna(sites["effort_seconds"] / 3600)
    )
    visits = placed.visits[["year", "site", "km"]].merge(hours.astype({"year": int}), how="left")
    if (visits["hours"] > MOST_HOURS).any():
        placed.warnings.append(
            f"An effort of {visits['hours'].max():,.0f} at one site cannot be hours, so there is no "
            'catch per hour. Give the unit in its heading, such as "Effort (seconds)".'
        )
        return visits.assign(hours=float("nan"))
    return visits.assign(hours=visits["hours"].where(visits["hours"] > 0))
