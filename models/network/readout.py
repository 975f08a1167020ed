"""What pages and reports read from a fit of `network`."""

import numpy as np
import pandas as pd

from thalweg.data.tables.site_streams import with_shared_streams
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit

RECENT_YEARS = 3


def sites_of(fit: Fit) -> pd.DataFrame:
    """Return a row for each site, worst first."""
    return fit.table("sites").sort_values("rank", ignore_index=True)


def _indices(fit: Fit) -> pd.DataFrame:
    rows = fit.estimates.query("quantity == 'year_index'").dropna(subset="median")
    return rows.assign(stream=rows["stream"].astype("str").fillna(""))[
        ["stream", "year", "median", "lower", "upper"]
    ]


def year_index(fit: Fit, stream: str = "") -> pd.DataFrame:
    """Return the index of a stream or the region by year, with the `plain` one, which is not pooled."""
    rows, surveys = _indices(fit), fit.table("surveys")
    own = surveys[surveys["stream"] == stream] if stream else fit.table("shared_years")
    plain = own.set_index("year")["density"]
    usual = np.exp(np.log(plain[plain > 0]).mean())
    return rows[rows["stream"] == stream].assign(plain=lambda rows: rows["year"].map(plain / usual))


def poor_years(fit: Fit) -> pd.DataFrame:
    """Return those of the last three years whose index is surely under 1, the poorest first.

    The region's own rows have a blank `stream`, and are left out where there is only one.
    """
    if not fit.has("year_index"):
        return pd.DataFrame(columns=["stream", "year", "median", "lower", "upper"])
    rows = _indices(fit)
    if rows["stream"].nunique() == 2:
        rows = rows[rows["stream"] != ""]
    is_recent = rows["year"] > fit.table("visits")["year"].max() - RECENT_YEARS
    return rows[is_recent & (rows["upper"] < 1)].sort_values("median")


def fish_at(tables: Tables, stream: str, site: str) -> pd.DataFrame:
    """Return the rows of all species that were caught at one site, timed catches included."""
    captures = tables.table("captures")
    if "sites" in tables:
        captures, _ = with_shared_streams(captures, tables.table("sites"))
    frames = [
        captures.frame,
        *([tables.table("timed_catches").frame] if "timed_catches" in tables else []),
    ]
    rows = pd.concat(frame[frame["site"].str.casefold() == site.casefold()] for frame in frames)
    return rows[rows["stream"].isin([stream, ""]) | (not stream)]


def catch_by_species(fish: pd.DataFrame) -> pd.DataFrame:
    """Add up such rows by species and year, the commonest species first."""
    fish = fish.assign(count=fish["count"].fillna(1).astype(int))
    catch = fish.pivot_table("count", "species", "year", "sum", fill_value=0)
    total = catch.sum(axis=1).sort_values(ascending=False, kind="stable")
    return catch.loc[total.index[total > 0]]
