"""The options in one table, best first, and what each lever gives at each strength."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from thalweg.components.figures.options import worded
from thalweg.components.plotting.plot import Axis, Bar, Listing, Plot
from thalweg.components.plotting.theme import series_colour
from thalweg.components.units.units import Units
from thalweg.components.wording.words import about, capital, chance, percent, signed_percent, whole
from thalweg.models.core.result import Estimate
from thalweg.models.options import decision, levers
from thalweg.models.options.choices import Option
from thalweg.models.options.plan import ANY, YEARS, Projection

# A smaller loss of catch or harvest is not worth naming.
LEAST_GIVEN_UP = 0.05
# A long upper tail is cut off at this many times the greatest gain.
LONGEST_BAR = 4


def _at_the_canal(option: Option, plan: Projection, units: Units) -> list[str]:
    today, parts = plan.today, []
    is_today = option is today.option
    flow = today.flow_m3s if is_today else option.canal_flow_m3s
    loss = today.share_lost(option)
    if (is_today and loss) or loss != today.share_lost(today.option):
        at = ""
        if flow is not None and option.canal_loss is None:
            at = f" at {units.amount(flow, 'm³/s', '.3g')}"
        parts.append(f"canal takes {percent(loss)}{at}")
    screen = option.screened_from_mm, option.screen_efficiency
    if option.screened_from_mm is not None and (is_today or screen != _screen_of(today.option)):
        length = units.amount(option.screened_from_mm, "mm")
        parts.append(f"screen stops {option.screen_efficiency:.0%} from {length}")
    elif option.screened_from_mm is None and today.option.screened_from_mm is not None:
        parts.append("no screen")
    return parts


def _screen_of(option: Option) -> tuple[float | None, float]:
    return option.screened_from_mm, option.screen_efficiency


def _by_anglers(option: Option, today: Option, units: Units) -> list[str]:
    parts = (
        [f"angling {signed_percent(option.angling_times - 1)}"] if option.angling_times != 1 else []
    )
    shares = {
        "capture": "caught",
        "released": "released",
        "release_mortality": "of released fish die",
    }
    for name, what in shares.items():
        if (share := getattr(option, name)) is not None and share != getattr(today, name):
            parts.append(f"{share:g} catches a fish" if share > 1 else f"{percent(share)} {what}")
    for name, side in (("min_length_mm", "under"), ("max_length_mm", "over")):
        if (mm := getattr(option, name)) != getattr(today, name):
            parts.append(
                f"none kept {side} {units.amount(mm, 'mm')}" if mm else f"no limit {side} a size"
            )
    return parts


def what_it_is(option: Option, plan: Projection, units: Units) -> str:
    """What it does differently from today."""
    parts = [*_at_the_canal(option, plan, units), *_by_anglers(option, plan.today.option, units)]
    return capital("; ".join(parts) or "as now")


def given_up(option: Option, plan: Projection, units: Units) -> str:
    parts, flow = [], plan.today.flow_m3s
    if flow and option.canal_flow_m3s is not None and option.canal_flow_m3s < flow:
        parts.append(f"{units.amount(flow - option.canal_flow_m3s, 'm³/s', '.3g')} of water")
    for measure in ("catch", "harvest"):
        if (less := 1 - np.median(plan.ratio(option, measure, ANY))) >= LEAST_GIVEN_UP:
            parts.append(f"{percent(less)} of the {measure}")
            break
    return "; ".join(parts)


def _gain_bars(gains: Sequence[Estimate]) -> list[Bar]:
    changes = np.array(gains, float) - 1
    least = min(0, changes.min())
    most = max(0.01, min(changes.max(), LONGEST_BAR * changes[:, 0].max()))
    median, lower, upper = ((changes.clip(max=most) - least) / (most - least)).T
    return [Bar(*ends, -least / (most - least)) for ends in zip(lower, upper, median, strict=True)]


def _chances(plan: Projection, options: Sequence[Option]) -> dict[str, list[float]]:
    """By heading, each option's chance of the first goal. The decision table has the others."""
    if (goal := decision.first_goal(plan)) is None:
        return {}
    cases = {f"Chance of {goal} in {YEARS} years": False}
    if plan.goals[goal].falling:
        cases = {f"Chance of {goal} if the fall goes on": False, "If it stops": True}
    return {
        heading: [plan.chance_met(option, goal, ANY, stops) for option in options]
        for heading, stops in cases.items()
    }


def ranked(plan: Projection, options: Sequence[Option], units: Units) -> Listing:
    gains = [Estimate.of(plan.ratio(option, "spawners", ANY)) for option in options]
    words = pd.DataFrame({"Option": [option.name for option in options]})
    words["What it is"] = [what_it_is(option, plan, units) for option in options]
    numbers, bars = words.copy(), {2: _gain_bars(gains)}
    words["More spawners"] = list(map(worded, gains))
    change = 100 * (np.array(gains, float) - 1)
    numbers[[f"Spawners: {part} (%)" for part in ("change", "lower", "upper")]] = change.round(2)
    for heading, each in _chances(plan, options).items():
        bars[words.shape[1]] = [Bar(0, share) for share in each]
        words[heading] = list(map(chance, each))
        numbers[f"{heading} (%)"] = np.round(100 * np.array(each), 1)
    if any(lost := [given_up(option, plan, units) for option in options]):
        words["Given up"] = numbers["Given up"] = lost
    if (cost := pd.Series([option.cost for option in options], dtype=float)).any():
        for_one_percent = (cost / change[:, 0]).where(change[:, 0] > 0)
        numbers["Cost"], numbers["Cost of 1% more"] = cost, for_one_percent.round(2)
        words["Cost"] = cost.map(whole, na_action="ignore").astype(object).fillna("not given")
        words["Cost of 1% more"] = (
            for_one_percent.map(about, na_action="ignore").astype(object).fillna("")
        )
    guide = (
        "Change from today once the stock has settled: medians with 95% intervals. For a goal, the "
        f"chance of meeting it in {YEARS} years."
    )
    return Listing("ranking", "The options, best first", guide, words, True, numbers, bars)


def by_strength(plan: Projection) -> list[Plot]:
    """None where there is no lever to pull."""
    if not (found := levers.levers_of(plan.today)):
        return []
    names = {"0.25": "A quarter", "0.5": "A half", "1.0": "All of it"}
    guide = (
        "A cut in flow or angling, or the share that a screen stops. Medians with 95% intervals."
    )
    axes = Axis("Strength", "category", names=names), Axis("More spawners", "percent")
    plot = Plot("levers", "Each lever at three strengths", guide, *axes, wide=True)
    for i, lever in enumerate(found):
        gains = [
            Estimate.of(plan.ratio(lever.at(s), "spawners", ANY) - 1) for s in levers.STRENGTHS
        ]
        dodge = 0.14 * (i - (len(found) - 1) / 2)
        plot.add(
            "points",
            lever.name,
            list(names),
            *np.transpose(gains),
            colour=series_colour(i),
            dodge=dodge,
        )
    return [plot]
