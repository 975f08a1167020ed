"""Turns tables, fits and settings into the `Projection` that options are projected from."""

from dataclasses import replace
from typing import Any

import numpy as np

from thalweg.data.problems import InputError
from thalweg.models.core.analysis import Inputs
from thalweg.models.core.arrays import Floats, Indices
from thalweg.models.core.cautions import Caution
from thalweg.models.entrainment.entrainment import NONE
from thalweg.models.options import life_table
from thalweg.models.options.canal import selectivity, todays_canal
from thalweg.models.options.choices import Option, from_table
from thalweg.models.options.goals import Goal, goals_for, series_for
from thalweg.models.options.inputs import ANGLING, USUAL, Known, gather, typed
from thalweg.models.options.levers import STRENGTHS, usual_options
from thalweg.models.options.life_table import Fish
from thalweg.models.options.outlook import Outlook, outlook_of
from thalweg.models.options.plan import ANY, YEARS, Projection, Today
from thalweg.models.options.saved import assumptions_of, saved_options
from thalweg.models.options.settings import OptionsSettings

MOST_OPTIONS = 30
# Without a stated oldest age, fish are followed until this share of them is left.
LAST_FISH, OLDEST = 0.001, 60
# Today's stock exists, so it replaces itself. A compensation that Thalweg chose is raised to at
# least this multiple of the least that would let it.
REPLACEMENT_MARGIN = 1.5
# With a smaller share of possible combinations than this, some input must be wrong.
LEAST_POSSIBLE = 0.02


def _oldest_age(known: dict[str, Known], fitted_survival: bool) -> Known:
    if "max_age" in known:
        return known["max_age"]
    # Without today's canal and angling deaths, fish would live longer than a fitted survival says.
    survival = min(
        np.quantile(known["survival"].draws, 0.9) ** (0.6 if fitted_survival else 1), 0.99
    )
    grown = 3 / np.median(known["k"].draws)
    age = np.clip(np.ceil(max(grown, 1 + np.log(LAST_FISH) / np.log(survival))), 5, OLDEST)
    return Known(np.full(1, age), "Assumed: until next to none are left")


def _natural(inputs: Inputs, today: Today, fish: Fish) -> tuple[Known, list[str]]:
    """Return natural survival, found by taking today's canal and angling deaths out of a fitted
    survival, and warnings.
    """
    fitted, ages = today.known["survival"], np.arange(1, fish.max_age + 1)
    if tags := inputs.fits.get("survival"):
        counted = (1 - fish.under(tags.settings["min_length_mm"])) * (ages > 1)
    else:
        curve = inputs.fits.get("age-composition")
        counted = (ages >= (curve.settings["survival_from_age"] if curve else 2)).astype(np.float64)
    # The fit is of the years surveyed, whatever flow is now taken as today's.
    then = today.option
    if (
        today.canal
        and today.canal.curve
        and then.canal_flow_m3s is None
        and then.canal_loss is None
    ):
        then = replace(then, canal_flow_m3s=today.canal.curve.usual_m3s)
    spared = life_table.fates(fish, today.pressure(then)).spared
    natural = life_table.natural_survival(fitted.draws, spared, counted)
    too_many_deaths = (
        "Today's canal and angling deaths exceed all the deaths that the fit shows "
        f"(survival {np.median(fitted.draws):.0%})"
    )
    if (exceeding := np.mean(natural > 1)) > 0.5:
        raise InputError(f"{too_many_deaths}. Lower them, or give natural survival yourself.")
    warnings = (
        [f"{too_many_deaths} in {exceeding:.0%} of draws, where no fish then dies naturally."]
        if exceeding > 0.025
        else []
    )
    origin = f"{fitted.origin} ({np.median(fitted.draws):.0%}), had canal and anglers killed none"
    return Known(np.minimum(natural, 1), origin), warnings


def _possible(fish: Fish, eggs: Floats, most: float) -> tuple[Indices, list[str]]:
    """Return the draws in which today's stock could exist, repeated to fill their number, and warnings.

    Wide ranges hold combinations that cannot be, such as fish that never grow to their length at
    maturity. `most` is the highest compensation.
    """
    matures = fish.mature[:, -1] >= 0.01
    possible = matures & (most * eggs > 1)
    if matures.mean() < LEAST_POSSIBLE:
        raise InputError(
            f"This stock cannot replace itself: fish grow to about {np.median(fish.length_mm[:, -1]):.0f} mm, "
            f"and may not mature before {fish.maturity_mm.max():.0f} mm."
        )
    if possible.mean() < LEAST_POSSIBLE:
        usual = np.median(eggs[matures])
        raise InputError(
            f"This stock cannot replace itself. A recruit today lays {usual:.1%} of the eggs that "
            f"it would unfished, which needs a compensation over {1 / max(usual, 1e-6):,.1f}, "
            f"not {most:g}. Check the survival, the length at maturity and today's deaths."
        )
    warnings = []
    if (share := 1 - possible.mean()) >= 0.005:
        warnings.append(
            f"{share:.0%} of the combinations of your ranges are left out ({(~possible).sum():,} of "
            f"{len(possible):,}), since no stock could replace itself under them."
        )
    return np.resize(np.flatnonzero(possible), len(possible)), warnings


