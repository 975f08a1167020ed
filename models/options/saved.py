"""Saved scenarios as options. All options are judged under one set of assumptions."""

from collections.abc import Mapping, Sequence
from typing import Any

from thalweg.data.problems import InputError, listed
from thalweg.data.workspaces.scenarios import Assumptions, Scenario
from thalweg.models.core.cautions import Caution
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import Settings, as_text
from thalweg.models.entrainment.entrainment import EntrainmentSettings
from thalweg.models.entrainment.what_if import FlowCurve
from thalweg.models.options.choices import LIMITS, Option
from thalweg.models.options.plan import Today
from thalweg.models.options.settings import OptionsSettings
from thalweg.models.survey.settings import AbundanceSettings

# The analyses that a canal's loss can rest on.
_SETTINGS: Mapping[str, type[Settings]] = {
    "options": OptionsSettings,
    "entrainment": EntrainmentSettings,
    "abundance": AbundanceSettings,
}
# A scenario names these for itself.
_NO_ASSUMPTIONS = ("species", "canal", "covariate")


def as_option(scenario: Scenario, today: Today) -> Option:
    changes: dict[str, Any] = {"cost": scenario.cost}
    changes |= {name: mm or None for name in LIMITS if (mm := getattr(scenario, name)) is not None}
    if scenario.screen_efficiency is not None:
        changes["screen_efficiency"] = scenario.screen_efficiency
    flow = scenario.canal_flow_m3s
    if scenario.flow_change is not None and today.flow_m3s:
        flow = today.flow_m3s * (1 + scenario.flow_change)
    return today.option.like(
        scenario.name,
        canal_flow_m3s=None if flow == today.flow_m3s else flow,
        canal_times=1 + (scenario.loss_change or 0),
        angling_times=1 + (scenario.angling_change or 0),
        **changes,
    )


def settings_in_force(fits: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, str]]:
    """Return the settings that these fits do not have at their defaults, by analysis and as text.

    A setting that a fit passes on to the one behind it, such as the season, is given once.
    """
    found, passed_over = {}, set(_NO_ASSUMPTIONS)
    for analysis, values in fits.items():
        kind = _SETTINGS[analysis]
        found[analysis] = {
            name: as_text(value)
            for name, value in values.items()
            if name not in passed_over and value not in (None, "") and kind.group(name) != "sampler"
            if as_text(value) != kind.default_text(name)
        }
        passed_over |= set(values)
    return found


def assumptions_of(
    fit: Fit | None, curve: FlowCurve | None, flow_today_m3s: float | None, report_scale: float
) -> Assumptions:
    """Return what a canal's loss rests on: the entrainment `fit`, or else the report's curve."""
    from_report = curve is not None and curve.origin == "published"
    records = (fit.record, *fit.record.built_on.values()) if fit else ()
    return Assumptions(
        curve="published" if from_report else None,
        flow_today_m3s=flow_today_m3s if curve and flow_today_m3s != curve.usual_m3s else None,
        expansion_scale=report_scale if from_report and report_scale != 1 else None,
        fits=settings_in_force({record.analysis: record.settings for record in records}),
    )


def _as_settings(assumed: Assumptions) -> dict[str, dict[str, str]]:
    """Return all that is assumed as settings, by analysis."""
    own: dict[str, str] = {"curve": assumed.curve or "fitted"}
    if assumed.flow_today_m3s is not None:
        own["flow_today_m3s"] = as_text(assumed.flow_today_m3s)
    if assumed.curve and assumed.expansion_scale not in (None, 1):
        own["report_scale"] = f"{assumed.expansion_scale:.3g}"
    return {"options": own, **assumed.fits}


def differences(saved: Assumptions, used: Assumptions) -> list[tuple[str, str]]:
    """Word each setting that differs, as it was when a scenario was saved and as it is now."""
    then, now, found = _as_settings(saved), _as_settings(used), []
    for analysis, kind in _SETTINGS.items():
        if analysis not in then or analysis not in now:
            continue
        # The source of abundance comes first, since other differences follow from it.
        for name in sorted(kind.names(), key=lambda name: name != "abundance_source"):
            was, is_now = (
                each[analysis].get(name, kind.default_text(name)) for each in (then, now)
            )
            if was != is_now:
                found.append((kind.in_words(name, was), kind.in_words(name, is_now)))
    return found


def saved_options(
    scenarios: Sequence[Scenario], today: Today, used: Assumptions, taken: Sequence[str]
) -> tuple[list[Option], list[str]]:
    """Those that can be judged here, and warnings. `taken` are the names of the other options."""
    options, warnings, canal = [], [], today.canal.name if today.canal else ""
    for scenario in scenarios:
        name = f"{scenario.name} (saved)" if scenario.name in taken else scenario.name
        at_canal = (scenario.canal_flow_m3s, scenario.flow_change, scenario.loss_change)
        at_canal_too = scenario.screened_from_mm or any(part is not None for part in at_canal)
        if at_canal_too and scenario.canal not in ("", canal):
            warnings.append(f"“{name}” is left out, since it is for the {scenario.canal} canal.")
            continue
        try:
            today.pressure(option := as_option(scenario.model_copy(update={"name": name}), today))
        except InputError as error:
            warnings.append(f"“{name}” is left out. {error}")
            continue
        options.append(option)
        if today.canal and (differing := differences(scenario.assumed, used)):
            (was, now), *others = differing
            # Only the first sentence is always in sight, so the rest can go into detail.
            words = f"“{name}” was saved with “{was}”, but is judged here with “{now}”."
            if others:
                words += f" It also had {listed(f'“{was}”' for was, _ in others)}."
            warnings.append(Caution(words, "weighty"))
    return options, warnings
