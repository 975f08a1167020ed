"""Which fish are wild and which stocked. Stocking can hide a decline, so wild ones are the default."""

from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from thalweg.data.kinds.origin import STOCKED, WILD
from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.problems import years_in_words
from thalweg.data.tables.tables import Table
from thalweg.data.tables.tags import tag_identity
from thalweg.models.core.cautions import Caution
from thalweg.models.core.settings import Group, setting

Origin = Literal["wild", "stocked", "all"]
# A year is named if over this share of its catch has no origin.
MANY_UNKNOWN = 0.1


def origin_setting(group: Group = "filter") -> Any:
    return setting(None, "Origin", "Wild fish by default, where some are stocked", group)


@lru_cache(maxsize=8)
def origins(captures: Table) -> pd.Series:
    """Each row's origin: wild, stocked, or blank where it is not known.

    Crews often note it only when they mark a fish, so a recapture takes that of the first capture.
    """
    fish = captures.frame
    origin = fish["origin"].where(fish["origin"].isin([WILD, STOCKED]))
    if origin.isna().all():
        return origin.fillna("")
    tagged = fish["tag"] != ""
    same_fish = [fish.loc[tagged, "species"], tag_identity(fish.loc[tagged, "tag"])]
    origin[tagged] = origin[tagged].groupby(same_fish).transform("first")
    # A clipped fish cannot be looked up, so such recaptures are shared out as that year's catch is.
    clipped = ~tagged & fish["recapture"].fillna(False)
    for _, rows in fish.groupby(["species", "year"]):
        own = origin[rows.index]
        blank = rows.index[clipped[rows.index] & own.isna()]
        if len(blank) and own[clipped[rows.index]].isna().all():
            share = (own.drop(blank) == STOCKED).mean()
            stocked_so_far = np.round(share * np.arange(len(blank) + 1))
            origin[blank[np.diff(stocked_so_far) > 0]] = STOCKED
    return origin.fillna("")


def is_of_origin(captures: Table, origin: str | None) -> pd.Series:
    """For each row, whether it counts. A fish that is not known to be stocked counts as wild."""
    stocked = origins(captures) == STOCKED
    if origin == STOCKED:
        return stocked
    return ~stocked if origin == WILD else pd.Series(True, stocked.index)


@lru_cache(maxsize=32)
def _catch(captures: Table, species: str | None) -> pd.DataFrame:
    """The fish caught in each year, with a column for each origin. Blank is unknown."""
    fish = of_species(captures.frame, species)
    count, origin = fish["count"].fillna(1).astype(int), origins(captures)[fish.index]
    by_origin = pd.DataFrame({name: count.where(origin == name, 0) for name in (WILD, STOCKED, "")})
    return by_origin.groupby(fish["year"]).sum()


def pick_origin(captures: Table, species: str | None, wanted: Origin | None) -> Origin:
    """The origin to use. It is `all` where there is nothing to tell apart."""
    catch, name = _catch(captures, species).sum(), in_a_sentence(species)
    if not catch[STOCKED]:
        if wanted == STOCKED:
            raise captures.error(f"no {name} is recorded as stocked.", "origin")
        return "all"
    if catch[STOCKED] == catch.sum():
        if wanted == WILD:
            raise captures.error(f"all the {name} are recorded as stocked.", "origin")
        return "all"
    return wanted or "wild"


def origin_warnings(captures: Table, species: str | None, origin: str | None) -> list[str]:
    """Say which fish the answer is about, wherever some were stocked."""
    catch = _catch(captures, species)
    stocked, total = int(catch[STOCKED].sum()), int(catch.to_numpy().sum())
    if not stocked:
        return []
    if stocked == total or origin == STOCKED:
        return [Caution("These are stocked fish only, and say nothing of wild ones.", "stocked")]
    if origin != WILD:
        together = (
            f"Wild and stocked fish are taken together, and {stocked:,} of the {total:,} caught "
            "were stocked. That can hide a decline of the wild ones."
        )
        return [Caution(together, "stocked")]
    wild_only = (
        f"These are wild fish only: {stocked:,} stocked fish, of {total:,} caught, are left out. "
        "The origin setting chooses."
    )
    warnings: list[str] = [Caution(wild_only, "origin")]
    # Where only stocked fish are ever noted, a blank means wild.
    unknown = catch[""] > MANY_UNKNOWN * catch.sum(axis=1)
    if catch[WILD].any() and unknown.any():
        doubt = (
            f"Many fish of {years_in_words(catch.index[unknown])} have no origin, and count as "
            "wild. If some were stocked, those years are too high."
        )
        warnings.append(Caution(doubt, "stocked"))
    return warnings
