"""A district's survey as a row for each visit, with one species' catch on each pass."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError, listed, plural
from thalweg.data.reading.values import typed_frame
from thalweg.data.tables.fish import uncounted
from thalweg.data.tables.site_streams import with_shared_streams
from thalweg.data.tables.tables import Table, Tables
from thalweg.data.tables.tags import tag_identity
from thalweg.models.core.arrays import Floats
from thalweg.models.series.annual import from_counts
from thalweg.models.summaries.weights import estimated_weights
from thalweg.models.summaries.young import young_under_mm
from thalweg.models.survey import seasons
from thalweg.models.survey.origin import is_of_origin, pick_origin
from thalweg.models.survey.placing import MOST_PASSES

VISIT = ["stream", "site", "year"]
# In place of a size class, these take the young of the year apart from the older fish.
YOUNG, OLDER = "young", "older"
# By the column that measures a visit's effort: the unit of a catch per that effort.
EFFORTS = {
    "km": "per km",
    "area_100m2": "per 100 m²",
    "minutes": "per minute",
    "visits": "per visit",
}
# A survey is a district's if at least this share of its visits had one pass, and if so many of its
# streams' years had no other visit, if it has grades, or if its sites were fished in under this share of the years.
LEAST_ONE_PASS, LEAST_YEARS_OF_ONE_PASS, FIXED_SITES = 2 / 3, 0.25, 0.5
# One or two years cannot show whether the sites are fixed. So many sites then make it a district's.
SITES_OF_A_NEW_DISTRICT = 30


@dataclass(frozen=True, eq=False)
class Visits:
    # A row for each visit: stream, site, name, year, latitude and longitude; km, area_100m2 and
    # minutes where they are known; passes, first_pass, caught and mean_weight_g; and the marks
    # `at_large` over its later passes, with those `recaptured`. A timed visit has no passes.
    rows: pd.DataFrame
    # By visit and pass, the fish that were caught for the first time.
    catches: Floats
    warnings: list[str]

    def measure(self, *preferred: str) -> str:
        """Return the column of effort that most visits have. Of equals, the first one is taken."""
        known = self.rows[[*preferred, "minutes"]].count()
        return str(known.idxmax()) if known.any() else "visits"

    @property
    def depleted(self) -> np.ndarray:
        """Return which visits' later passes say something of the chance of capture."""
        return np.asarray((self.rows["passes"].fillna(0) > 1) & (self.rows["caught"] > 0))

    @property
    def shows_capture(self) -> bool:
        """Return whether catches that fall from pass to pass, or recaptures, show the chance of capture."""
        catches, passes = self.catches[self.depleted], self.rows["passes"][self.depleted]
        last = catches[np.arange(len(catches)), passes.to_numpy(int) - 1]
        return bool(last.sum() < catches[:, 0].sum() or self.rows["recaptured"].sum() > 0)

    def by_place(self, measure: str) -> pd.DataFrame:
        """Return the first-pass catches per effort, as `as_one_series` takes them."""
        rows = self.rows[self.rows[measure] > 0]
        first = rows["first_pass"].fillna(rows["caught"])
        values = from_counts(rows["year"], first, rows[measure])
        return values.assign(stream=rows["stream"], site=rows["site"], effort=rows[measure])


def is_a_district(tables: Tables) -> bool:
    """Return whether the survey is mostly one pass at each of many sites, which `network` is for."""
    whole = tables.whole
    if "captures" not in whole:
        return False
    if "sites" not in whole:
        # Bare catches by site and year, with nothing to describe a fish or a pass, are an index.
        fish = whole.table("captures").frame
        is_bare = fish[["pass", "length_mm", "weight_g"]].isna().all(axis=None)
        return bool(
            is_bare and (fish["site"].any() or fish["stream"].any()) and fish["count"].notna().all()
        )
    return _is_a_district(whole.table("captures"), whole.table("sites"), "grades" in whole)


def district_kinds(tables: Tables) -> list[str]:
    """List the tables that hold a district's visits."""
    return ["captures", *(["sites"] if "sites" in tables or not is_a_district(tables) else [])]


