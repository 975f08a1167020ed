"""For each analysis, the simulator whose default tables it can be fitted to."""

from simulated import entrainment, fishery, histories, region

from thalweg.data.simulate import (
    canals,
    columbia,
    district,
    explaining,
    growth,
    lardeau,
    series,
    stock_recruit,
    survey,
    tag_study,
    trend,
)

SIMULATORS = {
    "abundance": survey.simulate_survey,
    "age-composition": growth.simulate_aged_fish,
    "age-ratio": stock_recruit.simulate_age_counts,
    "ageing-error": growth.simulate_readings,
    "antennas": tag_study.simulate_tag_study,
    "before-after": explaining.simulate_change,
    "drivers": explaining.simulate_drivers,
    "survey-plan": trend.simulate_abundance,
    "canal-auc": canals.simulate_canal_study,
    "common-trends": series.simulate_series,
    "condition": growth.simulate_weighed_fish,
    "count-abundance": columbia.simulate_index,
    "efficiency": columbia.simulate_index,
    "entrainment": entrainment.simulate_salvage,
    "growth": growth.simulate_aged_fish,
    "length-mixture": growth.simulate_cohorts,
    "multisession": histories.simulate_histories,
    "network": lambda seed=0: district.simulate_district(seed, sites_a_year=12, years=5).tables,
    "observer-bias": columbia.simulate_index,
    "options": fishery.simulate_options,
    "population": fishery.simulate_cohort_survey,
    "site-fidelity": columbia.simulate_index,
    "snorkel": lardeau.simulate_snorkel,
    "stock-recruit": stock_recruit.simulate_broods,
    "streams": lambda seed=0: region.simulate_counts(seed, streams=3),
    "summaries": survey.simulate_survey,
    "survival": columbia.simulate_index,
    "tag-growth": growth.simulate_recaptures,
    "trend": trend.simulate_abundance,
}
