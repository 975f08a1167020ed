"""Tries each covariate at each lag, and judges them together. It needs no sampler."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtrit

from thalweg.models.core.analysis import Summary
from thalweg.models.core.arrays import MOST_LOG, Floats, interval, interval_frame, labelled
from thalweg.models.core.cautions import Caution
from thalweg.models.core.draws import Draws
from thalweg.models.drivers.drivers import CANNOT_TELL, LEAST_YEARS, LINK, Trial, Trials
from thalweg.models.series.annual import Annual
from thalweg.models.series.change_points import LEVEL as LEVEL_PRIOR
from thalweg.models.series.kernel import Posterior, contrasts_of, regress
from thalweg.models.series.line import USUAL_PRIORS, line_terms
from thalweg.models.series.normal_errors import LogSeries
from thalweg.models.series.variation import patterns_of, variation_of

EFFECT_PRIOR_SD, ANY_VALUE_SD = 1.0, 30.0
LEVEL, SLOPE, EFFECT = 0, 1, 2
# The chance of any false link among all the trials.
FALSE_LINKS = 0.05
# How many more years it would take is said of this change in the fish for one SD, found with this chance.
WORTH_FINDING, POWER, MOST_MORE_YEARS = 0.2, 0.8, 100
# The same for a change in their length or condition.
SIZE_WORTH_FINDING = 0.03
HINDCAST_DRAWS, MOST_HINDCASTS, LEAST_HINDCASTS = 1000, 20, 3
# Two covariates that are correlated this closely cannot be told apart.
ALIKE = 0.6
RECENT_YEARS = 3


def fit_years(
    series: LogSeries, covariates: Floats, which: np.ndarray, ahead: Sequence[float] = ()
) -> Posterior:
    """Fit the regression to `which` of the surveys. `covariates` has a column for each.

    `ahead` may give a further year and its covariates. That year gets the last survey's value and a
    coefficient of its own, which comes last and is how far that value is above the forecast.
    """
    own, terms = series.only(which), covariates[which]
    years, logs, errors = own.years, own.logs, own.errors
    grid = variation_of(years, logs, errors, series.scale)
    prior_sd = np.r_[LEVEL_PRIOR.sd, USUAL_PRIORS[0], np.full(terms.shape[1], EFFECT_PRIOR_SD)]
    if len(ahead):
        years, logs, errors = np.r_[years, ahead[0]], np.r_[logs, logs[-1]], np.pad(errors, (0, 1))
        terms = np.c_[np.vstack([terms, ahead[1:]]), years == ahead[0]]
        prior_sd = np.r_[prior_sd, ANY_VALUE_SD]
    prior_mean = np.r_[logs.mean(), np.zeros(len(prior_sd) - 1)]
    contrasts, terms = (
        contrasts_of(patterns_of(years), grid.sigmas, errors),
        np.c_[line_terms(years), terms],
    )
    return regress(
        contrasts, grid.log_prior[..., None], logs[None], terms[None], prior_sd, prior_mean
    )


def _forecast(series: LogSeries, which: np.ndarray, coefficients: Floats) -> Floats:
    """Draw the log abundance in the year that `fit_years` was given as `ahead`."""
    return np.asarray(series.logs[which][-1] - coefficients[:, -1])


def _doubt(posterior: Posterior) -> float:
    """Twice the chance that the effect has the other sign."""
    negative = float(posterior.chance_negative(EFFECT)[0])
    return 2 * min(negative, 1 - negative)


def _holds_without_any_year(series: LogSeries, trial: Trial) -> bool:
    surveys = np.arange(len(trial.known))
    return all(
        _doubt(fit_years(series, trial.standardised[:, None], trial.known & (surveys != left_out)))
        < FALSE_LINKS
        for left_out in surveys[trial.known]
    )


def _holds_beside_any_step(series: LogSeries, trial: Trial) -> bool:
    """Fish and a covariate that each changed once, at about the same time, are one coincidence."""
    years = series.years
    return all(
        _doubt(fit_years(series, np.c_[trial.standardised, years >= first], trial.known))
        < FALSE_LINKS
        for first in years[trial.known][2:-1]
    )


def _is_link(data: Trials, trial: Trial, strongest: Trial, doubt: float) -> bool:
    """`strongest` is the same covariate's best lag. Another lag must add something to that one."""
    most_doubt = FALSE_LINKS / len(data.trials)
    if doubt >= most_doubt or not _holds_without_any_year(data.series, trial):
        return False
    if not _holds_beside_any_step(data.series, trial):
        return False
    if trial is strongest:
        return True
    both, known = np.c_[trial.standardised, strongest.standardised], trial.known & strongest.known
    return bool(
        known.sum() >= LEAST_YEARS and _doubt(fit_years(data.series, both, known)) < most_doubt
    )


