"""Growth from tagged fish that were measured twice (Columbia's Growth model)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.tables.tags import in_order_of_capture, shrank, tag_identity
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Settings, Species, sampler_setting, setting

MIN_FISH = 5


class TagGrowthSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    by_year: bool = setting(True, "K varies by year", "Where release years are known")
    min_days: int = setting(
        60, "Fewest days at large", "For recaptures found in the captures table", ge=0
    )
    k_prior_sd: float = setting(1.5, "K: prior SD", "Log scale, around 0.3 a year", "priors", gt=0)
    draws: int = sampler_setting("draws", 600)
    tune: int = sampler_setting("tune", 400)


@dataclass(frozen=True)
class Increments:
    # The columns of the recaptures table.
    fish: pd.DataFrame
    # Fish by years: the part of each year of growth that the fish was at large for.
    exposure: Floats
    # The years that have a K of their own. It is empty where one K serves all years.
    years: list[int]
    settings: TagGrowthSettings
    warnings: list[str]


def growth_in_a_year(fit: Fit, length_mm: float) -> Floats:
    """Return draws of a typical year's growth in mm from a length, by a `tag-growth` fit."""
    return np.asarray((fit.draws("linf") - length_mm) * -np.expm1(-fit.draws("typical_k")))


def resolve(given: Given, settings: TagGrowthSettings) -> TagGrowthSettings:
    kind = (
        "captures"
        if "captures" in given.tables and "recaptures" not in given.tables
        else "recaptures"
    )
    return settings.but(species=pick_species(given.use(kind), settings.species))


def from_captures(captures: pd.DataFrame, min_days: int) -> pd.DataFrame:
    """Build a recaptures table by pairing each capture of a tagged fish with its previous one."""
    fish = in_order_of_capture(captures[(captures["tag"] != "") & captures["length_mm"].notna()])
    before = fish.groupby(tag_identity(fish["tag"]))[["year", "date", "length_mm"]].shift()
    years = ((fish["date"] - before["date"]).dt.days / 365.25).fillna(
        (fish["year"] - before["year"]).astype(float)
    )
    columns = {
        "release_year": before["year"],
        "release_length_mm": before["length_mm"],
        "recapture_length_mm": fish["length_mm"],
    }
    return pd.DataFrame(columns | {"years_at_large": years})[years * 365.25 >= max(min_days, 1)]


def prepare(inputs: Inputs, settings: TagGrowthSettings) -> Increments:
    (table,) = inputs.tables.all()
    fish = of_species(table.frame, settings.species)
    fish = (
        from_captures(fish, settings.min_days)
        if table.kind == "captures"
        else fish[fish["years_at_large"] > 0]
    )
    # Leaving out every fish that shrank would make growth look faster, so only gross cases go.
    gross = shrank(0.85 * fish["release_length_mm"], fish["recapture_length_mm"])
    warnings = []
    if gross.any():
        message = "fish that shrank by over a fifth are left out."
        warnings.append(str(table.error(message, rows=fish.index[gross])))
    fish = fish.loc[
        ~gross, ["release_year", "release_length_mm", "recapture_length_mm", "years_at_large"]
    ]
    if len(fish) < MIN_FISH:
        raise table.error(
            f"tag growth needs five fish measured again after time at large, and there are {len(fish)}."
        )
    at_large = fish[["years_at_large"]].to_numpy()
    if (
        not settings.by_year
        or fish["release_year"].isna().any()
        or fish["release_year"].nunique() < 2
    ):
        return Increments(fish, at_large, [], settings, warnings)
    start = fish[["release_year"]].to_numpy(int)
    years = np.arange(start.min(), np.ceil(start + at_large).max(), dtype=int)
    exposure = np.clip(start + at_large - years, 0, 1) * (years >= start)
    # A few days into a further year count towards the one before.
    thin = exposure.max(axis=0) < 0.25
    for column in np.flatnonzero(thin[1:])[::-1] + 1:
        exposure[:, column - 1] += exposure[:, column]
    thin[0] = False
    return Increments(fish, exposure[:, ~thin], years[~thin].tolist(), settings, warnings)


TAG_GROWTH = Analysis(
    name="tag-growth",
    title="Tag growth",
    version=1,
    settings=TagGrowthSettings,
    tables="recaptures, or captures with tags seen again",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.growth.tag_growth_model",
    quantities={
        "linf": "Asymptotic length (mm)",
        "k": "Growth coefficient K",
        "typical_k": "K in a typical year",
        "sigma": "Residual SD of growth (mm)",
        "sigma_year": "SD of log K between years",
    },
    headline=("linf", "k", "sigma"),
    method=Method(
        "Fabens' form of the von Bertalanffy curve was fitted to the growth of recaptured fish, "
        "with a growth coefficient for each year at large.",
        r"""
$$L_2 - L_1 \sim \text{Normal}\left((L_\infty - L_1)\left(1 - e^{-\sum_y K_y T_y}\right), \sigma\right)$$

$T_y$ is the part of year $y$ spent at large, and $\log K_y$ is normal between years.
""",
        (
            "Tags do not slow growth.",
            "Asymptotic length is the same in all years.",
            "Growth is even through the year.",
        ),
        "Thorley and Hogan 2016, Lower Columbia River Fish Population Indexing Analysis, Growth",
    ),
)
