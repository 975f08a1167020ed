"""Annual survival from fish recaptured in later years (Columbia's Survival)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method, pick_species
from thalweg.models.core.arrays import Floats
from thalweg.models.core.left_out import years_left_out
from thalweg.models.core.settings import setting
from thalweg.models.indexing.settings import COLUMBIA, USUAL_EDGES, IndexSettings
from thalweg.models.survey.histories import tagged_fish

MIN_SURVEYS = 3


class SurvivalSettings(IndexSettings):
    by_year: bool = setting(False, "Varies by year", "As a random effect", "filter")
    effort: bool | None = setting(
        None, "Capture depends on effort", "The length fished each year, from sites"
    )
    min_length_mm: float | None = setting(
        None, "Shortest fish (mm)", "A fish counts from its first capture at this length", ge=0
    )
    sigma_prior_sd: float = setting(
        1.0, "Between years: prior SD", "Of the half-normal on sigma", "priors", gt=0
    )


@dataclass(frozen=True)
class Returns:
    # Every year from the first survey to the last, and whether it had one.
    years: list[int]
    surveyed: Floats
    released: Floats
    # Year of release by year of next capture.
    next_seen: Floats
    # Standardised length fished, or zeros.
    effort: Floats
    settings: SurvivalSettings
    warnings: list[str]


def survival_kind(tables: Tables) -> str:
    """Choose whether survival is estimated from `captures` or from `histories`.

    Histories may run over sessions rather than years, so they are used only where the captures
    cannot serve.
    """
    if "captures" not in tables or "histories" not in tables:
        return "captures" if "captures" in tables else "histories"
    captures = tables.table("captures").frame
    return (
        "captures"
        if captures.loc[captures["tag"] != "", "year"].nunique() >= MIN_SURVEYS
        else "histories"
    )


def _km_fished(tables: Tables) -> pd.Series:
    return tables.table("sites").frame.groupby("year")["length_km"].sum()


def resolve(given: Given, settings: SurvivalSettings) -> SurvivalSettings:
    table = given.use(survival_kind(given.tables))
    species, shortest, effort = (
        pick_species(table, settings.species),
        settings.min_length_mm,
        settings.effort,
    )
    tagged = table.kind == "captures"
    if shortest is None:
        adults = (
            tagged
            and (of_species(table.frame, species)["length_mm"] > USUAL_EDGES[1]).mean() > 0.25
        )
        shortest = float(USUAL_EDGES[1] + 1) if adults else 0.0
    if effort is None:
        km = _km_fished(given.tables) if tagged and "sites" in given.tables else pd.Series()
        effort = bool(km.round(6).nunique() > 1 and table.frame["year"].isin(km.index).all())
    if effort or (tagged and "sites" in given.tables):
        given.use("sites")
    return settings.but(species=species, min_length_mm=shortest, effort=effort)


def _from_captures(table: Table, settings: SurvivalSettings) -> pd.DataFrame:
    """Return a row for each fish and year of capture, with id, year, count and released."""
    fish = tagged_fish(table.frame, settings.species).sort_values("year", kind="stable")
    if settings.min_length_mm:
        fish = fish[(fish["length_mm"] >= settings.min_length_mm).groupby(fish["id"]).cummax()]
    seen = fish.fillna({"released": True}).groupby(["id", "year"])["released"].all()
    return seen.reset_index().assign(count=1.0)


def _from_histories(table: Table, settings: SurvivalSettings) -> pd.DataFrame:
    rows = of_species(table.frame, settings.species)
    if rows["year"].nunique() > 1:
        raise table.error(
            "these histories run over sessions within years. For survival each digit is a year.",
            "year",
        )
    fish, occasion = np.argwhere([list(map(int, history)) for history in rows["history"]]).T
    first = rows["year"].dropna().min() if rows["year"].notna().any() else 1
    count = rows["count"].fillna(1).to_numpy(float)[fish]
    return pd.DataFrame(
        {"id": fish, "year": int(first) + occasion, "count": count, "released": True}
    )


def prepare(inputs: Inputs, settings: SurvivalSettings) -> Returns:
    table, warnings = inputs.tables.table(survival_kind(inputs.tables)), []
    seen = (_from_captures if table.kind == "captures" else _from_histories)(table, settings)
    if table.kind == "histories" and table.frame["year"].notna().any():
        warnings.append(
            f"Each digit of a history is taken as a year, from {table.frame['year'].min()} on, not as a session."
        )
    seen["next"] = seen.groupby("id")["year"].shift(-1)
    if seen["next"].isna().all():
        raise table.error(
            "survival cannot be estimated: no tagged fish was caught in a later year."
        )
    fished = set(seen["year"]) | set(table.frame["year"] if table.kind == "captures" else ())
    fished |= set(_km_fished(inputs.tables).index) if "sites" in inputs.tables else set()
    years = list(range(seen["year"].min(), max(fished) + 1))
    surveyed = np.isin(years, list(fished))
    if surveyed.sum() < MIN_SURVEYS:
        raise table.error(
            "survival cannot be told from capture with fewer than three years of surveys."
        )
    warnings += years_left_out(fished, years, "no fish of these sizes had yet been tagged")
    if gaps := [year for year in years if year not in fished]:
        warnings.append(
            f"There was no survey in {listed(gaps)}. Only survival over the whole gap is seen."
        )
    if none := [year for year in years[1:] if year in fished and year not in set(seen["next"])]:
        warnings.append(f"No fish from an earlier year was caught in {listed(none)}.")
    out = seen[seen["released"].astype(bool) | seen["next"].notna()]
    again, next_seen = out.dropna(subset="next"), np.zeros((len(years), len(years)))
    np.add.at(
        next_seen, (again["year"] - years[0], again["next"].astype(int) - years[0]), again["count"]
    )
    released = np.bincount(out["year"] - years[0], out["count"], len(years))
    effort = np.zeros(len(years))
    if settings.effort:
        km = _km_fished(inputs.tables).reindex(years)
        if km[surveyed].isna().any() or not km.std() > 0:
            raise InputError(
                "Effort needs a length fished for every year in the sites table, and they must differ."
            )
        effort = ((km - km.mean()) / km.std()).fillna(0).to_numpy()
    return Returns(
        years, surveyed.astype(float), released.astype(float), next_seen, effort, settings, warnings
    )


SURVIVAL = Analysis(
    name="survival",
    title="Survival",
    version=3,
    settings=SurvivalSettings,
    tables="captures with tags, or histories with a digit for each year",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.survival.survival_model",
    quantities={
        "survival": "Survival to the next year",
        "capture": "Chance of capture in a year",
        "mean_survival": "Survival in a typical year",
        "mean_capture": "Chance of capture at the mean effort",
        "sigma_year": "Survival between years (logit SD)",
        "effort_effect": "Effect of effort on capture (logit, per SD)",
    },
    headline=("survival", "capture"),
    method=Method(
        "Annual survival was estimated with a Cormack-Jolly-Seber model of tagged fish recaptured in later years.",
        r"""
A fish released in year $i$ is next caught in year $j$ with chance

$$\phi_i \cdots \phi_{j-1}\ (1 - p_{i+1}) \cdots (1 - p_{j-1})\ p_j$$

$$\text{logit}\,\phi_t \sim \text{Normal}(\mu, \sigma), \qquad \text{logit}\,p_t = \alpha + \beta\,\text{effort}_t$$

In a year without a survey $p_t = 0$.
""",
        (
            "This is apparent survival: a fish that leaves for good, or loses its tag, counts as dead.",
            "All tagged fish are alike in survival and catchability.",
        ),
        f"{COLUMBIA}, Survival",
    ),
)
