"""What would help most?"""

from thalweg.components.views.tab import Tab, View
from thalweg.pages.options import choosing, grounds

TAB = Tab(
    "/options",
    "Options",
    "What would help most?",
    (
        View("decision", "Compare", choosing.compare, shows=["options"]),
        View("edit", "Try an option", choosing.edit, scenarios=True),
        View("unknowns", "What to measure", grounds.unknowns),
        View("goals", "Goals", grounds.goals),
    ),
)
