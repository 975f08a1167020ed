"""Survey designs, best first."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from thalweg.components.plotting.plot import Axis, Bar, Exhibit, Listing, Plot
from thalweg.components.plotting.theme import series_colour
from thalweg.components.wording.words import chance, sizes
from thalweg.data.kinds.species import in_a_sentence
from thalweg.models.core.result import Fit
from thalweg.models.survey_plan.designs import POWER


def figures(fit: Fit) -> list[Exhibit]:
    return [ranked(fit.table("survey_plan"), fit.settings), over_time(fit.table("over_time"))]


def _where(full: str, one_pass: str) -> str:
    parts = [full, f"One pass: {one_pass}" if one_pass else ""]
    return ". ".join(filter(None, parts))


def ranked(designs: pd.DataFrame, settings: Mapping[str, Any]) -> Listing:
    name = designs["design"].mask(designs["is_today"], "Today: " + designs["design"])
    words = pd.DataFrame({"Design": name})
    numbers = words.assign(**{"Full visits": designs["full"], "One pass": designs["one_pass"]})
    if designs["full"].any() or designs["one_pass"].any():
        words["Where"] = list(map(_where, designs["full"], designs["one_pass"]))
    words["Crew days a year"] = [f"{round(days, 1):g}" for days in designs["crew_days"]]
    words["Chance of seeing the fall"] = designs["chance"].map(chance)
    numbers["Crew days a year"] = designs["crew_days"]
    numbers["Chance of seeing the fall (%)"] = (100 * designs["chance"]).round(1)
    bars = {words.shape[1] - 1: [Bar(0, share) for share in designs["chance"]]}
    guide = (
        "From simulated future surveys. Chances within about two points are as good as equal, and the "
        "design with fewer days then comes first."
    )
    title = f"Designs, best first: {in_a_sentence(settings['species'])}, {sizes(settings['size_class'])}"
    return Listing("designs", title, guide, words, True, numbers, bars)


def over_time(chances: pd.DataFrame) -> Plot:
    guide = "If the fish go on falling at the same rate."
    axes = Axis("Years of surveys"), Axis("Chance of seeing the fall", "percent", limits=(0, 1.03))
    plot = Plot("seeing", "When would we know?", guide, *axes)
    for place, (design, rows) in enumerate(chances.groupby("design", sort=False)):
        plot.add("line", design, rows["years"], rows["chance"], colour=series_colour(place))
    plot.level("80%", POWER, light=True)
    return plot
