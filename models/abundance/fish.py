"""Places each captured fish: at which visit and pass, in which class, and whether it was marked."""

import numpy as np
import pandas as pd

from thalweg.data.problems import Problem, listed, quoted
from thalweg.data.species import of_species
from thalweg.data.tables import Table, Tables
from thalweg.data.tags import in_order_of_capture, tag_findings, tag_identity
from thalweg.models.abundance.settings import AbundanceSettings
from thalweg.models.abundance.sizes import class_index


class Placer:
    """A visit is one site in one year. `warnings` accounts for every fish that is left out."""

    def __init__(self, tables: Tables, settings: AbundanceSettings) -> None:
        self.table: Table = tables.table("captures")
        self.settings = settings
        self.warnings: list[str] = []
        sites = tables["sites"].rename(columns={"length_km": "km"})
        sites = sites[~sites["year"].isin(settings.exclude_years)].sort_values(
            "year", kind="stable"
        )
        self.visits = sites[["year", "site", "km", "passes"]].astype({"year": int})
        self.visits = self.visits.reset_index(drop=True)
        fish = self.table.frame
        fish = fish[~fish["year"].isin(settings.exclude_years)]
        fish = self._with_passes(self._with_visits(fish.assign(count=fish["count"].fillna(1))))
        if settings.species:
            self._warn(
                fish[fish["species"] == ""] if fish["species"].any() else fish[:0], "no species"
            )
        fish = of_species(fish, settings.species)
        self.fish = self._with_classes(self._with_marks(fish[fish["count"] > 0]))

    def _note(self, message: str, rows: pd.Index) -> None:
        self.warnings.append(
            str(Problem(message, self.table.file, self.table.sheet, rows=list(rows)))
        )

    def _warn(self, fish: pd.DataFrame, lacking: str, advice: str = "") -> None:
        if count := int(fish["count"].sum()):
            self._note(f"{count:,} fish with {lacking} are left out.{advice}", fish.index)

    def _with_visits(self, fish: pd.DataFrame) -> pd.DataFrame:
        visits = self.visits
        only_site = visits.drop_duplicates("year", keep=False).set_index("year")["site"]
        site = fish["site"].mask(fish["site"] == "", fish["year"].map(only_site)).fillna("")
        unplaced = ~fish["year"].isin(visits["year"]) | (site == "")
        self._warn(
            of_species(fish[unplaced], self.settings.species), "no site or year in the sites table"
        )
        fish, site = fish[~unplaced], site[~unplaced]
        known = pd.MultiIndex.from_arrays([visits["year"], visits["site"].str.casefold()])
        visit = known.get_indexer(
            pd.MultiIndex.from_arrays([fish["year"].astype(int), site.str.casefold()])
        )
        if (unknown := visit < 0).any():
            names = (site + " in " + fish["year"].astype(str))[unknown].unique()
            message = f"the sites table has no row for {quoted(names)}."
            raise self.table.error(message, "site", fish.index[unknown])
        return fish.assign(visit=visit)

    def _with_passes(self, fish: pd.DataFrame) -> pd.DataFrame:
        """Where a visit numbers no pass, each of its days is one, if `sites` allows several."""
        stated = pd.Series(self.visits["passes"].array[fish["visit"].to_numpy()], fish.index)
        numbered = fish["pass"].notna().groupby(fish["visit"]).transform("any")
        day = fish.groupby("visit")["date"].rank(method="dense").fillna(1)
        passes = fish["pass"].astype(float).where(numbered, day.where(stated.fillna(2) > 1, 1))
        if (guessed := ~numbered & ((passes > 1) | (stated.fillna(1) > 1))).any():
            days = day.groupby(fish["visit"]).transform("max")
            if (short := guessed & (days < stated.fillna(1))).any():
                message = "the site was fished in several passes, so each fish needs its pass."
                raise self.table.error(message, "pass", fish.index[short])
            self._note(
                "no pass is given, so each day at a site is taken as one.", fish.index[guessed]
            )
        self._warn(of_species(fish[passes.isna()], self.settings.species), "no pass")
        fish = fish.assign(**{"pass": passes}).dropna(subset="pass").astype({"pass": int})
        if (beyond := (fish["pass"] > stated[fish.index]).fillna(False)).any():
            message = "the pass is beyond those that the sites table says were fished."
            raise self.table.error(message, "pass", fish.index[beyond])
        seen = fish.groupby("visit")["pass"].max().reindex(self.visits.index)
        self.visits["passes"] = (
            self.visits["passes"].fillna(seen.astype("Int64")).fillna(1).astype(int)
        )
        if self.visits["passes"].max() > 30:
            raise self.table.error(
                "there are over 30 passes. Number them from 1 at each site.", "pass"
            )
        return fish

    def _with_marks(self, fish: pd.DataFrame) -> pd.DataFrame:
        """Adds `status` (new, recapture or moved), `marked`, `removed` and `last_pass`."""
        fish = in_order_of_capture(fish).assign(
            status="new", marked=False, removed=True, last_pass=0
        )
        if self.settings.design == "removal":
            return fish
        for rows, message in tag_findings(self.table.frame):
            if len(own := rows.intersection(fish.index)):
                self._note(message, own)
        fish["id"] = tag_identity(fish["tag"])
        tagged = fish["id"] != ""
        fish = fish[~(tagged & fish.duplicated(["id", "visit", "pass"]))]
        tagged = fish["id"] != ""
        same = fish[tagged].groupby(["year", "id"], sort=False)
        again = (same.cumcount() > 0).reindex(fish.index, fill_value=False)
        home = same["visit"].transform("first").reindex(fish.index)
        fish.loc[again, "status"] = np.where(
            home[again] == fish["visit"][again], "recapture", "moved"
        )
        # A fish stays in the class that it was marked in.
        fish.loc[tagged, "length_mm"] = same["length_mm"].transform("first")
        at_site = fish[tagged].groupby(["id", "visit"], sort=False)["pass"].shift()
        fish["last_pass"] = at_site.reindex(fish.index).fillna(0).astype(int)

        claimed = ~tagged & fish["recapture"].fillna(False) & (fish["pass"] > 1)
        batch_year = claimed.groupby(fish["year"]).transform("any") & ~tagged.groupby(
            fish["year"]
        ).transform("any")
        fish.loc[claimed & batch_year, "status"] = "recapture"
        if batch_year.any():
            self.warnings.append(
                f"In {listed(fish.loc[batch_year, 'year'].unique())} there are recaptures but no "
                "tags, so every released fish is taken to have had a batch mark, and none to have moved."
            )
        if (lost := claimed & ~batch_year).any():
            self._note("recaptures without a tag count as unmarked fish.", fish.index[lost])
        fish["removed"] = ~fish["released"].fillna(True).astype(bool)
        fish["marked"] = (fish["status"] == "new") & (tagged | batch_year) & ~fish["removed"]
        return fish

    def _with_classes(self, fish: pd.DataFrame) -> pd.DataFrame:
        edges = self.settings.size_edges or ()
        if edges:
            advice = " With size_edges=none they would count."
            self._warn(fish[fish["length_mm"].isna()], "no length", advice)
            fish = fish.dropna(subset="length_mm")
        return fish.assign(size=class_index(fish["length_mm"].fillna(0), edges))
