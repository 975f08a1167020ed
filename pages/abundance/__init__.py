"""How many fish are there?"""

from thalweg.components.tab import Tab, View
from thalweg.pages.abundance import indexing, reported, summaries, survey, survey_check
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
        View("effort", "Catch per effort", summaries.catch_per_effort, SURVEY, ["summaries"]),
        View("biomass", "Biomass", summaries.biomass, (*SURVEY, "captures.weight_g")),
        View("planner", "How many sites?", survey.planner, SURVEY, retired=True),
        View("table", "As reported", reported.table_estimates, ("abundance",)),
        View("capture", "How many were caught?", survey.capture_probability, SURVEY),
        View("species", "Which species?", summaries.species, SURVEY),
        View("annual", "Annual table", summaries.annual_table, SURVEY),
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
