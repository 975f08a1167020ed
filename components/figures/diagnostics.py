"""The checks of any fit."""

from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import Axis, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREY, INK, series_colour
from thalweg.components.wording.words import about, precise, whole, with_span
from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.registry import ANALYSES

MOST_TRACES = 6
MOST_CHECKED = 60
MOST_PARAMETERS = 10


def figures(fit: Fit) -> list[Exhibit]:
    plots = [traces(fit), prior_and_posterior(fit), predictive_check(fit)]
    listing = parameters(fit)
    tables = [listing] if len(listing.frame) else []
    return [
        convergence(fit),
        prior_sensitivity(fit),
        *(plot for plot in plots if plot.layers),
        *tables,
    ]


def label(fit: Fit, quantity: str) -> str:
    return ANALYSES[fit.analysis].quantities.get(quantity, quantity)


def _place(fit: Fit, row: pd.Series) -> list[str]:
    """The site, year, size class and so on that a row of the estimates is about."""
    columns = fit.estimates.columns
    dimensions = columns[1 : columns.get_loc("mean")]
    return [str(value) for value in row[dimensions].dropna()]


def convergence(fit: Fit) -> Listing:
    rows = [
        {
            "Quantity": label(fit, name),
            "Judged": "yes" if name in ANALYSES[fit.analysis].headline else "",
            "Median": precise(group["median"].iloc[0])
            if len(group) == 1
            else f"{len(group)} values",
            "Highest R-hat": f"{group['rhat'].max():.3f}",
            "Fewest effective draws": whole(group["ess"].min()),
        }
        for name, group in fit.estimates.dropna(subset="ess").groupby("quantity", sort=False)
    ]
    guide = "A sound fit has R-hat of at most 1.01 and 400 effective draws wherever it is judged."
    return Listing("convergence", "Convergence", guide, pd.DataFrame(rows), wide=True)


def prior_sensitivity(fit: Fit) -> Listing:
    name, title = "prior-sensitivity", "Do the priors drive it?"
    rows = fit.table("prior_sensitivity") if fit.has_table("prior_sensitivity") else None
    if rows is None or rows.empty:
        said = (
            "This fit was stored without that check. Any change of its settings makes it."
            if rows is None
            else "Its draws are exact, with no prior to widen. See the fits that it rests on, if any."
        )
        return Listing(name, title, "", pd.DataFrame({"Not checked": [said]}), wide=True)
    frame = pd.DataFrame(
        {
            "Quantity": [
                ": ".join(filter(None, (label(fit, row.quantity), row.where)))
                for row in rows.itertuples()
            ]
        }
    )
    headings = {"narrower": "Narrower priors", "fitted": "As fitted", "wider": "Wider priors"}
    for prior, heading in headings.items():
        limits = rows[[f"{prior}_{part}" for part in Estimate._fields]].to_numpy()
        frame[heading] = [with_span(Estimate(*values), precise) for values in limits]
    # A milder change of the priors moves things less, in proportion.
    moved = rows["moved"] / np.log2(power := rows["power"].iloc[0])
    frame["The priors matter"] = pd.cut(
        moved, [-1, 0.1, 0.25, np.inf], labels=["little", "somewhat", "much"]
    ).astype(str)
    guide = (
        f"Medians with 95% intervals, with every prior's SD divided and multiplied by {power**0.5:.1f}. "
        "Each quantity's most sensitive value is shown. Uniform priors, and those of earlier fits, stay as they are."
    )
    if not rows["reliable"].iloc[0]:
        guide += " The draws are too few to show this reliably: refit with other priors instead."
    return Listing(name, title, guide, frame, wide=True)


@lru_cache(maxsize=32)
def parameters(fit: Fit) -> Listing:
    """The columns that the Columbia and Gerrard programs publish, for quantities with few values."""
    rows = []
    for name, group in fit.estimates.groupby("quantity", sort=False):
        if len(group) > MOST_PARAMETERS:
            continue
        chains = fit.chains(name)
        for position, (_, row) in enumerate(group.iterrows()):
            draws = chains[:, :, position].ravel()
            rarer = max(min(np.mean(draws > 0), np.mean(draws < 0)), 0.5 / len(draws))
            error = (row["upper"] - row["lower"]) / 2 / abs(row["mean"]) if row["mean"] else np.nan
            rows.append(
                [
                    ": ".join([label(fit, name), *_place(fit, row)]),
                    *map(precise, row[["mean", "lower", "upper", "sd"]]),
                    about(100 * error),
                    f"{2 * rarer:.3f}" if rarer >= 0.0005 else "<0.001",
                ]
            )
    guide = (
        "Means with 95% limits. Error is half the interval, as a percentage of the "
        "estimate. Significance is twice the chance of the other sign."
    )
    columns = ["Parameter", "Estimate", "Lower", "Upper", "SD", "Error (%)", "Significance"]
    return Listing(
        "parameters", "Parameters", guide, pd.DataFrame(rows, columns=columns), wide=True
    )


