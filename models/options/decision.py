"""Options side by side: the decision table, and what the choice hangs on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thalweg.data.kinds.management import INPUTS
from thalweg.models.core.arrays import Floats, interval, interval_frame
from thalweg.models.options.choices import Option
from thalweg.models.options.goals import Goal
from thalweg.models.options.inputs import Known
from thalweg.models.options.plan import ANY, YEARS, Projection

MEASURES = ("spawners", "large", "catch", "harvest")
# A column of a goal's chances is named by the first, the goal, and the second if the fall stops.
GOAL, IF_IT_STOPS = "chance of ", " if the fall stops"
# Two options are as good as tied if their gains differ by less than this share of the larger.
NEAR_TIE = 0.1
FIFTHS = 5
# The option in the editor, which starts as today.
EDITED = "This option"


def decision_table(
    plan: Projection, options: Sequence[Option], levels: Sequence[str] = ()
) -> pd.DataFrame:
    """Tabulate each option's results at each level of compensation, as ratios against today."""
    rows = []
    for level in levels or plan.levels:
        for option in options:
            row = {"compensation": level, "compensation_value": np.median(plan.compensation[level])}
            row["option"] = option.name
            for measure in MEASURES:
                names = (f"{measure}_{part}" for part in ("ratio", "lower", "upper"))
                row |= dict(zip(names, interval(plan.ratio(option, measure, level)), strict=True))
            flow = plan.today.flow_m3s if option.canal_flow_m3s is None else option.canal_flow_m3s
            row["water_given_up_m3s"] = (
                np.nan if plan.today.flow_m3s is None else plan.today.flow_m3s - (flow or 0)
            )
            row["large_mm"], row["canal_loss"] = plan.large_mm, plan.today.share_lost(option)
            row["cost"] = np.nan if option.cost is None else option.cost
            for goal, outlook in plan.goals.items():
                row[f"{GOAL}{goal}"] = plan.chance_met(option, goal, level)
                if outlook.falling:
                    stopped = plan.chance_met(option, goal, level, fall_stops=True)
                    row[f"{GOAL}{goal}{IF_IT_STOPS}"] = stopped
            rows.append(row)
    return pd.DataFrame(rows)


def first_goal(plan: Projection) -> Goal | None:
    """The goal that a summary is about: the first, unless the fish of another are falling."""
    return min(plan.goals, key=lambda goal: not plan.goals[goal].falling, default=None)


def _gain(plan: Projection, option: Option, level: str) -> float:
    return round(float(np.median(plan.ratio(option, "spawners", level))) - 1, 6)


def best_first(plan: Projection, options: Sequence[Option], level: str = ANY) -> list[Option]:
    """Order the options from most spawners to fewest. An option that ties with today follows it."""
    return sorted(options, key=lambda option: -_gain(plan, option, level))


def near_ties(plan: Projection, options: Sequence[Option], level: str) -> list[str]:
    """Return the best option's name, followed by those of any that gain about as many spawners."""
    best, *others = best_first(plan, options, level)
    near = (1 - NEAR_TIE) * _gain(plan, best, level)
    return [best.name, *(option.name for option in others if _gain(plan, option, level) > near)]


def paths(plan: Projection, options: Sequence[Option], levels: Sequence[str] = ()) -> pd.DataFrame:
    """Tabulate each option's spawners in each year ahead, as a ratio to those under no change."""
    return pd.concat(
        interval_frame(
            plan.path_ratio(option, "spawners", level),
            compensation=level,
            option=option.name,
            years_ahead=range(YEARS + 1),
        )
        for level in levels or plan.levels
        for option in options
    )


