"""How many fish are there?"""

from thalweg.components.page import Tab, View
from thalweg.pages.abundance import indexing, reported, survey, survey_check
from thalweg.pages.filters.abundance_source import SURVEY
from thalweg.pages.trend import multisession

TAB = Tab(
    "/abundance",
    "Abundance",
    "How many fish are there?",
    (
        *indexing.LEADING,
        View("estimates", "Estimates", survey.estimates, SURVEY, ["abundance"]),
        View("catches", "Survey check", survey_check.check, SURVEY),
        View("capture", "Capture", survey.capture_probability, SURVEY),
        View("sites", "Sites", survey.sites, SURVEY),
        View("planner", "Planner", survey.planner, SURVEY),
        View(
            "multisession",
            "Multi-session",
            multisession.beside_the_survey,
            ("captures|histories",),
            ["multisession"],
        ),
        View("table", "Reported", reported.table_estimates, ("abundance",)),
        View("catch-rates", "Catch rates", reported.catch_rates, ("catch_rates",)),
        *indexing.STEP_VIEWS,
    ),
)
