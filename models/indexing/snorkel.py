"""Age-1 fish from night snorkel counts (Gerrard's Snorkel Efficiency, Density and Abundance)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import setting
from thalweg.models.indexing.settings import IndexSettings, Uncertainty, uncertainty_setting

MAX_DEGREE = 4
# Distinct river kilometres that each power of them needs.
POSITIONS_PER_DEGREE = 3
ALL_RIVERS = "all"


class SnorkelSettings(IndexSettings):
    uncertainty: Uncertainty = uncertainty_setting("cut off at its 95% limits")
    river_km_degree: int = setting(
        MAX_DEGREE,
        "River kilometre: highest power",
        "Fewer where sites are few",
        ge=0,
        le=MAX_DEGREE,
    )
    effect_prior_sd: float = setting(
        2.0, "Fixed effects: prior SD", "Log or logit scale", "priors", gt=0
    )
    sigma_prior_sd: float = setting(
        1.0, "Random effects: prior SD", "Of the half-normal on each sigma", "priors", gt=0
    )


@dataclass(frozen=True)
class Swims:
    # The table's rows, with `standard` (no marked fish present) and `marking` (a marking site).
    visits: pd.DataFrame
    # By design: marked and resighted.
    marks: pd.DataFrame
    banks: pd.DataFrame | None
    degree: int
    settings: SnorkelSettings
    warnings: list[str]

    def habitat(self, rows: pd.DataFrame) -> Floats:
        """Return each row's habitat terms: log width, and powers of standardised river kilometre.

        A missing width or position is taken as average.
        """
        width, km = np.log(self.visits["width_m"]), self.visits["river_km"]
        # A polynomial is not to be trusted beyond the sites.
        position = ((rows["river_km"].clip(km.min(), km.max()) - km.mean()) / km.std()).fillna(0)
        powers = [position**power * (power <= self.degree) for power in range(1, MAX_DEGREE + 1)]
        log_width = (
            np.log(rows["width_m"]).fillna(width.mean()) if width.nunique() > 1 else 0 * position
        )
        return np.column_stack([log_width, *powers])


def resolve(given: Given, settings: SnorkelSettings) -> SnorkelSettings:
    table = given.use("snorkel_counts")
    if "banks" in given.tables:
        given.use("banks")
    return settings.but(species=pick_species(table, settings.species))


def _place(rows: pd.DataFrame, with_river: bool) -> pd.Series:
    """Return a key for each site. It can include the river, since two may share a site's name."""
    return ((rows["river"] + "/" if with_river else "") + rows["site"]).str.casefold()


def _with_zeros(frame: pd.DataFrame, species: str | None) -> pd.DataFrame:
    """Return the counts of one species, adding a zero for each swim that lists none of it."""
    own, swim = of_species(frame, species), ["year", "river", "site", "swimmer"]
    listed_already = pd.MultiIndex.from_frame(frame[swim]).isin(pd.MultiIndex.from_frame(own[swim]))
    empty = (
        (frame["species"] == "")
        & (frame["count"] == 0).fillna(False)
        & ~frame.index.isin(own.index)
    )
    others = frame[~listed_already & ~empty].dropna(subset="count").drop_duplicates(swim)
    others[["count", "marked", "resighted"]] *= 0
    return pd.concat([own, frame[empty], others]).sort_index()


def estimable(visits: pd.DataFrame) -> pd.DataFrame:
    """Return, for each design, whether the data can show each of two effects.

    The effect of a standard count needs both types of count at marking sites. The effect of being a
    marking site needs other sites to compare with.
    """
    seen = {
        "revisited": visits["standard"] & visits["marking"],
        "marked": ~visits["standard"],
        "marking_effect": ~visits["marking"],
    }
    found = pd.DataFrame(seen).groupby(visits["design"]).any()
    return found[["marking_effect"]].assign(standard_effect=found["revisited"] & found["marked"])


def _bank_warnings(banks: pd.DataFrame, visits: pd.DataFrame) -> list[str]:
    warnings = [
        f"{unknown:,} stretches of bank have no {name}, and are taken as average in it."
        for name in ("width_m", "river_km")
        if visits[name].nunique() > 1 and (unknown := int(banks[name].isna().sum()))
    ]
    if banks["site"].any() and not banks["place"].isin(visits["place"]).any():
        warnings.append(
            "No stretch of bank has the river and site of a count, so totals use no site's own effect."
        )
    return warnings


