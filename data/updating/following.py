"""Keeps `sites` and the captures in step when one of them changes. Each change comes with its words."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from thalweg.data.problems import listed
from thalweg.data.tables.overlap import seasons_in
from thalweg.data.tables.table_warnings import after_edits
from thalweg.data.tables.tables import Table
from thalweg.data.updating.site_lengths import VISIT, among, places, surveys, without_fish, years


class Followed(NamedTuple):
    table: Table
    # Sentences that say what changed. With none, the table is as it was.
    notes: list[str]


def _name(row: pd.Series) -> str:
    return " ".join(filter(None, [str(row["year"]), row["stream"], row["site"], row["season"]]))


def _on_stream(rows: pd.DataFrame, stream: str) -> pd.Series:
    return rows["stream"].isin([stream, ""]) | (stream == "")


def _fish_of(row: pd.Series, fish: pd.DataFrame, sites: pd.DataFrame) -> pd.Series:
    """The fish that belong to this row of `sites`. Those without a site belong to their year's only one."""
    sites = sites[_on_stream(sites, row["stream"])]
    only_site = sites.loc[sites["year"] == row["year"], "site"].nunique() == 1
    here = (fish["site"].str.casefold() == row["site"].casefold()) | (
        (fish["site"] == "") & only_site
    )
    season = seasons_in(row.to_frame().T).iloc[0]
    in_season = seasons_in(fish).isin([season, ""]) | (season == "")
    return (
        (fish["year"] == row["year"]) & _on_stream(fish, row["stream"]) & here & in_season
    ).astype(bool)


def sites_after_moves(sites: Table, before: Table, after: Table) -> Followed:
    """Where all of a row's fish now have another site, year or season, the row goes with them.

    Left behind, it would say that a site was fished and held none. `before` and `after` are the
    same rows of fish, in the same order.
    """
    frame, notes, merged = sites.frame.copy(), [], []
    emptied = without_fish(sites, after) & ~without_fish(sites, before)
    for position in emptied.to_numpy().nonzero()[0]:
        row = sites.frame.iloc[position]
        own = _fish_of(row, before.frame, sites.frame).to_numpy()
        targets = after.frame.loc[own, VISIT].drop_duplicates()
        if not frame["stream"].any():
            targets = targets.assign(stream="").drop_duplicates()
        if not row["season"]:
            targets = targets.assign(season="").drop_duplicates()
        if targets.empty:
            continue
        target = targets.iloc[:1]
        whole_years = frame[frame["season"] == ""]
        taken = among(target, frame, surveys) | among(target, whole_years, places)
        if not row["season"]:
            taken |= among(target, frame, places)
        if len(targets) > 1 or taken.any() or not target["site"].any():
            merged.append(int(position))
            notes.append(f"{_name(row)} is removed from the sites, since its fish have moved.")
        else:
            for name in VISIT:
                frame.iloc[position, frame.columns.get_loc(name)] = target[name].iloc[0]
            notes.append(f"In the sites, {_name(row)} becomes {_name(target.iloc[0])}.")
    frame = frame[~pd.RangeIndex(len(frame)).isin(merged)]
    warnings = after_edits(sites, removed=merged)
    return Followed(replace(sites, frame=frame, warnings=warnings), notes)


def left_empty(sites: Table, before: Table, after: Table) -> list[str]:
    """Says which rows of `sites` lost their last fish when rows of the captures were removed."""
    emptied = sites.frame[without_fish(sites, after) & ~without_fish(sites, before)]
    return [
        f"{_name(row)} stays in the sites, as fished without a catch."
        for _, row in emptied.iterrows()
    ]


def fish_after_renaming(captures: Table, before: Table, after: Table) -> Followed:
    """Fish take the new name of their site. `before` and `after` are the same rows of `sites`."""
    names, streams, notes = captures.frame["site"], captures.frame["stream"], []
    where = ["stream", "site"]
    renamed = (before.frame[where] != after.frame[where]).any(axis=1)
    renamed &= before.frame["year"] == after.frame["year"]
    for position in renamed.to_numpy(bool).nonzero()[0]:
        row, name = before.frame.iloc[position], after.frame["site"].iloc[position]
        own = _fish_of(row, captures.frame, before.frame) & (captures.frame["site"] != "")
        if own.any():
            names = names.mask(own, name)
            stream = after.frame["stream"].iloc[position]
            if stream and stream != row["stream"]:
                streams, name = streams.mask(own & (streams != ""), stream), f"{stream} {name}"
            notes.append(f"The fish of {_name(row)} are now of {name}.")
    return Followed(
        replace(captures, frame=captures.frame.assign(site=names, stream=streams)), notes
    )


def with_enough_passes(sites: Table, captures: Table) -> Followed:
    """A fish from a later pass than its site's last shows that the pass was fished."""
    rows, fish = sites.frame, captures.frame
    if not all(frame["stream"].all() for frame in (rows, fish)):
        # Either table may leave out the stream, which the site's name must then stand for.
        known = pd.concat([rows, fish])[["stream", "site"]].drop_duplicates()
        if not known.loc[known["stream"] != "", "site"].duplicated().any():
            rows, fish = rows.assign(stream=""), fish.assign(stream="")
    only_site = rows[~places(rows).duplicated()]
    only_site = only_site[~years(only_site).duplicated(keep=False)]
    unnamed = years(fish).map(only_site["site"].set_axis(years(only_site))).astype("str").fillna("")
    fish = fish.assign(site=fish["site"].mask(fish["site"] == "", unnamed))
    by_survey = fish["pass"].groupby(surveys(fish).to_numpy())
    # Some crews number on from spring to autumn, so a season's passes count from its first.
    from_the_start = by_survey.transform("min").eq(1).fillna(False) | (fish["season"] == "")
    fish = fish[from_the_start.to_numpy(bool)]
    in_year = places(rows).map(fish["pass"].groupby(places(fish).to_numpy()).max())
    in_season = surveys(rows).map(fish["pass"].groupby(surveys(fish).to_numpy()).max())
    seen = in_year.astype("Int64").where(rows["season"] == "", in_season.astype("Int64"))
    short = (seen > rows["passes"]).fillna(False).astype(bool)
    if not short.any():
        return Followed(sites, [])
    changes = [
        f"from {row['passes']} to {last} at {_name(row)}"
        for (_, row), last in zip(rows[short].iterrows(), seen[short], strict=True)
    ]
    note = f"There are fish from a later pass, so the passes fished go {listed(changes, 4)}."
    frame = sites.frame.assign(passes=rows["passes"].mask(short, seen))
    return Followed(replace(sites, frame=frame), [note])
