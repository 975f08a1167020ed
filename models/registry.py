"""Every analysis. The commands, forms, store and exports are written against this table."""

from typing import Any

from thalweg.data.problems import InputError, listed
from thalweg.models.abundance.abundance import ABUNDANCE
from thalweg.models.abundance.multisession import MULTISESSION
from thalweg.models.antennas.antennas import ANTENNAS
from thalweg.models.before_after.before_after import BEFORE_AFTER
from thalweg.models.common_trends.common_trends import COMMON_TRENDS
from thalweg.models.core.analysis import Analysis
from thalweg.models.drivers.drivers import DRIVERS
from thalweg.models.entrainment.canal_auc import CANAL_AUC
from thalweg.models.entrainment.entrainment import ENTRAINMENT
from thalweg.models.growth.age_composition import AGE_COMPOSITION
from thalweg.models.growth.ageing_error import AGEING_ERROR
from thalweg.models.growth.condition import CONDITION
from thalweg.models.growth.growth import GROWTH
from thalweg.models.growth.length_mixture import LENGTH_MIXTURE
from thalweg.models.growth.tag_growth import TAG_GROWTH
from thalweg.models.indexing.count_abundance import COUNT_ABUNDANCE
from thalweg.models.indexing.efficiency import EFFICIENCY
from thalweg.models.indexing.observer_bias import OBSERVER_BIAS
from thalweg.models.indexing.site_fidelity import SITE_FIDELITY
from thalweg.models.indexing.snorkel import SNORKEL
from thalweg.models.network.network import NETWORK
from thalweg.models.options.options import OPTIONS
from thalweg.models.population.population import POPULATION
from thalweg.models.stock_recruit.age_ratio import AGE_RATIO
from thalweg.models.stock_recruit.stock_recruit import STOCK_RECRUIT
from thalweg.models.summaries.summaries import SUMMARIES
from thalweg.models.survey_plan.survey_plan import SURVEY_PLAN
from thalweg.models.survival.survival import SURVIVAL
from thalweg.models.trend.streams import STREAMS
from thalweg.models.trend.trend import TREND

# Quickest first, which is the order in which they are fitted together.
_ALL: tuple[Analysis[Any, Any], ...] = (
    STOCK_RECRUIT,
    AGE_RATIO,
    ANTENNAS,
    CANAL_AUC,
    MULTISESSION,
    GROWTH,
    CONDITION,
    TAG_GROWTH,
    AGEING_ERROR,
    LENGTH_MIXTURE,
    ABUNDANCE,
    SUMMARIES,
    NETWORK,
    TREND,
    STREAMS,
    DRIVERS,
    BEFORE_AFTER,
    SURVEY_PLAN,
    ENTRAINMENT,
    AGE_COMPOSITION,
    POPULATION,
    SURVIVAL,
    SITE_FIDELITY,
    EFFICIENCY,
    OBSERVER_BIAS,
    COUNT_ABUNDANCE,
    SNORKEL,
    COMMON_TRENDS,
    OPTIONS,
)
ANALYSES = {analysis.name: analysis for analysis in _ALL}


def find_analysis(name: str) -> Analysis[Any, Any]:
    if name not in ANALYSES:
        raise InputError(f'There is no analysis "{name}". Use {listed(ANALYSES, 40, "or")}.')
    return ANALYSES[name]