@lru_cache(maxsize=16)
def _is_a_district(captures: Table, sites: Table, has_grades: bool) -> bool:
    captures, sites = with_shared_streams(captures, sites)
    fish, rows = captures.frame, sites.frame
    if rows["length_km"].isna().mean() > 0.5:
        return True
    if fish["recapture"].any() or fish["tag"][fish["tag"] != ""].duplicated().any():
        return False
    later = (
        fish[fish["pass"].fillna(1) > 1]
        if fish["pass"].notna().any()
        else fish[fish.groupby(VISIT)["date"].transform("nunique") > 1]
    )
    repeated = pd.concat([rows.loc[rows["passes"].fillna(1) > 1, VISIT], later[VISIT]])
    if repeated.empty:
        return True
    count = max(int((rows["passes"].fillna(1) > 1).sum()), len(later[VISIT].drop_duplicates()))
    if count > (1 - LEAST_ONE_PASS) * len(rows):
        return False
    by = ["stream", "year"] if rows["stream"].nunique() > 1 else ["year"]
    one_pass_only = 1 - len(repeated[by].drop_duplicates()) / len(rows[by].drop_duplicates())
    places, years = len(rows[["stream", "site"]].drop_duplicates()), rows["year"].nunique()
    return bool(
        has_grades
        or one_pass_only >= LEAST_YEARS_OF_ONE_PASS
        or len(rows) < FIXED_SITES * places * years
        or (years <= 2 and places >= SITES_OF_A_NEW_DISTRICT)
    )


def visits_of(
    tables: Tables, species: str | None, size_class: str | None, season: str | None = None
) -> Visits:
    timed = tables.table("timed_catches") if "timed_catches" in tables else None
    captures = tables.table("captures")
    sites = tables.table("sites") if "sites" in tables else _sites_of(captures)
    return _visits(captures, sites, timed, species or "", size_class or "all", season)


@lru_cache(maxsize=8)
def _sites_of(captures: Table) -> Table:
    return Table(
        "sites",
        typed_frame(KINDS["sites"], captures.frame[VISIT].drop_duplicates()),
        captures.source,
    )


def size_classes_of(captures: Table, species: str | None) -> list[str]:
    """List the size classes that pages offer: all fish, and the young apart if their lengths show them."""
    return ["all", *([YOUNG, OLDER] if _young_under_mm(captures, species or "") else [])]


@lru_cache(maxsize=32)
def _young_under_mm(captures: Table, species: str) -> float:
    fish = of_species(captures.frame, species)
    return young_under_mm(fish.assign(count=fish["count"].fillna(1)))


def _of_size(captures: Table, fish: pd.DataFrame, species: str, size_class: str) -> pd.Series:
    """Return the share of each row that is in a size class. Unmeasured fish are like their visit's others."""
    length = fish["length_mm"]
    if size_class in (YOUNG, OLDER):
        if not (under := _young_under_mm(captures, species)):
            raise InputError("The lengths of these fish do not set the young of the year apart.")
        inside = (length < under) == (size_class == YOUNG)
    else:
        sign = size_class.rstrip("0123456789.")
        compare = {">": length.gt, ">=": length.ge, "<": length.lt, "<=": length.le}
        if sign not in compare:
            raise InputError(
                f'A size class here is all, {YOUNG}, {OLDER} or such as ">100", and not "{size_class}".'
            )
        inside = compare[sign](float(size_class.removeprefix(sign)))
    measured = fish["count"].where(length.notna(), 0)
    if not measured.any():
        raise InputError("These fish have no lengths, so they have no size classes.")
    share = (measured * inside).groupby(fish["visit"]).transform("sum") / measured.groupby(
        fish["visit"]
    ).transform("sum")
    return inside.astype(float).where(
        length.notna(), share.fillna((measured * inside).sum() / measured.sum())
    )


