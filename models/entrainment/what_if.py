"""What a change of canal flow would do.

Today's loss is that of the entrainment fit. A curve, fitted or published, says only how it changes.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, logit

from thalweg.models.core.arrays import Floats
from thalweg.models.core.result import Fit
from thalweg.models.entrainment import published_curve
from thalweg.models.entrainment.covariates import FLOW
from thalweg.models.entrainment.entrainment import NONE

CONFIDENCE = 0.9


@dataclass(frozen=True)
class FlowCurve:
    # Gives the share lost, as draws by flows. Its second argument asks for any one year, with the
    # scatter between years, instead of an average year.
    on_curve: Callable[[Floats, bool], Floats]
    # Draws of the fish that a share is of.
    population: Floats
    observed_m3s: tuple[float, float]
    usual_m3s: float
    # Where its level and its slope came from.
    origin: Literal["fitted", "fitted with the report's slope", "published"]

    def share(self, flows_m3s: Floats, any_year: bool = False) -> Floats:
        """As draws by flows. A curve need not pass through zero, but a dry canal takes no fish.

        So below the lowest flow observed, the loss falls at least in proportion to the flow.
        """
        lowest = self.observed_m3s[0]
        on_curve = self.on_curve(np.r_[flows_m3s, lowest], any_year)
        in_proportion = on_curve[:, -1:] * flows_m3s / max(lowest, 1e-9)
        return np.where(
            flows_m3s < lowest, np.minimum(on_curve[:, :-1], in_proportion), on_curve[:, :-1]
        )

    def at(self, flow_m3s: float, any_year: bool = False) -> Floats:
        return self.share(np.array([flow_m3s]), any_year)[:, 0]

    def most_m3s(self, today_m3s: float) -> float:
        """The highest flow that is considered: somewhat above those observed, and twice today's."""
        return float(np.ceil(max(1.15 * self.observed_m3s[1], 2 * today_m3s)))

    def highest_flow(self, limit: float, any_year: bool, most_m3s: float) -> float | None:
        """Return the highest flow that keeps the share lost under `limit` with 90% confidence.

        The result is None if no flow does.
        """
        flows = np.linspace(0, most_m3s, 161)

        def is_unsafe(flow: float) -> bool:
            return bool(np.mean(self.at(flow, any_year) < limit) < CONFIDENCE)

        # The loss only rises with flow, so the safe flows all come first.
        safe = bisect_left(flows.tolist(), True, key=is_unsafe)
        return float(flows[safe - 1]) if safe else None


@dataclass(frozen=True)
class FlowChange:
    """A canal flow set against a baseline flow. Results are draws of one year's losses."""

    species: str
    canal: str
    curve: FlowCurve
    flow: float
    baseline: float
    # The highest flow that is considered. All three flows are in m³/s.
    most: float
    any_year: bool

    @property
    def share(self) -> Floats:
        return self.curve.at(self.flow, self.any_year)

    @property
    def lost(self) -> Floats:
        return self.share * self.curve.population

    @property
    def saved(self) -> Floats:
        return self.curve.at(self.baseline, self.any_year) * self.curve.population - self.lost

    def chance_under(self, limit: float) -> float:
        """Return the chance that the share lost stays under a limit."""
        return float(np.mean(self.share < limit))


def published(density_per_km: float, reach_km: float, expansion_scale: float = 1.0) -> FlowCurve:
    """Return the report's flow curve, rescaled to another river length or expansion ratio.

    Its shares are salvage x ratio / (density x 169 km), so they scale with both.
    """
    scale = expansion_scale * published_curve.REACH_KM / reach_km

    def share(flows: Floats, any_year: bool) -> Floats:
        return np.minimum(published_curve.share_lost(flows, any_year) * scale, 1)

    fish = np.full(published_curve.DRAWS, density_per_km * reach_km)
    return FlowCurve(
        share, fish, published_curve.QUOTED_RANGE_M3S, published_curve.MEAN_FLOW_M3S, "published"
    )


def covariate_curve(fit: Fit, name: str, values: Floats, any_year: bool = False) -> Floats:
    """Return the share lost at each value of a fit's covariate, as draws by values."""
    observed = fit.table("covariates")[name]
    mean, effect, sigma = (
        model_draws(fit, q, name)[:, None] for q in ("mean_proportion", "effect", "sigma")
    )
    scatter = np.random.default_rng(0).normal(0, sigma) if any_year else 0.0
    return np.asarray(
        expit(logit(mean) + effect * (values - observed.mean()) / observed.std() + scatter)
    )


def model_draws(fit: Fit, quantity: str, covariate: str) -> Floats:
    return fit.draws(
        quantity,
        **({"covariate": covariate} if "covariate" in fit.posterior[quantity].dims else {}),
    )


def through_todays_loss(today: Fit, by_flow: Fit | None) -> FlowCurve | None:
    """The curve that gives the loss of `today`, a fit without a covariate, at the usual flow.

    Its slope is that of `by_flow` where the effect is supported, or else the report's if this is
    its canal and species. With neither there is no curve.
    """
    level, rng = model_draws(today, "mean_proportion", NONE), np.random.default_rng(0)
    # In this way the fish lost at the usual flow are the fit's own.
    population = model_draws(today, "mean_entrained", NONE) / level
    origin: Literal["fitted", "fitted with the report's slope"]
    if by_flow and not why_unsupported(by_flow, FLOW):
        flows, origin = by_flow.table("covariates")[FLOW], "fitted"
        slope, sigma = (
            model_draws(by_flow, "effect", FLOW) / flows.std(),
            model_draws(by_flow, "sigma", FLOW),
        )
        observed, usual = (float(flows.min()), float(flows.max())), round(float(flows.mean()), 1)
    elif published_curve.is_for(today.settings["species"], today.settings["canal"]):
        slope, sigma = published_curve.SLOPES, np.array([published_curve.SIGMA])
        observed, usual = published_curve.QUOTED_RANGE_M3S, published_curve.MEAN_FLOW_M3S
        origin = "fitted with the report's slope"
    else:
        return None
    # The few draws in which more water would lose fewer fish are taken as flat.
    slope = np.resize(slope, len(level)).clip(0)[:, None]
    scatter = rng.normal(0, np.resize(sigma, len(level)))[:, None]

    def share(flows: Floats, any_year: bool) -> Floats:
        return np.asarray(
            expit(logit(level)[:, None] + slope * (flows - usual) + (scatter if any_year else 0))
        )

    return FlowCurve(share, population, observed, usual, origin)


def why_unsupported(fit: Fit, name: str) -> str | None:
    """Give the reason why a covariate may not drive a what-if, or None if it may."""
    models = fit.table("comparison")
    if not (named := models["covariate"] == name).any():
        return f"there is no usable covariate {name}"
    row = models.loc[named.idxmax()]
    if not row.excludes_zero:
        return "the 95% interval of its effect includes zero"
    if not row.plausible:
        return "its effect has an implausible sign"
    if not row.supported:
        return (
            "it predicts no better than no effect"
            if row.loo_gain <= 0
            else "a single year makes the effect"
        )
    return None
