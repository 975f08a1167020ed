"""The share of a site's fish that one session catches (Columbia's Capture Efficiency)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thalweg.data.kinds.species import of_species
from thalweg.data.problems import listed
from thalweg.data.tables.tables import Table, Tables
from thalweg.models.core.analysis import Analysis, Given, Inputs, Method
from thalweg.models.core.arrays import Floats
from thalweg.models.core.settings import setting
from thalweg.models.indexing.encounters import each_pass, encounters, with_sessions
from thalweg.models.indexing.settings import (
    COLUMBIA,
    StageSettings,
    Uncertainty,
    resolve_stages,
    uncertainty_setting,
)
from thalweg.models.indexing.site_fidelity import standardised
from thalweg.models.survey.scarcity import few_recaptures
from thalweg.models.survey.seasons import only_season


class EfficiencySettings(StageSettings):
    uncertainty: Uncertainty = uncertainty_setting("an error of its own for each visit")
    sigma_prior_sd: float = setting(
        0.7, "Between sessions: prior SD", "Of the half-normal on sigma", "priors", gt=0
    )


@dataclass(frozen=True)
class Marks:
    # life_stage, year, pass, site, tagged, recaptured, and the tagged fish's standardised length
    visits: pd.DataFrame
    # life_stage, year and pass, for every session fished
    sessions: pd.DataFrame
    stages: list[str]
    # Draws of the fidelity fit's intercept and slope.
    fidelity: Floats
    settings: EfficiencySettings
    warnings: list[str]


def resolve(given: Given, settings: EfficiencySettings) -> EfficiencySettings:
    settings = resolve_stages(given.use("captures"), settings)
    if "sites" in given.tables:
        given.use("sites")
    given.need("site-fidelity", species=settings.species, season=settings.season)
    return settings


def _fished(tables: Tables, captures: Table) -> pd.DataFrame:
    """List every pass that was fished at each site in each year.

    The number of passes is that in `sites`, or that of the last pass with a catch if it is more.
    """
    seen = with_sessions(captures.frame)
    last = (
        seen.groupby(["year", "site"])
        .agg(passes=("pass", "max"), by_date=("by_date", "any"))
        .reset_index()
    )
    if "sites" in tables:
        sites = tables.table("sites").frame.dropna(subset="passes")
        stated = dict(
            zip(
                zip(sites["year"], sites["site"].str.casefold(), strict=True),
                sites["passes"],
                strict=True,
            )
        )
        last["passes"] = [
            max(n, stated.get((year, site.casefold()), 0)) for year, site, n, _ in last.to_numpy()
        ]
    visits = each_pass(last, last["passes"])
    visits = visits.merge(seen[["year", "site", "pass", "moment"]].drop_duplicates(), how="left")
    # A day without a catch has no known place among the days.
    visits["moment"] = visits["moment"].where(visits["by_date"], visits["pass"])
    return visits[["year", "site", "pass", "moment"]].dropna()


def marks_by_visit(fish: pd.DataFrame, fished: pd.DataFrame) -> pd.DataFrame:
    """Count the tagged fish at large at each visit, and those of them that were recaptured.

    A tagged fish belongs to the site of its last capture until it is caught again.
    """
    released = fish[fish["released"].fillna(True)].rename(columns={"moment": "last_moment"})
    columns = ["life_stage", "year", "site", "length_mm", "last_moment", "next_moment", "next_site"]
    at_large = released[columns].merge(fished, on=["year", "site"])
    at_large = at_large.query("moment > last_moment and not moment > next_moment")
    at_large["recaptured"] = at_large.eval("moment == next_moment") & (
        at_large["site"] == at_large["next_site"]
    )
    return (
        at_large.groupby(["life_stage", "year", "pass", "site"])
        .agg(
            tagged=("recaptured", "size"),
            recaptured=("recaptured", "sum"),
            length_mm=("length_mm", "mean"),
        )
        .reset_index()
    )


def prepare(inputs: Inputs, settings: EfficiencySettings) -> Marks:
    table = only_season(inputs.tables.table("captures"), settings.season)
    fidelity, warnings = inputs.fits["site-fidelity"], []
    fish, fished = encounters(table, settings.species), _fished(inputs.tables, table)
    visits = marks_by_visit(fish.assign(life_stage=settings.stage_of(fish["length_mm"])), fished)
    recaptured = visits.groupby("life_stage")["recaptured"].sum()
    stages = [stage for stage in settings.stages if recaptured.get(stage, 0)]
    if not stages:
        raise table.error("no measured fish was recaptured at the site of its last capture.")
    caught = set(settings.stage_of(of_species(table.frame, settings.species)["length_mm"]))
    if without := [s for s in settings.stages if s in caught and s not in stages]:
        warnings.append(
            f"There is no recapture of {listed(without)}, so that life stage is left out."
        )
    if unmeasured := fish.loc[fish["length_mm"].isna() & (stages != ["all"]), "id"].nunique():
        warnings.append(f"{unmeasured:,} tagged fish have no length, and are left out.")
    visits = visits[visits["life_stage"].isin(stages)]
    warnings += few_recaptures(int(visits["recaptured"].sum()))
    if empty := sorted(set(fished["year"]) - set(visits.query("recaptured > 0")["year"])):
        warnings.append(
            f"There is no recapture in {listed(empty)}, where efficiency leans on the other years."
        )
    each = fished[["year", "pass"]].drop_duplicates().sort_values(["year", "pass"])
    return Marks(
        visits.assign(length=standardised(visits["length_mm"], fidelity.table("fish"))),
        pd.DataFrame({"life_stage": stages}).merge(each, how="cross"),
        stages,
        np.column_stack([fidelity.draws("intercept"), fidelity.draws("length_effect")]),
        settings,
        warnings,
    )


EFFICIENCY = Analysis(
    name="efficiency",
    title="Capture efficiency",
    version=3,
    settings=EfficiencySettings,
    tables="captures with tags, sites and passes",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.indexing.efficiency_model",
    quantities={
        "mean_efficiency": "Efficiency of a typical session",
        "intercept": "Log odds of capture in a typical session",
        "sigma_session": "Between sessions (logit SD)",
        "efficiency": "Efficiency",
    },
    headline=("mean_efficiency", "efficiency"),
    method=Method(
        "Capture efficiency was estimated from recaptures within each year, by life stage, with a "
        "random effect of session and allowing for tagged fish that left their site.",
        r"""
$$\text{recaptured}_{i} \sim \text{Binomial}(\text{tagged}_i,\ e_{sy}\,f_i)$$

$$\text{logit}\,e_{sy} \sim \text{Normal}(\alpha, \sigma)$$

$f_i$ is site fidelity at the mean length of the tagged fish.
""",
        (
            "No tag is lost and no tagged fish dies within a year.",
            "Tagged and untagged fish are equally catchable.",
        ),
        f"{COLUMBIA}, Capture Efficiency",
    ),
)
