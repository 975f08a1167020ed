"""Places each captured fish at a visit and pass. A visit is one survey of one site."""

import copy
from typing import Self

import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import Problem, quoted
from thalweg.data.tables.fish import uncounted
from thalweg.data.tables.overlap import hashed
from thalweg.data.tables.tables import Table
from thalweg.models.survey import seasons
from thalweg.models.survey.origin import is_of_origin, origin_warnings

MOST_PASSES = 30
# A first pass with fewer fish than this is too thin to stand for its visit.
FEW_ON_FIRST_PASS = 10
NEW, RECAPTURE, MOVED = "new", "recapture", "moved"


class Placer:
    """A species' captures while they are sorted. `fish` holds those that still count, `left_out` the rest."""

    def __init__(
        self,
        captures: Table,
        sites: Table,
        species: str | None,
        season: str | None,
        exclude_years: tuple[int, ...] = (),
        origin: str | None = None,
    ) -> None:
        self.table, self.species = captures, species
        self.warnings = [
            *origin_warnings(captures, species, origin),
            *seasons.season_warnings(captures, season),
        ]
        # Minor warnings, listed after those that could change the estimate.
        self.minor_warnings: list[str] = []
        # Why there can be no estimate, if that is already known.
        self.obstacle = ""
        self.left_out: list[pd.DataFrame] = []
        every = seasons.in_seasons(captures)
        self.fish = every.assign(
            count=every["count"].fillna(1), uncounted=uncounted(every), visit=-1
        )
        in_season = every.index.isin(seasons.in_season(captures, season).index)
        self.leave_out(pd.Series(~in_season, every.index), "another season")
        self.leave_out(self.fish["year"].isin(exclude_years), "a year that was not chosen")
        visits = visits_in_season(captures, sites, season).rename(columns={"length_km": "km"})
        visits = visits[~visits["year"].isin(exclude_years)].sort_values("year", kind="stable")
        visits = self._of_known_length(visits)
        # A site keeps the reach and river km that its latest row gives.
        where = visits[["reach", "river_km"]].replace("", None).groupby(visits["site"])
        visits = visits.assign(**where.transform("last").fillna({"reach": ""}))
        self.visits = visits[["year", "site", "km", "passes", "reach", "river_km"]]
        self.visits = self.visits.astype({"year": int}).reset_index(drop=True)
        self._find_visits()
        self._find_passes()
        # Any row of any species shows that its pass was fished.
        self.every_species = fish = self.fish
        if species and fish["species"].any():
            self._count_rows(fish[fish["species"] == ""], "no species")
        self.fish = of_species(fish, species).query("count > 0")
        other_origin = ~is_of_origin(captures, origin)[self.fish.index]
        self.leave_out(other_origin, "stocked" if origin == "wild" else "not stocked")

    def copy(self) -> Self:
        """One that can be sorted further, while this one stays as it is."""
        other = copy.copy(self)
        for name, part in vars(self).items():
            if isinstance(part, list | pd.DataFrame):
                setattr(other, name, part.copy())
        return other

    def note(self, message: str, rows: pd.Index) -> None:
        self.warnings.append(
            str(Problem(message, self.table.file, self.table.sheet, rows=list(rows)))
        )

    def leave_out(self, which: pd.Series, reason: str) -> pd.DataFrame:
        """Moves these rows from `fish` to `left_out`, and returns those of the species."""
        own = self.fish[which]
        if self.table.frame["species"].any():
            own = own[own["species"] == self.species]
        self.left_out.append(own.assign(reason=reason))
        self.fish = self.fish[~which]
        return own

    def leave_out_lacking(self, which: pd.Series, lacking: str, advice: str = "") -> None:
        self._count_rows(self.leave_out(which, lacking), lacking, advice)

    def _count_rows(self, fish: pd.DataFrame, lacking: str, advice: str = "") -> None:
        if count := int(fish["count"].sum()):
            self.note(f"{count:,} fish with {lacking} are left out.{advice}", fish.index)

    def of_visit(self, column: str) -> pd.Series:
        """For each fish, this column of its visit."""
        return self.fish["visit"].map(self.visits[column])

    def scarce(self) -> pd.Series:
        """For each visit, whether its first pass caught few of the species, or none."""
        first = self.fish[self.fish["pass"] == 1].groupby("visit")["count"].sum().astype(int)
        return first.reindex(self.visits.index, fill_value=0) < FEW_ON_FIRST_PASS

    def name(self, visit: int) -> str:
        return f"{self.visits.at[visit, 'site']} in {self.visits.at[visit, 'year']}"

    def _of_known_length(self, visits: pd.DataFrame) -> pd.DataFrame:
        """Leave out the visits that have no length, unless none has one."""
        visits = visits.assign(km=visits["km"].fillna(visits["area_m2"] / visits["width_m"] / 1000))
        unknown = visits[visits["km"].isna()]
        if len(unknown) in (0, len(visits)):
            return visits
        there = hashed(self.fish, ["year", "site"]).isin(hashed(unknown, ["year", "site"]))
        self.leave_out_lacking(there, "no length of their site")
        return visits.dropna(subset="km")

    def _find_visits(self) -> None:
        visits, fish = self.visits, self.fish
        only_site = visits.drop_duplicates("year", keep=False).set_index("year")["site"]
        site = fish["site"].mask(fish["site"] == "", fish["year"].map(only_site)).fillna("")
        unplaced = ~fish["year"].isin(visits["year"]) | (site == "")
        self.leave_out_lacking(unplaced, "no site or year in the sites table")
        fish, site = self.fish, site[~unplaced]
        known = pd.MultiIndex.from_arrays([visits["year"], visits["site"].str.casefold()])
        visit = known.get_indexer(
            pd.MultiIndex.from_arrays([fish["year"].astype(int), site.str.casefold()])
        )
        if (unknown := visit < 0).any():
            names = (site + " in " + fish["year"].astype(str))[unknown].unique()
            message = f"the sites table has no row for {quoted(names)}."
            raise self.table.error(message, "site", fish.index[unknown])
        self.fish = fish.assign(visit=visit)

    def _find_passes(self) -> None:
        """Gives each fish its pass. Where a visit numbers none, each day is one, if `sites` allows."""
        fish, stated = self.fish, self.of_visit("passes").astype("Int64")
        numbered = fish["pass"].notna().groupby(fish["visit"]).transform("any")
        day = fish.groupby("visit")["date"].rank(method="dense").fillna(1)
        passes = fish["pass"].astype(float).where(numbered, day.where(stated.fillna(2) > 1, 1))
        if (guessed := ~numbered & ((passes > 1) | (stated.fillna(1) > 1))).any():
            days = day.groupby(fish["visit"]).transform("max")
            if (short := guessed & (days < stated.fillna(1))).any():
                message = "the site was fished in several passes, so each fish needs its pass."
                raise self.table.error(message, "pass", fish.index[short])
            self.note(
                "no pass is given, so each day at a site is taken as one.", fish.index[guessed]
            )
        self.fish = fish.assign(**{"pass": passes})
        self.leave_out_lacking(passes.isna(), "no pass")
        self.fish = fish = self.fish.astype({"pass": int})
        if (beyond := (fish["pass"] > stated[fish.index]).fillna(False)).any():
            message = "the pass is beyond those that the sites table says were fished."
            raise self.table.error(message, "pass", fish.index[beyond])
        seen = fish.groupby("visit")["pass"].max().reindex(self.visits.index)
        self.visits["passes"] = (
            self.visits["passes"].fillna(seen.astype("Int64")).fillna(1).astype(int)
        )
        if self.visits["passes"].max() > MOST_PASSES:
            raise self.table.error(
                f"there are over {MOST_PASSES} passes. Number them from 1 at each site.", "pass"
            )


