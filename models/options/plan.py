"""A stock as it stands today, and what becomes of it under any option."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, logit

from thalweg.data.problems import InputError
from thalweg.data.workspaces.scenarios import Assumptions
from thalweg.models.core.arrays import Floats
from thalweg.models.options import life_table
from thalweg.models.options.canal import NO_CANAL, Canal
from thalweg.models.options.choices import Option
from thalweg.models.options.goals import Goal
from thalweg.models.options.inputs import Known
from thalweg.models.options.life_table import Fish, Pressure
from thalweg.models.options.outlook import Outlook

YEARS = 20
# The level of compensation that runs over its whole range, draw by draw.
ANY = "any"
# Standard normal deviates, and their weights in a mean over all years (Gauss-Hermite quadrature).
_DEVIATES, _WEIGHTS = hermegauss(15)

type Measure = str | Goal


@dataclass(frozen=True, eq=False)
class Today:
    """What people do to the fish now."""

    option: Option
    canal: Canal | None
    known: dict[str, Known]

    @property
    def flow_m3s(self) -> float | None:
        if self.option.canal_flow_m3s is not None:
            return self.option.canal_flow_m3s
        return self.canal.flow_m3s if self.canal else None

    def _at_flow(self, flow_m3s: float) -> Floats:
        return (self.canal or NO_CANAL).at(flow_m3s)

    @cached_property
    def canal_loss(self) -> Floats:
        none = np.zeros_like(self.known["capture"].draws)
        if self.option.canal_loss is not None:
            return none + self.option.canal_loss
        if self.option.canal_flow_m3s is not None:
            return self._at_flow(self.option.canal_flow_m3s)
        return self.canal.loss if self.canal else none

    def _canal_loss_under(self, option: Option) -> Floats:
        if option.canal_loss is not None:
            return np.full_like(self.canal_loss, option.canal_loss)
        if option.canal_flow_m3s is None or option.canal_flow_m3s == self.flow_m3s:
            return self.canal_loss
        loss = self._at_flow(option.canal_flow_m3s)
        if self.option.canal_loss is not None and self.flow_m3s:
            # Today's loss is stated, so the curve gives only the change.
            loss = loss * self.canal_loss / self._at_flow(self.flow_m3s)
        return loss

    def yearly_loss(self, option: Option, deviates: Floats) -> Floats:
        """Return the canal's loss before any screen, as years by draws.

        `deviates` are standard normal, and say how bad each year is. Where the options table states
        today's loss, nothing says how it varies, so every year is alike.
        """
        sigma = np.zeros(1)
        if self.canal and self.option.canal_loss is None:
            sigma = self.canal.sigma[self.canal.picks]
        median_year = np.minimum(self._canal_loss_under(option), 1)
        loss: Floats = expit(logit(median_year) + sigma * deviates)
        return np.minimum(loss * option.canal_times, 1)

    def mean_loss(self, option: Option) -> Floats:
        """Return draws of the canal's mean loss, which bad years lift above the median year's."""
        return np.average(self.yearly_loss(option, _DEVIATES[:, None]), axis=0, weights=_WEIGHTS)

    def was_observed(self, option: Option) -> bool:
        """Whether its loss is known, and not read off a curve beyond the flows that were seen."""
        flow = option.canal_flow_m3s if option.canal_loss is None else None
        if not (flow and self.canal and self.canal.curve):
            return True
        lowest, highest = self.canal.curve.observed_m3s
        # A twentieth beyond them is not worth a warning.
        return 0.95 * lowest <= flow <= 1.05 * highest

    def share_lost(self, option: Option) -> float:
        """The canal's median loss before any screen, as Entrainment gives it for that flow."""
        stated = option.canal_loss is not None or self.option.canal_loss is not None
        if stated or not self.canal:
            return min(option.canal_times * float(np.median(self._canal_loss_under(option))), 1)
        flow = self.flow_m3s if option.canal_flow_m3s is None else option.canal_flow_m3s
        return option.canal_times * self.canal.median_at(flow)

    def pressure(self, option: Option) -> Pressure:
        def share(name: str) -> Floats:
            own, todays = getattr(option, name), self.known[name].draws
            return todays if own is None else np.full_like(todays, own)

        capture = share("capture") * option.angling_times * self.known["fished_share"].draws
        released, mortality = share("released"), share("release_mortality")
        if np.median(capture * (1 - released * (1 - mortality))) > 1:
            raise InputError(
                f'Under "{option.name}" anglers would kill more fish than there are. '
                "Capture is a share, such as 0.2 for 20%."
            )
        return Pressure(
            self.mean_loss(option),
            capture,
            released,
            mortality,
            np.inf if option.screened_from_mm is None else option.screened_from_mm,
            option.min_length_mm or 0.0,
            option.max_length_mm or np.inf,
            option.screen_efficiency,
        )


