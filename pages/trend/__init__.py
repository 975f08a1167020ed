"""Is the population declining?"""

from thalweg.components.tab import Tab, View
from thalweg.pages.filters.species import AGED
from thalweg.pages.trend import cohorts, drivers, multisession, two_stage

TAGGED = ("captures|histories",)

TAB = Tab(
    "/trend",
    "Trend",
    "Is the population declining?",
    (
        View("trend", "Up or down?", two_stage.trend, shows=["trend"]),
        View("risk", "What is ahead?", two_stage.risk),
        View("cohorts", "Recruits and survival", cohorts.cohorts, (AGED, "sites"), ["population"]),
        View("detection", "When would we know?", two_stage.detection),
        View("years", "Do the years matter?", two_stage.choice_of_years),
        View("multisession", "Multi-session", multisession.trend, TAGGED, prominent_with=None),
        View(
            "survival",
            "Survival from tags",
            drivers.survival,
            TAGGED,
            ["survival"],
            prominent_with=None,
            example="indexing",
        ),
        View(
            "common",
            "Common trends",
            drivers.common_trends,
            ("series|river_readings|captures|snorkel_counts",),
            ["common-trends"],
            prominent_with=None,
            example="indexing",
        ),
    ),
)
