"""Tagged fish, session by session within each year."""

import pandas as pd

from thalweg.data.tables.tables import Table
from thalweg.data.tables.tags import in_order_of_capture
from thalweg.models.survey.histories import tagged_fish


def with_sessions(captures: pd.DataFrame) -> pd.DataFrame:
    """Give each capture a session, as `pass`, and its order within the year, as `moment`.

    Where a site numbers no pass in a year, each of its days is a session. Such sessions need not
    line up between sites, so in that year `moment` goes by date.
    """
    visit = [captures["year"], captures["site"]]
    day = captures["date"].groupby(visit).rank(method="dense")
    numbered = captures["pass"].notna().groupby(visit).transform("any")
    session = captures["pass"].astype(float).where(numbered, day)
    by_date = ~numbered.groupby(captures["year"]).transform("all") & captures[
        "date"
    ].notna().groupby(captures["year"]).transform("all")
    moment = session.mask(
        by_date, captures["date"].dt.day_of_year.groupby([*visit, session]).transform("min")
    )
    sessions = captures.assign(moment=moment, by_date=by_date, **{"pass": session})
    return sessions.dropna(subset="pass").astype({"pass": int, "year": int})


def each_pass(sites: pd.DataFrame, passes: pd.Series) -> pd.DataFrame:
    """Repeat each row of `sites` once for each of its passes, which are numbered from 1."""
    visits = sites.loc[sites.index.repeat(passes)]
    return visits.assign(**{"pass": visits.groupby(level=0).cumcount() + 1})


def encounters(table: Table, species: str | None) -> pd.DataFrame:
    """Return a row for each tagged fish at each visit where it was caught.

    `next_moment` and `next_site` give its next capture in that year, if any. A fish keeps its first
    length of the year, so that it stays in one life stage.
    """
    fish = in_order_of_capture(tagged_fish(with_sessions(table.frame), species))
    fish = fish.sort_values(["year", "moment"], kind="stable").drop_duplicates(
        ["year", "id", "site", "pass"]
    )
    same = fish.groupby(["year", "id"], sort=False)
    fish = fish.assign(
        length_mm=same["length_mm"].transform("first"),
        next_moment=same["moment"].shift(-1),
        next_site=same["site"].shift(-1),
    )
    if fish["next_moment"].isna().all():
        raise table.error("no tagged fish was caught in two sessions of one year.")
    return fish
