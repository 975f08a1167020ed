"""Is the population declining?"""

from thalweg.components.views.tab import Tab, View
from thalweg.pages.filters.species import AGED
from thalweg.pages.trend import (
    before_after,
    cohorts,
    drivers,
    line,
    multisession,
    region,
    related,
    status,
    survey_plan,
)

SEVERAL = ("counts.stream|abundance.stream|captures.stream|catch_rates.stream",)
TAGGED = ("captures|histories",)

TAB = Tab(
    "/trend",
    "Trend",
    "Is the population declining?",
    (
        View("trend", "Up or down?", status.trend, shows=["trend"]),
        View("risk", "What is ahead?", status.risk),
        View("drivers", "Why?", drivers.drivers, shows=["drivers"], example="district"),
        View(
            "before-after",
            "Did it work?",
            before_after.before_after,
            shows=["before-after"],
            example="district",
        ),
        View("survey-plan", "What to survey?", survey_plan.survey_plan, shows=["survey-plan"]),
        View("cohorts", "Recruits and survival", cohorts.cohorts, (AGED, "sites"), ["population"]),
        View("line", "One line", line.line),
        View("years", "Do the years matter?", line.choice_of_years),
        View(
            "streams",
            "Every stream",
            region.streams,
            SEVERAL,
            shows=["streams"],
            prominent_with=None,
            example="district",
        ),
        View("multisession", "Multi-session", multisession.trend, TAGGED, prominent_with=None),
        View(
            "survival",
            "Survival from tags",
            related.survival,
            TAGGED,
            ["survival"],
            prominent_with=None,
            example="indexing",
        ),
        View(
            "common",
            "Common trends",
            related.common_trends,
            ("series|river_readings|captures|snorkel_counts",),
            ["common-trends"],
            prominent_with=None,
            example="indexing",
        ),
    ),
)
