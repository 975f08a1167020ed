"""The status of every stream in a region, and the trend that they share."""

from thalweg.models.core.analysis import Analysis, Method
from thalweg.models.series.scope import RegionSettings, region_of, resolve_region
from thalweg.models.series.sources import change_years_setting


class StreamsSettings(RegionSettings):
    change_years: int = change_years_setting()


STREAMS = Analysis(
    name="streams",
    title="Streams",
    version=2,
    settings=StreamsSettings,
    tables="counts, abundance, or captures and sites, with a stream column",
    resolve=resolve_region,
    prepare=region_of,
    model="thalweg.models.trend.streams_model",
    needs_sampler=False,
    is_regional=True,
    quantities={
        "slope": "Each stream's one line through all years (log scale, per year)",
        "recent_slope": "The slope of each stream's present course (log scale, per year)",
        "regional_slope": "One line through the years that the streams share (log scale, per year)",
        "regional_recent_slope": "The slope of the present course of those shared years",
        "level_ratio": "Each stream's level now, over that of its past",
        "recent_change": "The change in each stream's level over the last years, as a share",
        "outlook": "The best forecast of what a survey of each stream would find",
        "regional_level_ratio": "The level of the shared years now, over that of their past",
        "last_survey": "Each stream's last estimate or count",
    },
    headline=("last_survey", "regional_slope", "regional_recent_slope"),
    method=Method(
        "Each stream's status was judged from its own surveys, as on its own Trend page, so that one "
        "collapse is never averaged away. The region's trend is that of the year effects "
        "which its streams with fish share, each stream having a level of its own.",
        r"""
Each stream has the model of Trend. For the region, stream $s$ has a level $a_s$, and all share a year effect $b_y$:

$$\log \hat D_{s,y} = a_s + b_y + \epsilon_{s,y}$$

The $b_y$ are found by weighted least squares, with heavy tails.
With their errors, they are then a series for the same model.
""",
        (
            "Each stream's trend has at most one change point, besides its random walk.",
            "Streams count alike towards the region's trend, whatever their size.",
            "Streams share good and poor years, so their verdicts are not independent of each other.",
        ),
        "Korman 2025, Bow River Fish Population Assessment 1999-2023, section 2.3, for the line",
    ),
)
