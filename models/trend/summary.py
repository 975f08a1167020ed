"""Fits the status, and turns its draws and those of the line into the trend's quantities and tables."""

import numpy as np
import pandas as pd
import xarray as xr

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import (
    Floats,
    flat,
    interval,
    interval_frame,
    labelled,
    overdispersed_poisson,
    predictive_check,
)
from thalweg.models.core.cautions import Caution, WarningKind
from thalweg.models.sampling.sampler import Sampler
from thalweg.models.series import standings
from thalweg.models.series.annual import Annual
from thalweg.models.series.line import draw_line
from thalweg.models.series.standings import repeated
from thalweg.models.series.status import Judged, Status, judge, ranked
from thalweg.models.trend.projection import projected
from thalweg.models.trend.sensitivity import each_left_out, every_window
from thalweg.models.trend.trend import TrendData

AHEAD = [5, 10]
HINDCAST_YEARS, HINDCAST_SURVEYS, MOST_HINDCASTS = 5, 6, 12


def _status_table(trend: TrendData, judged: Judged) -> pd.DataFrame:
    return ranked(
        pd.DataFrame([standings.place_row(trend.chosen, judged, trend.settings.stream or "")])
    )


def _last_survey(trend: TrendData, sample: Sampler) -> xr.DataArray:
    last = trend.used.iloc[-1]
    return labelled(
        last["density"] * sample.rng.lognormal(0, last["log_sd"], sample.count), sample.empty()
    )


def never_found(trend: TrendData, sample: Sampler) -> Summary:
    """Summarise a series of zeros, which has a status and no trend."""
    tables = {"annual": trend.annual, "status": _status_table(trend, judge(trend.chosen))}
    warnings = [
        "None found: no survey has found any of these fish, so there is no trend.",
        *trend.warnings,
    ]
    return Summary(xr.Dataset({"last_survey": _last_survey(trend, sample)}), {}, tables, warnings)


def summarise(trend: TrendData, draws: xr.Dataset, sample: Sampler) -> Summary:
    """`draws` are those of the report's line."""
    rng, chosen, priors = sample.rng, trend.chosen, trend.priors
    level, slope, sigma = (flat(draws[name]) for name in ("level", "slope", "sigma"))
    surveyed, count = trend.used["year"], len(slope)
    years = np.arange(surveyed.min(), surveyed.max() + 1)
    line = level[:, None] + np.outer(slope, years - surveyed.mean())

    logs = trend.used["log_mean"].to_numpy(float)
    runs = draw_line(surveyed.to_numpy(float), logs, chosen.covariance, priors, count, rng)
    sample.log_prior -= 0.5 * ((runs.slope / priors[0]) ** 2 + (runs.sigma / priors[1]) ** 2)
    judged = judge(chosen)
    assert judged.level is not None
    ahead = np.array(AHEAD, float)
    forecast = judged.level.if_it_goes_on(ahead, rng) + judged.cycle_at(years[-1] + ahead)
    own = standings.level_quantities(chosen, judged, trend.settings.change_years, count)

    posterior = xr.Dataset(
        {
            "slope": draws["slope"],
            "percent_per_year": 100 * np.expm1(draws["slope"]),
            "sigma": draws["sigma"],
            "expected_density": labelled(np.exp(line), draws, year=years),
            "projection": labelled(projected(slope, AHEAD), draws, years_ahead=AHEAD),
            "projection_any_year": labelled(
                projected(slope, AHEAD, sigma), draws, years_ahead=AHEAD
            ),
            "slope_autocorrelated": labelled(runs.slope, draws),
            "sigma_autocorrelated": labelled(runs.sigma, draws),
            "autocorrelation": labelled(runs.autocorrelation, draws),
            "last_departure": labelled(runs.last_departure, draws),
            "course": labelled(repeated(np.exp(judged.level.path), count), draws, year=years),
            "forecast": labelled(repeated(np.exp(forecast), count), draws, years_ahead=AHEAD),
            "last_survey": _last_survey(trend, sample),
            **{
                name: labelled(own[name], draws)
                for name in ("recent_slope", "level_ratio", "recent_change")
            },
        }
    )
    # Quantities share their dimensions in the file, so the others are blank in the years between.
    posterior = posterior.reindex(years_ahead=standings.AHEAD)
    posterior["outlook"] = labelled(own["outlook"], draws, years_ahead=standings.AHEAD)
    tables = {
        "annual": trend.annual,
        "status": _status_table(trend, judged),
        "ahead": _ahead(judged, own["outlook"], rng),
        "windows": every_window(trend.annual, trend.every.covariance, *priors),
        "left_out": each_left_out(trend.used, chosen.covariance, *priors),
        "hindcasts": hindcasts(chosen, rng),
        "check": _check(trend, line[:, np.isin(years, surveyed)], sigma[:, None], rng),
    }
    warnings = [*_of_the_status(judged.status), *trend.every.warnings]
    return Summary(posterior, sample.prior_draws("slope", "sigma"), tables, warnings)