def _marks(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    searched = rows.assign(marked=rows["marked"].where(rows["resighted"].notna()))
    marks = searched.groupby("design", sort=False)[["marked", "resighted"]].sum().astype(float)
    if without_resightings := list(marks.index[marks["resighted"] == 0]):
        under = f" under the design {listed(without_resightings)}" if len(marks) > 1 else ""
        raise table.error(
            f"no marked fish was resighted{under}, so efficiency cannot be estimated.", "resighted"
        )
    return marks


def prepare(inputs: Inputs, settings: SnorkelSettings) -> Swims:
    table, warnings = inputs.tables.table("snorkel_counts"), []
    banks = inputs.tables.table("banks").frame if "banks" in inputs.tables else None
    rows = _with_zeros(table.frame, settings.species).fillna({"share_surveyed": 1, "marked": 0})
    with_river = rows["river"].any() and (banks is None or banks["river"].any())
    rows = rows.assign(place=_place(rows, with_river), design=rows["design"].replace("", "all"))
    marks = _marks(table, rows)
    rows["standard"] = (rows["marked"] == 0).astype(bool)
    rows["marking"] = ~rows.groupby(["design", "place"])["standard"].transform("all")
    visits = rows.dropna(subset="count").astype({"year": int, "count": float})
    if not visits["count"].sum():
        raise table.error("no fish was counted.", "count")
    warnings += years_left_out(table.frame["year"], visits["year"], "no swim has a count")
    if lacking := list(estimable(visits).query("not standard_effect").index):
        under = f" ({listed(lacking)})" if len(marks) > 1 else ""
        warnings.append(
            f"Marking sites were not counted both with and without marked fish{under}, "
            "so crews are taken to search as well either way."
        )
    for name in ("width_m", "river_km"):
        if 0 < (unknown := int(visits[name].isna().sum())) < len(visits):
            warnings.append(f"{unknown:,} counts have no {name}, and are taken as average in it.")
    if banks is None:
        warnings.append("There is no banks table, so densities are not expanded to totals.")
    else:
        banks = banks.assign(place=_place(banks, with_river))
        warnings += _bank_warnings(banks, visits)
    degree = min(settings.river_km_degree, visits["river_km"].nunique() // POSITIONS_PER_DEGREE)
    return Swims(
        visits.sort_values("year", kind="stable"), marks, banks, degree, settings, warnings
    )


SNORKEL = Analysis(
    name="snorkel",
    title="Snorkel abundance",
    version=2,
    settings=SnorkelSettings,
    tables="snorkel_counts, and banks for totals",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.indexing.snorkel_model",
    quantities={
        "abundance": "Age-1 fish",
        "density": "Fish per m of bank",
        "log_density": "Log fish per m (1 m wide, mid-river)",
        "efficiency": "Efficiency with marked fish present",
        "standard_efficiency": "Efficiency of a standard count",
        "standard_effect": "Effect of a standard count (logit)",
        "marking_effect": "Effect of being a marking site (log)",
        "width_effect": "Effect of log useable width",
        "river_km_effect": "Effect of river kilometre, by power",
        "sigma_site": "Between sites (log SD)",
        "sigma_swimmer": "Between swimmers (logit SD)",
        "dispersion": "Log overdispersion at one fish per m",
        "dispersion_effect": "Effect of log density on log overdispersion",
    },
    headline=("abundance", "density"),
    method=Method(
        "Snorkel counts were modelled as overdispersed Poisson, with density "
        "by year, useable width, river kilometre and site, "
        "and efficiency from resightings of marked fish. Density was expanded to the whole length of bank.",
        r"""
$$\text{resighted}_d \sim \text{Binomial}(\text{marked}_d,\ e_d)$$

$$\text{logit}\,e_i = \text{logit}\,e_d + \text{standard}_d + \text{swimmer}$$

$$\log D_i = \text{year}_y + \beta \log \text{width} + \sum_{k=1}^4 \gamma_k\,\text{rkm}^k +
\text{site} + \text{marking}_d$$

$$\text{count}_i \sim \text{NegativeBinomial}(D_i\ \text{length}_i\ \text{share}_i\ e_i,\
\text{shape} = \sigma_y^{-2})$$

$$\log \sigma_y = a + b\,\text{year}_y$$
""",
        (
            "Marked fish stay at the site, keep their marks and are as easy to see as others.",
            "Banks that were not snorkelled are like those that were, given width and position.",
            "Totals rest on the efficiency of standard counts, which only the marking sites reveal.",
        ),
        "Andrusak 2016, Determination of Gerrard Rainbow Trout Stock Productivity at Low Abundance",
    ),
)
