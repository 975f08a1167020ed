"""The survey's raw catches, marks and recaptures, and the survey planner."""

import numpy as np
import pandas as pd

from thalweg.components.plotting.plot import Axis, Listing, Plot
from thalweg.components.plotting.theme import BLUE, GREEN, ORANGE, PURPLE, RED
from thalweg.components.wording.words import capital, percent, sizes
from thalweg.models.abundance.planning import survey_cv
from thalweg.models.survey.tally import Survey


def lengths(fish: pd.DataFrame, removal: bool) -> Plot:
    """Assessment Figure 1."""
    guide = "At sites with repeated passes, in 10 mm bins. A recapture keeps its first length."
    plot = Plot("lengths", "Lengths of the fish caught", guide, Axis("Length (mm)"), Axis("Fish"))
    first = fish["status"] == "new" if removal else fish["marked"]
    groups = {
        "Caught" if removal else "Marked": (first, PURPLE),
        "Recaptured": (fish["status"] != "new", GREEN),
    }
    for name, (chosen, colour) in groups.items():
        counts = (
            fish["count"][chosen].groupby(np.ceil(fish["length_mm"][chosen] / 10) * 10 - 5).sum()
        )
        if len(counts):
            plot.add("bars", f"{name} ({counts.sum():,.0f})", counts.index, counts, colour=colour)
    return plot


def by_size(survey: Survey, visits: pd.Index) -> Listing:
    caught, marks, recaptures = (
        counts[visits].sum(axis=(0, 2)).astype(int)
        for counts in (survey.unmarked, survey.marks_applied, survey.recaptures)
    )
    ratio = [percent(r / m) if m else "" for r, m in zip(recaptures, marks, strict=True)]
    columns = {
        "Size class": [capital(sizes(name)) for name in survey.classes],
        "Unmarked catch": caught,
    }
    frame = pd.DataFrame(columns | {"Marked": marks, "Recaptured": recaptures, "Per mark": ratio})
    return Listing(
        "by-size", "Catches by size", "Recaptures are those at the site of marking.", frame
    )


def design(visits: pd.DataFrame) -> Listing:
    """Assessment Table 1."""
    table = visits.pivot_table("km", "year", "site_type", ["count", "sum"], fill_value=0)
    table.columns = [
        f"{capital(kind)} {'sites' if how == 'count' else '(km)'}" for how, kind in table
    ]
    guide = "A site with several passes but no mark to recapture counts as one-pass."
    return Listing(
        "design", "Sites fished", guide, table.round(2).rename_axis("Year").reset_index()
    )


def one_site(survey: Survey, visit: int, size_class: str) -> Listing:
    """Assessment Table 2."""
    place, count = survey.visits.loc[visit], survey.visits.loc[visit, "passes"]
    columns = {
        "Unmarked catch": survey.unmarked,
        "Marks applied": survey.marks_applied,
        "Marks at large before": survey.marks_at_large,
        "Recaptures": survey.recaptures,
    }
    inside = np.flatnonzero(survey.settings.classes_in(size_class))
    frame = pd.DataFrame(
        {name: v[visit, inside, :count].sum(axis=0).astype(int) for name, v in columns.items()}
    )
    frame.insert(0, "Pass", range(1, count + 1))
    fish = survey.fish.query("visit == @visit and size in @inside and status == 'recapture'")
    # Only a tag says when a fish was last caught.
    for later in range(2, count + 1) if fish["last_pass"].any() else ():
        released = fish.loc[fish["pass"] == later, "last_pass"].value_counts()
        frame[f"Next caught on pass {later}"] = [
            released.get(p, 0) if p < later else "" for p in frame["Pass"]
        ]
    title = f"{place['site']} in {place['year']}, {sizes(size_class)}"
    return Listing(
        "one-site", title, "What the model is given for one site and size class.", frame, wide=True
    )


def movement(counts: pd.DataFrame) -> Listing:
    """Assessment Table 3."""
    seen = counts[counts["total"] > 0]
    columns = {
        "Year": seen.index,
        "At another site": seen["moved"],
        "All recaptures": seen["total"],
    }
    frame = pd.DataFrame(columns | {"Share": (seen["moved"] / seen["total"]).map(percent)})
    return Listing("movement", "Recaptures at another site", "Within the year of marking.", frame)


def planner(repeated: int, one_pass: int, cvs: tuple[float, float], between: float) -> Plot:
    """Assessment Figure 13."""
    guide = "Dashed lines add true differences between sites, which matter for the whole river."
    axes = Axis("Sites fished"), Axis("CV of the annual estimate", "percent")
    plot = Plot("planner", "Precision against the number of sites", guide, *axes)
    sites = np.arange(1, max(24, repeated + one_pass + 4) + 1)
    fixed = np.minimum(sites, repeated)
    plans = {
        "All with repeated passes": (sites, BLUE),
        f"{repeated}, then one-pass": (fixed, ORANGE),
    }
    for name, (again, colour) in plans.items():
        plot.add("line", name, sites, survey_cv(again, sites - again, *cvs), colour=colour)
        wider = survey_cv(again, sites - again, *cvs, between)
        plot.add(
            "line",
            f"{name}, with site differences",
            sites,
            wider,
            colour=colour,
            light=True,
            legend=False,
        )
    chosen = [survey_cv(repeated, one_pass, *cvs, extra) for extra in (0, between)]
    plot.add("points", "This design", [repeated + one_pass] * 2, chosen, colour=RED)
    return plot
