"""The rows of `sites` that the captures need, from lengths that the user types."""

from collections.abc import Callable, Mapping

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.merging.combine import joined
from thalweg.data.problems import InputError, quoted
from thalweg.data.reading.layouts.sites import ONLY_SITE
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.overlap import hashed, seasons_in
from thalweg.data.tables.tables import Source, Table

VISIT = ["stream", "year", "site", "season"]


def places(frame: pd.DataFrame) -> pd.Series:
    """A number for each row's stream, year and site."""
    return hashed(frame.assign(site=frame["site"].str.casefold()), ["stream", "year", "site"])


def surveys(frame: pd.DataFrame) -> pd.Series:
    """A number for each row's stream, year, site and season."""
    return hashed(pd.DataFrame({"at": places(frame), "in": seasons_in(frame)}), ["at", "in"])


def years(frame: pd.DataFrame) -> pd.Series:
    """A number for each row's stream and year."""
    return hashed(frame, ["stream", "year"])


def among(
    rows: pd.DataFrame, others: pd.DataFrame, by: Callable[[pd.DataFrame], pd.Series]
) -> pd.Series:
    """For each row, whether one of `others` has its number. One that names no stream is of any."""
    anywhere, unnamed = by(rows.assign(stream="")), others[others["stream"] == ""]
    found = by(rows).isin(by(others)) | anywhere.isin(by(unnamed))
    return found | ((rows["stream"] == "") & anywhere.isin(by(others.assign(stream=""))))


def _labels(rows: pd.DataFrame) -> pd.Series:
    return (rows["stream"] + ": " + rows["site"]).str.removeprefix(": ")


def unmeasured(captures: Table, sites: Table | None) -> pd.DataFrame:
    """The `stream`, `year`, `site` and `season` of each visit that has fish and no length.

    Its `name` is that of the site, after its stream's where there are several. A row of `sites`
    without a season holds for the whole year.
    """
    visits = captures.frame[VISIT].drop_duplicates()
    known = sites.frame.dropna(subset="length_km") if sites else visits.iloc[:0]
    several = len({*visits["stream"], *known["stream"]} - {""}) > 1
    # Fish without a site belong to their year's only one, or else to none.
    named = visits["site"] != ""
    visits = visits[named | ~among(visits, pd.concat([known[VISIT], visits[named]]), years)]

    def only_site(stream: str) -> str:
        names = known.loc[known["stream"].isin([stream, ""]) | (not several), "site"].unique()
        return str(names[0]) if len(names) == 1 else ONLY_SITE

    usual = visits["stream"].map({name: only_site(name) for name in visits["stream"].unique()})
    visits = visits.assign(site=visits["site"].mask(visits["site"] == "", usual.astype("str")))
    # Where some fish of a site and year name no season, one length must serve for them all.
    unnamed = places(visits).isin(places(visits[seasons_in(visits) == ""]))
    visits = visits.assign(season=visits["season"].mask(unnamed, ""))
    visits = visits[~surveys(visits).duplicated()]
    # A season that the captures do not name, such as "Fall" for fish with dates, may be any.
    for_any_season = known[~seasons_in(known).isin(set(seasons_in(visits)) - {""})]
    measured = among(visits, for_any_season, places) | among(visits, known, surveys)
    measured |= (visits["season"] == "") & among(visits, known, places)
    visits = visits.assign(name=_labels(visits) if several else visits["site"])
    return visits[~measured].sort_values("year", kind="stable")


def without_fish(sites: Table, captures: Table) -> pd.Series:
    """For each row of `sites`, whether no row of the captures belongs to it."""
    rows, fish = sites.frame, captures.frame[VISIT].drop_duplicates()
    unnamed = among(rows, fish[fish["site"] == ""], years)
    any_season = among(rows, fish[seasons_in(fish) == ""], places)
    whole_year = (seasons_in(rows) == "") & among(rows, fish, places)
    return ~(among(rows, fish, surveys) | any_season | whole_year | unnamed)


def last_known_km(sites: Table | None) -> dict[str, float]:
    """By the name that `unmeasured` gives a site, in lower case."""
    if sites is None:
        return {}
    rows = sites.frame.dropna(subset="length_km").sort_values("year", kind="stable")
    known = dict(zip(_labels(rows).str.casefold(), rows["length_km"], strict=True))
    if len(set(rows["stream"]) - {""}) < 2:
        known |= dict(zip(rows["site"].str.casefold(), rows["length_km"], strict=True))
    return known


def _passes_fished(fish: pd.DataFrame, visits: pd.DataFrame) -> pd.Series:
    """The most at any site in each visit's stream, year and season. Blank where a season's do not start at 1."""
    in_year = years(visits).map(fish["pass"].groupby(years(fish).to_numpy()).max())
    passes = fish["pass"].groupby(surveys(fish.assign(site="")).to_numpy())
    in_season = surveys(visits.assign(site="")).map(
        passes.max().where(passes.min().eq(1).fillna(False))
    )
    return in_year.astype("Int64").where(visits["season"] == "", in_season.astype("Int64"))


def with_lengths(captures: Table, sites: Table | None, km: Mapping[str, float]) -> Table | None:
    """`sites` with the unmeasured visits to the sites in `km`, or None if there are no such visits.

    Each has as many passes as any site had that year, since a pass without a fish leaves no row.
    """
    if impossible := [site for site, length in km.items() if not length > 0]:
        raise InputError(f"Give a length above zero for {quoted(impossible)}.")
    visits = unmeasured(captures, sites)
    visits = visits[visits["name"].isin(list(km))]
    if visits.empty:
        return None
    visits = visits.assign(
        length_km=visits["name"].map(km),
        passes=_passes_fished(captures.frame, visits),
    )
    frame = typed_frame(
        KINDS["sites"], visits.drop(columns="name").sort_values(["stream", "year", "site"])
    )
    typed = Table("sites", frame, Source("user", "site lengths, typed in"), "sites (typed in)")
    if sites is None:
        return typed
    # A site that has only its area or its time keeps its row, and gains the length.
    lengths = frame["length_km"].groupby(places(frame).to_numpy()).first()
    known = sites.frame.assign(
        length_km=sites.frame["length_km"].fillna(places(sites.frame).map(lengths))
    )
    filled = sites.frame[sites.frame["length_km"].isna()]
    return joined([sites, typed], pd.concat([known, frame[~places(frame).isin(places(filled))]]))
