"""How many are lost to canals, and what if flows change?"""

from thalweg.components.views.tab import Tab, View
from thalweg.pages.entrainment import by_size, losses, studies, tags, what_if

SALVAGE = ("salvage", "expansion")

TAB = Tab(
    "/entrainment",
    "Entrainment",
    "How many fish are lost to canals?",
    (
        View("losses", "How many?", losses.by_year, SALVAGE, ["entrainment"]),
        View(
            "tags",
            "What do tags show?",
            tags.tag_study,
            ("detections",),
            ["antennas"],
            example="indexing",
        ),
        View("what-if", "What if?", what_if.what_if, SALVAGE, scenarios=True),
        View(
            "by-size", "How many adults?", by_size.adult_equivalents, (*SALVAGE, "salvage_lengths")
        ),
        View("covariates", "What drives it?", losses.covariates, SALVAGE),
        View("flows", "How much water?", losses.flows, ("flows", "canals")),
        View("lengths", "Which sizes?", losses.lengths, ("salvage_lengths",)),
        View("design", "How to measure it?", studies.design, prominent_with="salvage"),
        View(
            "within-canal", "Within canal", studies.within_canal, ("canal_surveys",), ["canal-auc"]
        ),
    ),
)
