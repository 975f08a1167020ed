"""How many spawners are enough?"""

from thalweg.components.views.tab import Tab, View
from thalweg.pages.stock_recruitment import age_ratios, comparison, recruitment, status

TAB = Tab(
    "/stock-recruitment",
    "Stock-recruitment",
    "How many spawners are enough?",
    (
        View("curve", "How many are enough?", recruitment.curve, shows=["stock-recruit"]),
        View("status", "Are there enough?", status.status),
        View("reference", "What if there are fewer?", recruitment.reference_points),
        View("compare", "Compare models", comparison.comparison, prominent_with=None),
        View(
            "age-ratio",
            "Does egg loss matter?",
            age_ratios.age_ratio,
            ("age_counts",),
            ["age-ratio"],
        ),
    ),
)
