"""The effect of a change, the smallest that could have been shown, and a check of the years before."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri

from thalweg.data.problems import listed
from thalweg.models.before_after.before_after import CANNOT_TELL, FEWER, MORE, Study
from thalweg.models.before_after.effect import effect_of
from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import MOST_LOG, Floats, interval, labelled
from thalweg.models.core.cautions import Caution
from thalweg.models.core.draws import Draws
from thalweg.models.series.by_place import as_one_place

POWER, LEAST_YEARS_TO_CHECK = 0.8, 3
DRIFTING = (
    "The treated places were drawing away from the controls before the change. So some or all of the "
    "difference may have come anyway."
)
UNCHECKED = "Too few years came before the change to check that the places moved together then."


def earlier_drift(study: Study, draws: Draws) -> Floats | None:
    """How fast the treated places drew away from the controls, if enough years came before."""
    rows = study.rows[study.rows["year"] < study.year]
    rows = rows[rows.groupby("place")["year"].transform("size") > 1].reset_index(drop=True)
    treated = rows["since"].notna()
    if len(set(rows["year"][treated]) & set(rows["year"][~treated])) < LEAST_YEARS_TO_CHECK:
        return None
    term = (treated * (rows["year"] - rows["year"].mean())).to_numpy(float)
    return effect_of(rows, term).draw(draws.count, draws.rng)[0]


def _groups(study: Study) -> pd.DataFrame:
    """By year, the treated places and the controls, each as a share of its level before the change."""
    rows, parts = study.rows.assign(stream="", site=study.rows["place"]), []
    treated_before = rows.loc[rows["since"].notna() & (rows["year"] < study.year), "year"]
    for treated, places in rows.groupby(rows["since"].notna()):
        years = as_one_place(places)
        before = years.loc[years["year"].isin(treated_before), "log_mean"]
        share = np.exp(years["log_mean"] - (before if len(before) else years["log_mean"]).mean())
        parts.append(years[["year"]].assign(treated=treated, share=share))
    return pd.concat(parts)


def estimate(study: Study, draws: Draws) -> Summary:
    rows, like, warnings = study.rows, draws.empty(), list(study.warnings)
    after, treated = rows["year"] >= rows["since"], rows["since"].notna()
    effect, error = effect_of(rows, after.to_numpy(float)).draw(draws.count, draws.rng)
    _, lower, upper = interval(effect)
    smallest = (upper - lower) / 2 + ndtri(POWER) * error
    posterior = xr.Dataset(
        {
            "effect_ratio": labelled(np.exp(effect.clip(max=MOST_LOG)), like),
            "smallest_ratio": labelled(np.exp(smallest.clip(max=MOST_LOG)), like),
        }
    )
    if study.controls and (drift := earlier_drift(study, draws)) is not None:
        posterior["earlier_drift"] = labelled(drift, like)
        _, least, most = interval(drift)
        if least > 0 or most < 0:
            warnings.insert(0, Caution(DRIFTING, "weighty"))
    elif study.controls:
        warnings.append(UNCHECKED)

    is_shown = bool(study.controls) and (lower > 0 or upper < 0)
    result = {
        "change": study.change,
        "year": study.year,
        "verdict": (MORE if lower > 0 else FEWER) if is_shown else CANNOT_TELL,
        "treated": listed(study.treated, 1000),
        "controls": listed(study.controls, 1000),
        "treated_places": len(study.treated),
        "control_places": len(study.controls),
        # Of a typical treated place.
        "years_before": round((~after[treated]).groupby(rows["place"]).sum().median()),
        "years_after": round(after[treated].groupby(rows["place"]).sum().median()),
    }
    tables = {"before_after": pd.DataFrame([result]), "groups": _groups(study)}
    tables["first_years"] = rows.loc[treated, ["since"]].drop_duplicates()
    return Summary(posterior, {}, tables, warnings)
