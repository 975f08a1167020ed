"""How many fish are there?"""

from thalweg.components.tab import Tab, View
from thalweg.pages.abundance import indexing, reported, survey, survey_check
from thalweg.pages.filters.abundance_source import SURVEY
from thalweg.pages.trend import multisession

TAB = Tab(
    "/abundance",
    "Abundance",
    "How many fish are there?",
    (
        *indexing.LEADING,
        View("estimates", "How many?", survey.estimates, SURVEY, ["abundance"]),
        View("sites", "Where?", survey.sites, SURVEY),
        View("catches", "Survey check", survey_check.check, SURVEY),
        View("planner", "How many sites?", survey.planner, SURVEY),
        View("table", "As reported", reported.table_estimates, ("abundance",)),
        View("capture", "How many were caught?", survey.capture_probability, SURVEY),
        View(
            "multisession",
            "Multi-session",
            multisession.beside_the_survey,
            ("captures|histories",),
            ["multisession"],
            prominent_with="histories",
        ),
        View("catch-rates", "Catch rates", reported.catch_rates, ("catch_rates",)),
        *indexing.STEP_VIEWS,
    ),
)