def traces(fit: Fit) -> Plot:
    guide = (
        "Chains should overlap like one fuzzy band. Each quantity's worst-mixing value is shown."
    )
    plot = Plot("traces", "Traces", guide, Axis("Draw"), Axis("Value", from_zero=False))
    plot.columns, plot.shared_y, plot.wide = 2, False, True
    for name in [n for n in ANALYSES[fit.analysis].headline if fit.has(n)][:MOST_TRACES]:
        rows = fit.rows(name)
        worst = int(rows["ess"].fillna(np.inf).argmin())
        chains = fit.chains(name)[:, :, worst]
        kept = np.arange(0, chains.shape[1], max(1, chains.shape[1] // 250))
        panel = ", ".join([label(fit, name), *_place(fit, rows.iloc[worst])])
        for i, chain in enumerate(chains):
            plot.add(
                "dots", f"Chain {i + 1}", kept, chain[kept], colour=series_colour(i), panel=panel
            )
    return plot


def density(draws: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """A histogram, smoothed by a normal kernel a quarter of the draws' spread wide."""
    counts = np.histogram(draws, edges)[0] / len(draws) / np.diff(edges)
    spread = np.subtract(*np.nanquantile(draws, [0.84, 0.16])) / 2
    reach = np.clip(spread / 4 / (edges[1] - edges[0]), 0.5, len(counts) / 12)
    kernel = np.exp(-0.5 * (np.arange(-15, 16) / reach) ** 2)
    smooth = np.convolve(np.pad(counts, 15, mode="edge"), kernel / kernel.sum(), "valid")
    return (edges[:-1] + edges[1:]) / 2, smooth


def prior_and_posterior(fit: Fit, only: str | None = None) -> Plot:
    guide = "Where the two curves are alike, the prior and not the data gives the answer."
    axes = Axis("Value", from_zero=False), Axis("Density")
    plot = Plot("priors", "Prior against posterior", guide, *axes, shared_x=False, shared_y=False)
    plot.columns, plot.wide = 2, only is None
    for name in [only] if only else map(str, fit.prior):
        posterior, prior = fit.draws(name).ravel(), fit.prior[name].to_numpy().ravel()
        low, high = np.nanquantile(posterior, [0.002, 0.995])
        reach = high - low
        edges = np.linspace(max(low - reach, min(prior.min(), low)), high + reach, 60)
        panel = "" if only else label(fit, name)
        plot.add("line", "Prior", *density(prior, edges), colour=GREY, light=True, panel=panel)
        x, y = density(posterior, edges)
        plot.add("band", "Posterior", x, y, 0 * y, y, colour=BLUE, panel=panel)
    return plot


def predictive_check(fit: Fit) -> Plot:
    plot = Plot(
        "check", "Posterior predictive check", "", Axis("", "category"), Axis(""), wide=True
    )
    if not fit.has_table("check"):
        return plot
    check = fit.table("check")
    inside = check["observed"].between(check["lower"], check["upper"])
    plot.guide = (
        f"{inside.sum()} of {len(check)} observed values lie within the model's 95% range for "
        "new data. About 19 in 20 should."
    )
    plot.shared_x = plot.shared_y = False
    plot.x, several = Axis("Observation", "category"), check["what"].nunique() > 1
    plot.y = Axis("Value" if several else check["what"].iloc[0])
    for what, every in check.groupby("what", sort=False):
        rows = every.iloc[:: -(-len(every) // MOST_CHECKED)]
        panel = what if several else ""
        plot.estimates("Model: median and 95%", rows["label"], rows, light=True, panel=panel)
        plot.add(
            "points",
            "Observed",
            rows["label"],
            rows["observed"],
            colour=INK,
            dodge=0.15,
            panel=panel,
        )
    return plot