def visits_in_season(captures: Table, sites: Table, season: str | None) -> pd.DataFrame:
    """The rows of `sites` that were fished in the season, one for each site and year."""
    rows, every = sites.frame, seasons.in_seasons(captures)
    chosen = seasons.in_season(captures, season)
    called = {
        word: seasons.season_called(captures, word) for word in rows["season"].unique() if word
    }
    named = rows["season"].map(called)
    own = named.isin(chosen["season"].unique())

    def count(frame: pd.DataFrame) -> pd.Series:
        """For each row, the number of seasons in which its site has captures that year."""
        found = frame.groupby(["year", frame["site"].str.casefold()])["season"].nunique()
        places = pd.MultiIndex.from_arrays([rows["year"], rows["site"].str.casefold()])
        at_site = pd.Series(found.reindex(places).to_numpy(), rows.index)
        unnamed = rows["year"].map(frame[frame["site"] == ""].groupby("year")["season"].nunique())
        return at_site.fillna(unnamed.astype(float)).fillna(0)

    if len(chosen) < len(every):
        # A site without a fish all year was fished when its year's other sites were.
        empty = (count(every) == 0) & named.isna() & rows["year"].isin(chosen["year"])
        # One number of passes for two surveys may be their sum, so the captures say how many.
        rows = rows.assign(passes=rows["passes"].mask((count(every) > 1) & ~own))
        rows = rows[own | empty | (count(chosen) > 0)]
    place = [rows["year"], rows["site"].str.casefold()]
    rows = rows[own[rows.index] | ~own[rows.index].groupby(place).transform("any")]
    if (twice := rows.duplicated(["year", "site"], keep=False)).any():
        raise sites.error(
            "a site has two surveys in a year, and the captures do not say which fish are from "
            "which. Give them a season column with these names.",
            "season",
            rows.index[twice],
        )
    return rows
