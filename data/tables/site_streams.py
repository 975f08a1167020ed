"""Where only the fish or only their sites name the stream, the other table takes it from them."""

from dataclasses import replace
from functools import lru_cache

import pandas as pd

from thalweg.data.problems import Problem, quoted
from thalweg.data.tables.tables import Table


def _named_sites(frame: pd.DataFrame) -> pd.DataFrame:
    named = frame.loc[frame["stream"] != "", ["year", "site", "stream"]].drop_duplicates()
    return named.assign(site=named["site"].str.casefold())


def _fish_with_streams(captures: Table, sites: Table) -> Table:
    """A fish takes the stream of its site, unless several streams have a site of that name."""
    known = _named_sites(sites.frame).drop_duplicates(["site", "stream"])
    only = known.drop_duplicates("site", keep=False).set_index("site")["stream"]
    own = captures.frame["stream"]
    found = captures.frame.loc[own == "", "site"].str.casefold().map(only).dropna()
    if found.empty:
        return captures
    stream = own.mask(own.index.isin(found.index), found.astype("str"))
    return replace(captures, frame=captures.frame.assign(stream=stream))


def _sites_with_streams(sites: Table, captures: Table) -> Table:
    """A row holds for each stream with fish at a site of its name that year, or else in any year."""
    rows, fished = sites.frame, _named_sites(captures.frame)
    in_year = fished.groupby(["year", "site"])["stream"].agg(list).to_dict()
    ever = fished.groupby("site")["stream"].unique().to_dict()
    visits = list(zip(rows["stream"], rows["year"], rows["site"].str.casefold(), strict=True))
    stated, positions, streams = set(visits), [], []
    for position, (own, year, site) in enumerate(visits):
        others = in_year.get((year, site), ever.get(site, [""]))
        names = [own] if own else [n for n in others if not n or (n, year, site) not in stated]
        positions += [position] * len(names)
        streams += names
    frame = rows.iloc[positions].assign(stream=pd.array(streams, dtype="str"))
    warnings = tuple(w.on(w.mask(len(rows))[positions]) for w in sites.warnings)
    return replace(sites, frame=frame, warnings=warnings)


@lru_cache(maxsize=16)
def with_shared_streams(captures: Table, sites: Table) -> tuple[Table, Table]:
    """Both are as they were unless they name several streams."""
    if len({*captures.frame["stream"].unique(), *sites.frame["stream"].unique()} - {""}) < 2:
        return captures, sites
    captures = _fish_with_streams(captures, sites)
    if (sites.frame["stream"] == "").any():
        sites = _sites_with_streams(sites, captures)
    return captures, sites


def unplaced(captures: Table, sites: Table) -> list[Problem]:
    """Says where one of the two tables cannot tell which stream's site the other means."""
    problems = []
    for table, other, outcome in (
        (captures, sites, "so these fish belong to none of them"),
        (sites, captures, "so each is taken to have this length"),
    ):
        known = _named_sites(other.frame).drop_duplicates(["site", "stream"])
        shared = known.loc[known["site"].duplicated(), "site"]
        rows = table.frame[table.frame["stream"] == ""]
        if len(rows := rows[rows["site"].str.casefold().isin(shared)]):
            message = (
                f"several streams have a site {quoted(rows['site'].unique())}, and these rows name "
                f'no stream, {outcome}. Add a column "stream".'
            )
            problems.append(Problem(message, table.file, table.sheet, "", rows.index, "warning"))
    return problems
