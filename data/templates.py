"""Tables that Thalweg makes for the user to start from."""

from collections.abc import Mapping

import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, quoted
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables import Source, Table


def template_csv(kind: str) -> str:
    """Headings only: sample rows would be left in, and pass for data."""
    own = ["your_variable"] * KINDS[kind].keeps_other_numbers
    return ",".join([*KINDS[kind].names, *own]) + "\n"


def sites_from_captures(captures: pd.DataFrame, metres: Mapping[str, float | None]) -> Table:
    """Each site in each year that it has a fish, with as many passes as any site had that year."""
    if unmeasured := [site for site, length in metres.items() if not length or length <= 0]:
        raise InputError(f"Give a length above zero for {quoted(unmeasured)}.")
    captures = captures.assign(
        site=captures["site"].replace("", next(iter(metres)) if len(metres) == 1 else "")
    )
    sites = captures.loc[captures["site"].isin(list(metres)), ["year", "site"]].drop_duplicates()
    sites["length_km"] = sites["site"].map(metres) / 1000
    sites["passes"] = sites["year"].map(captures.groupby("year")["pass"].max())
    frame = typed_frame(KINDS["sites"], sites.sort_values(["year", "site"]))
    return Table("sites", frame, Source("user", "site lengths, typed in"), "sites (typed in)")
