"""Weight for length (Assessment 2.4.3; Columbia's Condition model)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import Problem
from thalweg.data.tables.fish import impossible
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Integers, sampler_setting, setting
from thalweg.models.growth.fish import (
    FishSettings,
    measured_fish,
    resolve_species,
    standard_day,
    years_without,
)
from thalweg.models.growth.timing import season_cautions, survey_days

# The Assessment's curve for the Bow's rainbow trout: log grams = intercept + exponent x log mm.
BOW_CURVE = (-9.836, 2.748)
MIN_FISH = 10
# A likely typing error is this many robust SDs from the curve, and out by this factor.
OUTLIER_SDS, OUTLIER_FACTOR = 4.5, 1.5


class ConditionSettings(FishSettings):
    size_edges: Integers | None = setting(None, "Size edges (mm)", "By default 300 and 450")
    fixed_length_mm: float | None = setting(
        None, "Length compared (mm)", "By default the median", gt=0
    )
    drop_outliers: bool = setting(
        False, "Leave out likely typing errors", "They are listed either way"
    )
    year_prior_sd: float = setting(
        0.2, "Year effects: prior SD", "Of the half-normal on each SD", "priors", gt=0
    )
    tune: int = sampler_setting("tune", 400)


@dataclass(frozen=True)
class Weighed:
    # year, length_mm, weight_g, x (centred log length), day (standardised), y (log weight)
    fish: pd.DataFrame
    outliers: pd.DataFrame
    centre: float
    # By year, the mean day on which they were caught.
    days: pd.Series
    settings: ConditionSettings
    warnings: list[str]

    @property
    def years(self) -> list[int]:
        return sorted(map(int, self.fish["year"].unique()))


def weight_at(fit: Fit, length_mm: float) -> Floats:
    """Return draws of the weight in grams at a length, on a `condition` fit's curve for all fish."""
    return np.asarray(np.exp(fit.draws("intercept")) * length_mm ** fit.draws("exponent"))


def yearly_condition(fit: Fit, size_class: str, years: tuple[int, int]) -> tuple[list[int], Floats]:
    """Return the years of a span in which such fish were weighed, and their condition as draws by years."""
    weighed = fit.rows("condition", size_class=size_class)["year"]
    present = [int(year) for year in weighed[weighed.between(*years)]]
    return present, fit.draws("condition", year=present, size_class=size_class)


def resolve(given: Given, settings: ConditionSettings) -> ConditionSettings:
    settings = resolve_species(given, settings)
    lengths = of_species(given.tables["captures"], settings.species).dropna(subset="weight_g")[
        "length_mm"
    ]
    edges = tuple(edge for edge in (300, 450) if lengths.min() <= edge < lengths.max())
    typical = float(np.nan_to_num(lengths.median(), nan=1).round())
    return settings.but(
        size_edges=edges if settings.size_edges is None else settings.size_edges,
        fixed_length_mm=settings.fixed_length_mm or typical,
    )


def _find_outliers(x: pd.Series, y: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Flag fish far from a robust line of log weight on log length, and give expected weights.

    The line is refitted without the flagged fish, so that they cannot pull it towards them.
    """
    kept = pd.Series(True, x.index)
    for _ in range(3):
        residual = y - np.polyval(np.polyfit(x[kept], y[kept], 1), x)
        spread = 1.4826 * (residual - residual.median()).abs().median()
        kept = residual.abs() <= max(OUTLIER_SDS * spread, np.log(OUTLIER_FACTOR))
    return ~kept, np.exp(y - residual)


def prepare(inputs: Inputs, settings: ConditionSettings) -> Weighed:
    table = inputs.tables.table("captures")
    fish = measured_fish(table, settings).dropna(subset="weight_g")
    # A batch's weight may be its total, and tagging may cost condition.
    fish = fish[(fish["count"] == 1) & ~fish["recapture"].fillna(False)]
    if len(fish) < MIN_FISH or fish["length_mm"].nunique() < 3:
        raise table.error(
            f"condition needs ten weighed fish of three lengths, and there are {len(fish)}.",
            "weight_g",
        )
    is_outlier, expected = _find_outliers(np.log(fish["length_mm"]), np.log(fish["weight_g"]))
    outliers = fish.loc[is_outlier, ["year", "length_mm", "weight_g"]].assign(
        expected_g=expected[is_outlier].round(1), row=fish.index[is_outlier].astype(int)
    )
    warnings, own = [], of_species(table.frame, settings.species)
    if (is_impossible := impossible(own)).any():
        message = "fish whose length and weight cannot be right are left out."
        warnings.append(
            str(Problem(message, table.file, table.sheet, rows=own.index[is_impossible]))
        )
    if is_outlier.any():
        message = (
            "likely typing errors in length or weight, "
            f"{'left out' if settings.drop_outliers else 'kept in the fit'}."
        )
        warnings.append(str(Problem(message, table.file, table.sheet, rows=outliers["row"])))
    fish = fish[~is_outlier] if settings.drop_outliers else fish
    warnings += years_without(table, settings, fish, "was weighed singly at its first capture")
    warnings += season_cautions(days := survey_days(fish))
    centre = float(np.log(fish["length_mm"]).mean())
    terms = {
        "x": np.log(fish["length_mm"]) - centre,
        "day": standard_day(fish["date"]),
        "y": np.log(fish["weight_g"]),
    }
    return Weighed(
        fish[["year", "length_mm", "weight_g"]].assign(**terms),
        outliers,
        centre,
        days,
        settings,
        warnings,
    )


CONDITION = Analysis(
    name="condition",
    title="Condition",
    version=4,
    settings=ConditionSettings,
    tables="captures with lengths and weights",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.growth.condition_model",
    quantities={
        "intercept": "Log grams at 1 mm, all fish",
        "exponent": "Length-weight exponent, all fish",
        "condition": "Relative condition",
        "weight_change": "Weight at a fixed length, against a typical year (%)",
        "typical_weight": "Log weight at the mean length, typical year",
        "typical_exponent": "Exponent, typical year",
        "day_effect": "Effect of date on log weight",
        "day_effect_on_exponent": "Effect of date on the exponent",
        "sigma": "Residual SD of log weight",
        "sigma_year": "SD of log weight between years",
        "sigma_year_exponent": "SD of the exponent between years",
    },
    headline=("exponent", "condition", "weight_change", "sigma"),
    method=Method(
        "Relative condition is weight over that expected from one length-weight curve for all fish. "
        "A hierarchical model with year and date effects gave the weight of a fish of fixed length.",
        r"""
$$\log W = \log a + b \log L + \varepsilon \qquad K_n = W / (a L^b)$$

$$\log W = (\alpha + \alpha_y + \alpha_d\,d) + (\beta + \beta_y + \beta_d\,d)\,x + \varepsilon$$

$x$ is centred log length and $d$ the standardised day of the year.
""",
        (
            "Weight is lognormal about the curve.",
            "Recaptured fish and batches are left out.",
            "Condition is relative to these fish, not to other rivers.",
        ),
        "Korman 2025, section 2.4.3, and Thorley and Hogan 2016, Condition",
    ),
)
