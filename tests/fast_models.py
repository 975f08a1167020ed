"""The analyses whose speed rests on the fast engine. The tests fail if one of them falls off it.

A new analysis need not be listed. If the fast engine cannot take its model, PyMC's own does.
"""

ON_THE_FAST_ENGINE = {
    "abundance",
    "age-ratio",
    "ageing-error",
    "canal-auc",
    "common-trends",
    "condition",
    "count-abundance",
    "efficiency",
    "entrainment",
    "growth",
    "length-mixture",
    "multisession",
    "network",
    "observer-bias",
    "population",
    "site-fidelity",
    "snorkel",
    "stock-recruit",
    "survival",
    "tag-growth",
    "trend",
}
