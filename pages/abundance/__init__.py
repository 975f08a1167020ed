"""How many fish are there?"""

from thalweg.components.views.tab import FULL_SURVEY, Tab, View
from thalweg.pages.abundance import indexing, reported, summaries, survey, survey_check
from thalweg.pages.trend import multisession

# Naming a column makes the tab open on the table that holds the chosen species.
SURVEY = ("captures.year", "sites")

TAB = Tab(
    "/abundance",
    "Abundance",
    "How many fish are there?",
    (
        *indexing.LEADING,
        View("estimates", "How many?", survey.estimates, SURVEY, ["abundance", "network"]),
        View("sites", "Where?", survey.sites, SURVEY),
        View("catches", "Survey check", survey_check.check, (*SURVEY, FULL_SURVEY)),
        View("effort", "Catch per effort", summaries.catch_per_effort, SURVEY, ["summaries"]),
        View("biomass", "Biomass", summaries.biomass, (*SURVEY, "captures.weight_g")),
        View("table", "As reported", reported.table_estimates, ("abundance.year",)),
        View(
            "capture", "How many were caught?", survey.capture_probability, (*SURVEY, FULL_SURVEY)
        ),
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
        View("counts", "Counts", reported.counts, ("counts.count",), example="swan-river"),
        View("catch-rates", "Catch rates", reported.catch_rates, ("catch_rates.year",)),
        *indexing.STEP_VIEWS,
    ),
)
