"""Which survey would best see a fall, for the crew days that there are (Assessment, recommendation 6)."""

from thalweg.models.core.analysis import Analysis, Given, Inputs, Method
from thalweg.models.core.settings import setting
from thalweg.models.series.scope import RegionSettings, resolve_scope
from thalweg.models.survey_plan.designs import SurveyPlan, days_a_year, todays_design, usual_days
from thalweg.models.survey_plan.program import SurveyProgram, program_of


class SurveyPlanSettings(RegionSettings):
    crew_days: float | None = setting(
        None, "Crew days a year", "By default today's", "filter", gt=0
    )
    full_days: float | None = setting(
        None, "Days for a full visit", "At one site, with all its passes", "filter", gt=0
    )
    one_pass_days: float | None = setting(None, "Days for one pass", "At one site", "filter", gt=0)
    fall: float = setting(0.3, "Fall to see", "As a share, such as 0.3", "filter", gt=0, lt=1)
    years: int = setting(10, "Years", "Over which the fish fall so far", "filter", ge=3, le=60)
    sure: float = setting(
        0.9,
        "A fall is seen from a chance of",
        "0.9 is “probably falling”, and 0.975 “falling”",
        ge=0.8,
        lt=1,
    )


def resolve(given: Given, settings: SurveyPlanSettings) -> SurveyPlanSettings:
    if "changes" in given.tables:
        given.use("changes")
    return resolve_scope(given, settings)


def plan_for(program: SurveyProgram, settings: SurveyPlanSettings) -> SurveyPlan:
    full, one_pass = usual_days(program)
    full, one_pass = settings.full_days or full, settings.one_pass_days or one_pass
    crew_days = settings.crew_days or days_a_year(program, todays_design(program), full, one_pass)
    return SurveyPlan(
        program, crew_days, full, one_pass, settings.fall, settings.years, settings.sure
    )


def prepare(inputs: Inputs, settings: SurveyPlanSettings) -> SurveyPlan:
    return plan_for(program_of(inputs, settings), settings)


SURVEY_PLAN = Analysis(
    name="survey-plan",
    title="Survey plan",
    version=2,
    settings=SurveyPlanSettings,
    tables="those of the trend",
    resolve=resolve,
    prepare=prepare,
    model="thalweg.models.survey_plan.survey_plan_model",
    needs_sampler=False,
    is_regional=True,
    quantities={
        "chance": "Each design's chance of seeing the fall, with the error of the simulation",
        "sigma": "Variation between years that all places share (log scale)",
    },
    headline=("chance",),
    method=Method(
        "The coming surveys were simulated 2,000 times for each design, from this program's own "
        "variation between years, between places and in capture. A trend that turns next season was "
        "fitted to each run, with the years so far before it, allowing for runs of good and poor years. The "
        "fall counted as seen if that fit made it at least probable.",
        r"""
For a fall of the share $f$ over $T$ years, the survey of year $t$ finds

$$\log \hat D_t = \frac{t}{T} \log(1 - f) + b_t + \bar g_t + \text{error}_t$$

$b_t$ is the year that all places share, and $\bar g_t$ the mean of the chosen places' own departures. Both
come in runs. In a survey of captures, the error is that of the catches and of the year's chance of
capture, which only a full visit shows.
""",
        (
            "The years to come will vary as much as those surveyed so far have about their trend.",
            "The fall is steady, starts next season, and is the same at every place.",
            "The same places are surveyed each time, unless the program draws new ones. "
            "Days that are saved in one year can be used in another.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 4.1, recommendation 6",
    ),
)