@dataclass(frozen=True, eq=False)
class Projection:
    today: Today
    fish: Fish
    natural: Floats
    # Draws for each level: weak, strong, any, and "as given" if the user typed a single value.
    compensation: Mapping[str, Floats]
    # Today's fish of each age, divided by their number at equilibrium.
    cohort_strength: Floats
    # Multipliers of each future year's expected recruits, as years by draws. Their mean is one.
    recruitment_deviations: Floats
    # How bad each future year is at the canal, as standard normal deviates, years by draws.
    loss_deviates: Floats
    large_mm: float
    # For each goal, where the fish that count towards it stand today.
    goals: Mapping[Goal, Outlook]
    options: list[Option]
    warnings: list[str]
    # What the canal's loss rests on.
    assumed: Assumptions

    @property
    def levels(self) -> list[str]:
        return [level for level in self.compensation if level != ANY]

    @cached_property
    def eggs(self) -> Floats:
        return life_table.relative_eggs(self.fish, self.natural)

    @cached_property
    def counted(self) -> dict[Measure, Floats]:
        """The share of each age that counts, for the measures that no option changes."""
        goals: dict[Measure, Floats] = {
            goal: 1 - self.fish.under(goal.over_mm) for goal in self.goals
        }
        return {"spawners": self.fish.mature, "large": 1 - self.fish.under(self.large_mm), **goals}

    def outcome(self, option: Option | None = None) -> "Outcome":
        """Return what becomes of the stock under an option, or by default under today's management."""
        return _outcome(self, option or self.today.option)

    def ratio(self, option: Option, measure: Measure, level: str) -> Floats:
        """Return draws of a measure at equilibrium under an option, as a ratio to today's.

        They are NaN if today's is zero, as the harvest is where no fish are kept.
        """
        return against(
            self.outcome(option).steady(measure, level), self.outcome().steady(measure, level)
        )

    def path_ratio(self, option: Option, measure: Measure, level: str) -> Floats:
        return against(
            self.outcome(option).paths(level)[measure], self.outcome().paths(level)[measure]
        )

    def path(self, option: Option, measure: Measure, level: str) -> Floats:
        """Return a measure as draws by years ahead, as a ratio to today's equilibrium."""
        usual = self.outcome().steady(measure, level)[:, None]
        return against(self.outcome(option).paths(level)[measure], usual)

    def chance_met(self, option: Option, goal: Goal, level: str, fall_stops: bool = False) -> float:
        """Return the chance that an option meets a goal in the last year of the projection.

        A fall is taken to be one in recruitment. If that stops today, the older and larger cohorts
        still have to pass, so numbers settle below today's.
        """
        outlook = self.goals[goal]
        if fall_stops:
            by_age = self.outcome().alive * self.counted[goal]
            born_earlier = np.exp(-np.outer(outlook.decline, np.arange(by_age.shape[1])))
            left = by_age.sum(axis=1) / np.maximum((by_age * born_earlier).sum(axis=1), 1e-300)
        else:
            left = np.exp(outlook.decline * YEARS)
        fish = outlook.level * left * self.path(option, goal, level)[:, -1]
        return float(np.mean(fish >= goal.at_least))


def against(values: Floats, todays: Floats) -> Floats:
    if not (todays > 0).all():
        return np.full(np.broadcast_shapes(values.shape, todays.shape), np.nan)
    return values / todays


class Outcome:
    """The stock under one option. Numbers are scaled so that the capacity is one recruit."""

    def __init__(self, plan: Projection, option: Option) -> None:
        self.option, self.pressure = option, plan.today.pressure(option)
        fates = life_table.fates(plan.fish, self.pressure)
        self.plan, self.survival = plan, plan.natural[:, None] * fates.spared
        self.alive = life_table.per_recruit(self.survival)
        self.eggs_per_recruit = (self.alive * plan.eggs).sum(axis=1)
        self.counted: dict[Measure, Floats] = {**plan.counted, "catch": fates.catch}
        self.counted |= {"harvest": fates.harvest}
        self._paths: dict[str, dict[Measure, Floats]] = {}

    def recruits(self, level: str) -> Floats:
        return life_table.steady_recruits(self.eggs_per_recruit, self.plan.compensation[level])

    def steady(self, measure: Measure, level: str) -> Floats:
        return np.asarray(
            self.recruits(level) * np.einsum("da,da->d", self.alive, self.counted[measure])
        )

    def yearly_survival(self) -> Floats:
        """Return survival as years by draws by ages. The canal's toll follows each year's loss."""
        plan, mean_loss = self.plan, self.pressure.canal_loss
        no_canal = replace(self.pressure, canal_loss=np.zeros_like(mean_loss))
        without = plan.natural[:, None] * life_table.fates(plan.fish, no_canal).spared
        times = plan.today.yearly_loss(self.option, plan.loss_deviates) / mean_loss.clip(1e-300)
        return np.asarray(np.maximum(without - (without - self.survival) * times[..., None], 0))

    def paths(self, level: str) -> dict[Measure, Floats]:
        """Project today's population, and return each measure as draws by years ahead."""
        if level not in self._paths:
            plan, today = self.plan, self.plan.outcome()
            start = today.recruits(level)[:, None] * today.alive * plan.cohort_strength
            fish = life_table.project(
                start,
                self.yearly_survival(),
                plan.eggs,
                plan.compensation[level],
                plan.recruitment_deviations,
            )
            measures: list[Measure] = ["spawners", "catch", "harvest", *plan.goals]
            self._paths[level] = {
                measure: np.einsum("yda,da->dy", fish, self.counted[measure])
                for measure in measures
            }
        return self._paths[level]


@lru_cache(maxsize=32)
def _outcome(plan: Projection, option: Option) -> Outcome:
    return Outcome(plan, option)
