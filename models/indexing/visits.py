"""Catches and boat counts as one list of visits, by life stage, with the empty ones as zeros."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from thalweg.data.problems import quoted
from thalweg.data.tables.tables import Tables
from thalweg.models.core.result import Fit
from thalweg.models.indexing.encounters import each_pass
from thalweg.models.indexing.observer_bias import lengths_to_compare, seen_fish
from thalweg.models.indexing.settings import StageSettings
from thalweg.models.survey.in_hand import fewest_fish, first_captures
from thalweg.models.survey.placing import Placer

VISIT = ["year", "site", "pass"]
BIAS_DRAWS = 100


def _tallied(visits: pd.DataFrame, fish: pd.DataFrame, stages: list[str]) -> pd.DataFrame:
    """Count the fish of each life stage at each visit, with zeros where there were none.

    Where only some of a visit's fish have a length, its km are reduced to their share.
    """
    counts = (
        fish.assign(sized=fish["count"].where(fish["life_stage"] != "", 0))
        .groupby(VISIT)[["sized", "count"]]
        .sum()
    )
    share = visits.join(
        (counts["sized"] / counts["count"]).astype(float).rename("share"), on=VISIT
    )["share"].fillna(1)
    totals = fish.groupby([*VISIT, "life_stage"])["count"].sum().rename("fish").reset_index()
    every = visits.assign(km=visits["km"] * share)[share > 0].merge(
        pd.DataFrame({"life_stage": stages}), how="cross"
    )
    return every.merge(totals, how="left").fillna({"fish": 0}).astype({"fish": float})


def _unsized(fish: pd.DataFrame, how: str) -> list[str]:
    count = int(fish.loc[fish["life_stage"] == "", "count"].sum())
    if not count:
        return []
    return [
        f"{count:,} fish {how} have no length. They are taken to be like the rest "
        "of their visit, and a visit with no length is left out."
    ]


def _only_counted(tables: Tables, sites: pd.DataFrame) -> pd.Series:
    """Flag site-years that have a boat count, but no stated number of passes and no catch."""

    def among(rows: pd.DataFrame) -> pd.Series:
        places = set(zip(rows["year"], rows["site"].str.casefold(), strict=True))
        return pd.Series(
            [
                (year, site.casefold()) in places
                for year, site in zip(sites["year"], sites["site"], strict=True)
            ]
        )

    if "boat_counts" not in tables:
        return pd.Series(False, sites.index)
    unstated = tables["sites"][tables["sites"]["passes"].isna()]
    return among(unstated) & among(tables["boat_counts"]) & ~among(tables["captures"])


def catches(
    tables: Tables, settings: StageSettings, stages: list[str], origin: str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Return the catch of each life stage at each visit, and warnings.

    The columns are year, site, pass, km, life_stage, fish and in_hand. The last is the fewest
    different fish that gave all that year's catches of the stage at the site.
    """
    placed = Placer(
        tables.table("captures"),
        tables.table("sites"),
        settings.species,
        settings.season,
        origin=origin,
    )
    sites, fish, warnings = placed.visits, placed.fish, placed.warnings
    visits = each_pass(
        sites[["year", "site", "km"]], sites["passes"].mask(_only_counted(tables, sites), 0)
    )
    fish = fish.astype({"year": int}).assign(
        site=sites["site"].to_numpy()[fish["visit"]],
        life_stage=settings.stage_of(fish["length_mm"]),
    )
    cell = ["year", "site", "life_stage"]
    in_hand = fewest_fish(first_captures(fish), cell).rename("in_hand")
    caught = _tallied(visits, fish, stages).join(in_hand, on=cell).fillna({"in_hand": 0})
    return caught, warnings + _unsized(fish, "caught")


def misclassification(tables: Tables, settings: StageSettings, bias: Fit) -> pd.Series:
    """Return the fish assigned to a life stage for each fish truly in it, by year and stage.

    Even an unbiased observer's errors move fish across the edges between stages, and more of them
    move out of the commoner stage than into it.
    """
    seen, caught, years = lengths_to_compare(tables, settings.species)
    medians = {
        name: bias.rows(name).set_index("observer")["median"] for name in ("bias", "error_mm")
    }
    edges = np.r_[-np.inf, settings.stage_edges or (), np.inf]
    factors: dict[tuple[int, str], float] = {}
    for year in years:
        fish = caught[caught["year"] == year].groupby("length_mm")["count"].sum().astype(float)
        who = seen[seen["year"] == year].groupby("observer")["count"].sum()
        sd = (medians["error_mm"] / medians["bias"])[who.index].to_numpy()
        below = ndtr((edges[:, None, None] - fish.index.to_numpy()[:, None]) / sd)
        put = np.diff(below @ (who / who.sum()).to_numpy() @ fish.to_numpy())
        truly = fish.groupby(settings.stage_of(fish.index.to_series())).sum()
        factors |= {
            (year, s): n / truly[s] for s, n in zip(settings.stages, put, strict=True) if s in truly
        }
    return pd.Series(factors)


def boat_counts(
    tables: Tables, settings: StageSettings, stages: list[str], bias: Fit | None
) -> tuple[pd.DataFrame, list[str]]:
    """Return the boat count of each life stage at each visit, and warnings.

    The columns are year, site, pass, km, life_stage, fish and split_sd. The last is the log SD of a
    year's count that comes from uncertainty in the observers' biases.
    """
    table = tables.table("boat_counts")
    sites = tables.table("sites").frame.drop_duplicates(["year", "site"])
    spelling = {name.casefold(): name for name in sites["site"].unique()}
    site = table.frame["site"].str.casefold().map(spelling)
    if site.isna().any():
        names = quoted(table.frame.loc[site.isna(), "site"].unique())
        raise table.error(f"the sites table has no {names}.", "site", site.index[site.isna()])
    rows = table.frame.assign(site=site).fillna({"pass": 1}).astype({"year": int, "pass": int})
    visits = (
        rows.groupby(VISIT)["counted_km"]
        .first()
        .reset_index()
        .merge(sites[["year", "site", "length_km"]], how="left")
    )
    whole = visits["site"].map(sites.groupby("site")["length_km"].max())
    visits = visits[VISIT].assign(km=visits["counted_km"].fillna(visits["length_km"]).fillna(whole))
    fish = seen_fish(table, settings.species).assign(site=site)

    def split(by_observer: pd.Series | None) -> pd.DataFrame:
        factor = 1 if by_observer is None else fish["observer"].map(by_observer)
        return fish.assign(life_stage=settings.stage_of(fish["length_mm"] / factor))

    draws = bias.posterior["bias"].stack(sample=("chain", "draw")).to_pandas() if bias else None
    staged = split(None if draws is None else draws.median(axis=1))
    counted = _tallied(visits, staged, stages).assign(split_sd=0.0)
    if draws is not None:
        some = draws.iloc[:, :: max(1, draws.shape[1] // BIAS_DRAWS)]
        totals = pd.concat(
            [split(one).groupby(["year", "life_stage"])["count"].sum() for _, one in some.items()],
            axis=1,
        )
        spread = np.log1p(totals.fillna(0)).std(axis=1)
        counted["split_sd"] = spread.reindex(
            pd.MultiIndex.from_frame(counted[["year", "life_stage"]]), fill_value=0
        ).to_numpy()
    return counted, _unsized(staged, "counted")