def _inputs(plan: Projection) -> dict[str, Known]:
    """Return the inputs that affect the projection, keyed by the label that a reader sees."""
    today = plan.today
    idle = (
        ()
        if today.known["capture"].draws.any()
        else ("released", "release_mortality", "fished_share", "vulnerable_mm")
    )
    found = {
        allowed.label: today.known[name]
        for name, allowed in INPUTS.items()
        if not (name in idle and today.known[name].origin == "A guess")
    }
    if today.canal_loss.any():
        stated = today.option.canal_loss is not None or today.canal is None
        origin = (
            "The first row of the options table"
            if stated or not today.canal
            else today.canal.origin
        )
        found["Share lost to the canal"] = Known(today.canal_loss, origin)
    return found


def inputs_table(plan: Projection) -> pd.DataFrame:
    rows = [(label, *interval(known.draws), known.origin) for label, known in _inputs(plan).items()]
    if edges := plan.fish.canal_edges_mm:
        label = f"Canal's loss up to {edges[0]:g} mm, over that of all sizes"
        rows.append(
            (
                label,
                *interval(plan.fish.canal_selectivity[:, 0]),
                "Salvage lengths against the river's",
            )
        )
    return pd.DataFrame(rows, columns=["input", "median", "lower", "upper", "origin"])


def _spawners(plan: Projection, options: Sequence[Option]) -> Floats:
    """Return equilibrium spawners as a ratio to today's, as draws by options."""
    return np.column_stack([plan.ratio(option, "spawners", ANY) for option in options])


def chance_of_most(plan: Projection, options: Sequence[Option]) -> pd.Series:
    """Return each option's chance of giving at least as many spawners as every other."""
    ratios = _spawners(plan, options)
    most = ratios >= ratios.max(axis=1, keepdims=True) - 1e-9
    return pd.Series(most.mean(axis=0), [option.name for option in options])


def unknowns(plan: Projection, options: Sequence[Option]) -> pd.DataFrame:
    """Tabulate how much each uncertain input matters to the choice of option.

    A row gives the best option's lead over the next when the input is low, and when it is high.
    `worth` is the value of information: the spawners gained, as a share of today's, by choosing
    after learning which fifth of its range the input lies in. Rows are sorted by `worth`, and then
    by how far the input moves the lead.
    """
    ratios, rows = _spawners(plan, options), []
    order = np.argsort(-np.median(ratios, axis=0), kind="stable")
    for label, known in _inputs(plan).items():
        if len(options) < 2 or not np.ptp(known.draws) > 0:
            continue
        fifths = np.array_split(np.argsort(known.draws), FIFTHS)
        typical = np.array([np.median(ratios[fifth], axis=0) for fifth in fifths])
        lead = typical[:, order[0]] - typical[:, order[1]]
        worth = float(np.mean(typical.max(axis=1) - typical[:, order[0]]))
        rows.append((label, lead[0], lead[-1], round(worth, 3), abs(lead[-1] - lead[0])))
    frame = pd.DataFrame(
        rows, columns=["input", "lead_when_low", "lead_when_high", "worth", "swing"]
    )
    frame = frame.assign(
        best=options[order[0]].name, next=options[order[min(1, len(order) - 1)]].name
    )
    return frame.sort_values(["worth", "swing"], ascending=False, ignore_index=True)


def cautions(plan: Projection, options: Sequence[Option]) -> list[str]:
    warnings = []
    for option in options:
        if extinct_at := [
            level for level in plan.levels if np.median(plan.outcome(option).recruits(level)) == 0
        ]:
            when = (
                ""
                if extinct_at == plan.levels
                else f" if compensation is {' or '.join(extinct_at)}"
            )
            warnings.append(
                f'Under "{option.name}" the stock cannot replace itself{when}, and dies out.'
            )
        same = np.allclose(plan.outcome(option).survival, plan.outcome().survival, rtol=1e-6)
        if same and option.name not in (plan.today.option.name, EDITED):
            warnings.append(
                f'"{option.name}" spares and kills the same fish as today. Check that there is a canal '
                "loss or angling for it to act on, and the unit of its lengths."
            )
        if not plan.today.was_observed(option):
            warnings.append(
                f'"{option.name}" has a flow outside those observed, so its loss is an extrapolation.'
            )
    return warnings
