"""The figures of each analysis, for results that are made without the dashboard."""

from collections.abc import Callable, Sequence

from thalweg.components.figures import (
    abundance,
    ages,
    antennas,
    changes,
    common_trends,
    diagnostics,
    district,
    drivers,
    entrainment,
    indexing,
    multisession,
    options,
    population,
    sizes,
    snorkel,
    stock_recruit,
    streams,
    summaries,
    survey_plan,
    survival,
    trend,
)
from thalweg.components.plotting.captions import Caption
from thalweg.components.plotting.plot import Exhibit
from thalweg.models.core.result import Fit
from thalweg.models.core.settings import as_text
from thalweg.models.registry import ANALYSES

FIGURES: dict[str, Callable[[Fit], Sequence[Exhibit]]] = {
    "abundance": abundance.figures,
    "summaries": summaries.figures,
    "trend": trend.figures,
    "streams": streams.figures,
    "network": district.figures,
    "drivers": drivers.figures,
    "before-after": changes.figures,
    "survey-plan": survey_plan.figures,
    "entrainment": entrainment.figures,
    "antennas": antennas.figures,
    "canal-auc": entrainment.arrivals,
    "growth": ages.growth_figures,
    "age-composition": ages.composition_figures,
    "ageing-error": ages.ageing_figures,
    "condition": sizes.condition_figures,
    "tag-growth": sizes.tag_figures,
    "length-mixture": sizes.mixture_figures,
    "multisession": multisession.figures,
    "age-ratio": stock_recruit.age_ratio_figures,
    "stock-recruit": stock_recruit.figures,
    "site-fidelity": indexing.fidelity_figures,
    "efficiency": indexing.efficiency_figures,
    "observer-bias": indexing.observer_figures,
    "count-abundance": indexing.count_figures,
    "snorkel": snorkel.figures,
    "survival": survival.figures,
    "common-trends": common_trends.figures,
    "population": population.figures,
    "options": options.figures,
}


def all_figures(fit: Fit) -> list[Exhibit]:
    return [*FIGURES[fit.analysis](fit), *diagnostics.figures(fit)]


def caption_of(fit: Fit) -> Caption:
    settings = ANALYSES[fit.analysis].settings
    filters = [
        f"{settings.model_fields[name].title}: {as_text(value)}"
        for name, value in fit.settings.items()
        if name in settings.model_fields and settings.group(name) == "filter"
        if value not in (None, "", settings.model_fields[name].default) and name != "scenarios"
    ]
    return Caption(" · ".join(filters), fit.sources, not fit.converged)
