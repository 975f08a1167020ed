"""Tables that a manager writes: options, goals, changes made, and what is known of the fish without a fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from thalweg.data.kinds.common import M3S, MM, PER_KM, SITE, SPECIES, STREAM, YEAR, YEARS
from thalweg.data.kinds.schema import Column, Kind

SHARE = {"share": 1.0, "fraction": 1.0, "%": 0.01, "percent": 0.01}


class Input(NamedTuple):
    label: str
    about: str
    least: float
    most: float

    def fault(self, values: Sequence[float]) -> str:
        """What is wrong with this value, or these two ends of a range. Empty if nothing is."""
        if not 1 <= len(values) <= 2:
            return f"{self.label} takes one number, or the two ends of a range."
        if values[0] > values[-1]:
            return f"{self.label} runs from {values[0]:g} down to {values[-1]:g}: give the lower end first."
        for value in values:
            if value > self.most:
                hint = ", such as 0.6 for 60%" if self.most == 1 else ""
                return f"{self.label} cannot be {value:g}: it is at most {self.most:,g}{hint}."
            if value < self.least:
                return f"{self.label} cannot be {value:g}: it is at least {self.least:g}."
        return ""


INPUTS = {
    "linf_mm": Input("Asymptotic length (mm)", "Of the von Bertalanffy curve", 20, 5000),
    "k": Input("Growth coefficient K", "Per year", 0.005, 5),
    "t0": Input("Age at zero length", "In years", -20, 5),
    "length_cv": Input("Spread of length at age", "As a CV, such as 0.1", 0, 0.5),
    "max_age": Input("Oldest age", "No fish lives longer", 2, 120),
    "survival": Input("Natural survival", "A year, without canals or angling", 0.01, 1),
    "maturity_mm": Input("Length at maturity (mm)", "From which fish spawn", 0, 5000),
    "vulnerable_mm": Input("Length at first catch (mm)", "From which anglers catch them", 0, 5000),
    "compensation": Input(
        "Compensation", "Young fish's survival when few, over that when unfished", 1, 1e300
    ),
    "recruitment_sd": Input("Variation in recruitment", "Between years, as a log SD", 0, 2),
    "capture": Input("Catches per fish", "A year, where anglers fish. 0 for no angling", 0, 10),
    "released": Input("Share released", "Of the legal fish caught", 0, 1),
    "release_mortality": Input("Release mortality", "The share of released fish that die", 0, 1),
    "fished_share": Input("Share of the river fished", "Angling reaches no other fish", 0, 1),
}

LIFE_HISTORY = Kind(
    "life_history",
    "species and input",
    (
        SPECIES,
        Column("input", "text", "Such as survival or maturity_mm", "parameter", True),
        Column(
            "low",
            "number",
            "Its value, or the low end",
            "value, min, from",
            True,
            sign="any",
            cell_units=MM | YEARS,
        ),
        Column(
            "high",
            "number",
            "The high end of its range",
            "max, to",
            sign="any",
            cell_units=MM | YEARS,
        ),
        STREAM,
    ),
    key=("stream", "species", "input"),
    telltales="input",
)

OPTIONS = Kind(
    "options",
    "option, the first being today",
    (
        Column("option", "text", "Its name", "scenario, alternative", True, literal=True),
        Column("canal_loss", "number", "The share of all fish, without a screen", units=SHARE),
        Column("canal_flow_m3s", "number", "The season's mean", "canal flow", units=M3S),
        Column(
            "screened_from_mm",
            "number",
            "A screen keeps out fish from this length",
            "screened from",
            bound=">",
            units=MM,
        ),
        Column(
            "screen_efficiency",
            "number",
            "The share of those fish that it stops; blank for all",
            "efficiency",
            units=SHARE,
        ),
        Column("capture", "number", "The share of vulnerable fish caught in a year", units=SHARE),
        Column("released", "number", "The share of legal fish released", units=SHARE),
        Column("release_mortality", "number", "The share of released fish that die", units=SHARE),
        Column(
            "min_length_mm",
            "number",
            "The shortest fish that may be kept",
            "min length, minimum length",
            bound=">",
            units=MM,
        ),
        Column(
            "max_length_mm",
            "number",
            "The longest fish that may be kept",
            "max length, maximum length",
            bound="<",
            units=MM,
        ),
        Column("cost", "number", "In any one currency; optional", "price, total cost"),
    ),
    key=("option",),
    telltales="option",
)

GOALS = Kind(
    "goals",
    "goal",
    (
        SPECIES,
        Column(
            "at_least",
            "number",
            "Fish per km",
            "goal, target",
            True,
            sign="positive",
            units=PER_KM,
            bound=">",
        ),
        Column(
            "over_mm",
            "number",
            "Longer than this; blank for all sizes",
            "over, longer than",
            bound=">",
            units=MM,
        ),
        STREAM,
    ),
    key=("stream", "species", "at_least", "over_mm"),
    telltales="at least, at_least",
)

CHANGES = Kind(
    "changes",
    "change and place",
    (
        Column(
            "change",
            "text",
            "Its name, such as Fish screen",
            "change name, intervention, treatment, project, action",
            True,
            literal=True,
        ),
        replace(YEAR, about="The first year whose survey came after it", aliases="first year, yr"),
        replace(STREAM, about="The stream that it touched"),
        replace(
            SITE,
            about="The site that it touched",
            aliases=f"{SITE.aliases}, sites, reach, where, place",
        ),
    ),
    aliases="interventions",
    key=("change", "stream", "site"),
    telltales="change, intervention",
)

GRADES = Kind(
    "grades",
    "class of an agency's grades",
    (
        Column(
            "grade",
            "text",
            "Its name, such as Good or B",
            "class, category, risk class, rating",
            True,
            literal=True,
        ),
        Column(
            "at_least",
            "number",
            "The least that earns it",
            "from, minimum, min, lower limit, threshold",
            True,
            bound=">",
        ),
        Column(
            "unit",
            "text",
            "Such as per km, per 100 m2, kg per ha or first pass per 300 m",
            "units",
            True,
        ),
        SPECIES,
        GOALS.column("over_mm"),
        STREAM,
    ),
    aliases="classes, grading",
    key=("stream", "species", "grade"),
    telltales="grade, class",
)

ALL = (GRADES, LIFE_HISTORY, OPTIONS, GOALS, CHANGES)
