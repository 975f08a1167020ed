"""Is the population declining?"""

from thalweg.components.page import Tab, View
from thalweg.pages.trend import cohorts, drivers, multisession, two_stage

TAB = Tab(
    "/trend",
    "Trend",
    "Is the population declining?",
    (
        View("trend", "Trend", two_stage.trend, shows=["trend"]),
        View("risk", "Projection", two_stage.risk),
        View(
            "cohorts",
            "Recruits and survival",
            cohorts.cohorts,
            ("captures", "sites"),
            ["population"],
        ),
        View("years", "Choice of years", two_stage.choice_of_years),
        View("detection", "Detection", two_stage.detection),
        View("multisession", "Multi-session", multisession.trend, ("captures|histories",)),
        View("survival", "Survival", drivers.survival, ("captures|histories",), ["survival"]),
        View(
            "common",
            "Common trends",
            drivers.common_trends,
            ("series|river_readings|captures|snorkel_counts",),
            ["common-trends"],
        ),
    ),
)