def _ahead(judged: Judged, outlook: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Tabulate the outlook by year, and the chance that the fish are then 30% or 50% below today's level."""
    assert judged.level is not None
    share = np.exp(
        judged.level.outlook(standings.AHEAD.astype(float), rng) - judged.level.now[:, None]
    )
    return interval_frame(
        outlook,
        year=judged.status.last_year + standings.AHEAD,
        down_30=(share <= 0.7).mean(axis=0),
        down_50=(share <= 0.5).mean(axis=0),
    )


def hindcasts(annual: Annual, rng: np.random.Generator) -> pd.DataFrame:
    """Forecast each recent survey from those five years or more before it, beside the last of those."""
    rows = []
    for later in annual.years.tail(MOST_HINDCASTS).itertuples():
        past = annual.between(None, later.year - HINDCAST_YEARS)
        if len(past.years) >= HINDCAST_SURVEYS and (judged := judge(past)).level:
            last = past.years.iloc[-1]
            limits = interval(
                judged.outlook(past, np.array([float(later.year - last["year"])]), rng)[:, 0]
            )
            rows.append((later.year, last["year"], later.density, last["density"], *limits))
    columns = ["year", "from_year", "observed", "no_change", "median", "lower", "upper"]
    return pd.DataFrame(rows, columns=columns)


def _check(trend: TrendData, line: Floats, sigma: Floats, rng: np.random.Generator) -> pd.DataFrame:
    used = trend.used
    if trend.is_of_counts:
        exposure = used["exposure"].to_numpy(float)
        cv = np.broadcast_to(sigma.clip(1e-3), line.shape)
        replicated = overdispersed_poisson(np.exp(line) * exposure, cv, rng) / exposure
    else:
        replicated = np.exp(rng.normal(line, np.hypot(sigma, used["log_sd"].to_numpy())))
    unit = (trend.settings.unit or "").capitalize()
    return predictive_check(unit, used["year"], used["density"], replicated)


def _of_the_status(status: Status) -> list[str]:
    """Return warnings for whoever reads `slope` alone."""
    warnings: list[str] = []
    if status.alarm == "none found":
        warnings.append(f"None found: no survey from {status.alarm_year} on has found any.")
    if status.alarm == "recent drop":
        warnings.append(
            f"Recent drop: from {status.alarm_year}, numbers are well below what earlier years foretold."
        )
    if status.shape != "line":
        warnings.append(
            f"Numbers changed course after {status.change_year}, in a {status.shape}, so one line "
            "through all years misleads. The status starts from the level now."
        )
    if status.outlier_year:
        words = (
            f"{status.outlier_year} is far out of line with the other years, so check its value."
        )
        kind: WarningKind = "weighty" if status.outlier_year == status.last_year else "data"
        warnings.append(Caution(f"{words} It counts for little in the level.", kind))
    if status.odd_over_even:
        more, times = (
            ("odd", status.odd_over_even)
            if status.odd_over_even > 1
            else ("even", 1 / status.odd_over_even)
        )
        words = f"There is a two-year cycle: {more} years have about {times:.2g} times as many."
        warnings.append(
            Caution(
                f"{words} The level lies between the two, and the outlook keeps them apart.",
                "weighty",
            )
        )
    return warnings