def more_years(effect_sd: float, years: int, trials: int, worth: float = WORTH_FINDING) -> int:
    """Until an effect that is worth finding would probably be a link. At most `MOST_MORE_YEARS`."""
    more = np.arange(MOST_MORE_YEARS + 1)
    freedom = years + more - 3
    needed = stdtrit(freedom, 1 - FALSE_LINKS / trials / 2) + stdtrit(freedom, POWER)
    # The draws' SD allows for the unknown scatter already, which the t values do too.
    error = effect_sd * np.sqrt((freedom[0] - 2) / freedom)
    return int(more[needed * error <= np.log1p(worth)].min(initial=MOST_MORE_YEARS))


def hindcasts(
    annual: Annual, series: LogSeries, trial: Trial, rng: np.random.Generator
) -> pd.DataFrame:
    """Each recent survey as forecast from those before it, beside the survey before."""
    years, rows, surveys = annual.years, [], np.arange(len(trial.known))
    for later in surveys[trial.known][LEAST_YEARS:][-MOST_HINDCASTS:]:
        before, survey = trial.known & (surveys < later), years.iloc[later]
        ahead = [survey["year"], trial.standardised[later]]
        past = fit_years(series, trial.standardised[:, None], before, ahead)
        true = _forecast(series, before, past.draw(HINDCAST_DRAWS, rng)[1])
        found = rng.normal(true, survey["log_sd"]).clip(max=MOST_LOG)
        logs = survey["log_mean"], years["log_mean"].iloc[later - 1], *interval(found)
        rows.append((survey["year"], *np.exp(logs)))
    return pd.DataFrame(rows, columns=["year", "observed", "last_year", "median", "lower", "upper"])


def _record_of(past: pd.DataFrame) -> dict[str, object]:
    """How the past forecasts did, and whether that was better than "the same as last year"."""
    if len(past) < LEAST_HINDCASTS:
        return {}
    miss, no_change = (
        float(np.expm1(np.abs(np.log(past[name] / past["observed"])).mean()))
        for name in ("median", "last_year")
    )
    held = int(past["observed"].between(past["lower"], past["upper"]).sum())
    return {"forecasts": len(past), "held": held, "miss": miss, "miss_of_no_change": no_change} | {
        "forecasts_better": miss < no_change
    }


def _poor_years(trial: Trial, years: Floats, effect: Floats) -> dict[str, object]:
    """The quarter of the years on the covariate's worse side, and how many fewer fish went with them."""
    values = trial.candidate.values.reindex(years[trial.known] - trial.lag).to_numpy(float)
    side = 1 if np.median(effect) > 0 else -1
    ordered = np.unique(side * values)
    # The threshold lies between two values that were seen, so that some years are on each side of it.
    below = min(
        np.searchsorted(ordered, np.quantile(side * values, 0.25, method="lower")), len(ordered) - 2
    )
    threshold = _round_between(side * ordered[below], side * ordered[below + 1])
    poor, standardised = side * values < side * threshold, trial.standardised[trial.known]
    change = np.expm1(effect * (standardised[poor].mean() - standardised[~poor].mean()))
    limits = zip(
        ("change", "change_lower", "change_upper"), map(float, interval(change)), strict=True
    )
    return {"threshold": threshold, "poor_when": "under" if side > 0 else "over", **dict(limits)}


def _round_between(one: float, other: float) -> float:
    """The number with fewest digits that is about half way."""
    rounded = (float(f"{(one + other) / 2:.{digits}g}") for digits in range(1, 18))
    return next((x for x in rounded if min(one, other) < x < max(one, other)), (one + other) / 2)


def _described(trial: Trial, years: Floats) -> dict[str, object]:
    candidate = trial.candidate
    seen = candidate.values.reindex(years[trial.known] - trial.lag)
    return {
        "covariate": candidate.name,
        "lag": trial.lag,
        "years": int(trial.known.sum()),
        "unit": candidate.unit,
        "by_logarithm": candidate.by_logarithm,
        "mean": trial.mean,
        "sd": trial.sd,
        "least": seen.min(),
        "most": seen.max(),
        "is_yes_or_no": set(seen) == {0, 1},
        # The value that next year's fish will follow or, until that is known, a recent one.
        "for_the_forecast": candidate.values.get(
            years[-1] + 1 - trial.lag, seen.tail(RECENT_YEARS).median()
        ),
    }


def _line(years: Floats, coefficients: Floats, fitted_to: Floats) -> Floats:
    """Draws by year. The level is that of the middle of the years that were `fitted_to`."""
    return np.asarray(
        coefficients[:, [LEVEL]] + coefficients[:, [SLOPE]] * (years - fitted_to.mean())
    )


