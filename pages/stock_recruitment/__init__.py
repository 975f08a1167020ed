"""How many spawners are enough?"""

from thalweg.components.page import Tab, View
from thalweg.pages.stock_recruitment import age_ratios, comparison, recruitment, status

TAB = Tab(
    "/stock-recruitment",
    "Stock-recruitment",
    "How many spawners are enough?",
    (
        View("curve", "Curve", recruitment.curve, shows=["stock-recruit"]),
        View("status", "Status", status.status),
        View("reference", "Reference points", recruitment.reference_points),
        View("compare", "Compare models", comparison.comparison, prominent_with=None),
        View("age-ratio", "Age ratios", age_ratios.age_ratio, ("age_counts",), ["age-ratio"]),
    ),
)
