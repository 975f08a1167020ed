"""How are fish growing?"""

from thalweg.components.page import Tab, View
from thalweg.pages.growth import ages, lengths

FISH = ("captures",)


TAB = Tab(
    "/growth",
    "Growth",
    "How are fish growing?",
    (
        View("length-at-age", "Length at age", ages.length_at_age, FISH, ["growth"]),
        View("ages", "Ages", ages.composition, FISH, ["age-composition"]),
        View("condition", "Condition", lengths.condition, FISH, ["condition"]),
        View("tags", "Tag growth", lengths.tag_growth, ("captures|recaptures",), ["tag-growth"]),
        View("modes", "Length modes", lengths.length_modes, FISH, ["length-mixture"]),
        View("ageing", "Ageing error", ages.ageing, ("captures|age_readings",), ["ageing-error"]),
    ),
)