def _stand_ins(links: Sequence[Trial], trials: Sequence[Trial]) -> list[str]:
    """Warn of each link whose covariate moves with another that was tried, linked or not."""
    warnings: dict[frozenset[str], str] = {}
    for link, other in product(links, trials):
        names = (link.candidate.name, other.candidate.name)
        together = abs(pd.Series(link.standardised).corr(pd.Series(other.standardised)))
        if link.candidate is not other.candidate and together >= ALIKE:
            words = f"“{names[0]}” may stand in for “{names[1]}”, since the two move together."
            warnings.setdefault(
                frozenset(names),
                Caution(f"{words} These years cannot say which of them matters.", "weighty"),
            )
    return list(warnings.values())


def _by_trial(data: Trials, each: Sequence[Floats], like: xr.Dataset) -> xr.DataArray:
    names = list(dict.fromkeys(trial.candidate.name for trial in data.trials))
    lags = sorted({trial.lag for trial in data.trials})
    values = np.full((len(each[0]), len(names), len(lags)), np.nan)
    for trial, draws in zip(data.trials, each, strict=True):
        values[:, names.index(trial.candidate.name), lags.index(trial.lag)] = draws
    return labelled(values, like, covariate=names, lag=lags)


def estimate(data: Trials, draws: Draws) -> Summary:
    annual, trials, rng, like = data.annual, data.trials, draws.rng, draws.empty()
    series, years = data.series, data.series.years
    every, next_year = np.ones(len(years), bool), years[-1] + 1
    alone = fit_years(series, np.zeros((len(years), 0)), every, [next_year]).draw(draws.count, rng)[
        1
    ]
    fits = [fit_years(series, t.standardised[:, None], t.known, [next_year, 0]) for t in trials]
    doubts, drawn = list(map(_doubt, fits)), [fit.draw(draws.count, rng)[1] for fit in fits]

    rows, lines, past, links, strongest = [], [], [], [], dict[str, Trial]()
    near_misses: list[str] = []
    worth = WORTH_FINDING if series.scale == 1 else SIZE_WORTH_FINDING
    for place in np.argsort(doubts, kind="stable"):
        trial, coefficients = trials[place], drawn[place]
        named, effect = (
            {"covariate": trial.candidate.name, "lag": trial.lag},
            coefficients[:, EFFECT],
        )
        best = strongest.setdefault(trial.candidate.name, trial)
        row = _described(trial, years) | _poor_years(trial, years, effect)
        row["more_years"] = more_years(effect.std(), int(trial.known.sum()), len(trials), worth)
        row |= {"verdict": CANNOT_TELL, "forecasts": 0, "forecasts_better": False}
        if _is_link(data, trial, best, doubts[place]):
            links.append(trial)
            past.append(hindcasts(annual, series, trial, rng).assign(**named))
            row |= {"verdict": LINK} | _record_of(past[-1])
        elif trial is best and doubts[place] < FALSE_LINKS / len(trials):
            words = f"“{trial.candidate.name}” stands out, but only through one year or one step."
            near_misses.append(
                Caution(f"{words} That could be a coincidence, so it is no link.", "weighty")
            )
        rows.append(row)
        known, standardised = years[trial.known], trial.standardised[trial.known]
        line = _line(known, coefficients, np.r_[known, next_year]) + np.outer(effect, standardised)
        lines.append(
            interval_frame(np.exp(line.clip(max=MOST_LOG)), **named, year=known).assign(
                value=trial.candidate.values.reindex(known - trial.lag).to_numpy(float)
            )
        )

    forecasts = [_forecast(series, t.known, each) for t, each in zip(trials, drawn, strict=True)]
    posterior = xr.Dataset(
        {
            "effect": _by_trial(data, [each[:, EFFECT] for each in drawn], like),
            "slope": labelled(alone[:, SLOPE], like),
            "slope_with": _by_trial(data, [each[:, SLOPE] for each in drawn], like),
            "forecast": labelled(np.exp(_forecast(series, every, alone).clip(max=MOST_LOG)), like),
            "forecast_with": _by_trial(
                data, list(np.exp(np.clip(forecasts, None, MOST_LOG))), like
            ),
        }
    )
    trend = np.exp(_line(years, alone, np.r_[years, next_year]).mean(axis=0))
    tables = {
        "drivers": pd.DataFrame(rows).sort_values("verdict", ascending=False, kind="stable"),
        "annual": annual.years.assign(trend=trend, unit=data.unit),
        "lines": pd.concat(lines),
        "hindcasts": pd.concat(past) if past else pd.DataFrame(columns=["covariate", "lag"]),
    }
    return Summary(
        posterior, {}, tables, [*near_misses, *_stand_ins(links, trials), *data.warnings]
    )
