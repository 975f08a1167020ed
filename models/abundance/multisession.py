"""Cahill's closed-population models, with fish that differ in how catchable they are."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import Settings, Species, sampler_setting, setting
from thalweg.models.survey.assumptions import judge_leaving
from thalweg.models.survey.histories import from_passes, history_kind
from thalweg.models.survey.marks_leave import leaving, tags_in_histories
from thalweg.models.survey.origin import Origin, origin_setting, pick_origin
from thalweg.models.survey.scarcity import few_recaptures
from thalweg.models.survey.seasons import pick_season
from thalweg.models.survey.settings import season_setting

CAHILL_MIN_LENGTH_MM = 250
_YES_OR_NO = {"true": "trend", "yes": "trend", "false": "none", "no": "none"}

Trend = Annotated[
    Literal["none", "trend", "length"], BeforeValidator(lambda v: _YES_OR_NO.get(str(v).lower(), v))
]


class MultisessionSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    season: str | None = season_setting()
    origin: Origin | None = origin_setting()
    trend: Trend = setting(
        "none",
        "Trend",
        "none, trend, or length for a trend that allows for length fished",
        "filter",
    )
    first_year: int = setting(0, "From", "0 for the first there is", "filter")
    last_year: int = setting(9999, "To", "9999 for the last there is", "filter")
    min_length_mm: float | None = setting(
        None, "Shortest fish (mm)", "When reading captures; Cahill's is 250", ge=0
    )
    sigma_prior_sd: float = setting(
        1.25, "Heterogeneity: prior SD", "Cahill's; it sets the upper limits", "priors", gt=0
    )
    chains: int = sampler_setting("chains", 2)
    draws: int = sampler_setting("draws", 1200)
    tune: int = sampler_setting("tune", 300)
    target_accept: float = sampler_setting("target_accept", 0.85)


@dataclass(frozen=True)
class Sessions:
    # year, history, count
    histories: pd.DataFrame
    years: list[int]
    km: Floats
    # Year by occasion: whether it was fished, and the fish caught.
    fished: Floats
    caught: Floats
    # Year by number of captures, from 1: the fish caught that often.
    frequencies: Floats
    # By year: the fish that were handled, whether or not they have a history.
    in_hand: Floats
    settings: MultisessionSettings
    warnings: list[str]

    def predictors(self) -> tuple[Floats, Floats]:
        """Centred year, and standardised length fished (zero unless that model is chosen)."""
        with_length = self.settings.trend == "length"
        length = (
            (self.km - self.km.mean()) / self.km.std(ddof=1)
            if with_length
            else np.zeros(len(self.km))
        )
        return np.array(self.years) - np.mean(self.years), length


def resolve(given: Given, settings: MultisessionSettings) -> MultisessionSettings:
    table = given.use(history_kind(given.tables))
    species, shortest = pick_species(table, settings.species), settings.min_length_mm
    if table.kind == "captures" and "sites" in given.tables:
        given.use("sites")
    if shortest is None:
        large = (
            table.kind == "captures"
            and (of_species(table.frame, species)["length_mm"] >= CAHILL_MIN_LENGTH_MM).mean() > 0.1
        )
        shortest = float(CAHILL_MIN_LENGTH_MM) if large else 0.0
    season = pick_season(table, species, settings.season) if table.kind == "captures" else ""
    origin = pick_origin(table, species, settings.origin) if table.kind == "captures" else "all"
    return settings.but(species=species, season=season, origin=origin, min_length_mm=shortest)


def prepare(inputs: Inputs, settings: MultisessionSettings) -> Sessions:
    table, warnings = inputs.tables.table(history_kind(inputs.tables)), list[str]()
    if table.kind == "captures":
        rows, warnings = from_passes(
            inputs.tables,
            settings.species,
            settings.season,
            settings.min_length_mm or 0,
            settings.origin,
        )
    else:
        rows = of_species(table.frame, settings.species).fillna({"year": 0, "count": 1})
    rows = rows.astype({"year": int, "count": float, "history": "str"})
    rows = rows[
        rows["year"].between(settings.first_year, settings.last_year)
        & rows["history"].str.contains("1")
    ]
    recorded = of_species(table.frame, settings.species)["year"].dropna()
    warnings += years_left_out(
        recorded[recorded.between(settings.first_year, settings.last_year)],
        rows["year"],
        "no tagged fish of these sizes was caught in the sessions",
    )
    repeated = set(rows.loc[rows["history"].str.count("1") > 1, "year"])
    if not repeated:
        raise table.error("abundance cannot be estimated: no fish was caught twice in a year.")
    if without := sorted(set(rows["year"]) - repeated):
        warnings.append(
            f"No fish was caught twice in {listed(without)}, so those years are left out."
        )
    rows, years = rows[rows["year"].isin(repeated)], sorted(map(int, repeated))
    warnings += few_recaptures(int(rows.loc[rows["history"].str.count("1") > 1, "count"].sum()))
    km = rows.groupby("year")["length_km"].first().to_numpy(float)
    if settings.trend != "none" and len(years) < 3:
        raise table.error(
            f"a trend needs at least three years, and there are {len(years)}.", "year"
        )
    if settings.trend == "length" and not np.ptp(km) > 0:
        raise table.error(
            "this model needs a length fished for every year, and they must differ.", "length_km"
        )
    if settings.trend == "trend" and np.ptp(km) > 0.1 * km.mean():
        warnings.append(
            "The length fished differs between years, and this model takes that for a change in abundance."
        )
    if (most := rows["history"].str.len().max()) == 2:
        warnings.append(
            "Two occasions cannot show how fish differ in catchability, so the prior on that sets "
            "how far this lies above a Petersen estimate."
        )
    fished, caught, frequencies = np.zeros((3, len(years), most))
    for year, history, count in rows[["year", "history", "count"]].itertuples(index=False):
        at, seen = years.index(year), np.array(list(history), int)
        fished[at, : len(seen)] = 1
        caught[at, : len(seen)] += count * seen
        frequencies[at, seen.sum() - 1] += count
    histories = rows.groupby(["year", "history"])["count"].sum().reset_index()
    # The tags of a site that had fewer passes than the others would seem to have left.
    comparable = rows[rows["same_passes"]] if "same_passes" in rows else rows
    if marks_leave := judge_leaving(leaving(tags_in_histories(comparable))).warning:
        warnings.insert(0, marks_leave)
    in_hand = frequencies.sum(axis=1)
    if "in_hand" in rows:
        in_hand = np.fmax(in_hand, rows.groupby("year")["in_hand"].max().to_numpy(float))
    return Sessions(histories, years, km, fished, caught, frequencies, in_hand, settings, warnings)


MULTISESSION = Analysis(
    name="multisession",
    title="Multi-session abundance",
    version=5,
    settings=MultisessionSettings,
    tables="histories, or captures with tags and passes",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.abundance.multisession_model",
    quantities={
        "abundance": "Fish in the length fished",
        "density": "Fish per km",
        "sigma": "Heterogeneity between fish (logit SD)",
        "percent_per_year": "Change per year (%)",
        "length_effect": "Effect of length fished (log, per SD)",
    },
    headline=("abundance", "percent_per_year"),
    method=Method(
        "A closed-population model with a capture probability for each occasion and a random effect "
        "for each fish estimated abundance from capture histories, by year or along a trend.",
        r"""
$$N_t \sim \text{Poisson}(\lambda_t), \qquad \log \lambda_t = \beta_0 + \beta_1 t + \beta_2\,\text{length}_t$$

$$\text{logit}\,p_{ijt} = \beta_{jt} + \alpha_{it}, \qquad \alpha_{it} \sim \text{Normal}(0, \sigma_t)$$

Without a trend each $\lambda_t$ is free. The fish effects $\alpha$ are integrated out.
""",
        (
            "Each year's sites together form one closed population.",
            "Catchability is logit-normal between fish. The data say little about its SD.",
            "The trend models allow no variation between years beyond Poisson, so they are too sure.",
        ),
        "Cahill et al. 2018, Can. J. Fish. Aquat. Sci. 75(9)",
    ),
)