def _compensation(
    known: Known, ends: tuple[float, ...], eggs: Floats
) -> tuple[dict[str, Floats], list[str]]:
    """Return draws of compensation for each level, and warnings.

    `eggs` are a recruit's lifetime eggs today, as a share of an unfished recruit's. `ends` is the
    range that the user typed, and is empty if they typed none.
    """
    least, most = min(ends or USUAL["compensation"]), max(ends or USUAL["compensation"])
    room = 1.01 if ends else REPLACEMENT_MARGIN
    if least == most:
        usual = USUAL["compensation"]
        wanted = {
            "as given": (most, room),
            "weak": (min(most, usual[0]), REPLACEMENT_MARGIN),
            "strong": (max(most, usual[1]), room),
        }
        between = known.draws
    else:
        wanted = {
            "weak": (least, REPLACEMENT_MARGIN if np.median(least * eggs) <= 1 else room),
            "strong": (most, room),
        }
        # It is a ratio, so its draws are even on the log scale.
        between = least * (most / least) ** ((known.draws - least) / (most - least))
    levels, warnings = {ANY: np.maximum(between, room / eggs)}, list[str]()
    for level, (value, margin) in wanted.items():
        levels[level] = np.maximum(value, margin / eggs)
        if (raised := np.mean(levels[level] > value)) > 0.1:
            if level != "weak" and raised > 0.5:
                doubt = (
                    "With these inputs the stock barely replaces itself, which inflates every gain."
                )
                warnings.append(Caution(f"{doubt} Check them: a share of 1 is 100%.", "weighty"))
            warnings.append(
                f"With a compensation of {value:g} today's stock would barely replace itself, if at all. "
                f'So in {raised:.0%} of draws "{level}" is more, up to {np.quantile(levels[level], 0.975):.1f}.'
            )
    return levels, warnings


