"""How are fish growing?"""

from thalweg.components.views.tab import Tab, View
from thalweg.pages.filters.species import AGED
from thalweg.pages.growth import ages, lengths, summaries, why

TAB = Tab(
    "/growth",
    "Growth",
    "How are fish growing?",
    (
        View("length-at-age", "How fast?", ages.length_at_age, (AGED,), ["growth"]),
        View(
            "condition",
            "In what condition?",
            lengths.condition,
            ("captures.weight_g",),
            ["condition"],
        ),
        View("lengths", "What sizes?", summaries.lengths, ("captures.length_mm",), opens_last=True),
        View(
            "why",
            "Why?",
            why.why,
            ("captures.length_mm", "covariates|flows|river_readings|sites"),
            opens_last=True,
        ),
        View("ages", "How old?", ages.composition, (AGED,), ["age-composition"]),
        View(
            "tags",
            "Growth from tags",
            lengths.tag_growth,
            ("captures|recaptures",),
            ["tag-growth"],
            prominent_with="recaptures",
        ),
        View(
            "modes",
            "Ages from lengths",
            lengths.length_modes,
            ("captures.length_mm",),
            ["length-mixture"],
            prominent_with=None,
        ),
        View(
            "ageing",
            "Are the ages right?",
            ages.ageing,
            (f"{AGED}|age_readings",),
            ["ageing-error"],
            prominent_with="age_readings",
        ),
        View(
            "psd", "Size structure (PSD)", summaries.psd, ("captures.length_mm",), opens_last=True
        ),
        View(
            "relative-weight", "Relative weight", summaries.relative_weight, ("captures.weight_g",)
        ),
    ),
)
