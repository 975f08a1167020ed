"""Figures of what goes with poor years."""

from typing import Any

import pandas as pd

from thalweg.components.plotting.plot import YEAR, Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREY, INK, ORANGE, series_colour
from thalweg.components.wording.words import capital, signed_percent, with_span
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.drivers.drivers import LINK
from thalweg.models.drivers.sizes import UNITS
from thalweg.models.series.scope import OF_USUAL


def figures(fit: Fit) -> list[Exhibit]:
    strongest = next(fit.table("drivers").itertuples())
    return [all_tried(fit), with_and_without(fit, strongest), against(fit, strongest), table(fit)]


def when(lag: int) -> str:
    return "the same year" if not lag else "a year later" if lag == 1 else f"{lag} years later"


def unit_of(fit: Fit) -> str:
    return str(fit.table("annual")["unit"].iloc[0])


def _amount(fit: Fit) -> Axis:
    kind: Any = "percent" if unit_of(fit) == OF_USUAL else "number"
    return Axis(capital(unit_of(fit)), kind, from_zero=unit_of(fit) not in UNITS.values())


def _own(fit: Fit, name: str, trial: Any) -> pd.DataFrame:
    rows = fit.table(name)
    return rows[(rows["covariate"] == trial.covariate) & (rows["lag"] == trial.lag)]


def with_and_without(fit: Fit, trial: Any, forecast: Estimate | None = None) -> Plot:
    guide = (
        "Each survey with its 95% interval, beside the trend alone and the trend with the covariate "
        f"added, which the fish follow {when(trial.lag)}."
    )
    plot = Plot(
        "driver", f"The trend with and without {trial.covariate}", guide, YEAR, _amount(fit)
    )
    annual, line = (
        fit.table("annual").rename(columns={"density": "median"}),
        _own(fit, "lines", trial),
    )
    plot.add("line", "Trend alone", annual["year"], annual["trend"], colour=GREY, light=True)
    # A year without a survey is a gap in the line.
    fitted = line.set_index("year")["median"]
    fitted = fitted.reindex(range(int(fitted.index[0]), int(fitted.index[-1]) + 1))
    plot.add("line", "With it", fitted.index, fitted, colour=BLUE)
    alone = fitted[fitted.notna() & fitted.shift(1).isna() & fitted.shift(-1).isna()]
    if len(alone):
        plot.add("points", "With it", alone.index, alone, colour=BLUE, light=True)
    plot.estimates("Survey", annual["year"], annual, colour=INK)
    if forecast:
        plot.add("points", "Forecast", [annual["year"].max() + 1], *forecast, colour=ORANGE)
    return plot


def against(fit: Fit, trial: Any) -> Plot:
    guide = "Each survey as a share of the trend alone, against the covariate's value."
    title = trial.covariate + (f" ({trial.unit})" if trial.unit else "")
    axes = (
        Axis(title, from_zero=False),
        Axis("Fish against the trend", "percent", _amount(fit).from_zero),
    )
    plot = Plot("driver-years", f"{trial.covariate} and the fish {when(trial.lag)}", guide, *axes)
    years = _own(fit, "lines", trial).merge(fit.table("annual"), on="year")
    shares, labels = (
        years["density"] / years["trend"],
        [] if trial.is_yes_or_no else list(years["year"].astype(int)),
    )
    plot.add("points", "Survey", years["value"], shares, colour=INK, labels=labels)
    plot.level("On the trend", 1, light=True)
    return plot


def _effects(fit: Fit) -> pd.DataFrame:
    """Each trial's change in the fish for one SD, as a share."""
    rows = fit.rows("effect")[["covariate", "lag", "median", "lower", "upper"]].astype({"lag": int})
    rows[["median", "lower", "upper"]] = rows[["median", "lower", "upper"]].apply("expm1")
    return rows.merge(fit.table("drivers")[["covariate", "lag", "verdict", "years"]])


def all_tried(fit: Fit) -> Plot:
    guide = (
        "The change in the fish for a usual swing (one SD) of each, with 95% intervals. Among many, some "
        "miss zero by chance, so only a filled point is a link."
    )
    axes = Axis("Covariate", "category"), Axis("Change in the fish for one SD", "percent", False)
    plot, rows = Plot("all-tried", "All that was tried", guide, *axes), _effects(fit)
    lags = sorted(rows["lag"].unique())
    for (lag, is_link), own in rows.groupby(["lag", rows["verdict"] == LINK]):
        plot.estimates(
            capital(when(lag)) + (": a link" if is_link else ""),
            own["covariate"],
            own,
            colour=series_colour(lag),
            light=not is_link,
            dodge=0.6 / len(lags) * (lags.index(lag) - (len(lags) - 1) / 2),
        )
    plot.level("No change", 0, legend=False)
    return plot


def table(fit: Fit) -> Listing:
    rows = _effects(fit).sort_values("verdict", ascending=False, kind="stable")
    named = {
        "covariate": "Covariate",
        "lag": "Years later",
        "years": "Surveys",
        "verdict": "Verdict",
    }
    words, numbers = (rows[list(named)].rename(columns=named) for _ in range(2))
    changes = rows[["median", "lower", "upper"]].to_numpy(float)
    words["Fish for one SD"] = [with_span(Estimate(*each), signed_percent) for each in changes]
    headings = [f"Fish for one SD: {part} (%)" for part in ("median", "lower", "upper")]
    numbers[headings] = (100 * changes).round(1)
    guide = "Medians with 95% intervals. A verdict allows for how many were tried."
    return Listing("verdicts", "Each verdict", guide, words, numbers=numbers)


def hindcasts(fit: Fit, trial: Any) -> list[Plot]:
    """None where no past forecast was made."""
    if (rows := _own(fit, "hindcasts", trial)).empty:
        return []
    guide = "Each survey beside its forecast from the years before, with the 95% interval."
    plot = Plot("driver-hindcasts", "How such forecasts would have done", guide, YEAR, _amount(fit))
    plot.estimates("Forecast", rows["year"], rows, colour=ORANGE)
    last_year = rows["last_year"]
    plot.add(
        "points", "Same as last year", rows["year"], last_year, colour=GREY, light=True, dodge=-0.2
    )
    plot.add("points", "Observed", rows["year"], rows["observed"], colour=INK, dodge=0.2)
    return [plot]