def _recruitment(
    known: dict[str, Known], ages: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the strengths of today's cohorts, and the recruitment deviations of future years.

    Cohorts that no fit has estimated are drawn at random. Future deviations are AR(1) on the log
    scale, and start from the youngest cohort's.
    """
    sd = known["recruitment_sd"].draws
    strength = rng.lognormal(-(sd**2) / 2, sd, (ages, len(sd))).T
    if "cohort_strength" in known:
        seen = known["cohort_strength"].draws[:, :ages]
        strength[:, : seen.shape[1]] = seen
    autocorrelation = known["autocorrelation"].draws if "autocorrelation" in known else 0.0
    log_deviation, deviations = np.log(strength[:, 0]) + sd**2 / 2, []
    for _ in range(YEARS):
        log_deviation = autocorrelation * log_deviation + rng.normal(
            0, sd * np.sqrt(1 - autocorrelation**2)
        )
        deviations.append(np.exp(log_deviation - sd**2 / 2))
    return strength, np.array(deviations)


def _goals(
    inputs: Inputs, settings: OptionsSettings, rng: np.random.Generator
) -> tuple[dict[Goal, Outlook], list[str]]:
    goals, warnings = {}, []
    for goal in goals_for(inputs.tables, settings.species):
        if "abundance" not in inputs.fits and "abundance" not in inputs.tables:
            warnings.append(
                f"The goal of {goal} cannot be judged without an estimate of abundance."
            )
            continue
        try:
            series = series_for(goal, inputs.fits.get("abundance"), inputs.tables, settings.species)
        except InputError as error:
            warnings.append(str(error))
            continue
        goals[goal] = outlook = outlook_of(series, settings.count, rng)
        if outlook.falling:
            warnings.append(
                f"The fish are likely to be falling, so the chances for the goal of {goal} take it that the fall "
                "goes on. No option here addresses its cause."
            )
        elif outlook.status is None or outlook.status.verdict == "too few years":
            warnings.append(
                f"There are too few surveys to tell a trend, so the chances for the goal of {goal} "
                "take the fish as steady."
            )
    return goals, warnings


def _input_warnings(today: Today, settings: OptionsSettings, by_size: bool) -> list[str]:
    warnings = []
    if today.canal and not by_size:
        warnings.append(
            "Without lengths from the canal and the river, it is taken to catch all sizes alike."
        )
    if settings.canal != NONE and today.canal is None and today.option.canal_loss is None:
        warnings.append(
            f"The {settings.canal} canal is left out: its share of the fish cannot be fitted."
        )
    if (today.option.capture or 0) > 1:
        warnings.append(
            "Each fish is taken to be caught more than once a year. A capture of 5% is 0.05."
        )
    if np.median(today.known["maturity_mm"].draws / today.known["linf_mm"].draws) < 0.2:
        warnings.append(
            "Fish are taken to mature at under a fifth of their full length. Check its unit."
        )
    return warnings


def _table_warnings(
    options: list[Option], settings: OptionsSettings, known: dict[str, Known]
) -> list[str]:
    warnings, first = [], options[0]
    if any(
        option.name.casefold() in ("today", "now", "current", "status quo")
        for option in options[1:]
    ):
        warnings.append(
            f'The first row, "{first.name}", is taken as today, and all ratios are against it.'
        )
    for name in ANGLING:
        if getattr(first, name) is not None and getattr(settings, name) is not None:
            warnings.append(f"The options table gives today's {name}, so that setting is not used.")
    releasing = any(o.released or o.min_length_mm or o.max_length_mm for o in options)
    if releasing and known["release_mortality"].origin.startswith("Blank"):
        warnings.append(
            "No release_mortality is given for today, so every released fish is taken to live."
        )
    return warnings


def _fish(known: dict[str, Known]) -> Fish:
    lengths: dict[str, Any] = {
        name: known[name].draws
        for name in ("linf_mm", "k", "t0", "length_cv", "maturity_mm", "vulnerable_mm")
    }
    return Fish(max_age=round(float(np.median(known["max_age"].draws))), **lengths)


def _eggs_per_recruit(today: Today, fish: Fish) -> Floats:
    """Today's, as a share of an unfished recruit's."""
    natural, now = (
        today.known["survival"].draws,
        life_table.fates(fish, today.pressure(today.option)),
    )
    alive = life_table.per_recruit(natural[:, None] * now.spared)
    with np.errstate(invalid="ignore", divide="ignore"):
        eggs = (alive * life_table.relative_eggs(fish, natural)).sum(axis=1)
    return np.asarray(np.nan_to_num(eggs) + 1e-12)


def _only(draws: Indices, today: Today, fish: Fish) -> tuple[Today, Fish]:
    """The same stock, with these draws alone."""

    def chosen(values: Any) -> Any:
        return values[draws] if len(values) == len(draws) else values

    known = {name: replace(each, draws=chosen(each.draws)) for name, each in today.known.items()}
    canal = today.canal and replace(today.canal, picks=today.canal.picks[draws])
    by_size = {
        "canal_edges_mm": fish.canal_edges_mm,
        "canal_selectivity": chosen(fish.canal_selectivity),
    }
    return Today(today.option, canal, known), replace(_fish(known), **by_size)


def prepare(inputs: Inputs, settings: OptionsSettings) -> Projection:
    rng, stated = np.random.default_rng(0), typed(inputs.tables, settings)
    known, fitted_survival = gather(inputs, settings, rng), "survival" not in stated
    options, warnings = (
        from_table(inputs.tables.table("options")) if "options" in inputs.tables else ([], [])
    )
    if len(options) > MOST_OPTIONS:
        raise InputError(
            f"There are {len(options)} options, and at most {MOST_OPTIONS} can be compared."
        )
    today = Today(
        options[0] if options else Option("Today"), todays_canal(inputs, settings, rng), known
    )
    if options:
        warnings += _table_warnings(options, settings, known)

    known["max_age"] = _oldest_age(known, fitted_survival)
    fish = _fish(known)
    if by_size := selectivity(inputs, settings, rng):
        fish = replace(fish, canal_edges_mm=by_size[0], canal_selectivity=by_size[1])
        warnings += by_size[2]
    if fitted_survival:
        known["survival"], survival_warnings = _natural(inputs, today, fish)
        warnings += survival_warnings

    ends = stated["compensation"][0] if "compensation" in stated else ()
    eggs = _eggs_per_recruit(today, fish)
    possible, impossible = _possible(fish, eggs, max(ends or USUAL["compensation"]))
    today, fish = _only(possible, today, fish)
    known = today.known
    compensation, raised = _compensation(known["compensation"], ends, eggs[possible])
    known["compensation"] = Known(compensation[ANY], known["compensation"].origin)

    goals, unjudged = _goals(inputs, settings, rng)
    options = options or usual_options(today)
    names = [option.name for option in options]
    if settings.strength is not None:
        if settings.strength not in STRENGTHS:
            raise InputError("A lever's strength is 0.25, 0.5 or 1.")
        options = [option for option in options if option.strength in (None, settings.strength)]
    curve = today.canal.curve if today.canal else None
    assumed = assumptions_of(
        inputs.fits.get("entrainment"), curve, settings.flow_today_m3s, settings.report_scale
    )
    saved, left_out = saved_options(settings.saved, today, assumed, names)
    warnings += [*impossible, *raised, *unjudged, *left_out]
    grown = min(np.median(fish.linf_mm), np.median(fish.length_mm[:, -1]))
    return Projection(
        today,
        fish,
        known["survival"].draws,
        compensation,
        *_recruitment(known, fish.max_age, rng),
        rng.standard_normal((YEARS, settings.count)),
        settings.large_mm or float(np.round(0.75 * grown, -1)),
        goals,
        [*options, *saved],
        warnings + _input_warnings(today, settings, bool(by_size)),
        assumed,
    )
