"""Tagged fish, session by session within each year."""

import pandas as pd

from thalweg.data.tables import Table
from thalweg.data.tags import in_order_of_capture
from thalweg.models.abundance.histories import tagged_fish


def with_sessions(captures: pd.DataFrame) -> pd.DataFrame:
    """Where a site numbers no pass in a year, each of its days is one."""
    visit = [captures["year"], captures["site"]]
    day = captures["date"].groupby(visit).rank(method="dense")
    numbered = captures["pass"].notna().groupby(visit).transform("any")
    sessions = captures.assign(**{"pass": captures["pass"].astype(float).where(numbered, day)})
    return sessions.dropna(subset="pass").astype({"pass": int, "year": int})


def encounters(table: Table, species: str | None) -> pd.DataFrame:
    """A row per fish and session, with the `next_pass` and `next_site` of that year, if any.

    A fish keeps its first length of the year, so that it stays in one life stage.
    """
    fish = in_order_of_capture(tagged_fish(with_sessions(table.frame), species))
    fish = fish.sort_values(["year", "pass"], kind="stable").drop_duplicates(["year", "id", "pass"])
    same = fish.groupby(["year", "id"], sort=False)
    fish = fish.assign(
        length_mm=same["length_mm"].transform("first"),
        next_pass=same["pass"].shift(-1),
        next_site=same["site"].shift(-1),
    )
    if fish["next_pass"].isna().all():
        raise table.error("no tagged fish was caught in two sessions of one year.")
    return fish