def _site_rows(sites: Table) -> pd.DataFrame:
    rows = sites.frame.drop_duplicates(VISIT)
    by_site = [rows["stream"], rows["site"]]
    width = rows["width_m"].fillna(rows["width_m"].groupby(by_site).transform("median"))
    area = rows["area_m2"].fillna(1000 * rows["length_km"] * width)
    name = rows["name"].replace("", None).groupby(by_site).transform("last")
    seconds = rows["effort_seconds"].fillna(3600 * rows["effort_hours"])
    return rows[[*VISIT, "passes", "selective"]].assign(
        name=name.fillna(rows["site"]),
        km=rows["length_km"].fillna(area / width / 1000),
        area_100m2=area / 100,
        minutes=(seconds / 60).where(seconds > 0),
        **rows[["latitude", "longitude"]].groupby(by_site).transform("median"),
    )


def _placed(fish: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """Return each fish's visit by its position, or -1. A year's only site need not be named."""
    by = [name for name in VISIT if name == "year" or (fish[name].any() and rows[name].any())]

    def keys(frame: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(frame.assign(site=frame["site"].str.casefold())[by])

    known = pd.Series(rows.index, keys(rows))
    known = known[~known.index.duplicated(keep=False)]
    return pd.Series(known.reindex(keys(fish)).fillna(-1).to_numpy(int), fish.index)


@lru_cache(maxsize=16)
def _visits(
    captures: Table,
    sites: Table,
    timed: Table | None,
    species: str,
    size_class: str,
    season: str | None,
) -> Visits:
    captures, sites = with_shared_streams(captures, sites)
    rows, warnings = _site_rows(sites).reset_index(drop=True), list[str]()
    every = captures.frame.assign(
        count=captures.frame["count"].fillna(1).astype(float), unknown=uncounted(captures.frame)
    )
    every = every.assign(visit=_placed(every, rows))
    if (lost := (every["visit"] < 0) & (every["count"] > 0)).any():
        warnings.append(
            f"{every.loc[lost, 'count'].sum():,.0f} fish have no row in the sites table, and are left out."
        )
    every = every[every["visit"] >= 0]
    if not rows["stream"].any():
        rows["stream"] = every.groupby("visit")["stream"].first().reindex(rows.index).fillna("")
    every, other_seasons = _of_one_season(captures, every, season, warnings)
    rows["passes"] = (
        rows["passes"]
        .astype(float)
        .combine(every.groupby("visit")["pass"].max().astype(float), np.fmax)
        .fillna(1)
    )
    if rows["passes"].max() > MOST_PASSES:
        raise captures.error(
            f"there are over {MOST_PASSES} passes. Number them from 1 at each site.", "pass"
        )

    own = is_of_origin(captures, pick_origin(captures, species, None))[every.index]
    fish = of_species(every[own], species)
    unnumbered = fish["pass"].isna() & (fish["visit"].map(rows["passes"]) > 1)
    no_first = every.groupby("visit")["pass"].min().gt(1).fillna(False) & every.groupby("visit")[
        "count"
    ].sum().ge(10)
    unfit = {
        "their catch is not known pass by pass": rows.index.isin(
            fish.loc[fish["unknown"] | unnumbered, "visit"]
        )
        | rows.index.isin(no_first.index[no_first]),
        "they were for other species only": rows["selective"].fillna(False).to_numpy(bool)
        & ~rows.index.isin(fish["visit"]),
    }
    for why, which in unfit.items():
        if count := int(which.sum()):
            where = listed((f"{row.name} in {row.year}" for row in rows[which].itertuples()), 3)
            warnings.append(f"Left out, since {why}: {count} {plural('visit', count)}, at {where}.")
    if size_class != "all":
        fish = fish.assign(count=fish["count"] * _of_size(captures, fish, species, size_class))
    rows, catches = _with_catches(rows, fish[fish["count"] > 0])
    kept = ~(np.any(list(unfit.values()), axis=0) | rows.index.isin(other_seasons))
    visits = Visits(rows[kept].reset_index(drop=True), catches[kept], warnings)
    return _with_timed(visits, timed if size_class == "all" else None, species)


def _of_one_season(
    captures: Table, every: pd.DataFrame, season: str | None, warnings: list[str]
) -> tuple[pd.DataFrame, pd.Index]:
    """Keep the fish of one season, and return the visits that had none in it.

    Unless a season is asked for, every visit stays, with the commonest season of those that it had.
    """
    named = seasons.in_seasons(captures)["season"][every.index]
    if season:
        kept = every.index.isin(seasons.in_season(captures, season).index)
    else:
        order = named.map({name: place for place, name in enumerate(named.value_counts().index)})
        kept = (order == order.groupby(every["visit"]).transform("min")).to_numpy()
        if twice := every.loc[~kept, "visit"].nunique():
            warnings.append(
                f"{twice} {plural('site', twice)} had two surveys in a year. That of the usual season is taken."
            )
    return every[kept], pd.Index(every["visit"]).difference(every.loc[kept, "visit"])


def _with_catches(rows: pd.DataFrame, fish: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """Count each visit's fish by pass. One that was caught again at the same visit counts once."""
    fish = fish.assign(
        **{"pass": fish["pass"].fillna(1).astype(int)}, tag=tag_identity(fish["tag"])
    )
    fish = fish.sort_values("pass", kind="stable")
    tagged = fish["tag"] != ""
    clipped = ~tagged & fish["recapture"].fillna(False).astype(bool) & (fish["pass"] > 1)
    again = (tagged & fish.duplicated(["visit", "tag"])) | clipped
    new, catches = fish[~again], np.zeros((len(rows), int(rows["passes"].max())))
    np.add.at(catches, (new["visit"], new["pass"] - 1), new["count"])
    catches = catches.round()

    def by_visit(values: pd.Series) -> pd.Series:
        return values.groupby(fish["visit"]).sum().reindex(rows.index, fill_value=0)

    recaptured = by_visit(fish["count"] * again).round()
    # Without a recapture, nothing says that marked fish were put back between the passes.
    marked = ~again & (tagged | clipped.groupby(fish["visit"]).transform("any"))
    at_large = by_visit(
        fish["count"] * marked * (fish["visit"].map(rows["passes"]) - fish["pass"])
    ).round()
    weights = estimated_weights(fish.assign(weight_g=fish["weight_g"].where(fish["count"] == 1)))
    weighed = by_visit(fish["count"] * weights.notna())
    return rows.assign(
        first_pass=catches[:, 0],
        caught=catches.sum(axis=1),
        recaptured=recaptured,
        at_large=np.maximum(at_large, recaptured) * (recaptured > 0),
        mean_weight_g=by_visit(fish["count"] * weights) / weighed.where(weighed > 0),
    ), catches


def _with_timed(visits: Visits, timed: Table | None, species: str) -> Visits:
    """Add the timed catches. They, and any visit of unknown size, have no passes and no density."""
    rows = visits.rows
    if timed:
        frame = timed.frame.assign(
            caught=timed.frame["count"].where(timed.frame["species"].isin([species, ""]), 0)
        )
        by_visit = frame.groupby(VISIT, sort=False)
        more = (
            by_visit[["name", "latitude", "longitude"]]
            .first()
            .assign(
                caught=by_visit["caught"].sum().astype(float),
                minutes=by_visit["effort_seconds"].max() / 60,
                recaptured=0.0,
                at_large=0.0,
            )
            .reset_index()
        )
        rows = pd.concat(
            [rows, more.assign(name=more["name"].mask(more["name"] == "", more["site"]))],
            ignore_index=True,
        )
    # Where no visit has a size or a time, each counts as one unit of effort.
    rows = rows.assign(
        visits=np.nan if rows[["km", "area_100m2", "minutes"]].notna().any(axis=None) else 1.0
    )
    sized = rows[["km", "area_100m2", "visits"]].notna().any(axis=1)
    rows = rows.assign(
        passes=rows["passes"].where(sized | (rows["passes"] > 1)), year=rows["year"].astype(int)
    )
    rows["first_pass"] = rows["first_pass"].where(rows["passes"].notna())
    catches = np.pad(visits.catches, ((0, len(rows) - len(visits.catches)), (0, 0)))
    return replace(visits, rows=rows.drop(columns="selective"), catches=catches)
